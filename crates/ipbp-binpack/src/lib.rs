#![doc = include_str!("../README.md")]

mod aptas;
mod bounds;
mod exact;
mod heuristics;
mod lp;
mod mix;
mod model;
mod polish;
mod rounds;
mod solver;
mod stock;
#[cfg(test)]
mod tests;

pub use aptas::{Approximation, aptas};
pub use bounds::fekete_schepers::lower_bound;
pub use exact::engine::StopReason;
pub use heuristics::ffd::first_fit_decreasing;
pub use model::instance::{Error, Instance, MAX_COST, MAX_INVERSE_EPSILON, Packing, Pattern};
pub use model::prices::{Bound, Prices};
pub use model::stock::{BinType, StockInstance};
pub use solver::{Fit, Solution, Solver, StockSolution};

/// Parts for building a solver that also chooses which items to pack.
pub mod parts {
    pub use crate::heuristics::repacker::Repacker;
    pub use crate::lp::family::{FamilyLp, Member};
}

/// What `ipbp-core` shares with this crate. It is no part of the API, and changes with any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::bounds::any_sizes::AnySizes;
    pub use crate::lp::stock_lp::{Proof, Question, Selection, Setting, StockLp};
    pub use crate::mix::covering::{NEVER, certified_bound};
    pub use crate::mix::queue::{Candidate, MixQueue};
    pub use crate::model::budget::Budget;
    pub use crate::model::inequality::Inequality;
    pub use crate::model::stock::{TypePicker, is_dominated};
    pub use crate::rounds::{EvenRounds, Rounds, Turn};
}
