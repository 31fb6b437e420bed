//! A route's *corridor*: the arcs that a cheaper plan could use for it, as a small graph of their own.
//!
//! Narrowing it by prices is what the literature calls reduced-cost arc fixing.

use ipbp_graph::{ArcId, Digraph, Dijkstra, NodeId};
use ipbp_rsp::Search;

use super::loads::unpack;
use super::scale::{ScaledJob, ScaledRoute};
use crate::control::{Control, Halted, Stop};
use crate::model::outcome::StopReason;
use crate::tuning;

/// What the searches keep for one arc of the corridor, all told.
pub(crate) const BYTES_PER_ARC: usize = 256;

/// One of several routes that lie end to end in a corridor.
#[derive(Clone, Copy)]
pub(crate) struct Leg {
    /// Its arcs start here, and end where those of the next leg start.
    pub first_arc: usize,
    pub limit: Option<u64>,
}

#[derive(Clone)]
pub(crate) struct Corridor {
    pub graph: Digraph,
    pub source: NodeId,
    pub target: NodeId,
    /// Each arc's id in the network.
    pub origins: Vec<ArcId>,
    /// As [`ScaledJob::weight`] gives them.
    pub weights: Vec<u64>,
    pub lengths: Vec<u64>,
    pub capacity: u64,
    pub limit: Option<u64>,
    pub weight_is_length: bool,
    /// It is empty unless several routes lie end to end. `limit` is then for all of them together.
    pub legs: Vec<Leg>,
}

/// The arcs, in order, that are on some walk between `ends` whose cost is within `budget`.
fn arcs_within(
    graph: &Digraph,
    ends: [NodeId; 2],
    cost: impl Fn(ArcId) -> Option<u64>,
    budget: u64,
    control: &Control<'_>,
) -> Halted<Vec<ArcId>> {
    let [source, target] = ends;
    let forward = Dijkstra::from(graph, source)
        .within(budget)
        .run_or_stop(&cost, || control.should_stop())
        .ok_or_else(|| control.reason())?;
    let mut arcs = Vec::new();
    if let Some(least) = forward.distance(target) {
        let from_source = |node| forward.distance(node);
        for_near_arcs(graph, ends, from_source, cost, budget - least, control, |arc, _| {
            arcs.push(arc)
        })?;
    }
    arcs.sort_unstable();
    Ok(arcs)
}

/// Calls `found` with each arc on a walk that costs at most `slack` more than the cheapest, and with
/// how much more its own cheapest walk costs.
///
/// `from_source` gives the least cost of reaching a node. Capping it only lets more arcs through.
pub(crate) fn for_near_arcs(
    graph: &Digraph,
    [source, target]: [NodeId; 2],
    from_source: impl Fn(NodeId) -> Option<u64>,
    cost: impl Fn(ArcId) -> Option<u64>,
    slack: u64,
    control: &Control<'_>,
    mut found: impl FnMut(ArcId, u64),
) -> Halted {
    // The first search backwards has the graph list its incoming arcs, which cannot be stopped.
    control.check()?;
    // Searching back by how much each arc adds to the least cost visits the corridor alone.
    let detour = |arc: ArcId| {
        let (tail, head) = graph
            .ends(arc)
            .filter(|&(tail, head)| tail != head && head != source && tail != target)?;
        Some(from_source(tail)?.saturating_add(cost(arc)?) - from_source(head)?)
    };
    let backward = Dijkstra::to(graph, target)
        .within(slack)
        .run_or_stop(detour, || control.should_stop())
        .ok_or_else(|| control.reason())?;
    for head in backward.settled() {
        let after = backward.distance(head).unwrap_or(0);
        for link in graph.incoming(head) {
            if let Some(extra) = detour(link.arc).filter(|&extra| extra <= slack - after) {
                found(link.arc, extra + after);
            }
        }
    }
    control.check()
}

