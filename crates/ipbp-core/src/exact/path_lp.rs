//! The best prices: an LP whose rows are patterns, found by knapsack, and paths, found by Dijkstra.

use std::sync::Arc;

use ipbp_binpack::Instance;
use ipbp_binpack::parts::{FamilyLp, Member};
use ipbp_graph::ArcId;

use crate::model::plan::PriceStep;
use crate::search::control::Stop;
use crate::search::corridor::{Corridor, sum};
use crate::search::packed_path::instance;
use crate::search::pricing::Priced;
use crate::search::warm_start::WarmStart;

/// A path within this many bins of the cheapest is handed on to the next LP.
const NEARLY_CHEAPEST: f64 = 0.1;

/// How fine an LP is: the grid cells to a bin, and the knots of its prices.
#[derive(Clone, Copy)]
pub(super) struct Resolution {
    pub cells: u64,
    pub knots: usize,
}

pub(super) struct PathLp {
    pub corridor: Arc<Corridor>,
    lp: FamilyLp,
    /// The most that the length limit may cost, in bins.
    dearest_limit: f64,
    /// The paths that are its rows.
    paths: Vec<Vec<ArcId>>,
    pub best: Priced,
    pub is_done: bool,
    search_work: u64,
}

fn member(corridor: &Corridor, path: &[ArcId], dearest_limit: f64) -> Member {
    let mut member = Member::default();
    member.sizes = path.iter().map(|&arc| corridor.size(arc)).collect();
    member.whole_bins = path.iter().map(|&arc| corridor.whole_bins(arc)).sum();
    if let Some(limit @ 1..) = corridor.limit {
        member.excess = dearest_limit * (sum(path, &corridor.lengths) as f64 / limit as f64 - 1.0);
    }
    member
}

pub(super) fn pool_of(corridor: &Corridor) -> Instance {
    instance(corridor.capacity, (0..corridor.origins.len()).map(|arc| (corridor.size(arc), 1)))
}

impl PathLp {
    /// Its prices hold for all of `pool`, as the guide's must. `None` if it was stopped, or if no
    /// path keeps the limit.
    pub fn new(
        corridor: &Arc<Corridor>,
        pool: &Instance,
        resolution: Resolution,
        guide: &Priced,
        warm_start: &WarmStart,
        stop: Stop<'_>,
    ) -> Option<Self> {
        let guide = &guide.step;
        let (cheapest, least) = corridor.cheapest(&corridor.costs(guide), stop)?;
        let typical: Vec<u64> = cheapest.iter().map(|&arc| corridor.size(arc)).collect();
        let mut lp = FamilyLp::new(pool, resolution.cells, resolution.knots, &typical).ok()?;
        let mut paths = warm_start.paths_in(corridor);
        if !paths.contains(&cheapest) {
            paths.push(cheapest);
        }
        if !paths.iter().any(|path| corridor.keeps_limit(path)) {
            let (shortest, _) = corridor.cheapest(&corridor.lengths, stop)?;
            paths.push(Some(shortest).filter(|path| corridor.keeps_limit(path))?);
        }
        let best = Priced { step: guide.clone(), least };
        let dearest_limit = 50.0 * (best.fractional_bins().max(0.0) + 1.0);
        paths.iter().for_each(|path| _ = lp.add(&member(corridor, path, dearest_limit)));
        let penalty = guide.limit_price as f64 / guide.prices.bin_price() as f64 / dearest_limit;
        lp.start_from(&guide.prices, penalty, best.fractional_bins(), &warm_start.bins);
        Some(Self {
            corridor: Arc::clone(corridor),
            lp,
            dearest_limit,
            paths,
            best,
            is_done: false,
            search_work: 2 * corridor.search_work(),
        })
    }

    /// The rows that bind now, with the cheapest path first.
    pub fn warm_start(&self) -> WarmStart {
        let (costs, step) = (self.corridor.costs(&self.best.step), &self.best.step);
        let most = self.best.fractional_bins() + NEARLY_CHEAPEST;
        let mut paths: Vec<_> = self.paths.iter().map(|path| (sum(path, &costs), path)).collect();
        paths.retain(|&(cost, _)| step.fractional_bins_for(cost) <= most);
        paths.sort_unstable();
        let paths = paths.into_iter().map(|(_, path)| self.corridor.in_network(path)).collect();
        WarmStart { bins: self.lp.binding_bins(), paths }
    }

    pub fn round(&mut self, stop: Stop<'_>) {
        let Self { corridor, lp, dearest_limit, paths, best, search_work, .. } = self;
        self.is_done = !lp.round(stop, |prices, penalty| {
            let limit_price = if corridor.limit.is_some() {
                penalty * *dearest_limit * prices.bin_price() as f64
            } else {
                0.0
            };
            let step = PriceStep::new(prices.clone(), (limit_price as u64).min(1 << 60));
            let (path, least) = corridor.cheapest(&corridor.costs(&step), stop)?;
            let (priced, found) = (Priced { step, least }, member(corridor, &path, *dearest_limit));
            if priced.fractional_bins() > best.fractional_bins() {
                *best = priced;
            }
            if !paths.contains(&path) {
                paths.push(path);
            }
            *search_work += corridor.search_work();
            Some(found)
        });
    }

    /// About the most that its bound can come to.
    pub fn ceiling(&self) -> f64 {
        self.lp.ceiling()
    }

    pub fn work(&self) -> u64 {
        self.lp.work() + self.search_work
    }
}
