//! The dual bounds of the beam search: what is still to be laid, against what the bins still hold.

use ipbp_binpack::internal::AnySizes;
use ipbp_graph::{ArcId, NodeId};

use super::rooms::Rooms;
use crate::bound::joints::corridor;
use crate::pricing::corridor::{BYTES_PER_ARC, Corridor};
use crate::pricing::duals::Duals;
use crate::pricing::labelling::{Approach, Labelling};
use crate::pricing::loads::unpack;
use crate::pricing::pieces::{LoadBound, PieceTariff};
use crate::pricing::stock::Mix;
use crate::run::round::Round;

/// The beam search holds each label against this many gauges. The first is the volume.
pub(super) const GAUGES: usize = 7;

/// Prices on a finer grid than this are the volume's, which is a gauge already.
const MOST_CELLS: u64 = 4096;

/// An amount on each gauge.
pub(super) type Amounts = [u128; GAUGES];

/// Where a joint lies: at a node, or inside an arc that leads to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Spot {
    pub node: NodeId,
    pub inside: Option<ArcId>,
    /// The load from the joint to the node.
    pub ahead: u64,
}

impl Spot {
    pub fn at(node: NodeId) -> Self {
        Self { node, inside: None, ahead: 0 }
    }
}

/// One set of prices, as a measure of both pieces and room.
struct Gauge {
    /// The most that pieces within each cell of room are worth. It is empty for the volume.
    by_cell: Vec<u64>,
    joint_price: u64,
    unit: f64,
}

/// A route's corridor, and the least that is still to come from each of its nodes.
pub(super) struct RouteBounds {
    pub corridor: Corridor,
    loads_to_go: Vec<u64>,
    /// On each gauge but the volume, from a joint at each node, where a labelling has found that.
    /// `u64::MAX` rules a joint there out.
    prices_to_go: Vec<Option<Vec<u64>>>,
    counts_length: bool,
    pub lengths_to_go: Vec<u64>,
    /// The same for all the later routes.
    later: Amounts,
    pub later_length: u64,
}

pub(super) struct Bounds {
    gauges: Vec<Gauge>,
    /// One for each gauge but the volume.
    load_bounds: Vec<LoadBound>,
    pub capacity: u64,
    pub routes: Vec<RouteBounds>,
    /// No piece is smaller.
    pub smallest_piece: u64,
}

impl RouteBounds {
    #[inline]
    pub fn load_to_go(&self, spot: Spot) -> u64 {
        self.loads_to_go[spot.node].saturating_add(spot.ahead)
    }

    /// An arc's length, or zero where nothing limits that.
    #[inline]
    pub fn length(&self, arc: ArcId) -> u64 {
        if self.counts_length { self.corridor.lengths[arc] } else { 0 }
    }
}

impl Gauge {
    fn new(duals: &Duals, work: &mut u64) -> Self {
        let cells = duals.prices.cells();
        let prices = Vec::from_iter((0..=cells).map(|cell| duals.prices.price(cell, cells)));
        debug_assert_eq!(prices[0], 0, "any number of pieces fit into no room");
        let table = AnySizes::new(&prices, duals.prices.knots().iter().map(|knot| knot.0));
        let by_cell = (0..=cells).map(|room| table.ceiling(room)).collect();
        *work += table.work();
        Self { by_cell, joint_price: duals.joint_price, unit: duals.unit() }
    }
}

