//! The linear programs. They only propose prices, which a knapsack then checks.

pub(crate) mod backend;
pub(crate) mod configuration_lp;
pub(crate) mod family;
pub(crate) mod frequencies;
pub(crate) mod knots;
pub(crate) mod list_lp;
pub(crate) mod price_lp;
pub(crate) mod stock_lp;
