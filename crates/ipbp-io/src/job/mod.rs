//! A job: an input and options, made into a problem for the solver.

mod any;
mod batch;
mod hints;
mod locator;
mod oversize;
mod pack;
mod route;
mod route_query;
mod terms;
mod tradeoff;
mod whole;

pub use any::Job;
pub use batch::{Answer, Batch};
pub use tradeoff::Tradeoff;
