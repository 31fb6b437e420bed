//! The corridor: the arcs that a plan with fewer bins could use, as a small graph of their own.
//!
//! Narrowing it by prices is what the literature calls reduced-cost arc fixing.

use ipbp_graph::{ArcId, Digraph, Dijkstra, NodeId};
use ipbp_rsp::Search;

use crate::model::outcome::StopReason;
use crate::model::plan::PriceStep;
use crate::search::control::{Control, Halted, Stop};
use crate::search::measure::{Measure, most_weight, unpack};
use crate::search::packed_path::Cargo;
use crate::search::shortest::cheapest_path;
use crate::search::tariff::Tariff;
use crate::search::tuning;

/// What the searches keep for one arc of the corridor, all told.
pub(crate) const BYTES_PER_ARC: usize = 256;

/// One of several routes that lie end to end in a corridor.
#[derive(Clone, Copy)]
pub(crate) struct Leg {
    /// Its arcs' origins start here, and end where those of the next leg start.
    pub first_origin: usize,
    pub limit: Option<u64>,
}

#[derive(Clone)]
pub(crate) struct Corridor {
    pub graph: Digraph,
    pub source: NodeId,
    pub target: NodeId,
    /// Each arc's id in the network, or in a job's list of pulls.
    pub origins: Vec<ArcId>,
    pub weights: Vec<u64>,
    pub lengths: Vec<u64>,
    pub capacity: u64,
    pub limit: Option<u64>,
    pub weight_is_length: bool,
    /// It is empty unless there are several routes, each with a limit of its own.
    pub legs: Vec<Leg>,
}

/// The arcs, in order, that are on some walk between `ends` whose cost is within `budget`.
pub(crate) fn arcs_within(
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
pub(crate) fn subgraph(graph: &Digraph, arcs: &[ArcId], ends: [NodeId; 2]) -> Digraph {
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
    /// The arcs on paths that weigh at most `most_weight`. The source and target must differ.
    pub fn within_weight(
        measure: &Measure<'_>,
        most_weight: u64,
        control: &Control<'_>,
    ) -> Halted<Self> {
        let (graph, ends) = (measure.problem.network.graph(), measure.problem.ends());
        let origins = arcs_within(graph, ends, |arc| measure.weight(arc), most_weight, control)?;
        if origins.len() * BYTES_PER_ARC > control.memory_limit {
            return Err(StopReason::MemoryLimit);
        }
        Ok(Self::of_arcs(measure, origins))
    }

    /// Some arcs of the network, in order.
    pub fn of_arcs(measure: &Measure<'_>, origins: Vec<ArcId>) -> Self {
        Self {
            graph: subgraph(measure.problem.network.graph(), &origins, measure.problem.ends()),
            source: 0,
            target: 1,
            weights: origins.iter().map(|&arc| measure.weight(arc).unwrap_or(0)).collect(),
            lengths: origins.iter().map(|&arc| measure.length(arc)).collect(),
            origins,
            capacity: measure.capacity(),
            limit: measure.limit,
            weight_is_length: measure.weight_is_length,
            legs: Vec::new(),
        }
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
        Self {
            graph: subgraph(&self.graph, kept, [self.source, self.target]),
            origins: self.in_network(kept),
            weights: kept.iter().map(|&arc| self.weights[arc]).collect(),
            lengths: kept.iter().map(|&arc| self.lengths[arc]).collect(),
            legs: self.legs.clone(),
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
        most_weight(bins, self.capacity, self.limit, self.weight_is_length)
    }

    /// The size of the piece that an arc puts into a shared bin.
    pub fn size(&self, arc: ArcId) -> u64 {
        unpack(self.weights[arc], self.capacity).1
    }

    pub fn whole_bins(&self, arc: ArcId) -> u64 {
        unpack(self.weights[arc], self.capacity).0
    }

    /// The whole bins and the piece that an arc makes.
    pub fn pieces(&self, arc: ArcId) -> u64 {
        self.weights[arc].div_ceil(self.capacity)
    }

    /// The position of an arc's leg, if there are legs.
    pub fn leg_of(&self, arc: ArcId) -> Option<usize> {
        self.legs.partition_point(|leg| leg.first_origin <= self.origins[arc]).checked_sub(1)
    }

    pub fn keeps_limit(&self, path: &[ArcId]) -> bool {
        self.limit.is_none_or(|limit| sum(path, &self.lengths) <= limit)
    }

    /// A path's arcs in the network.
    pub fn in_network(&self, path: &[ArcId]) -> Vec<ArcId> {
        path.iter().map(|&arc| self.origins[arc]).collect()
    }

    pub fn cargo(&self, path: &[ArcId]) -> Cargo {
        Cargo::new(self.capacity, path.iter().map(|&arc| (self.origins[arc], self.weights[arc])))
    }

    /// What each arc costs at a step's prices.
    pub fn costs(&self, step: &PriceStep) -> Vec<u64> {
        let tariff = Tariff::new(step, self.capacity, self.limit, self.origins.len());
        self.weights
            .iter()
            .zip(&self.lengths)
            .map(|(&weight, &length)| tariff.cost(weight, length))
            .collect()
    }

    /// The cheapest path and its cost. `None` if it was stopped, or if there is no path.
    pub fn cheapest(&self, costs: &[u64], stop: Stop<'_>) -> Option<(Vec<ArcId>, u64)> {
        cheapest_path(&self.graph, [self.source, self.target], |arc| Some(costs[arc]), stop)
    }

    /// The least cost from each node to the target, or `u64::MAX`. `None` if it was stopped.
    pub fn costs_to_go(&self, costs: &[u64], stop: Stop<'_>) -> Option<Vec<u64>> {
        let paths =
            Dijkstra::to(&self.graph, self.target).run_or_stop(|arc| Some(costs[arc]), stop)?;
        Some(
            (0..self.graph.node_count())
                .map(|node| paths.distance(node).unwrap_or(u64::MAX))
                .collect(),
        )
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
