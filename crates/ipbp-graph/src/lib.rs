#![doc = include_str!("../README.md")]

mod builder;
mod column;
mod digraph;
mod dijkstra;
mod error;
mod gauge;
mod geometry;
mod interop;
pub mod limits;
mod literal;
mod names;
mod network;
mod quantity;
#[cfg(feature = "read")]
pub mod read;
mod unit;

pub use builder::NetworkBuilder;
pub use column::Column;
pub use digraph::{ArcId, Digraph, Link, NodeId};
pub use dijkstra::{Dijkstra, ShortestPaths};
pub use error::BuildError;
pub use gauge::{Gauge, Rounding};
pub use geometry::Point;
pub use literal::NumberError;
pub use network::{Network, Step};
pub use petgraph;
pub use quantity::Quantity;
pub use unit::{Measured, Notation, Unit, Units};
