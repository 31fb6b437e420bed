//! The one entry point: settings, and the choice of algorithm.

use std::fmt;
use std::time::{Duration, Instant};

use ipbp_binpack::MAX_INVERSE_EPSILON;
use ipbp_graph::Rounding;

use crate::exact::polish::polish;
use crate::exact::turns::exact;
use crate::explain::{list_candidates, list_choices};
use crate::model::outcome::{Guarantee, Outcome, Solution, StopReason};
use crate::model::plan::Plan;
use crate::model::problem::{Error, Problem};
use crate::paper::aptas::{Enumeration, Tally, additive_constant, aptas};
use crate::paper::three_halves::three_halves;
use crate::search::bounds::cheap_bounds;
use crate::search::control::{Control, Progress};
use crate::search::diagnosis::diagnose;
use crate::search::first_plan::first_plan;
use crate::search::measure::Measure;
use crate::search::rounding::{Attempt, with_retry};
use crate::search::run::Run;

/// How to choose the path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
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
/// It uses the current rayon pool, and may start one thread of its own. A run that is not cut
/// short gives the same plan on any number of threads.
///
/// ```
/// use ipbp_core::{Algorithm, BinRules, NetworkBuilder, Plan, Problem, Solver};
/// use std::sync::Mutex;
///
/// let mut builder = NetworkBuilder::new();
/// builder.add_arc("u", "a", 51)?.add_arc("a", "b", 51)?.add_arc("b", "v", 51)?;
/// builder.add_arc("u", "c", 100)?.add_arc("c", "v", 100)?;
/// let network = builder.build();
/// let problem = Problem::new(&network, 0, 3, BinRules::new(100));
///
/// let seen = Mutex::new(Vec::new());
/// let note = |plan: &Plan| seen.lock().unwrap().push(plan.bin_count());
/// Solver::new().on_plan(&note).solve(&problem, Algorithm::Auto)?;
/// assert_eq!(*seen.lock().unwrap(), [3, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
            on_plan: None,
            memory_limit: 1 << 30,
            seed: 0,
            is_parallel: true,
            explains: false,
            polishes: true,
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

    /// Calls `on_plan` with the first plan of [`Self::solve`], and with each better one.
    /// Each is valid, and has the bound and the certificate that are known by then.
    pub fn on_plan(mut self, on_plan: &'a (dyn Fn(&Plan) + Sync)) -> Self {
        self.control.on_plan = Some(on_plan);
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

    /// Whether the exact solver chooses among equally cheap plans, with a bounded amount of work.
    /// It then prefers shorter routes and fewer changes of bin, or fewer patterns and one long
    /// offcut. The default is true.
    pub fn polish(mut self, polishes: bool) -> Self {
        self.control.polishes = polishes;
        self
    }

    /// The same settings with the limits of a run that is under way.
    pub(crate) fn within(control: &Control<'a>) -> Self {
        Self { time_limit: None, control: *control }
    }

    /// Starts the clock.
    pub(crate) fn start(&self) -> Control<'a> {
        Control {
            deadline: self
                .time_limit
                .and_then(|limit| Instant::now().checked_add(limit))
                .or(self.control.deadline),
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
        let attempt = |rounding| attempt(problem, algorithm, rounding, &control);
        with_retry(attempt, |relaxed, safe| match (relaxed, safe) {
            (Outcome::Solved(relaxed), Outcome::Solved(mut solution)) => {
                solution.plan.lower_bound = relaxed.plan.lower_bound;
                solution.plan.certificate = relaxed.plan.certificate;
                solution.guarantee = guarantee(algorithm, &solution.plan, false);
                let halt =
                    Some(solution.stop_reason).filter(|&reason| reason != StopReason::Optimal);
                solution.stop_reason = stop_reason(&solution.plan, halt);
                Outcome::Solved(solution)
            }
            _ => Outcome::Unknown,
        })
    }
}

impl fmt::Debug for Solver<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("time_limit", &self.time_limit)
            .field("memory_limit", &self.control.memory_limit)
            .field("seed", &self.control.seed)
            .field("parallel", &self.control.is_parallel)
            .field("explain", &self.control.explains)
            .finish_non_exhaustive()
    }
}

/// Solves the problem as rounded one way.
fn attempt(
    problem: &Problem<'_>,
    algorithm: Algorithm,
    rounding: Rounding,
    control: &Control<'_>,
) -> Result<Attempt<Outcome>, Error> {
    let measure = Measure::new(problem, rounding)?;
    let Some(first) = first_plan(&measure, control) else {
        return Ok(Attempt::Holds(match rounding {
            Rounding::Down => Outcome::Infeasible(diagnose(problem, control)),
            Rounding::Up => Outcome::Unknown,
        }));
    };
    let search = if algorithm == Algorithm::Auto { control.before_polish() } else { *control };
    let mut run = Run::new(&measure, &search, &first);
    let mut tally = Tally::default();
    let ending = match algorithm {
        Algorithm::Auto => exact(&mut run, &first),
        Algorithm::ThreeHalves => {
            three_halves(&mut run).and_then(|()| cheap_bounds(&mut run, false)).map(drop)
        }
        Algorithm::Aptas(k) => aptas(&mut run, k, Enumeration::Pruned, &mut tally),
        Algorithm::AptasAsPrinted(k) => aptas(&mut run, k, Enumeration::AsPrinted, &mut tally),
    };
    run.control = control;
    if algorithm == Algorithm::Auto && control.polishes {
        polish(&mut run, &first.shortest);
    }
    match algorithm {
        _ if !control.explains => {}
        Algorithm::Auto | Algorithm::ThreeHalves => {
            list_candidates(&mut run, first.shortest.bin_count)
        }
        Algorithm::Aptas(k) | Algorithm::AptasAsPrinted(k) => {
            list_choices(&mut run, k, &tally, first.shortest.bin_count)
        }
    }

    let (plan, holds) = run.plan()?;
    let solution = Solution {
        stop_reason: stop_reason(&plan, ending.err()),
        guarantee: guarantee(algorithm, &plan, ending.is_ok() && !tally.has_doubt),
        shortest_path_bins: first.shortest.bin_count,
        shortest_length: problem
            .length_of(first.shortest.arcs.iter().map(|&arc| problem.network.arc_index(arc))),
        is_rounded: !measure.is_exact,
        events: run.events,
        plan,
    };
    Ok(Attempt::new(Outcome::Solved(Box::new(solution)), holds))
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
            additive_constant(k),
            aptas_is_proved,
            [plan.bin_count(), plan.lower_bound],
        ),
        _ if 2 * plan.bin_count() <= 3 * plan.lower_bound => Guarantee::ThreeHalves,
        _ => Guarantee::BoundOnly,
    }
}
