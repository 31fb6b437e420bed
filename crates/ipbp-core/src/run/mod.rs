//! What every algorithm works on: plans in the searches' form, and the state of a run.

pub(crate) mod cuttable;
pub(crate) mod first_plan;
pub(crate) mod layout;
pub(crate) mod log;
pub(crate) mod round;
pub(crate) mod state;
