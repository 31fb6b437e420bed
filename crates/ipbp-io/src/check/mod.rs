//! Checking a plan file against its input. Each claim is checked, or named as unchecked.

mod claims;
mod figures;
mod job;
mod rereading;
mod run;
mod verdict;

pub use run::verify;
pub use verdict::Verdict;
