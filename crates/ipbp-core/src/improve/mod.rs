//! Better plans, by local search. Nothing here proves anything.

mod annealing;
pub(crate) mod changes;
mod detours;
pub(crate) mod local_search;
mod rerouting;
mod tabu;
