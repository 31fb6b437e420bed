#![doc = include_str!("../README.md")]

mod bound;
mod control;
mod cutting;
mod engine;
mod explain;
mod improve;
mod model;
mod paper;
mod pricing;
mod prove;
mod run;
mod solver;
mod tuning;
pub mod verify;

pub use control::Progress;
pub use cutting::{Cutting, Packer};
pub use ipbp_binpack::{Error as PackingError, MAX_INVERSE_EPSILON, Prices};
pub use ipbp_graph::{
    BuildError, Column, Network, NetworkBuilder, NodeId, NumberError, Quantity, Step,
};
pub use model::cut_list::{Cut, CutList, Order, Pattern};
pub use model::job::{JobProblem, Joints, Route, StockRow, Wanted};
pub use model::job_plan::{
    Argument, JobBin, JobOutcome, JobPiece, JobPlan, JobSolution, MaterialProof, Obstacle,
    Valuation,
};
pub use model::no_plan::NoPlan;
pub use model::outcome::{Event, Fate, Group, Guarantee, Outcome, Solution, StopReason};
pub use model::plan::{Certificate, Piece, Plan, PriceStep};
pub use model::problem::{Allowance, BinRules, Error, MAX_WHOLE_BINS, Oversize, Problem};
pub use solver::{Algorithm, Solver};

// The unit tests share the integration tests' brute force, which names this crate.
#[cfg(test)]
extern crate self as ipbp_core;
#[cfg(test)]
#[path = "../tests/support/mod.rs"]
mod support;

#[cfg(test)]
mod testing {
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
    pub fn with_job_run<T>(
        exact: &JobProblem<'_>,
        check: impl FnOnce(&mut Run<'_>) -> T,
    ) -> Option<T> {
        let Wanted::Routes { network, .. } = exact.wanted else { return None };
        let control = Solver::new().parallel(false).start();
        let mut job = ScaledJob::new(exact, network, 0, ipbp_graph::Rounding::Down).unwrap();
        let mut first = FirstPaths::new(&job, &control).ok()?;
        let plan = first.first_plan(&mut job);
        Some(check(&mut Run::new(&job, &control, &first, plan)))
    }
}
