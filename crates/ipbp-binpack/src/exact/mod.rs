//! The complete search, and the prover that leads up to it.

pub(crate) mod bin_completion;
pub(crate) mod bounds;
pub(crate) mod completions;
pub(crate) mod cover;
pub(crate) mod engine;
pub(crate) mod prover;
