//! Why a graph cannot be built.

use crate::limits::{MAX_ARCS, MAX_NAME_BYTES, MAX_NODES};
use crate::literal::NumberError;

/// Why a graph or a network cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// More than [`MAX_NODES`].
    #[error("the network has more than the limit of {MAX_NODES} nodes")]
    TooManyNodes,
    /// More than [`MAX_ARCS`].
    #[error("the network has more than the limit of {MAX_ARCS} arcs")]
    TooManyArcs,
    /// More than [`MAX_NAME_BYTES`].
    #[error("a name is longer than the limit of {MAX_NAME_BYTES} bytes")]
    NameTooLong,
    /// An arc ends at a node that the graph does not have.
    #[error("an arc ends at node {0}, which the graph does not have")]
    UnknownNode(usize),
    /// A length or a load is past the limits.
    #[error("a length or a load {0}")]
    Number(#[from] NumberError),
}
