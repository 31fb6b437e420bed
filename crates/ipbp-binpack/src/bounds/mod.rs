//! What can be proved without an LP.

pub(crate) mod fekete_schepers;
pub(crate) mod knapsack;
pub(crate) mod reduce;
