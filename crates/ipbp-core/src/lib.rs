#![doc = include_str!("../README.md")]

mod bound;
mod control;
mod cutting;
mod engine;
mod explain;
mod ground;
mod improve;
mod model;
mod paper;
mod pricing;
mod prove;
mod run;
mod solver;
mod tuning;
pub mod verify;
mod whole_job;

pub use control::Progress;
pub use cutting::{Cutting, Packer};
pub use ipbp_binpack::{Error as PackingError, MAX_INVERSE_EPSILON, Prices};
pub use ipbp_graph::{
    BuildError, Column, Network, NetworkBuilder, NodeId, NumberError, Quantity, Step,
};
pub use model::cut_list::{Cut, CutList, Order, Pattern};
pub use model::ground::{GroundProof, Potentials};
pub use model::job::{JobProblem, Joints, Route, StockRow, Wanted};
pub use model::job_plan::{
    Argument, JobBin, JobOutcome, JobPiece, JobPlan, JobSolution, MaterialProof, Obstacle,
    Valuation,
};
pub use model::no_plan::NoPlan;
pub use model::outcome::{Event, Fate, Group, Guarantee, Outcome, Solution, StopReason};
pub use model::plan::{Certificate, Piece, Plan, PriceStep};
pub use model::problem::{Allowance, BinRules, Error, MAX_WHOLE_BINS, Oversize, Problem};
pub use model::section::{InnerJoint, Section};
pub use solver::{Algorithm, Solver};

// The unit tests share the integration tests' brute force, which names this crate.
#[cfg(test)]
extern crate self as ipbp_core;
#[cfg(test)]
#[path = "../tests/support/mod.rs"]
mod support;

#[cfg(test)]
#[path = "../tests/inside/testing.rs"]
mod testing;
