//! The best prices: an LP whose rows are patterns, found by knapsack, and paths, found by Dijkstra.

use std::sync::Arc;

use ipbp_binpack::parts::{FamilyLp, Member};
use ipbp_binpack::{Instance, Prices};
use ipbp_graph::ArcId;

use crate::model::plan::PriceStep;
use crate::search::bounds::Priced;
use crate::search::control::Stop;
use crate::search::corridor::{Corridor, sum};
use crate::search::packed_path::instance;
use crate::search::tuning::LP_TOLERANCE;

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

    pub best: Option<Priced>,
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

fn pool_of(corridor: &Corridor) -> Instance {
    instance(corridor.capacity, (0..corridor.origins.len()).map(|arc| (corridor.size(arc), 1)))
}

/// An LP for the pieces of a pool, with its knots placed to suit one path.
fn family_lp(
    corridor: &Corridor,
    pool: &Instance,
    resolution: Resolution,
    typical: &[ArcId],
) -> Option<FamilyLp> {
    let typical: Vec<u64> = typical.iter().map(|&arc| corridor.size(arc)).collect();
    FamilyLp::new(pool, resolution.cells, resolution.knots, &typical).ok()
}

impl PathLp {
    /// `None` if it was stopped, or if no path keeps the limit.
    pub fn new(
        corridor: &Arc<Corridor>,
        resolution: Resolution,
        guide: &Priced,
        stop: Stop<'_>,
    ) -> Option<Self> {
        Self::for_pool(corridor, &pool_of(corridor), resolution, guide, stop)
    }

    /// The same, with prices that hold for all of `pool`.
    pub fn for_pool(
        corridor: &Arc<Corridor>,
        pool: &Instance,
        resolution: Resolution,
        guide: &Priced,
        stop: Stop<'_>,
    ) -> Option<Self> {
        let mut paths = vec![corridor.cheapest(&corridor.costs(&guide.step), stop)?.0];
        if !corridor.keeps_limit(&paths[0]) {
            paths.push(
                Some(corridor.cheapest(&corridor.lengths, stop)?.0)
                    .filter(|path| corridor.keeps_limit(path))?,
            );
        }
        let dearest_limit = 50.0 * (guide.fractional_bins() + 1.0);
        let mut lp = family_lp(corridor, pool, resolution, &paths[0])?;
        paths.iter().for_each(|path| _ = lp.add(&member(corridor, path, dearest_limit)));
        Some(Self {
            corridor: Arc::clone(corridor),
            lp,
            dearest_limit,
            best: None,
            is_done: false,
            search_work: 3 * corridor.search_work(),
        })
    }

    pub fn round(&mut self, stop: Stop<'_>) {
        let Self { corridor, lp, dearest_limit, best, search_work, .. } = self;
        self.is_done = !lp.round(stop, |prices, penalty| {
            let limit_price = if corridor.limit.is_some() {
                penalty * *dearest_limit * prices.bin_price() as f64
            } else {
                0.0
            };
            let step = PriceStep::new(prices.clone(), (limit_price as u64).min(1 << 60));
            let (path, least) = corridor.cheapest(&corridor.costs(&step), stop)?;
            let (priced, found) = (Priced { step, least }, member(corridor, &path, *dearest_limit));
            if best.as_ref().is_none_or(|best| priced.fractional_bins() > best.fractional_bins()) {
                *best = Some(priced);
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

/// Looks for prices that hold in the whole corridor, and at which this one path is too dear for
/// `bins`. Also returns the work that it did.
pub(super) fn refuting_prices(
    corridor: &Corridor,
    path: &[ArcId],
    bins: u64,
    resolution: Resolution,
    stop: Stop<'_>,
) -> (Option<Prices>, u64) {
    const MOST_ROUNDS: usize = 30;
    let Some(mut lp) = family_lp(corridor, &pool_of(corridor), resolution, path) else {
        return (None, 0);
    };
    let only = member(corridor, path, 0.0);
    lp.add(&only);
    let mut best = (bins as f64, None);
    for _ in 0..MOST_ROUNDS {
        let can_rise = lp.round(stop, |prices, _| {
            let price: f64 =
                only.sizes.iter().map(|&size| prices.price(size, corridor.capacity) as f64).sum();
            let needed = only.whole_bins as f64 + price / prices.bin_price() as f64;
            if needed > best.0 {
                best = (needed, Some(prices.clone()));
            }
            Some(only.clone())
        });
        // Prices that only just refute this path would refute few others.
        if !can_rise || lp.ceiling() - best.0 < 0.3 * (best.0 - bins as f64) + LP_TOLERANCE {
            break;
        }
    }
    (best.1, lp.work() + corridor.search_work())
}
