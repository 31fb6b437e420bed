//! What can be proved without an LP.

pub(crate) mod any_sizes;
pub(crate) mod fekete_schepers;
pub(crate) mod full_bins;
pub(crate) mod knapsack;
pub(crate) mod reduce;
pub(crate) mod variety;
