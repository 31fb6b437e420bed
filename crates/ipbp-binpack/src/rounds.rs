//! Two searches that work in rounds, and compare notes between them.
//!
//! A round is a fixed amount of counted work, so the result does not depend on whether the two run
//! side by side or one after the other.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::model::budget::{Budget, Stop};
use crate::model::tuning::work;

/// One search's part in a round.
#[derive(Clone, Copy)]
pub struct Turn<'a> {
    /// The work that it may do.
    pub work: u64,
    /// True once the run is stopped, or the other search has ended the round.
    pub stop: Stop<'a>,
    is_over: &'a AtomicBool,
}

impl Turn<'_> {
    /// Cuts the other search short. That is only allowed where nothing it finds could change the result.
    pub fn end_round_if(&self, is_settled: bool) {
        self.is_over.fetch_or(is_settled, Relaxed);
    }
}

/// The schedule of the rounds, which grow from the first to the longest.
pub struct Rounds<'a> {
    /// The work of each search in the next round.
    pub work: u64,
    /// The most that this grows to.
    pub longest: u64,
    /// By how much it grows from round to round, in percent.
    pub growth: u64,
    /// Whether the first search may have a thread of its own.
    pub is_parallel: bool,
    /// The run's stop rule.
    pub stop: Stop<'a>,
}

impl Rounds<'_> {
    /// Plays one round.
    pub fn play<A: Send, B>(
        &mut self,
        mut first: impl FnMut(Turn<'_>) -> A + Send,
        second: impl FnOnce(Turn<'_>) -> B,
    ) -> (A, B) {
        let is_over = AtomicBool::new(false);
        let run_stop = self.stop;
        let stop = || is_over.load(Relaxed) || run_stop();
        let turn = Turn { work: self.work, stop: &stop, is_over: &is_over };
        self.work = (self.work + self.work * self.growth / 100).min(self.longest);
        if !self.is_parallel || turn.work < work::SHORTEST_PARALLEL_ROUND {
            return (first(turn), second(turn));
        }
        let (found, other) = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().spawn_scoped(scope, || first(turn));
            let other = second(turn);
            let rethrow = |panic| std::panic::resume_unwind(panic);
            (thread.ok().map(|thread| thread.join().unwrap_or_else(rethrow)), other)
        });
        // Where no thread can be had, it runs on this one.
        (found.unwrap_or_else(|| first(turn)), other)
    }
}

/// Rounds for two searches whose steps cannot be broken off, and grow ever longer.
///
/// A search that has run over its turn makes up for it, so that both get equal work.
pub struct EvenRounds<'a> {
    rounds: Rounds<'a>,
    granted: u64,
    spent: [u64; 2],
}

impl<'a> EvenRounds<'a> {
    /// Starts with this schedule.
    pub fn new(rounds: Rounds<'a>) -> Self {
        Self { rounds, granted: 0, spent: [0; 2] }
    }

    /// The work that each search has been given so far.
    pub fn granted(&self) -> u64 {
        self.granted
    }

    /// Plays one round. Only the second search can end it early.
    pub fn play<A: Send, B>(
        &mut self,
        mut first: impl FnMut(&mut Budget<'_>) -> A + Send,
        second: impl FnOnce(&mut Budget<'_>, Turn<'_>) -> B,
    ) -> (A, B) {
        // In a round that is shorter than a step, one search would only wait for the other.
        self.rounds.work = self.rounds.work.max(self.granted / work::LEAST_ROUND_PART);
        let [first_spent, second_spent] = &mut self.spent;
        let done = self.granted.max((*first_spent).min(*second_spent));
        let granted = done.saturating_add(self.rounds.work);
        self.granted = granted;
        self.rounds.play(
            |turn| make_up(first_spent, granted, turn, &mut first),
            |turn| make_up(second_spent, granted, turn, |budget| second(budget, turn)),
        )
    }
}

/// Gives a search what it has not yet spent of `granted`.
fn make_up<T>(
    spent: &mut u64,
    granted: u64,
    turn: Turn<'_>,
    search: impl FnOnce(&mut Budget<'_>) -> T,
) -> T {
    let mut budget = Budget::new(granted.saturating_sub(*spent), turn.stop);
    let found = search(&mut budget);
    *spent = spent.saturating_add(budget.spent);
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searches_with_long_steps_get_equal_work_and_come_to_share_every_round() {
        const STEPS: [u64; 2] = [70, 1000];
        let search = |step: u64, budget: &mut Budget<'_>| {
            while !budget.is_over() {
                budget.spend(step);
            }
            budget.spent
        };
        let schedule =
            Rounds { work: 10, longest: 10, growth: 0, is_parallel: false, stop: &|| false };
        let mut rounds = EvenRounds::new(schedule);
        while rounds.granted() < 1_000_000 {
            let is_late = rounds.granted() >= work::LEAST_ROUND_PART * STEPS[1];
            let (first, second) = rounds
                .play(|budget| search(STEPS[0], budget), |budget, _| search(STEPS[1], budget));
            assert!(!is_late || (first > 0 && second > 0), "{first} and {second}");
            for (spent, step) in rounds.spent.into_iter().zip(STEPS) {
                assert!((rounds.granted()..rounds.granted() + step).contains(&spent));
            }
        }
    }
}
