//! What can be proved without an LP.

pub(crate) mod fekete_schepers;
pub(crate) mod full_bins;
pub(crate) mod knapsack;
pub(crate) mod reduce;
pub(crate) mod variety;
