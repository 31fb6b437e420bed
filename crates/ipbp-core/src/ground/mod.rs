//! Jobs in which routes share streets: a street is paid once, or its load is packed once.
//!
//! This layer chooses the streets, and hands them to the engine as a network in which arcs are free.
//! So the engine's dominance rules, and its split by material, hold as they are.
//!
//! With the bins priced at a rate, the choice is uncapacitated fixed-charge network design. Dual ascent
//! bounds that, ruin and recreate finds good streets, and a complete search closes the gap of a small job.

mod ascent;
mod complete_search;
mod design;
mod schedule;
mod shared_prices;
mod state;
mod subgradient;
mod subnetwork;
mod trenches;

pub(crate) use schedule::solve;