/// The graph of some arcs alone, with `ends` as its nodes 0 and 1.
fn subgraph(graph: &Digraph, arcs: &[ArcId], ends: [NodeId; 2]) -> Digraph {
    let ends_of_arcs = arcs.iter().filter_map(|&arc| graph.ends(arc));
    let (lowest, highest) = ends_of_arcs
        .clone()
        .flat_map(<[NodeId; 2]>::from)
        .chain(ends)
        .fold((usize::MAX, 0), |(low, high), node| (low.min(node), high.max(node)));
    // An array is quicker, but a few arcs must not pay for a large network.
    let mut dense =
        vec![u32::MAX; if highest - lowest <= 64 * arcs.len() { highest - lowest + 1 } else { 0 }];
    let mut sparse = std::collections::HashMap::new();
    let mut count = 0;
    let mut number = |node: NodeId| {
        let slot =
            dense.get_mut(node - lowest).unwrap_or_else(|| sparse.entry(node).or_insert(u32::MAX));
        if *slot == u32::MAX {
            (*slot, count) = (count, count + 1);
        }
        *slot as usize
    };
    ends.into_iter().for_each(|end| _ = number(end));
    let renumbered: Vec<_> =
        ends_of_arcs.map(|(tail, head)| (number(tail), number(head))).collect();
    Digraph::new(count as usize, renumbered).expect("a part of a graph is within the limits")
}

impl Corridor {
    /// The arcs on the first route's paths that weigh at most `most_weight`.
    pub fn within_weight(
        job: &ScaledJob<'_>,
        most_weight: u64,
        control: &Control<'_>,
    ) -> Halted<Self> {
        let route = &job.routes[0];
        let weight = |arc| job.weight(route, arc);
        let origins = arcs_within(job.network.graph(), route.ends(), weight, most_weight, control)?;
        if origins.len() * BYTES_PER_ARC > control.memory_limit {
            return Err(StopReason::MemoryLimit);
        }
        Ok(Self::of_arcs(job, route, origins))
    }

    /// Some arcs of the network, in order.
    pub fn of_arcs(job: &ScaledJob<'_>, route: &ScaledRoute, origins: Vec<ArcId>) -> Self {
        debug_assert!(origins.is_sorted());
        Self {
            graph: subgraph(job.network.graph(), &origins, route.ends()),
            source: 0,
            target: 1,
            weights: origins.iter().map(|&arc| job.weight(route, arc).unwrap_or(0)).collect(),
            lengths: origins.iter().map(|&arc| job.length(arc)).collect(),
            origins,
            capacity: job.capacity(),
            limit: route.limit,
            weight_is_length: job.weight_is_length,
            legs: Vec::new(),
        }
    }

    /// The part that paths within the length limit use.
    pub fn within_limit(self, control: &Control<'_>) -> Halted<Self> {
        let Some(limit) = self.separate_limit() else { return Ok(self) };
        Ok(self.narrowed(&self.lengths, limit, control)?.unwrap_or(self))
    }

    /// The part that paths of at most `budget` use. `None` if that is all of it.
    pub fn narrowed(
        &self,
        costs: &[u64],
        budget: u64,
        control: &Control<'_>,
    ) -> Halted<Option<Self>> {
        let ends = [self.source, self.target];
        let kept = arcs_within(&self.graph, ends, |arc| Some(costs[arc]), budget, control)?;
        Ok((kept.len() < self.origins.len()).then(|| self.only(&kept)))
    }

    /// The part that simple paths with this start use.
    pub fn starting_with(&self, start: &[ArcId]) -> Self {
        let mut arc_out = vec![None; self.graph.node_count()];
        for (arc, (tail, _)) in start.iter().filter_map(|&arc| Some((arc, self.graph.ends(arc)?))) {
            arc_out[tail] = Some(arc);
        }
        let is_kept = |&(arc, (tail, head)): &(ArcId, (NodeId, NodeId))| match arc_out[tail] {
            Some(taken) => arc == taken,
            None => arc_out[head].is_none(),
        };
        let kept: Vec<ArcId> =
            self.graph.arcs().enumerate().filter(is_kept).map(|(arc, _)| arc).collect();
        self.only(&kept)
    }

    fn only(&self, kept: &[ArcId]) -> Self {
        debug_assert!(self.legs.is_empty(), "routes are narrowed one by one");
        Self {
            graph: subgraph(&self.graph, kept, [self.source, self.target]),
            origins: self.in_network(kept),
            weights: kept.iter().map(|&arc| self.weights[arc]).collect(),
            lengths: kept.iter().map(|&arc| self.lengths[arc]).collect(),
            legs: Vec::new(),
            ..*self
        }
    }

    pub fn is_empty(&self) -> bool {
        self.origins.is_empty()
    }

    /// The length limit, unless a limit on the weight already stands for it.
    pub fn separate_limit(&self) -> Option<u64> {
        self.limit.filter(|_| !self.weight_is_length)
    }

