//! The complete search: does any path fit a given number of bins?
//!
//! It goes depth first through the paths that are cheap enough at every price found so far, and
//! packs each exactly. A path that does not fit may yield new prices, which rule out its like.

use std::sync::Arc;

use ipbp_binpack::{Fit, Solver};

use super::lessons::Lessons;
use super::path_lp::Resolution;
use super::path_walk::{PathWalk, Verdict};
use super::round::Round;
use crate::model::plan::PriceStep;
use crate::search::control::Stop;
use crate::search::packed_path::PackedPath;
use crate::search::tuning::{FIRST_PACKING_WORK, PACKING_BEFORE_LEARNING};

const MOST_LIMITS: usize = 64;

/// A path that the packer refutes is far from fitting, and coarse prices show that.
const QUICK: Resolution = Resolution { cells: 1000, knots: 12 };

/// What one limit takes for each arc of the corridor, with room to spare for all else.
const BYTES_PER_LIMIT_ARC: usize = 64;

pub(super) struct CompleteSearch {
    walk: PathWalk,
    /// How many of the walk's limits were not learnt.
    given_limits: usize,
    /// For the paths that the packer refutes, and for those that it leaves undecided.
    quick: Lessons,
    thorough: Lessons,
    bins: u64,
    memory_limit: usize,
    /// The best plan among the paths that did not fit. Its owner takes it.
    pub near_miss: Option<PackedPath>,
}

impl CompleteSearch {
    /// Asks about as many bins as the lower bound. `None` if it was stopped.
    pub fn new(round: &Round<'_>, resolution: Resolution, memory_limit: usize) -> Option<Self> {
        let (corridor, guide, bins) = (round.corridor, &round.guide.step, round.lower);
        let mut walk = PathWalk::new(
            corridor,
            corridor.costs(guide),
            guide.budget(bins),
            memory_limit / 4,
            round.stop,
        )?;
        walk.add_limit(
            corridor.weights.clone(),
            bins.saturating_mul(corridor.capacity),
            round.stop,
        )?;
        let [quick, thorough] = [QUICK, resolution].map(|resolution| {
            Lessons::new(corridor, bins, resolution, round.guide, round.warm_start)
        });
        Some(Self {
            given_limits: walk.limit_count(),
            walk,
            quick,
            thorough,
            bins,
            memory_limit,
            near_miss: None,
        })
    }

    pub fn is_for(&self, round: &Round<'_>) -> bool {
        self.bins == round.lower && Arc::ptr_eq(&self.walk.corridor, round.corridor)
    }

    pub fn run(&mut self, work: u64, stop: Stop<'_>) -> Verdict<PackedPath> {
        let end = self.walk.work.saturating_add(work);
        while self.walk.work < end && !stop() {
            let Some(lessons) =
                [&mut self.quick, &mut self.thorough].into_iter().find(|lessons| lessons.is_busy())
            else {
                match self.pack_paths(end - self.walk.work, stop) {
                    Verdict::Undecided => continue,
                    verdict => return verdict,
                }
            };
            let before = lessons.work;
            let learnt = lessons.advance(stop);
            self.walk.work += lessons.work - before;
            learnt.inspect(|step| self.learn(step, stop));
        }
        Verdict::Undecided
    }

    /// Goes on until it has a verdict, has done the work, or has a path to learn from.
    fn pack_paths(&mut self, work: u64, stop: Stop<'_>) -> Verdict<PackedPath> {
        let Self { walk, quick, thorough, bins, memory_limit, near_miss, .. } = self;
        walk.run(work, stop, |walk, path, allowance| {
            let cargo = walk.corridor.cargo(path);
            let Some(shared) = bins.checked_sub(cargo.whole_bins) else { return Verdict::Refuted };
            let packer =
                Solver::new().stop_when(stop).work_limit(allowance).memory_limit(*memory_limit / 4);
            let (fit, work) = packer.fits_with_work(&cargo.instance, shared);
            walk.work += work;
            let is_new = allowance == FIRST_PACKING_WORK;
            if is_new {
                let plan = cargo.first_fit_decreasing();
                if near_miss.as_ref().is_none_or(|best| plan.bin_count < best.bin_count) {
                    *near_miss = Some(plan);
                }
            }
            match fit {
                Fit::Yes(packing) => Verdict::Found(cargo.packed(&packing)),
                Fit::No => {
                    // Where the packer copes, learning gets no more work than it.
                    if is_new && 2 * quick.work + PACKING_BEFORE_LEARNING <= walk.work {
                        quick.begin(path, Vec::new());
                        walk.pause();
                    }
                    Verdict::Refuted
                }
                Fit::Unknown => {
                    if is_new {
                        thorough.begin(path, walk.forks());
                        walk.pause();
                    }
                    Verdict::Undecided
                }
            }
        })
    }

    fn learn(&mut self, step: &PriceStep, stop: Stop<'_>) {
        let corridor = Arc::clone(&self.walk.corridor);
        let room = self.memory_limit / (BYTES_PER_LIMIT_ARC * corridor.origins.len().max(1));
        let limits = self.walk.limit_count();
        if limits > self.given_limits && limits >= MOST_LIMITS.min(room) {
            self.walk.remove_limit(self.given_limits);
        }
        self.walk.work += corridor.search_work();
        self.walk.add_limit(corridor.costs(step), step.budget(self.bins), stop);
    }
}
