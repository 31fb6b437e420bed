#![doc = include_str!("../README.md")]

mod aptas;
mod bounds;
mod exact;
mod heuristics;
mod lp;
mod model;
mod rounds;
mod solver;
#[cfg(test)]
mod tests;

pub use aptas::{Approximation, aptas};
pub use bounds::fekete_schepers::lower_bound;
pub use heuristics::ffd::first_fit_decreasing;
pub use model::instance::{Error, Instance, MAX_INVERSE_EPSILON, Packing, Pattern};
pub use model::prices::{Bound, Prices};
pub use solver::{Fit, Solution, Solver, StopReason};

/// Parts for building a solver that also chooses which items to pack.
pub mod parts {
    pub use crate::heuristics::repacker::Repacker;
    pub use crate::lp::family::{FamilyLp, Member};
}

/// What `ipbp-core` shares with this crate. It is no part of the API, and changes with any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::rounds::{Rounds, Turn};
}
