//! What arcs and paths cost at a step's prices, in a corridor or in the whole network.

use ipbp_graph::ArcId;

use crate::model::plan::PriceStep;
use crate::search::control::Stop;
use crate::search::corridor::Corridor;
use crate::search::measure::Measure;
use crate::search::shortest::cheapest_path;
use crate::search::tariff::Tariff;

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
        let length = |arc| self.weight(arc).map(|_| self.length(arc));
        cheapest_path(self.problem.network.graph(), self.problem.ends(), length, stop)
            .map(|(path, _)| path)
    }

    fn cheapest_at(&self, step: &PriceStep, stop: Stop<'_>) -> Option<(Vec<ArcId>, u64)> {
        cheapest_path(self.problem.network.graph(), self.problem.ends(), self.costs(step), stop)
    }
}
