//! The neighbourhood of the tabu search: detours from a path, along arcs that are cheap at the dual prices.

use std::sync::Arc;

use fastrand::Rng;
use ipbp_graph::{ArcId, NodeId};

use crate::control::Stop;
use crate::pricing::corridor::Corridor;
use crate::pricing::corridors::Corridors;
use crate::pricing::duals::Duals;

/// The price's share in an arc's cost. The rest is its volume: prices are flat over whole ranges
/// of sizes, and within those the smaller piece is easier to pack.
const PRICE_SHARE: f32 = 0.85;

/// How far, in bins, a detour's arcs may stray from the cheapest way on. The first strays further.
const NOISE: f32 = 0.1;
const FIRST_NOISE: f32 = 1.0;

const LONGEST_DETOUR: usize = 64;
const OFF_PATH: u32 = u32::MAX;

/// Costs are in bins. They steer the search and prove nothing.
pub(crate) struct Neighbourhood {
    pub corridor: Arc<Corridor>,
    /// The price of each arc, without the price of its length.
    pub prices: Vec<u64>,
    /// The first weight of each arc's piece in the packer.
    pub worth: Vec<f32>,
    pub costs: Vec<f32>,
    to_go: Vec<f32>,
}

impl Neighbourhood {
    /// `None` if it was stopped.
    pub fn new(corridors: &Corridors, duals: &Duals, stop: Stop<'_>) -> Option<Self> {
        const STEPS_PER_BIN: f32 = 1e6;
        let (corridor, bin_price) = (corridors.chain(), duals.prices.bin_price());
        let prices = duals.plain_costs(corridor);
        let rate = |price: f32, limit: Option<u64>| {
            limit.map_or(0.0, |limit| price / bin_price as f32 / limit.max(1) as f32)
        };
        // No LP prices a limit on several routes together, so it gets a fixed share of their price.
        let for_total = rate(duals.inequality().need as f32 / 4.0, corridor.limit);
        let per_length = |arc: ArcId| match corridor.leg_of(arc) {
            Some(leg) => rate(duals.limit_prices[leg] as f32, corridor.legs[leg].limit) + for_total,
            None => rate(duals.limit_prices[0] as f32, corridor.limit),
        };
        let price = |arc: ArcId| prices[arc] as f32 / bin_price as f32;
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
                PRICE_SHARE * price(arc)
                    + (1.0 - PRICE_SHARE) * volume(arc)
                    + per_length(arc) * corridor.lengths[arc] as f32
            })
            .collect();
        let whole: Vec<u64> = costs.iter().map(|cost| (cost * STEPS_PER_BIN) as u64).collect();
        let to_go = corridor
            .costs_to_go(&whole, stop)?
            .into_iter()
            .map(|cost| cost as f32 / STEPS_PER_BIN)
            .collect();
        Some(Self { corridor: Arc::clone(corridor), prices, worth, costs, to_go })
    }

    /// Leaves the path at a random node, and keeps to cheap arcs until it meets the path again.
    /// Fills in `detour` as far as it gets, and returns whether that is all the way.
    pub fn draw(&self, path: &PlacedPath, detour: &mut Detour, rng: &mut Rng) -> bool {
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
