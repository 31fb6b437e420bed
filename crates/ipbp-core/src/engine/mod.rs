//! The engine's schedule, from a job's materials down to the rounds of one material's routes.

pub(crate) mod diagnosis;
mod focus;
mod items;
pub(crate) mod materials;
mod polish;
pub(crate) mod report;
pub(crate) mod rounding;
mod rounds;
pub(crate) mod schedule;
mod sections;
mod share;
#[cfg(test)]
#[path = "../../tests/inside/engine.rs"]
mod tests;
