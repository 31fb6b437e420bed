#![doc = include_str!("../README.md")]

mod cutting;
mod exact;
mod explain;
mod jobs;
mod model;
mod paper;
mod search;
mod solver;
pub mod verify;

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
pub use search::control::Progress;
pub use solver::{Algorithm, Solver};

// The unit tests share the integration tests' brute force, which names this crate.
#[cfg(test)]
extern crate self as ipbp_core;
#[cfg(test)]
#[path = "../tests/support/mod.rs"]
mod support;

#[cfg(test)]
mod testing {
    use crate::search::run::Run;

    /// Starts a run on an instance that has a plan.
    pub fn with_run(small: &crate::support::brute_force::Small, check: impl FnOnce(&mut Run<'_>)) {
        let network = small.network();
        let (problem, control) =
            (small.problem(&network), crate::Solver::new().parallel(false).start());
        let measure =
            crate::search::measure::Measure::new(&problem, ipbp_graph::Rounding::Down).unwrap();
        check(&mut Run::new(
            &measure,
            &control,
            &crate::search::first_plan::first_plan(&measure, &control).unwrap(),
        ));
    }
}
