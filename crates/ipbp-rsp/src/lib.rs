#![doc = include_str!("../README.md")]

mod labelling;
mod multi_count;
mod relaxation;
mod resource_limited;
mod walk;

pub use ipbp_graph::{ArcId, Digraph, NodeId};
pub use multi_count::{Count, Table};
pub use resource_limited::{Error, Halt, Outcome, Search};
pub use walk::Walk;
