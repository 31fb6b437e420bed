//! The places for joints inside arcs, on a proof's scale.
//!
//! Each part of an arc, from one place to the next, has its share of the load rounded down.

use ipbp_graph::{ArcId, Gauge, Network, Quantity, Rounding};

/// The lengths are counted in this many parts of a step, where no exact scale keeps them below 2^60.
const PARTS_OF_A_STEP: u64 = 1_000_000_000;

/// An arc in the order in which it is listed: `count` parts of a step each, and then the rest.
#[derive(Clone, Copy)]
pub(super) struct Parts {
    pub count: u64,
    pub each: u64,
    pub rest: u64,
}

impl Parts {
    pub fn load(&self) -> u64 {
        self.count * self.each + self.rest
    }

    /// The distinct loads, from `least` to `most`, that lie between a place and the end of travel.
    pub fn loads_ahead(
        self,
        network: &Network,
        arc: ArcId,
        least: u64,
        most: u64,
    ) -> impl Iterator<Item = u64> + use<> {
        let nearest = if network.arc_index(arc) == arc { self.rest } else { self.each };
        let (each, count) =
            if self.each == 0 { (1, self.count.min(1)) } else { (self.each, self.count) };
        let end = most.checked_sub(nearest).map_or(0, |span| count.min(span / each + 1));
        (least.saturating_sub(nearest).div_ceil(each)..end).map(move |nth| nearest + nth * each)
    }
}

pub(super) struct Steps<'a> {
    step: u64,
    below: Gauge<'a>,
    above: Gauge<'a>,
    /// Where loads are lengths: the load of a step, rounded down and up.
    step_loads: Option<(u64, u64)>,
}

impl<'a> Steps<'a> {
    /// `per_length` is what lengths are multiplied by where they are the loads. `None` if no arc is longer than the step.
    pub fn new(network: &'a Network, step: &Quantity, per_length: &Quantity) -> Option<Self> {
        let (lengths, longest) = (network.lengths(), network.lengths().largest());
        let exact = lengths.step().map(|unit| Quantity::common_denominator([&unit, step]));
        let exact = exact.filter(|scale| scale * &longest <= (1 << 60).into());
        let scale = exact.or_else(|| Quantity::from(PARTS_OF_A_STEP).checked_div(step))?;
        let [below, above] = [Rounding::Down, Rounding::Up]
            .map(|rounding| lengths.gauge(&scale, &0.into(), rounding));
        let step_load = step * per_length;
        let step_loads = step_load.floor().zip(step_load.ceil()).filter(|_| !network.has_loads());
        Some(Self {
            step_loads,
            step: (step * &scale).floor().filter(|_| *step < longest)?,
            below,
            above,
        })
    }

    /// The parts of the arc with this index and this load. `None` if it has no place.
    pub fn parts(&self, index: usize, load: u64) -> Option<Parts> {
        let above = Some(self.above.get(index)).filter(|&length| length > self.step)?;
        let count = (above - 1) / self.step;
        if let Some((each, most)) = self.step_loads.filter(|_| load <= 1 << 62) {
            return Some(Parts {
                count,
                each,
                rest: load.saturating_sub(count.saturating_mul(most)),
            });
        }
        let share = |length: u64| {
            (u128::from(load.min(1 << 62)) * u128::from(length) / u128::from(above)) as u64
        };
        Some(Parts {
            count,
            each: share(self.step),
            rest: share(self.below.get(index) - count * self.step),
        })
    }
}
