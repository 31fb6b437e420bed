//! A job: an input and options, made into a problem for the solver.

mod any;
mod batch;
mod hints;
mod pack;
mod route;
mod terms;

pub use any::Job;
pub use batch::{Answer, Batch};
