//! When to stop, how to report progress, and whether to use more than one thread.

use std::time::Instant;

use rayon::prelude::*;

use crate::model::outcome::StopReason;
use crate::model::plan::Plan;

/// How a run stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The best plan's bins.
    pub bins: u64,
    /// The lower bound.
    pub lower_bound: u64,
    /// For Algorithm 2, the choices that are dealt with. Otherwise zero.
    pub choices_done: f64,
    /// For Algorithm 2, all its choices. Otherwise zero.
    pub choices: f64,
}

impl Progress {
    pub(crate) fn new(bins: u64, lower_bound: u64) -> Self {
        Self { bins, lower_bound, choices_done: 0.0, choices: 0.0 }
    }
}

pub(crate) type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// `Err` when a step was cut short.
pub(crate) type Halted<T = ()> = Result<T, StopReason>;

#[derive(Clone, Copy)]
pub(crate) struct Control<'a> {
    pub deadline: Option<Instant>,
    pub interrupt: Stop<'a>,
    pub progress: &'a (dyn Fn(Progress) + Sync),
    pub on_plan: Option<&'a (dyn Fn(&Plan) + Sync)>,
    pub memory_limit: usize,
    pub seed: u64,
    pub is_parallel: bool,
    pub explains: bool,
}

impl Control<'_> {
    pub fn should_stop(&self) -> bool {
        (self.interrupt)() || self.is_late()
    }

    fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The reason for a stop that has been seen.
    pub fn reason(&self) -> StopReason {
        if self.is_late() { StopReason::TimeLimit } else { StopReason::Interrupted }
    }

    pub fn check(&self) -> Halted {
        if self.should_stop() { Err(self.reason()) } else { Ok(()) }
    }

    pub fn reason_for(&self, halt: ipbp_rsp::Halt) -> StopReason {
        if halt == ipbp_rsp::Halt::MemoryLimit { StopReason::MemoryLimit } else { self.reason() }
    }

    pub fn threads(&self) -> usize {
        if self.is_parallel { rayon::current_num_threads() } else { 1 }
    }

    /// For searches that start a thread of their own. Asking for the global pool's size would start that
    /// pool, which takes longer than most packings.
    pub fn own_threads(&self) -> usize {
        if self.is_parallel && rayon::current_thread_index().is_none() { 2 } else { self.threads() }
    }

    pub fn join<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self.threads() > 1 { rayon::join(a, b) } else { (a(), b()) }
    }

    /// The results come in the order of the items.
    pub fn map<T: Sync, R: Send>(&self, items: &[T], f: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
        if items.len() > 1 && self.threads() > 1 {
            items.par_iter().map(f).collect()
        } else {
            items.iter().map(f).collect()
        }
    }
}
