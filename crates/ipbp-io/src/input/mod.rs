//! A job's files, read into memory.

mod bpplib;
mod item_table;
mod items;
mod network;
mod nodes;
mod queries;
mod source;

pub use items::Items;
pub use network::NetworkInput;
pub(crate) use queries::{QueryRow, Request, read_queries};
pub use source::Source;
