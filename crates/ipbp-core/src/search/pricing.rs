//! The cheapest path at some prices, with the best price for the length limit.

use ipbp_binpack::Prices;
use ipbp_graph::ArcId;

use crate::model::plan::PriceStep;
use crate::search::blend::blend;
use crate::search::control::Stop;
use crate::search::corridor::{Corridor, sum};
use crate::search::measure::Measure;
use crate::search::tariff::Tariff;

const MOST_LAGRANGIAN_ROUNDS: usize = 12;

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

impl Measure<'_> {
    /// The cost of each usable arc of the network.
    pub fn costs<'a>(&'a self, step: &'a PriceStep) -> impl Fn(ArcId) -> Option<u64> + 'a {
        const MOST_TABULATED: usize = 1 << 16;
        let arcs = self.problem.network.arc_count().min(MOST_TABULATED);
        let tariff = Tariff::new(step, self.capacity(), self.limit, arcs);
        move |arc| {
            let length = if step.limit_price > 0 { self.length(arc) } else { 0 };
            Some(tariff.cost(self.weight(arc)?, length))
        }
    }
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

/// The price of the limit at which two paths cost the same. Each is given as `[cost, length]`.
pub(crate) fn even_limit_price(limit: u64, short: [u64; 2], long: [u64; 2]) -> u64 {
    let (saving, overrun) = (short[0].saturating_sub(long[0]), long[1].saturating_sub(short[1]));
    (u128::from(saving) * u128::from(limit) / u128::from(overrun.max(1))).min(1 << 60) as u64
}

/// Finds the price of the length limit that gives the best bound, by Lagrangian relaxation (LARAC).
/// Also returns a cheap path, which keeps the limit if any does. `None` if it was stopped.
pub(crate) fn price_paths(
    corridor: &Corridor,
    prices: Prices,
    stop: Stop<'_>,
) -> Option<(Priced, Vec<ArcId>)> {
    let plain = PriceStep::new(prices, 0);
    let costs = corridor.costs(&plain);
    let (mut long, least) = corridor.cheapest(&costs, stop)?;
    let mut best = Priced { step: plain.clone(), least };
    let Some(limit) = corridor.limit.filter(|_| !corridor.keeps_limit(&long)) else {
        return Some((best, long));
    };

    let sums = |path: &[ArcId]| [sum(path, &costs), sum(path, &corridor.lengths)];
    let (mut short, _) = corridor.cheapest(&corridor.lengths, stop)?;
    for _ in 0..MOST_LAGRANGIAN_ROUNDS {
        let limit_price = even_limit_price(limit, sums(&short), sums(&long));
        let step = PriceStep { limit_price, ..plain.clone() };
        let priced_costs = corridor.costs(&step);
        // What has been found so far is sound, and on a large network worth keeping.
        let Some((path, least)) = corridor.cheapest(&priced_costs, stop) else { break };
        let is_last = least.saturating_add(path.len() as u64)
            >= sum(&short, &priced_costs).min(sum(&long, &priced_costs));
        let priced = Priced { step, least };
        if priced.fractional_bins() > best.fractional_bins() {
            best = priced;
        }
        if is_last {
            break;
        }
        if corridor.keeps_limit(&path) { short = path } else { long = path }
    }
    Some((best, blend(corridor, &costs, &short, &long)))
}
