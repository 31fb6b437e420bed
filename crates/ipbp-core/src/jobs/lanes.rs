//! Each route's *lane*: its corridor, with an arc for each piece that it could have.
//!
//! Laid end to end, the lanes are one corridor, and a path through that is a course for every route.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use ipbp_binpack::Prices;
use ipbp_graph::{ArcId, Digraph, NodeId};
use ipbp_rsp::{Outcome, Search};

use super::courses::{Course, Traveller};
use super::layout::PullId;
use crate::model::outcome::StopReason;
use crate::search::control::{Control, Halted, Stop};
use crate::search::corridor::{Corridor, Leg, sum};
use crate::search::measure::unpack;

/// What the searches keep for one arc of a lane, all told.
const BYTES_PER_PULL: usize = 160;

const NO_LINK: u32 = u32::MAX;

/// Prices for sizes, and for joints.
#[derive(Clone, Copy)]
pub(super) struct PieceTariff<'a> {
    pub prices: &'a Prices,
    pub joint_price: u64,
}

impl PieceTariff<'_> {
    /// What each arc costs. Each piece pays for a joint, which is one too many for each route.
    pub fn costs(&self, corridor: &Corridor) -> Vec<u64> {
        let capacity = corridor.capacity;
        let of = |size: u64| {
            if size == 0 { 0 } else { self.prices.price(size, capacity) + self.joint_price }
        };
        let by_size: Vec<u64> = (0..=capacity)
            .take_while(|_| capacity < corridor.weights.len() as u64)
            .map(of)
            .collect();
        let whole = of(capacity);
        let cost = |&weight: &u64| {
            let (whole_bins, size) = unpack(weight, capacity);
            whole
                .saturating_mul(whole_bins)
                .saturating_add(by_size.get(size as usize).copied().unwrap_or_else(|| of(size)))
        };
        corridor.weights.iter().map(cost).collect()
    }
}

#[derive(Clone)]
pub(super) struct Lanes {
    /// One for each route that needs any piece, with that route's position among the travellers.
    pub lanes: Vec<(usize, Arc<Corridor>)>,
    /// A pull is its last arc, and the pull before that. The lanes' origins are positions here.
    links: Arc<Vec<[u32; 2]>>,
    first_links: Vec<usize>,
}

