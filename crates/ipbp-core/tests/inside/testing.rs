//! Starting a run by hand, for the tests that see the crate's private parts.

use crate::pricing::scale::ScaledJob;
use crate::run::first_plan::FirstPaths;
use crate::run::state::Run;
use crate::support::brute_force::Small;
use crate::{JobProblem, Route, Solver, Wanted};

/// Starts a run on the paper's problem, which must have a plan.
pub fn with_run(small: &Small, check: impl FnOnce(&mut Run<'_>)) {
    let network = small.network();
    let problem = small.problem(&network);
    let routes = [Route::of(&problem)];
    with_job_run(&JobProblem::of_one_route(&problem, &routes), check).unwrap();
}

/// Starts a run on a job's material 0. `None` if some route has no path.
pub fn with_job_run<T>(exact: &JobProblem<'_>, check: impl FnOnce(&mut Run<'_>) -> T) -> Option<T> {
    with_changed_run(exact, |_| (), check)
}

/// The same, once `change` has had its way with the job.
pub fn with_changed_run<T>(
    exact: &JobProblem<'_>,
    change: impl FnOnce(&mut ScaledJob<'_>),
    check: impl FnOnce(&mut Run<'_>) -> T,
) -> Option<T> {
    let Wanted::Routes { network, .. } = exact.wanted else { return None };
    let control = Solver::new().parallel(false).start();
    let mut job = ScaledJob::new(exact, network, 0, ipbp_graph::Rounding::Down).unwrap();
    change(&mut job);
    let mut first = FirstPaths::new(&job, &control).ok()?;
    let plan = first.first_plan(&mut job);
    Some(check(&mut Run::new(&job, &control, &first, plan)))
}
