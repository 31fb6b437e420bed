//! The anytime exact packer.
//!
//! After the cheap steps, a local search and a prover work in rounds, and compare notes between
//! them. A round is a fixed amount of counted work, so the result does not depend on whether the
//! two run side by side or one after the other.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::budget::{Budget, Stop};
use crate::demand::Demand;
use crate::fekete_schepers::best_prices;
use crate::ffd::ffd;
use crate::instance::{Instance, Packing};
use crate::local_search::LocalSearch;
use crate::prices::{Bound, ClassPrices};
use crate::prover::Prover;
use crate::reduce::reduce;
use crate::standing::Standing;

/// The local search starts alone, with this much work for each piece.
const HEAD_START_PER_PIECE: u64 = 3000;
const LONGEST_ROUND: u64 = 20_000_000;

/// A shorter round is not worth starting a thread for.
const SHORTEST_PARALLEL_ROUND: u64 = 500_000;

/// Why the packer returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// The packing meets the bound.
    Optimal,
    /// The caller's stop rule or work limit ended it.
    Stopped,
    /// It could go no further within its memory limit.
    MemoryLimit,
}

/// A packing, and how far from optimal it can be.
#[derive(Clone, Debug)]
pub struct Solution {
    packing: Packing,
    lower_bound: u64,
    certified: Bound,
    stop_reason: StopReason,
}

impl Solution {
    /// The best packing that was found.
    pub fn packing(&self) -> &Packing {
        &self.packing
    }

    /// No packing has fewer bins.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }

    /// The part of the lower bound that prices prove. The rest took a search.
    pub fn certified(&self) -> &Bound {
        &self.certified
    }

    /// Why the packer returned.
    pub fn stop_reason(&self) -> StopReason {
        self.stop_reason
    }
}

/// The answer to "do these fit in k bins?".
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fit {
    /// They do, like this.
    Yes(Packing),
    /// It is proved that they do not.
    No,
    /// The packer was stopped first.
    Unknown,
}

/// The exact packer and its settings. Without a stop rule it runs until it has a proof.
///
/// ```
/// use ipbp_binpack::{Fit, Instance, Solver};
///
/// let instance = Instance::new(60, [(44, 1), (24, 2), (22, 1), (21, 1), (17, 1), (8, 2), (6, 2)])?;
/// assert_eq!(Solver::new().solve(&instance).packing().bin_count(), 3);
/// assert_eq!(Solver::new().fits(&instance, 2), Fit::No);
/// # Ok::<(), ipbp_binpack::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Solver<'a> {
    seed: u64,
    threads: usize,
    work_limit: u64,
    memory_limit: usize,
    stop: Stop<'a>,
    progress: &'a (dyn Fn(u64, u64) + Sync),
}

impl Default for Solver<'_> {
    fn default() -> Self {
        Self {
            seed: 0,
            threads: 1,
            work_limit: u64::MAX,
            memory_limit: 1 << 30,
            stop: &|| false,
            progress: &|_, _| (),
        }
    }
}

impl<'a> Solver<'a> {
    /// One thread, seed 0, 1 GiB, and no stop rule.
    pub fn new() -> Self {
        Self::default()
    }

    /// The seed of the local search.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// How many threads it may use; it has work for two. A run that is not stopped gives the
    /// same packing with any number.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Stops after about this much work, in units of roughly a nanosecond. Unlike a clock, this
    /// stops every run at the same point.
    pub fn work_limit(self, work_limit: u64) -> Self {
        Self { work_limit, ..self }
    }

    /// The bytes that the complete search may take for its open nodes.
    pub fn memory_limit(self, memory_limit: usize) -> Self {
        Self { memory_limit, ..self }
    }

    /// Stops soon after `stop` returns true. It is called often, from any of the threads.
    pub fn stop_when(self, stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { stop, ..self }
    }

    /// Calls `progress` now and then with the bins and the lower bound so far.
    pub fn on_progress(self, progress: &'a (dyn Fn(u64, u64) + Sync)) -> Self {
        Self { progress, ..self }
    }

    /// Packs into as few bins as it can. Whenever it stops, it has a packing and a proved bound.
    pub fn solve(&self, instance: &Instance) -> Solution {
        let (standing, stop_reason) = self.search(&instance.demand, None);
        Solution {
            packing: instance.packing(&standing.best.merged()),
            lower_bound: standing.lower,
            certified: standing.certified,
            stop_reason,
        }
    }

