//! Two searches that work in rounds, and compare notes between them.
//!
//! A round is a fixed amount of counted work, so the result does not depend on whether the two run
//! side by side or one after the other.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::model::budget::Stop;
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