impl Lanes {
    /// `bulks` has the most bulk for each traveller that needs a lane.
    pub fn new(
        travellers: &[Traveller<'_>],
        bulks: &[(usize, u64)],
        control: &Control<'_>,
    ) -> Halted<Self> {
        let (mut lanes, mut links, mut first_links) = (Vec::new(), Vec::new(), Vec::new());
        for &(position, most_bulk) in bulks {
            let traveller = &travellers[position];
            let mut lane = traveller.corridor(most_bulk, control)?;
            first_links.push(links.len());
            if traveller.has_pulls() {
                lane = with_pulls(&lane, traveller, &mut links, control)?;
            } else {
                let arcs = std::mem::replace(
                    &mut lane.origins,
                    (links.len()..).take(lane.weights.len()).collect(),
                );
                links.extend(arcs.into_iter().map(|arc| [arc as u32, NO_LINK]));
            }
            check_memory(&links, control)?;
            lanes.push((position, Arc::new(lane)));
        }
        Ok(Self { lanes, links: Arc::new(links), first_links })
    }

    /// The work of pricing them all and finding their cheapest paths.
    pub fn search_work(&self) -> u64 {
        self.lanes.iter().map(|(_, lane)| lane.search_work()).sum::<u64>() / 2
    }

    /// Each lane's cheapest path within its limit, and a cost that no such path is below.
    /// `None` if it was stopped, or if some lane has no such path.
    pub fn cheapest(
        &self,
        tariff: PieceTariff<'_>,
        memory_limit: usize,
        stop: Stop<'_>,
    ) -> Option<Vec<(Vec<ArcId>, u64)>> {
        self.lanes
            .iter()
            .map(|(_, lane)| cheapest_within_limit(lane, &tariff.costs(lane), memory_limit, stop))
            .collect()
    }

    /// Only the arcs on paths that cost at most `budget(lane)`.
    pub fn narrowed(
        &self,
        tariff: PieceTariff<'_>,
        budget: impl Fn(usize) -> u64,
        control: &Control<'_>,
    ) -> Halted<Self> {
        let mut narrowed = self.clone();
        for (position, (_, lane)) in narrowed.lanes.iter_mut().enumerate() {
            if let Some(narrower) =
                lane.narrowed(&tariff.costs(lane), budget(position).min(u64::MAX - 1), control)?
            {
                *lane = Arc::new(narrower);
            }
        }
        Ok(narrowed)
    }

    /// The lanes end to end, with a limit on their length in all.
    pub fn chain(&self, limit: Option<u64>) -> Option<Corridor> {
        let (mut ends, mut origins, mut weights, mut lengths) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        // Node 0 is the source and node 1 the target, as in every corridor.
        let (mut start, mut node_count) = (0, 2);
        for (position, (_, lane)) in self.lanes.iter().enumerate() {
            let end = if position + 1 == self.lanes.len() { 1 } else { node_count };
            let renumbered = |node: NodeId| {
                [start, end].get(node).copied().unwrap_or(node_count + node - node.min(1))
            };
            ends.extend(lane.graph.arcs().map(|(tail, head)| (renumbered(tail), renumbered(head))));
            origins.extend(&lane.origins);
            weights.extend(&lane.weights);
            lengths.extend(&lane.lengths);
            (start, node_count) = (end, node_count + lane.graph.node_count());
        }
        let leg = |((_, lane), &first_origin): (&(usize, Arc<Corridor>), &usize)| Leg {
            first_origin,
            limit: lane.limit,
        };
        Some(Corridor {
            graph: Digraph::new(node_count, ends).ok()?,
            source: 0,
            target: 1,
            origins,
            weights,
            lengths,
            capacity: self.lanes.first()?.1.capacity,
            limit,
            weight_is_length: false,
            legs: self.lanes.iter().zip(&self.first_links).map(leg).collect(),
        })
    }

    /// A path in each lane, as one path in their chain.
    pub fn in_chain(&self, paths: impl Iterator<Item = Vec<ArcId>>) -> Vec<ArcId> {
        let (mut chained, mut offset) = (Vec::new(), 0);
        for ((_, lane), path) in self.lanes.iter().zip(paths) {
            chained.extend(path.into_iter().map(|arc| offset + arc));
            offset += lane.origins.len();
        }
        chained
    }

    /// The arcs of the network that a pull runs through.
    pub fn arcs_of(&self, origin: usize) -> Vec<ArcId> {
        let earlier =
            |&link: &u32| Some(self.links[link as usize][1]).filter(|&link| link != NO_LINK);
        let mut arcs: Vec<ArcId> = std::iter::successors(Some(origin as u32), earlier)
            .map(|link| self.links[link as usize][0] as usize)
            .collect();
        arcs.reverse();
        arcs
    }

    /// Puts the courses that a path in a chain stands for into `courses`. Returns each arc's pull.
    pub fn follow(
        &self,
        chain: &Corridor,
        path: &[ArcId],
        travellers: &[Traveller<'_>],
        courses: &mut [Course],
    ) -> Vec<PullId> {
        let mut pulls = Vec::new();
        for (leg, &(course, _)) in
            path.chunk_by(|&a, &b| chain.leg_of(a) == chain.leg_of(b)).zip(&self.lanes)
        {
            courses[course] = travellers[course]
                .course(leg.iter().map(|&arc| self.arcs_of(chain.origins[arc])).collect());
            pulls.extend((0..leg.len()).map(|pull| (course, pull)));
        }
        pulls
    }
}

fn check_memory(links: &[[u32; 2]], control: &Control<'_>) -> Halted {
    let is_too_large =
        links.len() * BYTES_PER_PULL > control.memory_limit || links.len() >= NO_LINK as usize / 2;
    if is_too_large { Err(StopReason::MemoryLimit) } else { control.check() }
}

pub(super) fn cheapest_within_limit(
    lane: &Corridor,
    costs: &[u64],
    memory_limit: usize,
    stop: Stop<'_>,
) -> Option<(Vec<ArcId>, u64)> {
    let (path, least) = lane.cheapest(costs, stop)?;
    let Some(limit) = lane.limit.filter(|_| !lane.keeps_limit(&path)) else {
        return Some((path, least));
    };
    let (shortest, _) =
        lane.cheapest(&lane.lengths, stop).filter(|(path, _)| lane.keeps_limit(path))?;
    let search =
        Search::new(&lane.graph, lane.source, lane.target, costs).limit(&lane.lengths, limit);
    match search
        .cost_limit(sum(&shortest, costs).min(u64::MAX - 1))
        .memory_limit(memory_limit)
        .stop_when(stop)
        .cheapest()
    {
        Ok(Outcome::Found(walk)) => Some((walk.without_loops(&lane.graph), walk.cost())),
        _ => (!stop()).then_some((shortest, least)),
    }
}

/// The lane whose arcs are pulls. Between two nodes it has the lightest pull, and under a limit
/// also each heavier one that is shorter. Prices never fall with the size, so no other can matter.
fn with_pulls(
    corridor: &Corridor,
    traveller: &Traveller<'_>,
    links: &mut Vec<[u32; 2]>,
    control: &Control<'_>,
) -> Halted<Corridor> {
    let (graph, scale) = (&corridor.graph, traveller.scale);
    let (mut ends, mut weights, mut lengths) = (Vec::new(), Vec::new(), Vec::new());
    let first_link = links.len();
    // For each node: the start that it was last reached from, and the least length from there.
    let mut reached = vec![(usize::MAX, 0); graph.node_count()];
    let mut heap = BinaryHeap::new();
    for start in 0..graph.node_count() {
        check_memory(links, control)?;
        reached[start] = (start, 0);
        heap.extend(graph.outgoing(start).map(|link| {
            Reverse((
                corridor.weights[link.arc],
                corridor.lengths[link.arc],
                link.node,
                link.arc,
                NO_LINK,
            ))
        }));
        while let Some(Reverse((load, length, node, arc, before))) = heap.pop() {
            let is_new =
                reached[node].0 != start || (corridor.limit.is_some() && length < reached[node].1);
            if !is_new {
                continue;
            }
            reached[node] = (start, length);
            let link = links.len() as u32;
            links.push([corridor.origins[arc] as u32, before]);
            ends.push((start, node));
            weights.push(scale.weight(load).unwrap_or(0));
            lengths.push(length);
            let onward = graph.outgoing(node).map(|next| {
                Reverse((
                    load + corridor.weights[next.arc],
                    length + corridor.lengths[next.arc],
                    next.node,
                    next.arc,
                    link,
                ))
            });
            heap.extend(onward.filter(|Reverse(label)| label.0 <= scale.largest_load()));
        }
    }
    let graph = Digraph::new(graph.node_count(), ends).map_err(|_| StopReason::MemoryLimit)?;
    Ok(Corridor {
        graph,
        origins: (first_link..links.len()).collect(),
        weights,
        lengths,
        legs: Vec::new(),
        ..*corridor
    })
}