impl Bounds {
    /// `cuts` must all leave the mix some slack. `None` if it was stopped, or if the corridors are
    /// too large for the memory limit.
    pub fn new(round: &Round<'_>, mix: &Mix, cuts: &[&Duals], work: &mut u64) -> Option<Self> {
        let (run, job) = (round.run, round.run.job);
        let cuts = Vec::from_iter(
            cuts.iter().filter(|cut| cut.prices.cells() <= MOST_CELLS).take(GAUGES - 1),
        );
        let tariffs = Vec::from_iter(cuts.iter().map(|cut| PieceTariff::new(job, cut)));
        let load_bounds = Vec::from_iter(tariffs.iter().map(|tariff| LoadBound::new(tariff, work)));
        let slacks: Vec<u64> = cuts.iter().map(|cut| cut.slack(mix)).collect::<Option<_>>()?;
        let lightest = &run.first.lightest.costs;
        let spare_room = job.stock.room(mix).saturating_sub(lightest.iter().sum());

        let (mut routes, mut arcs) = (Vec::new(), 0);
        for (route, lightest) in lightest.iter().enumerate() {
            let budgets = Vec::from_iter(
                cuts.iter().zip(&slacks).map(|(cut, &slack)| cut.budget(route, slack)),
            );
            let most_loads =
                load_bounds.iter().zip(&budgets).map(|(bound, &budget)| bound.most_load(budget));
            let most_load = most_loads.fold(lightest.saturating_add(spare_room), u64::min);
            let corridor = corridor(round, route, most_load.min(u64::MAX - 1), work)?;
            arcs += corridor.origins.len();
            (arcs * BYTES_PER_ARC <= run.control.memory_limit / 2).then_some(())?;
            let loads_to_go = corridor.costs_to_go(&corridor.weights, round.stop)?;
            let mut prices_to_go = Vec::new();
            for ((tariff, bound), &budget) in tariffs.iter().zip(&load_bounds).zip(&budgets) {
                // Labelling says nothing of a joint inside an arc.
                let approach = (!job.places.are_inside_arcs())
                    .then(|| Approach::new(&corridor, round.stop, work));
                prices_to_go.push(approach.flatten().and_then(|approach| {
                    let memory_limit = run.control.memory_limit / 4;
                    let mut search =
                        Labelling::new(job, &approach, (tariff, bound), budget, memory_limit);
                    let costs = search.costs_to_go(round.stop);
                    *work += search.work;
                    costs
                }));
            }
            let lengths_to_go = corridor.costs_to_go(&corridor.lengths, round.stop)?;
            (!(round.stop)()).then_some(())?;
            routes.push(RouteBounds {
                counts_length: corridor.limit.or(job.total_limit).is_some(),
                corridor,
                loads_to_go,
                prices_to_go,
                lengths_to_go,
                later: [0; GAUGES],
                later_length: 0,
            });
        }

        let volume = Gauge { by_cell: Vec::new(), joint_price: 0, unit: job.capacity() as f64 };
        let gauges = Vec::from_iter(
            [volume].into_iter().chain(cuts.iter().map(|cut| Gauge::new(cut, work))),
        );
        let arcs = routes.iter().flat_map(|route| &route.corridor.origins);
        let weights = arcs
            .flat_map(|&arc| job.places_of(arc).gaps())
            .filter_map(|load| job.loads.weight_of(load));
        let sizes =
            weights.filter(|&weight| weight > 0).map(|weight| unpack(weight, job.capacity()).1);
        let smallest_piece = sizes.min().unwrap_or(1);
        let mut bounds =
            Self { gauges, load_bounds, capacity: job.capacity(), routes, smallest_piece };
        bounds.add_up_later_routes();
        Some(bounds)
    }

    fn add_up_later_routes(&mut self) {
        for route in (1..self.routes.len()).rev() {
            let (own, source) = (&self.routes[route], self.routes[route].corridor.source);
            let mut later = own.later;
            for (nth, gauge) in self.gauges.iter().enumerate() {
                // A route's first piece takes no joint.
                later[nth] += u128::from(
                    self.to_go(own, nth, Spot::at(source)).saturating_sub(gauge.joint_price),
                );
            }
            let length = own.later_length.saturating_add(own.lengths_to_go[source]);
            (self.routes[route - 1].later, self.routes[route - 1].later_length) = (later, length);
        }
    }

    /// The least that a route comes to on a gauge, from a joint on.
    #[inline]
    fn to_go(&self, route: &RouteBounds, gauge: usize, spot: Spot) -> u64 {
        let Some(priced) = gauge.checked_sub(1) else { return route.load_to_go(spot) };
        match &route.prices_to_go[priced] {
            Some(prices) => prices[spot.node],
            None => self.load_bounds[priced].least(route.load_to_go(spot)),
        }
    }

    #[inline]
    fn value(&self, gauge: &Gauge, room: u64) -> u64 {
        let Some(cells) = gauge.by_cell.len().checked_sub(1) else { return room };
        let cell = match room.checked_mul(cells as u64) {
            Some(product) => product / self.capacity,
            None => (u128::from(room) * cells as u128 / u128::from(self.capacity)) as u64,
        };
        gauge.by_cell[cell as usize]
    }

    /// What some rooms are worth, with the joints for so many more pieces.
    pub fn supply(&self, rooms: &Rooms, pieces: u64) -> Amounts {
        let mut amounts = [0; GAUGES];
        for (amount, gauge) in amounts.iter_mut().zip(&self.gauges) {
            let joints = u128::from(gauge.joint_price) * u128::from(pieces);
            *amount = rooms.worth(|room| self.value(gauge, room)).saturating_add(joints);
        }
        amounts
    }

    /// The least that a piece of this size and all that follows it are worth, if it ends at `spot`.
    /// `None` if no joint can be there.
    pub fn demand(&self, route: usize, size: u64, spot: Spot) -> Option<Amounts> {
        let (own, mut amounts) = (&self.routes[route], self.routes[route].later);
        for (nth, gauge) in self.gauges.iter().enumerate() {
            let to_go = Some(self.to_go(own, nth, spot)).filter(|&cost| cost < u64::MAX)?;
            // Cutting a piece from a room takes at least this much from that room's worth.
            let piece = if size == 0 { 0 } else { self.value(gauge, size) + gauge.joint_price };
            amounts[nth] += u128::from(to_go) + u128::from(piece);
        }
        Some(amounts)
    }

    /// How much a supply leaves to spare, in bins and mostly by its tightest gauge. `None` if it falls short.
    #[inline]
    pub fn spare(&self, supply: &Amounts, demand: &Amounts) -> Option<f64> {
        let (mut least, mut all) = (f64::MAX, 0.0);
        for (nth, gauge) in self.gauges.iter().enumerate() {
            let spare =
                supply[nth].checked_sub(demand[nth])?.min(1 << 62) as i64 as f64 / gauge.unit;
            (least, all) = (least.min(spare), all + spare.min(100.0));
        }
        Some(least + 0.05 * all)
    }
}
