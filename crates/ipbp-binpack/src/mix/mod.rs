//! Choosing how many bins of each type to use. Such a choice is a *mix*.
//!
//! Prices for the pieces make each type of bin worth some amount at most, and the mix must be
//! worth as much as all the pieces. The cheapest mix that keeps all such inequalities is a lower
//! bound, and the next mix to try. This folder knows nothing of how pieces are fitted into one.

pub(crate) mod covering;
pub(crate) mod queue;
mod relaxation;
