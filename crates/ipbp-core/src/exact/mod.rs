//! The anytime exact solver for one path, and the searches that whole jobs share with it.

mod certifier;
mod complete_search;
mod detours;
mod focus;
pub(crate) mod landscape;
mod lessons;
mod path_lp;
pub(crate) mod path_walk;
pub(crate) mod polish;
mod prover;
pub(crate) mod roamer;
mod round;
#[cfg(test)]
mod tests;
pub(crate) mod turns;
