//! Proofs past the master LP's bound: complete searches that fit the routes into a mix, or rule it out.

mod beam;
mod beam_bounds;
mod benders;
pub(crate) mod certifier;
mod complete_search;
mod enumeration;
pub(crate) mod prover;
mod rooms;
#[cfg(test)]
mod tests;