    /// The most that the path of a plan with this many bins can weigh.
    pub fn most_weight(&self, bins: u64) -> u64 {
        let weight_limit = self.limit.filter(|_| self.weight_is_length);
        bins.saturating_mul(self.capacity).min(weight_limit.unwrap_or(u64::MAX - 1))
    }

    /// The size of the piece that an arc puts into a shared bin.
    pub fn size(&self, arc: ArcId) -> u64 {
        unpack(self.weights[arc], self.capacity).1
    }

    pub fn whole_bins(&self, arc: ArcId) -> u64 {
        unpack(self.weights[arc], self.capacity).0
    }

    /// The position of an arc's leg, if there are legs.
    pub fn leg_of(&self, arc: ArcId) -> Option<usize> {
        self.legs.partition_point(|leg| leg.first_arc <= arc).checked_sub(1)
    }

    pub fn keeps_limit(&self, path: &[ArcId]) -> bool {
        self.limit.is_none_or(|limit| sum(path, &self.lengths) <= limit)
    }

    /// By what share of the limit a path is too long. It is negative for one that has length to spare.
    pub fn excess(&self, path: &[ArcId]) -> f64 {
        let limit = self.limit.filter(|&limit| limit > 0);
        limit.map_or(0.0, |limit| sum(path, &self.lengths) as f64 / limit as f64 - 1.0)
    }

    /// A path's arcs in the network.
    pub fn in_network(&self, path: &[ArcId]) -> Vec<ArcId> {
        path.iter().map(|&arc| self.origins[arc]).collect()
    }

    /// A path of the network in this corridor's numbering, if it lies in it.
    pub fn locate(&self, path: &[ArcId]) -> Option<Vec<ArcId>> {
        path.iter().map(|arc| self.origins.binary_search(arc).ok()).collect()
    }

    /// The cheapest path and its cost. `None` if it was stopped, or if there is no path.
    pub fn cheapest(&self, costs: &[u64], stop: Stop<'_>) -> Option<(Vec<ArcId>, u64)> {
        cheapest_path(&self.graph, [self.source, self.target], |arc| Some(costs[arc]), stop)
    }

    /// The least cost from each node to the target, or `u64::MAX`. `None` if it was stopped.
    pub fn costs_to_go(&self, costs: &[u64], stop: Stop<'_>) -> Option<Vec<u64>> {
        self.distances(Dijkstra::to(&self.graph, self.target), costs, stop)
    }

    /// The same from the source to each node.
    pub fn costs_to_come(&self, costs: &[u64], stop: Stop<'_>) -> Option<Vec<u64>> {
        self.distances(Dijkstra::from(&self.graph, self.source), costs, stop)
    }

    fn distances(&self, search: Dijkstra<'_>, costs: &[u64], stop: Stop<'_>) -> Option<Vec<u64>> {
        let paths = search.run_or_stop(|arc| Some(costs[arc]), stop)?;
        let nodes = 0..self.graph.node_count();
        Some(nodes.map(|node| paths.distance(node).unwrap_or(u64::MAX)).collect())
    }

    /// The work of pricing the arcs and finding a shortest path, in the packer's units.
    pub fn search_work(&self) -> u64 {
        tuning::SEARCH_START + tuning::SEARCH_PER_ARC * self.origins.len() as u64
    }

    /// A search for the lightest walks that keep the limit and weigh at most `most_weight`.
    pub fn lightest<'a>(
        &'a self,
        most_weight: u64,
        stop: Stop<'a>,
        memory_limit: usize,
    ) -> Search<'a> {
        let search = Search::new(&self.graph, self.source, self.target, &self.weights)
            .cost_limit(most_weight)
            .stop_when(stop)
            .memory_limit(memory_limit);
        self.separate_limit()
            .into_iter()
            .fold(search, |search, limit| search.limit(&self.lengths, limit))
    }
}

pub(crate) fn sum(path: &[ArcId], values: &[u64]) -> u64 {
    path.iter().fold(0, |sum, &arc| sum.saturating_add(values[arc]))
}

/// The path and its cost. `None` if it was stopped, or if there is no path.
/// An arc whose cost is `None` is not used.
pub(crate) fn cheapest_path(
    graph: &Digraph,
    [source, target]: [NodeId; 2],
    cost: impl FnMut(ArcId) -> Option<u64>,
    stop: Stop<'_>,
) -> Option<(Vec<ArcId>, u64)> {
    let paths = Dijkstra::from(graph, source).until(target).run_or_stop(cost, stop)?;
    paths.path(target).zip(paths.distance(target))
}
