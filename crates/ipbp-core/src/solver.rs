//! The one entry point: settings, and the choice of algorithm.

use std::time::{Duration, Instant};

use ipbp_binpack::MAX_INVERSE_EPSILON;
use ipbp_graph::Rounding;

use crate::aptas::{self, Enumeration};
use crate::bounds::cheap_bounds;
use crate::control::{Control, Progress};
use crate::exact::exact;
use crate::first_plan::first_plan;
use crate::measure::Measure;
use crate::no_plan::diagnose;
use crate::outcome::{Guarantee, Outcome, Solution, StopReason};
use crate::plan::Plan;
use crate::problem::{Error, Problem};
use crate::run::Run;
use crate::three_halves::{list_candidates, three_halves};
use crate::verify;

/// How to choose the path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// The anytime exact solver. Given time, it proves the optimum.
    #[default]
    Auto,
    /// Algorithm 1: at most 3/2 OPT bins.
    ThreeHalves,
    /// Algorithm 2 for ε = 1/k, with this k: at most (1 + 7ε) OPT + k² + k + 4 bins.
    Aptas(u32),
    /// Algorithm 2 with its enumeration as the paper prints it. Only for very small graphs.
    AptasAsPrinted(u32),
}

/// Settings for solving. The default has no time limit.
///
/// Path searches run on the current rayon pool, and [`pack`](Self::pack) may start one thread of
/// its own. A run that is not cut short gives the same plan on any number of threads.
#[derive(Clone, Copy)]
#[must_use]
pub struct Solver<'a> {
    time_limit: Option<Duration>,
    control: Control<'a>,
}

impl Default for Solver<'_> {
    fn default() -> Self {
        let control = Control {
            deadline: None,
            interrupt: &|| false,
            progress: &|_| (),
            memory_limit: 1 << 30,
            seed: 0,
            is_parallel: true,
            explains: false,
        };
        Self { time_limit: None, control }
    }
}

impl<'a> Solver<'a> {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Returns the best plan so far after this long. A first plan is always finished.
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit: Some(time_limit), ..self }
    }

    /// Returns the best plan so far once `stop` returns true, which it must then keep doing.
    /// It is called often, from any thread.
    pub fn stop_when(mut self, stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        self.control.interrupt = stop;
        self
    }

    /// Calls `progress` with the first plan, and now and then after it.
    pub fn on_progress(mut self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        self.control.progress = progress;
        self
    }

    /// The bytes that a search may take beside the network. The default is 1 GiB.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.control.memory_limit = bytes;
        self
    }

    /// The seed of the local searches. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.control.seed = seed;
        self
    }

    /// Whether to use more than the calling thread. Turn it off to run many problems side by side.
    pub fn parallel(mut self, is_parallel: bool) -> Self {
        self.control.is_parallel = is_parallel;
        self
    }

    /// Whether to record [`Solution::events`]. The plan is the same either way.
    pub fn explain(mut self, explains: bool) -> Self {
        self.control.explains = explains;
        self
    }

    /// Starts the clock.
    pub(crate) fn start(&self) -> Control<'a> {
        Control {
            deadline: self.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            ..self.control
        }
    }

    /// Chooses a path and packs it.
    pub fn solve(&self, problem: &Problem<'_>, algorithm: Algorithm) -> Result<Outcome, Error> {
        if let Algorithm::Aptas(k) | Algorithm::AptasAsPrinted(k) = algorithm
            && !(2..=MAX_INVERSE_EPSILON).contains(&k)
        {
            return Err(ipbp_binpack::Error::Epsilon.into());
        }
        let control = self.start();
        let Some((relaxed, holds)) = attempt(problem, algorithm, Rounding::Down, &control)? else {
            return Ok(Outcome::Infeasible(diagnose(problem, &control)));
        };
        if holds {
            return Ok(Outcome::Solved(Box::new(relaxed)));
        }
        // The plan needed the rounding. Its bound is still true, and rounding up gives a true plan.
        let Some((mut solution, _)) = attempt(problem, algorithm, Rounding::Up, &control)? else {
            return Ok(Outcome::Unknown);
        };
        (solution.plan.lower_bound, solution.plan.certificate) =
            (relaxed.plan.lower_bound, relaxed.plan.certificate);
        solution.guarantee = guarantee(algorithm, &solution.plan, false);
        solution.stop_reason = stop_reason(
            &solution.plan,
            Some(solution.stop_reason).filter(|&reason| reason != StopReason::Optimal),
        );
        Ok(Outcome::Solved(Box::new(solution)))
    }
}

/// Solves the problem as rounded one way. Also says whether the plan holds for the exact numbers.
fn attempt(
    problem: &Problem<'_>,
    algorithm: Algorithm,
    rounding: Rounding,
    control: &Control<'_>,
) -> Result<Option<(Solution, bool)>, Error> {
    let measure = Measure::new(problem, rounding)?;
    let Some(mut first) = first_plan(&measure, control) else { return Ok(None) };
    let mut run = Run::new(&measure, control, &first);
    let ending = match algorithm {
        Algorithm::Auto => exact(&mut run, first.lightest.take()).map(|()| false),
        Algorithm::ThreeHalves => {
            three_halves(&mut run).and_then(|()| cheap_bounds(&mut run, false)).map(|_| false)
        }
        Algorithm::Aptas(k) => aptas::aptas(&mut run, k, Enumeration::Pruned),
        Algorithm::AptasAsPrinted(k) => aptas::aptas(&mut run, k, Enumeration::AsPrinted),
    };
    if control.explains && matches!(algorithm, Algorithm::Auto | Algorithm::ThreeHalves) {
        list_candidates(&mut run, first.shortest.bin_count);
    }

    let path = run.best.arcs.iter().filter_map(|&arc| problem.network.step(arc)).collect();
    let plan = Plan::new(path, run.best.pieces(problem)?, run.lower, run.certificate);
    let holds = measure.is_exact
        || (plan.bin_count() == run.best.bin_count && verify::validity(problem, &plan).is_ok());
    let solution = Solution {
        stop_reason: stop_reason(&plan, ending.err()),
        guarantee: guarantee(algorithm, &plan, ending == Ok(true)),
        shortest_path_bins: first.shortest.bin_count,
        is_rounded: !measure.is_exact,
        events: run.events,
        plan,
    };
    Ok(Some((solution, holds)))
}

fn stop_reason(plan: &Plan, halt: Option<StopReason>) -> StopReason {
    if plan.is_optimal() { StopReason::Optimal } else { halt.unwrap_or(StopReason::Finished) }
}

/// Algorithm 1 needs no word of its own: once it has finished, its bound shows the 3/2.
fn guarantee(algorithm: Algorithm, plan: &Plan, aptas_is_proved: bool) -> Guarantee {
    match algorithm {
        _ if plan.is_optimal() => Guarantee::Optimal,
        Algorithm::Aptas(k) | Algorithm::AptasAsPrinted(k) => Guarantee::asymptotic(
            7,
            k,
            aptas::additive_constant(k),
            aptas_is_proved,
            [plan.bin_count(), plan.lower_bound],
        ),
        _ if 2 * plan.bin_count() <= 3 * plan.lower_bound => Guarantee::ThreeHalves,
        _ => Guarantee::BoundOnly,
    }
}
