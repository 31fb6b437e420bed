//! The plan file: its model, how it is made from a solver's result, and how it is stored.

pub(crate) mod certificate;
mod contents;
pub(crate) mod explain;
pub(crate) mod file;
pub(crate) mod ground;
pub(crate) mod guarantee;
mod json;
pub(crate) mod numbers;
pub(crate) mod of_cut_list;
pub(crate) mod of_job;
mod of_problem;
pub(crate) mod of_route;
pub(crate) mod phrases;
pub(crate) mod presentation;
pub(crate) mod query;
pub(crate) mod sections;
mod split_network;
pub(crate) mod statement;

pub use contents::{PlannedArc, PlannedBin, PlannedRoute};
pub use file::{PlanFile, Status};
