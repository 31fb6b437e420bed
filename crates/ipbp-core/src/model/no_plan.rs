//! Why there is no plan, and what would help.

use std::fmt;

use ipbp_graph::Quantity;

/// What stands in the way of a plan. `Display` says it in a sentence or two.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct NoPlan {
    /// No path leads to the target, whatever the capacity and the limit.
    pub is_unreachable: bool,
    /// It is unreachable, but would not be if every arc were two-way.
    pub two_way_would_help: bool,
    /// The length of the shortest path, where the limit is below it. That is the shortest path
    /// whose arcs fit a bin, if there is one.
    pub shortest_length: Option<Quantity>,
    /// The smallest capacity that admits a path, where a larger one would help. It is missing if
    /// the run was stopped before it was found.
    pub smallest_capacity: Option<Quantity>,
    /// The capacity and the limit are each too small on their own.
    pub needs_both: bool,
}

impl fmt::Display for NoPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.shortest_length, &self.smallest_capacity) {
            _ if self.two_way_would_help => write!(
                f,
                "the target is unreachable along the arcs' directions, though not if they were two-way"
            ),
            _ if self.is_unreachable => write!(f, "the target is unreachable from the start"),
            (Some(length), None) => {
                write!(f, "the shortest path has length {length}, which is over the limit")
            }
            (Some(length), Some(capacity)) if self.needs_both => write!(
                f,
                "every path has an arc that is larger than a bin, and the smallest capacity that admits a path is {capacity}; \
                 the shortest path also has length {length}, which is over the limit"
            ),
            (Some(length), Some(capacity)) => write!(
                f,
                "the shortest path whose arcs fit a bin has length {length}, which is over the limit; \
                 the smallest capacity that admits a path within the limit is {capacity}"
            ),
            (None, Some(capacity)) => write!(
                f,
                "every path has an arc that is larger than a bin; the smallest capacity that admits a path is {capacity}"
            ),
            (None, None) => write!(f, "every path has an arc that is larger than a bin"),
        }
    }
}
