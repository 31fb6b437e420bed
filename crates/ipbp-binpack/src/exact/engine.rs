//! Packing into equal bins. After the cheap steps, a local search and a prover work in rounds.

use super::bounds::Bounds;
use super::prover::Prover;
use crate::bounds::fekete_schepers::best_prices;
use crate::bounds::full_bins::forced_bins;
use crate::bounds::reduce::reduce;
use crate::heuristics::ffd::ffd;
use crate::heuristics::local_search::LocalSearch;
use crate::heuristics::triples::pack_by_triples;
use crate::lp::configuration_lp::MOST_CLASSES;
use crate::model::budget::{Budget, Stop};
use crate::model::demand::Demand;
use crate::model::prices::ClassPrices;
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

/// The settings of a run.
#[derive(Clone, Copy)]
pub(crate) struct Engine<'a> {
    pub seed: u64,
    pub threads: usize,
    pub work_limit: u64,
    pub memory_limit: usize,
    /// False where the caller runs a local search of its own.
    pub searches_locally: bool,
    pub stop: Stop<'a>,
    pub progress: &'a (dyn Fn(u64, u64) + Sync),
}

impl Engine<'_> {
    /// Packs into the fewest bins, or else decides whether `goal` bins are enough.
    pub fn search(&self, demand: &Demand, goal: Option<u64>) -> (Bounds, StopReason) {
        let best = ffd(demand);
        let prices = match goal {
            Some(bins) if best.bins <= bins => ClassPrices::volume(demand),
            _ => best_prices(demand, goal.map_or(best.bins, |bins| bins + 1)),
        };
        let certified = prices.bound(demand);
        let mut bounds = Bounds {
            best,
            lower: certified.bins,
            certified,
            goal,
            work: work::GREEDY_START + work::GREEDY_PER_CLASS * demand.sizes.len() as u64,
        };
        let gave_up =
            (!bounds.is_settled()).then(|| self.improve(demand, prices, &mut bounds)).flatten();
        (bounds, gave_up.unwrap_or(StopReason::Optimal))
    }

    /// Where the bound leaves no room for waste, forced bins may leave a demand that is soon decided.
    fn try_full_bins(&self, demand: &Demand, bounds: &mut Bounds) {
        let has_no_room = demand.volume() == u128::from(bounds.lower) * u128::from(demand.capacity);
        if !has_no_room || demand.sizes.len() > MOST_CLASSES {
            return;
        }
        let (fixed, rest) = forced_bins(demand, self.stop);
        let bins = bounds.lower - fixed.bins;
        if fixed.bins >= bins {
            let found = self.briefly(&rest, bins, work::LONGEST_ROUND);
            bounds.work += found.work;
            bounds.offer_packing(Some(fixed.clone().joined(found.best)));
            if found.lower > bins {
                bounds.lower += 1;
                return;
            }
        }
        if bounds.is_settled() {
            return;
        }
        let mut budget = Budget::new(self.work_limit.min(work::TRIPLES), self.stop);
        let packed = pack_by_triples(&rest, bins, &mut budget, &mut |rest, bins, budget| {
            let found = self.briefly(rest, bins, work::REST_OF_TRIPLES);
            budget.spend(found.work);
            Some(found.best).filter(|packed| packed.bins <= bins)
        });
        bounds.work += budget.spent;
        bounds.offer_packing(packed.map(|packed| fixed.joined(packed)));
    }

    /// Asks the complete search whether a small part of the demand fits `bins`.
    fn briefly(&self, part: &Demand, bins: u64, work: u64) -> Bounds {
        let work_limit = self.work_limit.min(work);
        let engine = Engine {
            work_limit,
            threads: 1,
            searches_locally: false,
            progress: &|_, _| (),
            ..*self
        };
        engine.search(part, Some(bins)).0
    }

    /// Returns a reason if it has to give up.
    fn improve(
        &self,
        demand: &Demand,
        prices: ClassPrices,
        bounds: &mut Bounds,
    ) -> Option<StopReason> {
        let reduced = reduce(demand);
        let (fixed, rest) = &reduced;
        let greedy = ffd(rest);
        let mut local =
            self.searches_locally.then(|| LocalSearch::new(rest, &greedy, self.seed)).flatten();
        bounds.offer_packing(Some(fixed.clone().joined(greedy)));
        let mut prover = Prover::new(demand, &reduced, prices, self.seed, self.memory_limit);

        let head_start = work::HEAD_START_PER_PIECE.saturating_mul(rest.pieces());
        let mut rounds = Rounds {
            work: head_start.clamp(10_000, work::LONGEST_ROUND),
            longest: work::LONGEST_ROUND,
            growth: 100,
            is_parallel: false,
            stop: self.stop,
        };
        let mut is_head_start = self.searches_locally;
        while !bounds.is_settled() {
            (self.progress)(bounds.best.bins, bounds.lower);
            if bounds.work >= self.work_limit || (self.stop)() {
                return Some(StopReason::Stopped);
            }
            if prover.is_out_of_memory && local.is_none() {
                return Some(StopReason::MemoryLimit);
            }
            let best_bins = bounds.best.bins;
            let enough = bounds.enough();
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
                prover.run(bounds, &mut Budget::new(work, turn.stop));
                turn.end_round_if(bounds.lower >= best_bins || bounds.lower > bounds.enough());
                bounds.work += work + if self.searches_locally { turn.work } else { 0 };
            };
            let (found, ()) = rounds.play(search_locally, prove);
            if let Some(found) = found.filter(|found| found.bins <= bounds.best.bins) {
                bounds.best = found;
            }
            if std::mem::take(&mut is_head_start) && !bounds.is_settled() {
                self.try_full_bins(demand, bounds);
            }
            rounds.is_parallel = self.threads > 1;
        }
        None
    }
}
