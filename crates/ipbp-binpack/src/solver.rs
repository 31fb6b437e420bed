//! The anytime exact packer.
//!
//! After the cheap steps, a local search and a prover work in [rounds](crate::rounds).

use std::fmt;

use crate::bounds::fekete_schepers::best_prices;
use crate::bounds::reduce::reduce;
use crate::exact::prover::Prover;
use crate::exact::standing::Standing;
use crate::heuristics::ffd::ffd;
use crate::heuristics::local_search::LocalSearch;
use crate::model::budget::{Budget, Stop};
use crate::model::demand::Demand;
use crate::model::instance::{Instance, Packing};
use crate::model::prices::{Bound, ClassPrices};
use crate::model::tuning::work;
use crate::rounds::{Rounds, Turn};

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
            work: work::GREEDY_START + work::GREEDY_PER_CLASS * demand.sizes.len() as u64,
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
        standing.offer_packing(Some(fixed.clone().joined(greedy)));
        let mut prover = Prover::new(demand, &reduced, prices, self.seed, self.memory_limit);

        let head_start = work::HEAD_START_PER_PIECE.saturating_mul(rest.pieces());
        let mut rounds = Rounds {
            work: head_start.clamp(10_000, work::LONGEST_ROUND),
            longest: work::LONGEST_ROUND,
            growth: 100,
            is_parallel: false,
            stop: self.stop,
        };
        let mut is_head_start = true;
        while !standing.is_settled() {
            (self.progress)(standing.best.bins, standing.lower);
            if standing.work >= self.work_limit || (self.stop)() {
                return Some(StopReason::Stopped);
            }
            if prover.is_out_of_memory && local.is_none() {
                return Some(StopReason::MemoryLimit);
            }
            let best_bins = standing.best.bins;
            let enough = standing.enough();
            let search_locally = |turn: Turn<'_>| {
                let mut budget = Budget::new(turn.work, turn.stop);
                let below = best_bins - fixed.bins;
                let found =
                    local.as_mut()?.run(below, enough.saturating_sub(fixed.bins), &mut budget)?;
                turn.end_round_if(fixed.bins + found.bins <= enough);
                Some(fixed.clone().joined(found))
            };
            let prove = |turn: Turn<'_>| {
                let work = if is_head_start { 0 } else { turn.work };
                prover.run(standing, &mut Budget::new(work, turn.stop));
                turn.end_round_if(
                    standing.lower >= best_bins || standing.lower > standing.enough(),
                );
                standing.work += turn.work + work;
            };
            let (found, ()) = rounds.play(search_locally, prove);
            if let Some(found) = found.filter(|found| found.bins <= standing.best.bins) {
                standing.best = found;
            }
            is_head_start = false;
            rounds.is_parallel = self.threads > 1;
        }
        None
    }
}

impl fmt::Debug for Solver<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("seed", &self.seed)
            .field("threads", &self.threads)
            .field("work_limit", &self.work_limit)
            .field("memory_limit", &self.memory_limit)
            .finish_non_exhaustive()
    }
}
