#![doc = include_str!("../README.md")]

mod aptas;
mod bounds;
mod control;
mod corridor;
mod cut_list;
mod cutting;
mod exact;
mod first_plan;
mod measure;
mod no_plan;
mod outcome;
mod plan;
mod pricing;
mod problem;
mod route;
mod run;
mod solver;
mod three_halves;
pub mod verify;

pub use control::Progress;
pub use cut_list::{Cut, CutList, Order, Pattern};
pub use cutting::{Cutting, Packer};
pub use ipbp_binpack::{MAX_INVERSE_EPSILON, Prices};
pub use ipbp_graph::{BuildError, Column, Network, NetworkBuilder, NodeId, Quantity, Step};
pub use no_plan::NoPlan;
pub use outcome::{Event, Fate, Group, Guarantee, Outcome, Solution, StopReason};
pub use plan::{Certificate, Piece, Plan, PriceStep};
pub use problem::{Allowance, BinRules, Error, MAX_WHOLE_BINS, Oversize, Problem};
pub use solver::{Algorithm, Solver};

// The unit tests share the integration tests' brute force, which names this crate.
#[cfg(test)]
extern crate self as ipbp_core;
#[cfg(test)]
#[path = "../tests/support/mod.rs"]
mod support;

#[cfg(test)]
mod testing {
    use crate::run::Run;

    /// Starts a run on an instance that has a plan.
    pub fn with_run(small: &crate::support::brute_force::Small, check: impl FnOnce(&mut Run<'_>)) {
        let network = small.network();
        let (problem, control) =
            (small.problem(&network), crate::Solver::new().parallel(false).start());
        let measure = crate::measure::Measure::new(&problem, ipbp_graph::Rounding::Down).unwrap();
        check(&mut Run::new(
            &measure,
            &control,
            &crate::first_plan::first_plan(&measure, &control).unwrap(),
        ));
    }
}
