//! Dual prices, the form that every lower bound takes.

use ipbp_binpack::Prices;
use ipbp_binpack::internal::Inequality;

use super::corridor::Corridor;
use super::loads::unpack;
use super::scale::ScaledJob;
use super::stock::{Cost, Mix, Stock};
use crate::model::plan::PriceStep;

/// A bin costs at least this, so that the price of a length limit has room to be precise.
const LEAST_BIN_PRICE: u64 = 1 << 24;

/// Prices for pieces and joints, what bins are worth at those, and what routes cost at least.
///
/// They give the inequality that every plan keeps: its bins and joints are worth as much as its routes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Duals {
    /// A price for each size. It never falls as the size grows, where pieces run through several arcs.
    pub prices: Prices,
    /// The price of a whole bin of a split arc.
    pub whole_price: u64,
    pub joint_price: u64,
    /// The most that the contents of one bin of each type are worth.
    pub worths: Vec<u64>,
    /// For each route, the Lagrangian price of its whole length limit.
    pub limit_prices: Vec<u64>,
    /// For each route, the least that its pieces and joints are worth.
    pub least: Vec<u64>,
}

impl Duals {
    /// Prices at which no route is priced yet.
    pub fn new(job: &ScaledJob<'_>, prices: Prices, worths: Vec<u64>, joint_price: u64) -> Self {
        // The two certificates differ here. See `Certificate` and `Valuation`.
        let whole_price = if job.is_papers_problem() {
            prices.bin_price()
        } else {
            prices.price(job.capacity(), job.capacity())
        };
        let zeros = vec![0; job.routes.len()];
        Self { prices, whole_price, joint_price, worths, limit_prices: zeros.clone(), least: zeros }
    }

    /// Each size is its own price. If all sizes are multiples of `factor`, so is what a bin holds.
    pub fn volume(job: &ScaledJob<'_>, factor: u64) -> Self {
        let (capacity, usable) = (job.capacity(), |size: u64| size - size % factor);
        let prices = Prices::new(capacity, vec![(0, 0), (capacity, capacity)], usable(capacity));
        Self::new(job, prices, job.stock.types.iter().map(|bin| usable(bin.capacity)).collect(), 0)
    }

    /// The same prices times a whole number, which changes no bound.
    pub fn magnified(&self, job: &ScaledJob<'_>) -> Self {
        let (prices, factor) = (&self.prices, LEAST_BIN_PRICE.div_ceil(self.prices.bin_price()));
        let knots = prices.knots().iter().map(|&(cell, price)| (cell, price * factor));
        let prices = Prices::new(prices.cells(), knots.collect(), prices.bin_price() * factor);
        let worths = self.worths.iter().map(|worth| worth * factor).collect();
        Self::new(job, prices, worths, self.joint_price * factor)
    }

    pub fn inequality(&self) -> Inequality {
        Inequality {
            worths: self.worths.iter().copied().chain([self.joint_price]).collect(),
            need: self.least.iter().map(|&least| u128::from(least)).sum(),
        }
    }

    /// No plan costs less.
    pub fn bound(&self, stock: &Stock) -> Cost {
        stock.bound(&self.inequality())
    }

    /// The bound before it is rounded up to whole bins, counted in largest bins. It steers searches.
    pub fn value(&self, stock: &Stock) -> f64 {
        stock.fractional_bound(&self.inequality()) / stock.bin_cost()
    }

    /// By how much a mix is worth more than the routes. `None` rules the mix out.
    pub fn slack(&self, mix: &Mix) -> Option<u64> {
        let inequality = self.inequality();
        let slack = inequality.worth_of(&mix.counts()).checked_sub(inequality.need)?;
        Some(slack.try_into().unwrap_or(u64::MAX))
    }

    /// The same as a share of a bin and its joint, and negative where the mix is ruled out.
    pub fn slack_in_bins(&self, mix: &Mix) -> f64 {
        let inequality = self.inequality();
        (inequality.worth_of(&mix.counts()) as f64 - inequality.need as f64) / self.unit()
    }

