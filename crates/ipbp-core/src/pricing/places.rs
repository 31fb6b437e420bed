//! Where a joint may lie, in integers. Nothing is stored for a place inside an arc.
//!
//! An arc is taken as a row of short arcs, one from each of its places to the next. Each of those has
//! its share of the load, rounded like any load. So a route's pieces always add up to its load.

use foldhash::HashSet;
use ipbp_graph::{Gauge, Network, NodeId, Quantity, Rounding};

use super::loads::HEADROOM;
use crate::model::job::JobProblem;

/// Lengths that have no common scale with the step are counted in this many parts of it.
const PARTS_OF_A_STEP: u64 = 1_000_000_000;

/// Places that lie evenly apart, each known by the load before it. There is at least one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spaced {
    pub first: u64,
    pub step: u64,
    pub count: u64,
}

impl Spaced {
    pub fn one(first: u64) -> Self {
        Self { first, step: 0, count: 1 }
    }

    #[inline]
    pub fn last(&self) -> u64 {
        self.first + (self.count - 1) * self.step
    }

    /// The position of the last place with at most this load, or else 0.
    #[inline]
    pub fn nth_within(&self, load: u64) -> u64 {
        let steps = load.saturating_sub(self.first).checked_div(self.step);
        steps.unwrap_or(0).min(self.count - 1)
    }

    /// The distinct loads of the places from `least` to `most`, ascending.
    pub fn between(self, least: u64, most: u64) -> impl DoubleEndedIterator<Item = u64> {
        let at = move |nth: u64| self.first + nth * self.step;
        let (start, end) = (self.nth_within(least), self.nth_within(most));
        (start + u64::from(at(start) < least)..end + u64::from(at(end) <= most)).map(at)
    }
}

/// An arc's load, and its places in the direction of travel.
#[derive(Clone, Copy)]
pub(crate) struct ArcPlaces {
    pub load: u64,
    pub inside: Option<Spaced>,
}

impl ArcPlaces {
    /// The loads before its first place, between two, and after its last.
    pub fn gaps(&self) -> [u64; 3] {
        let Some(inside) = self.inside else { return [self.load, 0, 0] };
        [inside.first, if inside.count > 1 { inside.step } else { 0 }, self.load - inside.last()]
    }
}

/// The arcs' lengths, on a scale at which the step between places is whole.
#[derive(Clone)]
struct Spacing<'a> {
    step: u64,
    rounded_down: Gauge<'a>,
    rounded_up: Gauge<'a>,
    /// Where loads are lengths: the load of a step, rounded down and up.
    step_loads: Option<[u64; 2]>,
}

#[derive(Clone)]
pub(crate) struct Places<'a> {
    /// `None` is every node.
    nodes: Option<HashSet<NodeId>>,
    spacing: Option<Spacing<'a>>,
    rounding: Rounding,
    /// The most places inside one arc.
    pub most_inside: u64,
    pub is_exact: bool,
}

impl<'a> Places<'a> {
    pub fn new(job: &JobProblem<'_>, network: &'a Network, rounding: Rounding) -> Self {
        let nodes = job.joint_nodes.map(|nodes| nodes.iter().copied().collect());
        let mut places = Self { nodes, spacing: None, rounding, most_inside: 0, is_exact: true };
        let (lengths, longest) = (network.lengths(), network.lengths().largest());
        let Some(step) = job.joint_every.as_ref().filter(|&step| *step < longest) else {
            return places;
        };
        let exact = lengths.step().map(|unit| Quantity::common_denominator([&unit, step]));
        let exact = exact.filter(|scale| scale * &longest <= HEADROOM.into());
        places.is_exact = exact.is_some();
        let scale =
            exact.or_else(|| Quantity::from(PARTS_OF_A_STEP).checked_div(step)).unwrap_or_default();
        let gauge = |rounding| lengths.gauge(&scale, &0.into(), rounding);
        places.most_inside = longest.checked_div(step).and_then(|steps| steps.floor()).unwrap_or(0);
        places.spacing = Some(Spacing {
            step: (step * &scale).floor().expect("it is less than the longest arc"),
            rounded_down: gauge(Rounding::Down),
            rounded_up: gauge(Rounding::Up),
            step_loads: None,
        });
        places
    }

    /// Says that each step has this load, on the loads' scale. A step that just fills a piece then still
    /// does where the lengths are rounded.
    pub fn set_step_load(&mut self, load: &Quantity) {
        if let Some(spacing) = &mut self.spacing {
            spacing.step_loads = load.floor().zip(load.ceil()).map(<[u64; 2]>::from);
        }
    }

    /// Whether some arc has a place inside it.
    #[inline]
    pub fn are_inside_arcs(&self) -> bool {
        self.spacing.is_some()
    }

    /// Whether some node may lack a place. A path can then have no way to be cut.
    pub fn skip_nodes(&self) -> bool {
        self.nodes.is_some()
    }

    #[inline]
    pub fn has_node(&self, node: NodeId) -> bool {
        self.nodes.as_ref().is_none_or(|nodes| nodes.contains(&node))
    }

    /// The places of the arc with this index and this load.
    #[inline]
    pub fn of(&self, index: usize, load: u64, is_backward: bool) -> ArcPlaces {
        let spacing = self.spacing.as_ref().filter(|own| own.rounded_up.get(index) > own.step);
        let Some(Spacing { step, rounded_down, rounded_up, step_loads }) = spacing else {
            return ArcPlaces { load, inside: None };
        };
        let (low, high) = (rounded_down.get(index), rounded_up.get(index));
        let count = (high - 1) / step;
        let share = |length: u64| {
            let product = u128::from(load.min(HEADROOM)) * u128::from(length);
            match self.rounding {
                Rounding::Down => (product / u128::from(high)) as u64,
                Rounding::Up => product.div_ceil(low.into()) as u64,
            }
        };
        let length = if self.rounding == Rounding::Down { low } else { high };
        let (step, rest) = match (*step_loads, self.rounding) {
            (Some([each, other]), Rounding::Down) | (Some([other, each]), Rounding::Up) => {
                (each, load.saturating_sub(count * other))
            }
            (None, _) => (share(*step), share(length - count * step)),
        };
        let first = if is_backward { rest } else { step };
        ArcPlaces { load: count * step + rest, inside: Some(Spaced { first, step, count }) }
    }
}
