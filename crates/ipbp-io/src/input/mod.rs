//! A job's files, read into memory.

mod bpplib;
mod inspect;
mod item_table;
mod items;
pub(crate) mod materials;
mod network;
pub(crate) mod nodes;
pub(crate) mod places;
mod queries;
mod rates;
pub(crate) mod routes;
mod side_table;
pub(crate) mod stock;
pub(crate) mod stock_layout;
mod unused;

pub use inspect::inspect;
pub use items::Items;
pub use network::NetworkInput;
pub(crate) use queries::{QueryRow, Request, read_queries};
