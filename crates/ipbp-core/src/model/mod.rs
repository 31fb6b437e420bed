//! Problems, plans, certificates and outcomes: plain data.

pub(crate) mod cut_list;
pub(crate) mod ground;
pub(crate) mod job;
pub(crate) mod job_plan;
pub(crate) mod no_plan;
pub(crate) mod outcome;
pub(crate) mod plan;
pub(crate) mod problem;
pub(crate) mod section;
