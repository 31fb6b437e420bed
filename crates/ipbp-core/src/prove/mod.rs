//! Proofs past the master LP's bound: complete searches that fit the routes into a mix, or rule it out.

mod beam;
mod beam_bounds;
mod beam_pass;
mod benders;
pub(crate) mod certifier;
mod complete_search;
mod enumeration;
pub(crate) mod prover;
mod rooms;
mod stretches;
#[cfg(test)]
#[path = "../../tests/inside/prove.rs"]
mod tests;
