//! The one entry point: settings, and the choice of algorithm.

use std::fmt;
use std::time::{Duration, Instant};

use ipbp_binpack::MAX_INVERSE_EPSILON;
use ipbp_graph::Rounding;

use crate::bound::cheap::cheap_bounds;
use crate::control::{Control, Progress};
use crate::engine::diagnosis::diagnose;
use crate::engine::rounding::{Attempt, with_retry};
use crate::engine::schedule::solve;
use crate::explain::{list_candidates, list_choices};
use crate::model::job::{JobProblem, Route};
use crate::model::outcome::{Guarantee, Outcome, Solution, StopReason};
use crate::model::plan::Plan;
use crate::model::problem::{Error, Problem};
use crate::paper::aptas::{Enumeration, Tally, additive_constant, aptas};
use crate::paper::three_halves::three_halves;
use crate::pricing::scale::ScaledJob;
use crate::run::first_plan::FirstPaths;
use crate::run::state::Run;
use crate::verify;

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
            counts_bins: false,
            work_limit: u64::MAX,
            spent: None,
        };
        Self { time_limit: None, control }
    }
}

impl<'a> Solver<'a> {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Returns the best plan so far after this long. A first plan is always finished, unless a job's
    /// routes have so many starts that their first paths alone would overrun the limit.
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
        let control = Control { counts_bins: true, ..self.start() };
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
    let routes = [Route::of(problem)];
    let exact = JobProblem::of_one_route(problem, &routes);
    exact.check()?;
    let mut job = ScaledJob::new(&exact, problem.network, 0, rounding)?;
    let Ok(mut first) = FirstPaths::new(&job, control) else {
        return Ok(Attempt::Holds(match rounding {
            Rounding::Down => Outcome::Infeasible(diagnose(problem, control)),
            Rounding::Up => Outcome::Unknown,
        }));
    };
    let (first_plan, job) = (first.first_plan(&mut job), &job);
    // With rounding, only the exact numbers can say whether a plan holds.
    let checked_plan = |run: &Run<'_>| {
        let plan = run.plan()?;
        let holds = job.is_exact || verify::validity(problem, &plan).is_ok();
        Ok::<_, Error>((plan, holds))
    };
    let show_plan = |run: &Run<'_>| {
        if let (Some(on_plan), Some(Ok((plan, true)))) =
            (control.on_plan, control.on_plan.map(|_| checked_plan(run)))
        {
            on_plan(&plan);
        }
    };
    let search = if algorithm == Algorithm::Auto { control.before_polish() } else { *control };
    let mut run = Run::new(job, &search, &first, first_plan);
    run.on_plan = Some(&show_plan);
    run.show_plan();
    let first_bins = run.upper as u64;
    let mut tally = Tally::default();
    let ending = match algorithm {
        Algorithm::Auto => solve(&mut run, control),
        Algorithm::ThreeHalves => {
            three_halves(&mut run).and_then(|()| cheap_bounds(&mut run, false)).map(drop)
        }
        Algorithm::Aptas(k) => aptas(&mut run, k, Enumeration::Pruned, &mut tally),
        Algorithm::AptasAsPrinted(k) => aptas(&mut run, k, Enumeration::AsPrinted, &mut tally),
    };
    match algorithm {
        _ if !control.explains => {}
        Algorithm::Auto | Algorithm::ThreeHalves => list_candidates(&mut run, first_bins),
        Algorithm::Aptas(k) | Algorithm::AptasAsPrinted(k) => {
            list_choices(&mut run, problem, k, &tally, first_bins)
        }
    }

    let (plan, holds) = checked_plan(&run)?;
    let solution = Solution {
        stop_reason: stop_reason(&plan, ending.err()),
        guarantee: guarantee(algorithm, &plan, ending.is_ok() && !tally.has_doubt),
        shortest_path_bins: first_bins,
        shortest_length: job.exact_length(&first.shortest.concat()),
        is_rounded: !job.is_exact,
        events: run.log.events,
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
