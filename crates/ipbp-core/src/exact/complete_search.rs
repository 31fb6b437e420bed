//! The complete search: does any path fit a given number of bins?
//!
//! It goes depth first through the paths that are cheap enough at every price found so far, and
//! packs each exactly. A path that does not fit may yield new prices, which rule out its like.

use std::sync::Arc;

use ipbp_binpack::{Fit, Solver};
use ipbp_graph::ArcId;

use super::path_lp::{Resolution, refuting_prices};
use super::path_walk::{PathWalk, Verdict};
use super::round::Round;
use crate::model::plan::PriceStep;
use crate::search::control::Stop;
use crate::search::corridor::sum;
use crate::search::packed_path::PackedPath;
use crate::search::tuning::FIRST_PACKING_WORK;

const MOST_LIMITS: usize = 64;
const LEARNING: Resolution = Resolution { cells: 1000, knots: 40 };

pub(super) struct CompleteSearch {
    walk: PathWalk,
    bins: u64,
    memory_limit: usize,
    learning_work: u64,
}

impl CompleteSearch {
    /// Asks about as many bins as the lower bound. `None` if it was stopped.
    pub fn new(round: &Round<'_>, memory_limit: usize) -> Option<Self> {
        let (corridor, guide) = (round.corridor, &round.guide.step);
        let mut walk = PathWalk::new(
            corridor,
            corridor.costs(guide),
            guide.budget(round.lower),
            memory_limit / 4,
            round.stop,
        )?;
        walk.add_limit(
            corridor.weights.clone(),
            round.lower.saturating_mul(corridor.capacity),
            round.stop,
        )?;
        Some(Self { walk, bins: round.lower, memory_limit, learning_work: 0 })
    }

    pub fn is_for(&self, round: &Round<'_>) -> bool {
        self.bins == round.lower && Arc::ptr_eq(&self.walk.corridor, round.corridor)
    }

    pub fn run(&mut self, work: u64, stop: Stop<'_>) -> Verdict<PackedPath> {
        let Self { walk, bins, memory_limit, learning_work } = self;
        walk.run(work, stop, |walk, path, allowance| {
            let cargo = walk.corridor.cargo(path);
            let Some(shared) = bins.checked_sub(cargo.whole_bins) else { return Verdict::Refuted };
            let packer =
                Solver::new().stop_when(stop).work_limit(allowance).memory_limit(*memory_limit / 4);
            let (fit, work) = packer.fits_with_work(&cargo.instance, shared);
            walk.work += work;
            if let Fit::Yes(packing) = fit {
                return Verdict::Found(cargo.packed(&packing));
            }
            // Learning gets as much work as the search.
            let can_learn = 2 * *learning_work + FIRST_PACKING_WORK <= walk.work
                && walk.limit_count() < MOST_LIMITS
                && walk.limit_count() * walk.corridor.origins.len() * 64 <= *memory_limit;
            let before = walk.work;
            let is_ruled_out = can_learn && learn_from(walk, path, *bins, stop);
            *learning_work += walk.work - before;
            if is_ruled_out || fit == Fit::No { Verdict::Refuted } else { Verdict::Undecided }
        })
    }
}

/// Adds prices that rule the path out, if it can.
fn learn_from(walk: &mut PathWalk, path: &[ArcId], bins: u64, stop: Stop<'_>) -> bool {
    let (prices, work) = refuting_prices(&walk.corridor, path, bins, LEARNING, stop);
    walk.work += work + walk.corridor.search_work();
    let Some(step) = prices.map(|prices| PriceStep::new(prices, 0)) else { return false };
    let (costs, most) = (walk.corridor.costs(&step), step.budget(bins));
    sum(path, &costs) > most && walk.add_limit(costs, most, stop).is_some()
}
