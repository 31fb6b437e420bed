//! Packing into a stock of several bin types. It chooses mixes, and has the engine for equal bins
//! fit the pieces into each.

mod first;
pub(crate) mod fit;
mod improver;
mod prover;
pub(crate) mod search;
