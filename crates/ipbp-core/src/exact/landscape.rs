//! The corridor as the local search sees it: what arcs cost, and where detours lead.

use std::sync::Arc;

use fastrand::Rng;
use ipbp_graph::{ArcId, NodeId};

use crate::model::plan::PriceStep;
use crate::search::control::Stop;
use crate::search::corridor::Corridor;

/// The guide's share in an arc's cost. The rest is its volume: prices are flat over whole ranges
/// of sizes, and within those the smaller piece is easier to pack.
const GUIDE_SHARE: f32 = 0.85;

/// How far, in bins, a detour's arcs may stray from the cheapest way on. The first strays further.
const NOISE: f32 = 0.1;
const FIRST_NOISE: f32 = 1.0;

const LONGEST_DETOUR: usize = 64;
const OFF_PATH: u32 = u32::MAX;

/// Costs are in bins. They steer the search and prove nothing.
pub(crate) struct Landscape {
    pub corridor: Arc<Corridor>,
    /// The guide's price of each arc, without the price of its length.
    pub prices: Vec<u64>,
    pub bin_price: u64,
    /// The first weight of each arc's piece in the packer.
    pub worth: Vec<f32>,
    pub costs: Vec<f32>,
    to_go: Vec<f32>,
}

impl Landscape {
    /// Each piece pays `joint_price` too. `None` if it was stopped.
    pub fn new(
        corridor: &Arc<Corridor>,
        guide: &PriceStep,
        joint_price: u64,
        stop: Stop<'_>,
    ) -> Option<Self> {
        const STEPS_PER_BIN: f32 = 1e6;
        let (mut prices, bin_price) =
            (corridor.costs(&PriceStep::new(guide.prices.clone(), 0)), guide.prices.bin_price());
        let per_length = corridor
            .limit
            .map_or(0.0, |limit| guide.limit_price as f32 / bin_price as f32 / limit.max(1) as f32);
        let price = |arc: ArcId| prices[arc] as f32 / bin_price as f32;
        let for_joints = |arc: ArcId| joint_price.saturating_mul(corridor.pieces(arc));
        let volume = |arc: ArcId| corridor.weights[arc] as f32 / corridor.capacity as f32;
        let arcs = 0..corridor.origins.len();
        let worth = arcs
            .clone()
            .map(|arc| {
                (0.5 * (price(arc) + volume(arc)) - corridor.whole_bins(arc) as f32).max(0.0)
            })
            .collect();
        let costs: Vec<f32> = arcs
            .map(|arc| {
                GUIDE_SHARE * price(arc)
                    + (1.0 - GUIDE_SHARE) * volume(arc)
                    + for_joints(arc) as f32 / bin_price as f32
                    + per_length * corridor.lengths[arc] as f32
            })
            .collect();
        prices
            .iter_mut()
            .enumerate()
            .for_each(|(arc, price)| *price = price.saturating_add(for_joints(arc)));
        let whole: Vec<u64> = costs.iter().map(|cost| (cost * STEPS_PER_BIN) as u64).collect();
        let to_go = corridor
            .costs_to_go(&whole, stop)?
            .into_iter()
            .map(|cost| cost as f32 / STEPS_PER_BIN)
            .collect();
        Some(Self { corridor: Arc::clone(corridor), prices, bin_price, worth, costs, to_go })
    }

    /// Leaves the path at a random node, and keeps to cheap arcs until it meets the path again.
    /// Fills in `detour` as far as it gets, and returns whether that is all the way.
    pub fn wander(&self, path: &PlacedPath, detour: &mut Detour, rng: &mut Rng) -> bool {
        detour.start = rng.u64(..path.arcs.len() as u64) as usize;
        detour.arcs.clear();
        detour.nodes.clear();
        let mut node = path.nodes[detour.start];
        while detour.arcs.len() < LONGEST_DETOUR {
            let noise = if detour.arcs.is_empty() { FIRST_NOISE } else { NOISE };
            let is_open = |arc: ArcId, head: NodeId| {
                arc != path.arcs[detour.start]
                    && path.places[head] as usize > detour.start
                    && !detour.nodes.contains(&head)
            };
            let links =
                self.corridor.graph.outgoing(node).filter(|link| is_open(link.arc, link.node));
            let scored = links.map(|link| {
                (self.costs[link.arc] + self.to_go[link.node] + noise * rng.f32(), link)
            });
            let Some((_, link)) = scored.min_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
            node = link.node;
            detour.arcs.push(link.arc);
            detour.nodes.push(node);
            if path.places[node] != OFF_PATH {
                detour.end = path.places[node] as usize;
                return true;
            }
        }
        false
    }
}

/// Arcs that can stand in for those at `start..end` of a path, with their heads.
#[derive(Default)]
pub(crate) struct Detour {
    pub start: usize,
    pub end: usize,
    pub arcs: Vec<ArcId>,
    nodes: Vec<NodeId>,
}

/// A simple path that knows each node's place on it.
pub(crate) struct PlacedPath {
    pub arcs: Vec<ArcId>,
    nodes: Vec<NodeId>,
    places: Vec<u32>,
}

impl PlacedPath {
    pub fn new(corridor: &Corridor, arcs: Vec<ArcId>) -> Self {
        let heads = arcs.iter().filter_map(|&arc| corridor.graph.ends(arc)).map(|(_, head)| head);
        let mut path = Self {
            nodes: [corridor.source].into_iter().chain(heads).collect(),
            arcs,
            places: vec![OFF_PATH; corridor.graph.node_count()],
        };
        path.place_from(0);
        path
    }

    pub fn take(&mut self, detour: &Detour) {
        self.arcs.splice(detour.start..detour.end, detour.arcs.iter().copied());
        for left in self.nodes.splice(detour.start + 1..=detour.end, detour.nodes.iter().copied()) {
            self.places[left] = OFF_PATH;
        }
        self.place_from(detour.start);
    }

    fn place_from(&mut self, start: usize) {
        self.nodes
            .iter()
            .enumerate()
            .skip(start)
            .for_each(|(place, &node)| self.places[node] = place as u32);
    }
}
