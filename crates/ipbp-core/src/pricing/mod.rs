//! The pricing problem: a job in integers, and each route's cheapest way at given dual prices.

pub(crate) mod blend;
pub(crate) mod corridor;
pub(crate) mod corridors;
pub(crate) mod duals;
pub(crate) mod labelling;
pub(crate) mod larac;
pub(crate) mod loads;
pub(crate) mod path;
pub(crate) mod pieces;
pub(crate) mod places;
pub(crate) mod reach;
pub(crate) mod scale;
pub(crate) mod stock;
