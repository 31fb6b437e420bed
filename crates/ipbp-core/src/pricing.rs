//! What arcs and paths cost at a step's prices, in a corridor or in the whole network.

use ipbp_graph::{ArcId, Dijkstra};

use crate::control::Stop;
use crate::corridor::Corridor;
use crate::measure::{Measure, unpack};
use crate::plan::PriceStep;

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
        let (PriceStep { prices, limit_price }, (whole_bins, size)) =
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

/// Arcs among which the cheapest path can be found. A search gives `None` if it was stopped.
pub(crate) trait PricedArcs {
    fn limit(&self) -> Option<u64>;
    fn length(&self, arc: ArcId) -> u64;
    fn cost(&self, arc: ArcId, step: &PriceStep) -> u64;
    fn shortest(&self, stop: Stop<'_>) -> Option<Vec<ArcId>>;
    fn cheapest_at(&self, step: &PriceStep, stop: Stop<'_>) -> Option<(Vec<ArcId>, u64)>;
}

impl PricedArcs for Corridor {
    fn limit(&self) -> Option<u64> {
        self.limit
    }

    fn length(&self, arc: ArcId) -> u64 {
        self.lengths[arc]
    }

    fn cost(&self, arc: ArcId, step: &PriceStep) -> u64 {
        Tariff::new(step, self.capacity, self.limit, 1).cost(self.weights[arc], self.lengths[arc])
    }

    fn shortest(&self, stop: Stop<'_>) -> Option<Vec<ArcId>> {
        self.cheapest(&self.lengths, stop).map(|(path, _)| path)
    }

    fn cheapest_at(&self, step: &PriceStep, stop: Stop<'_>) -> Option<(Vec<ArcId>, u64)> {
        self.cheapest(&self.costs(step), stop)
    }
}

impl Measure<'_> {
    /// The cost of each usable arc of the network.
    pub fn costs<'a>(&'a self, step: &'a PriceStep) -> impl Fn(ArcId) -> Option<u64> + 'a {
        const MOST_TABULATED: usize = 1 << 16;
        let tariff = Tariff::new(step, self.capacity(), self.limit, MOST_TABULATED);
        move |arc| Some(tariff.cost(self.weight(arc)?, self.length(arc)))
    }

    fn cheapest(
        &self,
        cost: impl FnMut(ArcId) -> Option<u64>,
        stop: Stop<'_>,
    ) -> Option<(Vec<ArcId>, u64)> {
        let (graph, target) = (self.problem.network.graph(), self.problem.target);
        let paths =
            Dijkstra::from(graph, self.problem.source).until(target).run_or_stop(cost, stop)?;
        paths.path(target).zip(paths.distance(target))
    }
}

impl PricedArcs for Measure<'_> {
    fn limit(&self) -> Option<u64> {
        self.limit
    }

    fn length(&self, arc: ArcId) -> u64 {
        Measure::length(self, arc)
    }

    fn cost(&self, arc: ArcId, step: &PriceStep) -> u64 {
        Tariff::new(step, self.capacity(), self.limit, 1)
            .cost(self.weight(arc).unwrap_or(0), self.length(arc))
    }

    fn shortest(&self, stop: Stop<'_>) -> Option<Vec<ArcId>> {
        self.cheapest(|arc| self.weight(arc).map(|_| self.length(arc)), stop).map(|(path, _)| path)
    }

    fn cheapest_at(&self, step: &PriceStep, stop: Stop<'_>) -> Option<(Vec<ArcId>, u64)> {
        self.cheapest(self.costs(step), stop)
    }
}
