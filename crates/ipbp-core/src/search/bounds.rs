//! Lower bounds from prices that hold for any pieces, each at the cost of a few shortest paths.

use ipbp_binpack::Prices;
use ipbp_graph::ArcId;
use num_integer::Integer;

use crate::model::plan::PriceStep;
use crate::search::control::{Halted, Stop};
use crate::search::corridor::Corridor;
use crate::search::pricing::PricedArcs;
use crate::search::run::Run;

const FEKETE_SCHEPERS_ORDERS: u8 = 4;
const MOST_LAGRANGIAN_ROUNDS: usize = 12;

/// Prices with a poor bound can still rule out some paths. Up to this many arcs, that is worth trying.
const SMALL_CORRIDOR: usize = 2000;

/// A bin costs at least this, so that the price of the length limit has room to be precise.
const LEAST_BIN_PRICE: u64 = 1 << 24;

/// What one set of prices shows about a corridor.
#[derive(Clone)]
pub(crate) struct Priced {
    pub step: PriceStep,
    /// The cost of the cheapest path.
    pub least: u64,
}

impl Priced {
    pub fn bins(&self) -> u64 {
        self.step.bins_for(self.least)
    }

    pub fn fractional_bins(&self) -> f64 {
        self.step.fractional_bins_for(self.least)
    }
}

/// Finds the price of the length limit that gives the best bound, by Lagrangian relaxation (LARAC).
/// Also returns the cheapest path within the limit that it met. `None` if it was stopped.
pub(crate) fn price_paths(
    arcs: &impl PricedArcs,
    prices: Prices,
    stop: Stop<'_>,
) -> Option<(Priced, Vec<ArcId>)> {
    let plain = PriceStep::new(prices, 0);
    let (mut long, least) = arcs.cheapest_at(&plain, stop)?;
    let mut best = Priced { step: plain.clone(), least };
    let length =
        |path: &[ArcId]| path.iter().fold(0u64, |sum, &arc| sum.saturating_add(arcs.length(arc)));
    let Some(limit) = arcs.limit().filter(|&limit| length(&long) > limit) else {
        return Some((best, long));
    };

    let cost = |path: &[ArcId], step: &PriceStep| {
        path.iter().fold(0u64, |sum, &arc| sum.saturating_add(arcs.cost(arc, step)))
    };
    let mut short = arcs.shortest(stop)?;
    for _ in 0..MOST_LAGRANGIAN_ROUNDS {
        // The price at which the two paths cost the same.
        let saving = cost(&short, &plain).saturating_sub(cost(&long, &plain));
        let overrun = length(&long).saturating_sub(length(&short)).max(1);
        let limit_price =
            (u128::from(saving) * u128::from(limit) / u128::from(overrun)).min(1 << 60) as u64;
        let step = PriceStep { limit_price, ..plain.clone() };
        // What has been found so far is sound, and on a large network worth keeping.
        let Some((path, least)) = arcs.cheapest_at(&step, stop) else { break };
        let is_last =
            least.saturating_add(path.len() as u64) >= cost(&short, &step).min(cost(&long, &step));
        let priced = Priced { step, least };
        if priced.fractional_bins() > best.fractional_bins() {
            best = priced;
        }
        if is_last {
            break;
        }
        if length(&path) <= limit { short = path } else { long = path }
    }
    Some((best, short))
}

/// Each size is its own price. If all share a factor, a bin can only be filled to a multiple of it.
fn volume(corridor: &Corridor) -> Prices {
    let capacity = corridor.capacity;
    let factor = (0..corridor.origins.len())
        .fold(0, |factor, arc| if factor == 1 { 1 } else { corridor.size(arc).gcd(&factor) })
        .max(1);
    Prices::new(capacity, vec![(0, 0), (capacity, capacity)], capacity - capacity % factor)
}

/// `prices` times a whole number, which changes no bound.
pub(crate) fn magnified(prices: &Prices) -> Prices {
    let factor = LEAST_BIN_PRICE.div_ceil(prices.bin_price());
    Prices::new(
        prices.cells(),
        prices.knots().iter().map(|&(cell, price)| (cell, price * factor)).collect(),
        prices.bin_price() * factor,
    )
}

/// Tries the volume and the Fekete-Schepers functions, and narrows the corridor by the best.
/// With `packs_paths`, each one's cheapest path is a candidate too. Returns the best.
pub(crate) fn cheap_bounds(run: &mut Run<'_>, packs_paths: bool) -> Halted<Option<Priced>> {
    let (capacity, control) = (run.measure.capacity(), run.control);
    let mut best: Option<Priced> = None;
    for order in 0..=FEKETE_SCHEPERS_ORDERS {
        let Some(corridor) = run.corridor()? else { return Ok(None) };
        let prices =
            if order == 0 { volume(&corridor) } else { Prices::fekete_schepers(capacity, order) };
        let (priced, path) = price_paths(&*corridor, magnified(&prices), &|| control.should_stop())
            .ok_or_else(|| control.reason())?;
        run.certify(
            priced.bins(),
            Some(&priced.step),
            if order == 0 { "volume within the limit" } else { "Fekete-Schepers prices" },
        );
        if packs_paths && corridor.keeps_limit(&path) {
            run.offer(corridor.cargo(&path).first_fit_decreasing(), "cheapest path at such prices");
        }
        let is_best =
            best.as_ref().is_none_or(|best| priced.fractional_bins() > best.fractional_bins());
        // The plain volume already narrows every corridor.
        if (order > 0 || priced.step.limit_price > 0)
            && (is_best || corridor.origins.len() <= SMALL_CORRIDOR)
        {
            run.steps.push(priced.step.clone());
        }
        if is_best {
            best = Some(priced);
        }
    }
    Ok(run.corridor()?.and(best))
}
