//! What every algorithm builds on: integers, the run, the corridor and priced paths.

pub(crate) mod blend;
pub(crate) mod bounds;
pub(crate) mod changes;
pub(crate) mod control;
pub(crate) mod corridor;
pub(crate) mod diagnosis;
pub(crate) mod first_plan;
pub(crate) mod measure;
pub(crate) mod packed_path;
pub(crate) mod pricing;
pub(crate) mod reach;
pub(crate) mod rounding;
pub(crate) mod run;
pub(crate) mod shortest;
pub(crate) mod tariff;
pub(crate) mod tuning;
pub(crate) mod warm_start;
