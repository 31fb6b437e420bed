//! Lower bounds: prices that need no LP, the master LP, and the mixes of bins that its prices leave.

pub(crate) mod cheap;
mod equal_lp;
pub(crate) mod joints;
pub(crate) mod master;
pub(crate) mod mixes;
mod stock_lp;
