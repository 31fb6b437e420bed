//! What each command does.

mod batch;
mod completions;
mod inspect;
mod outputs;
mod setup;
mod solve;
mod tradeoff;
mod verify;

pub use batch::batch;
pub use completions::completions;
pub use inspect::inspect;
pub use solve::{pack, solve};
pub use tradeoff::tradeoff;
pub use verify::verify;
