//! The problem, its packings and its prices.

pub(crate) mod budget;
pub(crate) mod demand;
pub(crate) mod inequality;
pub(crate) mod instance;
pub(crate) mod prices;
pub(crate) mod residual;
pub(crate) mod stock;
pub(crate) mod tuning;
