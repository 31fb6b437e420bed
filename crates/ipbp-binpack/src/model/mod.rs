//! The problem, its packings and its prices.

pub(crate) mod budget;
pub(crate) mod demand;
pub(crate) mod instance;
pub(crate) mod prices;
pub(crate) mod residual;
pub(crate) mod tuning;
