//! The master LP for the paper's problem. Its columns are patterns and paths.

use std::sync::Arc;

use ipbp_binpack::parts::{FamilyLp, Member};
use ipbp_graph::ArcId;

use super::master::Start;
use crate::pricing::corridor::{Corridor, sum};
use crate::pricing::duals::Duals;
use crate::run::round::Round;
use crate::run::state::WarmStart;

/// A path within this many bins of the cheapest is handed on to the next LP.
const NEARLY_CHEAPEST: f64 = 0.1;

pub(crate) struct EqualLp {
    corridor: Arc<Corridor>,
    lp: FamilyLp,
    /// The most that the length limit may cost, in bins.
    dearest_limit: f64,
    paths: Vec<Vec<ArcId>>,
    pub best: Duals,
    is_done: bool,
    search_work: u64,
}

fn member(corridor: &Corridor, path: &[ArcId], dearest_limit: f64) -> Member {
    let mut member = Member::default();
    member.sizes = path.iter().map(|&arc| corridor.size(arc)).collect();
    member.whole_bins = path.iter().map(|&arc| corridor.whole_bins(arc)).sum();
    member.excess = dearest_limit * corridor.excess(path);
    member
}

/// The bound of some prices, in bins and before it is rounded up.
fn bins(duals: &Duals) -> f64 {
    duals.least[0] as f64 / duals.prices.bin_price() as f64
}

impl EqualLp {
    pub fn new(round: &Round<'_>, start: &Start<'_>) -> Option<Self> {
        let (corridor, mut best) = (start.corridors.chain(), round.duals.clone());
        let (cheapest, cost) = corridor.cheapest(&best.costs(0, corridor), round.stop)?;
        best.least[0] = cost.saturating_sub(best.limit_prices[0]);
        let typical: Vec<u64> = cheapest.iter().map(|&arc| corridor.size(arc)).collect();
        let (cells, knots) = (start.resolution.cells, start.resolution.knots);
        let mut lp = FamilyLp::new(start.pool, cells, knots, &typical).ok()?;
        let mut paths = start.warm_start.paths_in(0, corridor);
        if !paths.contains(&cheapest) {
            paths.push(cheapest);
        }
        if !paths.iter().any(|path| corridor.keeps_limit(path)) {
            let (shortest, _) = corridor.cheapest(&corridor.lengths, round.stop)?;
            paths.push(Some(shortest).filter(|path| corridor.keeps_limit(path))?);
        }
        let dearest_limit = 50.0 * (bins(&best) + 1.0);
        paths.iter().for_each(|path| _ = lp.add(&member(corridor, path, dearest_limit)));
        let penalty = best.limit_prices[0] as f64 / best.prices.bin_price() as f64 / dearest_limit;
        lp.start_from(&best.prices, penalty, bins(&best), &start.warm_start.bins);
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

    /// The cheapest path comes first.
    pub fn warm_start(&self) -> WarmStart {
        let costs = self.best.costs(0, &self.corridor);
        let most = self.best.budget(0, (NEARLY_CHEAPEST * self.best.unit()) as u64);
        let mut paths: Vec<_> = self.paths.iter().map(|path| (sum(path, &costs), path)).collect();
        paths.retain(|&(cost, _)| cost <= most);
        paths.sort_unstable();
        let paths = paths.into_iter().map(|(_, path)| self.corridor.in_network(path)).collect();
        WarmStart { bins: self.lp.binding_bins(), paths: vec![paths], sizes: Vec::new() }
    }

    pub fn iterate(&mut self, round: &Round<'_>) {
        let Self { corridor, lp, dearest_limit, paths, best, search_work, .. } = self;
        self.is_done = !lp.round(round.stop, |prices, penalty| {
            let mut duals = Duals::new(round.run.job, prices.clone(), vec![prices.bin_price()], 0);
            if corridor.limit.is_some() {
                let limit_price = penalty * *dearest_limit * prices.bin_price() as f64;
                duals.limit_prices[0] = (limit_price as u64).min(1 << 60);
            }
            let (path, cost) = corridor.cheapest(&duals.costs(0, corridor), round.stop)?;
            duals.least[0] = cost.saturating_sub(duals.limit_prices[0]);
            if bins(&duals) > bins(best) {
                *best = duals;
            }
            let found = member(corridor, &path, *dearest_limit);
            if !paths.contains(&path) {
                paths.push(path);
            }
            *search_work += corridor.search_work();
            Some(found)
        });
    }

    pub fn gap(&self) -> f64 {
        if self.is_done { 0.0 } else { (self.lp.ceiling() - bins(&self.best)).max(0.0) }
    }

    pub fn work(&self) -> u64 {
        self.lp.work() + self.search_work
    }
}
