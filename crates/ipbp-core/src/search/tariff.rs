//! What an arc costs at the prices of one step.

use super::measure::unpack;
use crate::model::plan::PriceStep;

impl PriceStep {
    /// The most that the path of a plan with this many bins can cost.
    pub(crate) fn budget(&self, bins: u64) -> u64 {
        bins.saturating_mul(self.prices.bin_price()).saturating_add(self.limit_price)
    }

    /// The bins that a path of this cost needs at least.
    pub(crate) fn bins_for(&self, cost: u64) -> u64 {
        cost.saturating_sub(self.limit_price).div_ceil(self.prices.bin_price())
    }

    /// The same before it is rounded up. It steers searches and proves nothing.
    pub(crate) fn fractional_bins_for(&self, cost: u64) -> f64 {
        (cost as f64 - self.limit_price as f64) / self.prices.bin_price() as f64
    }
}

/// A step's prices, applied to one problem.
pub(crate) struct Tariff<'a> {
    step: &'a PriceStep,
    capacity: u64,
    limit: Option<u64>,
    /// The price of every size, where there are fewer sizes than arcs to price.
    by_size: Vec<u64>,
}

impl<'a> Tariff<'a> {
    pub fn new(step: &'a PriceStep, capacity: u64, limit: Option<u64>, arcs: usize) -> Self {
        let sizes = (0..=capacity).take_while(|_| capacity < arcs as u64);
        Self {
            step,
            capacity,
            limit,
            by_size: sizes.map(|size| step.prices.price(size, capacity)).collect(),
        }
    }

    #[inline]
    pub fn cost(&self, weight: u64, length: u64) -> u64 {
        let (PriceStep { prices, limit_price, .. }, (whole_bins, size)) =
            (self.step, unpack(weight, self.capacity));
        let for_size = self
            .by_size
            .get(size as usize)
            .copied()
            .unwrap_or_else(|| prices.price(size, self.capacity));
        let for_length = match self.limit {
            Some(limit @ 1..) if *limit_price > 0 => {
                (u128::from(length) * u128::from(*limit_price) / u128::from(limit)) as u64
            }
            _ => 0,
        };
        whole_bins
            .saturating_mul(prices.bin_price())
            .saturating_add(for_size)
            .saturating_add(for_length)
    }
}
