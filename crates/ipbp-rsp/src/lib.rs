#![doc = include_str!("../README.md")]

mod labelling;
mod multi_count;
mod relaxation;
mod resource_limited;
mod search;
mod walk;

pub use ipbp_graph::{ArcId, Digraph, NodeId};
pub use multi_count::Table;
pub use search::{Count, Error, Halt, Outcome, Search};
pub use walk::Walk;