    /// About what a full bin and its joint are worth.
    pub fn unit(&self) -> f64 {
        self.worths.iter().max().unwrap_or(&0).saturating_add(self.joint_price).max(1) as f64
    }

    /// The most slack that any mix of up to this cost has.
    pub fn slack_within(&self, stock: &Stock, cost: Cost) -> Option<u64> {
        let inequality = self.inequality();
        let slack = stock.most_worth(&inequality.worths, cost).checked_sub(inequality.need)?;
        Some(slack.try_into().unwrap_or(u64::MAX))
    }

    /// The most that a route's path can cost at its [`Tariff`], in a plan with this slack.
    pub fn budget(&self, route: usize, slack: u64) -> u64 {
        let parts = [self.least[route], self.limit_prices[route], self.joint_price];
        parts.into_iter().fold(slack, u64::saturating_add).min(u64::MAX - 1)
    }

    /// The most that all the routes' paths together can cost in a plan with this mix.
    pub fn total_budget(&self, mix: &Mix) -> u64 {
        let worth = self.inequality().worth_of(&mix.counts()).try_into().unwrap_or(u64::MAX);
        self.limit_prices.iter().copied().fold(worth, u64::saturating_add)
    }

    /// What the arcs of a route's corridor cost, where each is a piece.
    pub fn costs(&self, route: usize, corridor: &Corridor) -> Vec<u64> {
        let plain = self.plain_costs(corridor);
        with_limit_price(corridor, plain, self.limit_prices[route])
    }

    /// The same without the price of the length limit.
    pub fn plain_costs(&self, corridor: &Corridor) -> Vec<u64> {
        let tariff = Tariff::new(self, corridor.capacity, corridor.origins.len());
        corridor.weights.iter().map(|&weight| tariff.cost(weight)).collect()
    }

    /// As a step of the certificate for the paper's problem.
    pub fn step(&self) -> PriceStep {
        PriceStep::new(self.prices.clone(), self.limit_prices[0])
    }
}

/// What a length pays of the price of its whole limit. It is rounded down, so a path within the
/// limit pays no more than that price.
#[inline]
pub(crate) fn limit_share(length: u64, limit: Option<u64>, limit_price: u64) -> u64 {
    match limit {
        Some(limit @ 1..) if limit_price > 0 => {
            let share = u128::from(length) * u128::from(limit_price) / u128::from(limit);
            share.try_into().unwrap_or(u64::MAX)
        }
        _ => 0,
    }
}

/// Adds each arc's share of the price of the corridor's limit.
pub(crate) fn with_limit_price(corridor: &Corridor, mut costs: Vec<u64>, price: u64) -> Vec<u64> {
    for (cost, &length) in costs.iter_mut().zip(&corridor.lengths).take_while(|_| price > 0) {
        *cost = cost.saturating_add(limit_share(length, corridor.limit, price));
    }
    costs
}

/// What a piece costs. Each pays for a joint, which is one too many for a route.
pub(crate) struct Tariff<'a> {
    pub duals: &'a Duals,
    capacity: u64,
    /// The price of every size, where there are fewer sizes than pieces to price.
    by_size: Vec<u64>,
}

impl<'a> Tariff<'a> {
    pub fn new(duals: &'a Duals, capacity: u64, pieces: usize) -> Self {
        let sizes = (0..=capacity).take_while(|_| capacity < pieces as u64);
        let by_size = sizes.map(|size| duals.prices.price(size, capacity)).collect();
        Self { duals, capacity, by_size }
    }

    #[inline]
    pub fn cost(&self, weight: u64) -> u64 {
        let Duals { prices, whole_price, joint_price, .. } = self.duals;
        let (whole_bins, size) = unpack(weight, self.capacity);
        let tabled = self.by_size.get(size as usize).copied();
        let price = tabled.unwrap_or_else(|| prices.price(size, self.capacity));
        let for_rest = if size == 0 { 0 } else { price + joint_price };
        whole_bins.saturating_mul(whole_price + joint_price).saturating_add(for_rest)
    }
}
