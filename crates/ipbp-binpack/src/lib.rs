#![doc = include_str!("../README.md")]

mod aptas;
mod bin_completion;
mod budget;
mod completions;
mod configuration_lp;
mod cover;
mod demand;
mod dive;
mod family;
mod fekete_schepers;
mod ffd;
mod instance;
mod knapsack;
mod list_lp;
mod local_search;
mod lp;
mod price_lp;
mod prices;
mod prover;
mod reduce;
mod repacker;
mod solver;
mod standing;
mod stock;
#[cfg(test)]
mod tests;

pub use aptas::{Approximation, MAX_INVERSE_EPSILON, aptas};
pub use fekete_schepers::lower_bound;
pub use ffd::first_fit_decreasing;
pub use instance::{Error, Instance, Packing, Pattern};
pub use prices::{Bound, Prices};
pub use solver::{Fit, Solution, Solver, StopReason};

/// Parts for building a solver that also chooses which items to pack.
pub mod parts {
    pub use crate::family::{FamilyLp, Member};
    pub use crate::repacker::Repacker;
}
