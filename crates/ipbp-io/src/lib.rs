#![doc = include_str!("../README.md")]

mod check;
mod destination;
mod error;
mod input;
mod job;
mod notice;
mod options;
mod plan;
mod report;
mod source;
mod summary;
mod words;

pub use check::{Verdict, verify};
pub use destination::{Destination, discard_unfinished_files};
pub use error::Error;
pub use input::{Items, NetworkInput, inspect};
pub use ipbp_core::{InnerJoint, JobPiece, Progress, Quantity, Solver};
pub use ipbp_graph::{Measured, Unit};
pub use job::{Answer, Batch, Job, Tradeoff};
pub use notice::{Notice, Topic};
pub use options::{
    Algorithm, Allowance, BinName, Decimal, Enumeration, InputFormat, InputRole, Options, Oversize,
    Rate, Rates, Reading, ReportFormat, Supply,
};
pub use plan::{PlanFile, PlannedArc, PlannedBin, PlannedRoute, Status};
pub use report::Report;
pub use source::Source;
pub use summary::Summary;
#[doc(hidden)]
pub use words::{count_of, large_count, printable};
