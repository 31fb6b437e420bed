//! When to stop, how to report progress, and whether to use more than one thread.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use rayon::prelude::*;

use crate::model::outcome::StopReason;
use crate::model::plan::Plan;

/// The share of the time limit after which a search that is not done makes way for the polish.
const SEARCH_SHARE: f64 = 0.95;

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
    /// For a job, the best plan's cost and its lower bound, for the material in hand. Its bins are then zero.
    pub costs: Option<[f64; 2]>,
}

impl Progress {
    pub(crate) fn new(bins: u64, lower_bound: u64) -> Self {
        Self { bins, lower_bound, choices_done: 0.0, choices: 0.0, costs: None }
    }

    pub(crate) fn of_costs(cost: f64, lower_bound: f64) -> Self {
        Self { costs: Some([cost, lower_bound]), ..Self::new(0, 0) }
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
    pub polishes: bool,
    /// Whether the caller asked about bins, so that every cost is a number of them.
    pub counts_bins: bool,
    /// For a job that is one step of a larger search: the work that each material may take, and where to count it.
    pub work_limit: u64,
    pub spent: Option<&'a AtomicU64>,
}

impl Control<'_> {
    pub fn should_stop(&self) -> bool {
        (self.interrupt)() || self.is_late()
    }

    /// The same with this share of the time that is left.
    pub fn with_share(&self, share: f64) -> Self {
        let now = Instant::now();
        let earlier =
            |deadline: Instant| now + deadline.saturating_duration_since(now).mul_f64(share);
        Self { deadline: self.deadline.map(earlier), ..*self }
    }

    /// The same for a search that leaves some time for the polish after it.
    pub fn before_polish(&self) -> Self {
        if self.polishes { self.with_share(SEARCH_SHARE) } else { *self }
    }

    /// A packer with these settings.
    pub fn packer<'b>(&self, stop: Stop<'b>) -> ipbp_binpack::Solver<'b> {
        ipbp_binpack::Solver::new()
            .seed(self.seed)
            .memory_limit(self.memory_limit)
            .work_limit(self.work_limit)
            .stop_when(stop)
    }

    pub fn count(&self, work: u64) {
        self.spent.inspect(|spent| _ = spent.fetch_add(work, Relaxed));
    }

    pub fn packer_reason(&self, reason: ipbp_binpack::StopReason) -> StopReason {
        match reason {
            ipbp_binpack::StopReason::Optimal => StopReason::Optimal,
            ipbp_binpack::StopReason::MemoryLimit => StopReason::MemoryLimit,
            _ => self.reason(),
        }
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