    /// Decides whether the items fit `bins` bins.
    pub fn fits(&self, instance: &Instance, bins: u64) -> Fit {
        self.fits_with_work(instance, bins).0
    }

    /// The same, with the work that it took in the units of [`Self::work_limit`].
    pub fn fits_with_work(&self, instance: &Instance, bins: u64) -> (Fit, u64) {
        let (standing, _) = self.search(&instance.demand, Some(bins));
        let fit = match &standing {
            Standing { best, .. } if best.bins <= bins => Fit::Yes(instance.packing(best)),
            Standing { lower, .. } if *lower > bins => Fit::No,
            _ => Fit::Unknown,
        };
        (fit, standing.work)
    }

    fn search(&self, demand: &Demand, goal: Option<u64>) -> (Standing, StopReason) {
        let best = ffd(demand);
        let prices = match goal {
            Some(bins) if best.bins <= bins => ClassPrices::volume(demand),
            _ => best_prices(demand, goal.map_or(best.bins, |bins| bins + 1)),
        };
        let certified = prices.bound(demand);
        let mut standing = Standing {
            best,
            lower: certified.bins,
            certified,
            goal,
            work: 1000 + 200 * demand.sizes.len() as u64,
        };
        let gave_up =
            (!standing.is_settled()).then(|| self.improve(demand, prices, &mut standing)).flatten();
        (standing, gave_up.unwrap_or(StopReason::Optimal))
    }

    /// Returns a reason if it has to give up.
    fn improve(
        &self,
        demand: &Demand,
        prices: ClassPrices,
        standing: &mut Standing,
    ) -> Option<StopReason> {
        let reduced = reduce(demand);
        let (fixed, rest) = &reduced;
        let greedy = ffd(rest);
        let mut local = LocalSearch::new(rest, &greedy, self.seed);
        standing.offer_layout(Some(fixed.clone().joined(greedy)));
        let mut prover = Prover::new(demand, &reduced, prices, self.seed, self.memory_limit);

        let mut round =
            HEAD_START_PER_PIECE.saturating_mul(rest.pieces()).clamp(10_000, LONGEST_ROUND);
        let mut is_head_start = true;
        while !standing.is_settled() {
            (self.progress)(standing.best.bins, standing.lower);
            if standing.work >= self.work_limit || (self.stop)() {
                return Some(StopReason::Stopped);
            }
            if prover.is_out_of_memory && local.is_none() {
                return Some(StopReason::MemoryLimit);
            }
            // Either side may cut the other short, but only when that cannot change the packing.
            let is_over = AtomicBool::new(false);
            let stop = || is_over.load(Relaxed) || (self.stop)();
            let (best_bins, enough) = (standing.best.bins, standing.enough());
            let mut search_locally = || {
                let found = local.as_mut()?.run(
                    best_bins - fixed.bins,
                    enough.saturating_sub(fixed.bins),
                    &mut Budget::new(round, &stop),
                )?;
                is_over.fetch_or(fixed.bins + found.bins <= enough, Relaxed);
                Some(fixed.clone().joined(found))
            };
            let mut prove = || {
                prover
                    .run(standing, &mut Budget::new(if is_head_start { 0 } else { round }, &stop));
                is_over.fetch_or(
                    standing.lower >= best_bins || standing.lower > standing.enough(),
                    Relaxed,
                );
            };
            let found = if self.threads > 1 && !is_head_start && round >= SHORTEST_PARALLEL_ROUND {
                side_by_side(&mut search_locally, &mut prove)
            } else {
                (search_locally(), prove()).0
            };
            if let Some(found) = found.filter(|found| found.bins <= standing.best.bins) {
                standing.best = found;
            }
            standing.work += if std::mem::take(&mut is_head_start) { round } else { 2 * round };
            round = (2 * round).min(LONGEST_ROUND);
        }
        None
    }
}

/// Runs `first` on a thread of its own if one can be had, and `second` on this one.
fn side_by_side<T: Send>(first: &mut (impl FnMut() -> T + Send), second: &mut impl FnMut()) -> T {
    let outcome = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, &mut *first);
        second();
        thread.map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    outcome.unwrap_or_else(|_| first())
}
