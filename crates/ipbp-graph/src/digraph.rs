//! The bare structure of a directed multigraph.

use std::sync::OnceLock;

use crate::error::BuildError;
use crate::limits::{MAX_ARCS, MAX_NODES};

/// A node's number, from 0.
pub type NodeId = usize;

/// A directed arc's number, from 0.
pub type ArcId = usize;

/// An arc as seen from one of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// The arc.
    pub arc: ArcId,
    /// Its other end.
    pub node: NodeId,
}

/// A directed graph in compressed rows, with parallel arcs and self-loops allowed.
/// Weights are kept beside it, by [`ArcId`].
#[derive(Clone, Debug)]
pub struct Digraph {
    node_count: usize,
    ends: Vec<[u32; 2]>,
    outgoing: Rows,
    /// Built on first use: many queries only ever search forwards.
    incoming: OnceLock<Rows>,
}

#[derive(Clone, Debug)]
struct Rows {
    starts: Vec<u32>,
    /// The arc, then its other end.
    links: Vec<[u32; 2]>,
}

impl Rows {
    fn by_end(node_count: usize, ends: &[[u32; 2]], side: usize) -> Self {
        let mut starts = vec![0u32; node_count + 2];
        for arc in ends {
            starts[arc[side] as usize + 2] += 1;
        }
        for node in 2..starts.len() {
            starts[node] += starts[node - 1];
        }
        let mut links = vec![[0; 2]; ends.len()];
        for (id, arc) in ends.iter().enumerate() {
            let slot = &mut starts[arc[side] as usize + 1];
            links[*slot as usize] = [id as u32, arc[1 - side]];
            *slot += 1;
        }
        starts.pop();
        Self { starts, links }
    }

    #[inline]
    fn row(&self, node: NodeId) -> &[[u32; 2]] {
        match self.starts.get(node..) {
            Some(&[start, end, ..]) => &self.links[start as usize..end as usize],
            _ => &[],
        }
    }
}

#[inline]
fn link(&[arc, node]: &[u32; 2]) -> Link {
    Link { arc: arc as usize, node: node as usize }
}

impl Digraph {
    /// A graph on the nodes `0..node_count`, whose arcs are numbered in the order of their
    /// `(tail, head)` pairs.
    pub fn new(
        node_count: usize,
        arcs: impl IntoIterator<Item = (NodeId, NodeId)>,
    ) -> Result<Self, BuildError> {
        if node_count > MAX_NODES {
            return Err(BuildError::TooManyNodes);
        }
        let mut ends = Vec::new();
        for (tail, head) in arcs {
            if tail.max(head) >= node_count {
                return Err(BuildError::UnknownNode(tail.max(head)));
            }
            // Both directions of a network's arcs must fit.
            if ends.len() == 2 * MAX_ARCS {
                return Err(BuildError::TooManyArcs);
            }
            ends.push([tail as u32, head as u32]);
        }
        Ok(Self::from_checked(node_count, ends))
    }

    pub(crate) fn from_checked(node_count: usize, ends: Vec<[u32; 2]>) -> Self {
        Self {
            node_count,
            outgoing: Rows::by_end(node_count, &ends, 0),
            ends,
            incoming: OnceLock::new(),
        }
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.node_count
    }

    /// The number of arcs.
    pub fn arc_count(&self) -> usize {
        self.ends.len()
    }

    /// The tail and head of an arc.
    #[inline]
    pub fn ends(&self, arc: ArcId) -> Option<(NodeId, NodeId)> {
        self.ends.get(arc).map(|&[tail, head]| (tail as usize, head as usize))
    }

    /// The tail and head of every arc, in order.
    pub fn arcs(&self) -> impl ExactSizeIterator<Item = (NodeId, NodeId)> + '_ {
        self.ends.iter().map(|&[tail, head]| (tail as usize, head as usize))
    }

    /// The arcs that leave `node`, with their heads.
    #[inline]
    pub fn outgoing(&self, node: NodeId) -> impl ExactSizeIterator<Item = Link> + '_ {
        self.links(node, false)
    }

    /// The arcs that enter `node`, with their tails.
    #[inline]
    pub fn incoming(&self, node: NodeId) -> impl ExactSizeIterator<Item = Link> + '_ {
        self.links(node, true)
    }

    #[inline]
    pub(crate) fn links(
        &self,
        node: NodeId,
        backward: bool,
    ) -> impl ExactSizeIterator<Item = Link> + '_ {
        let incoming =
            || self.incoming.get_or_init(|| Rows::by_end(self.node_count, &self.ends, 1));
        if backward { incoming() } else { &self.outgoing }.row(node).iter().map(link)
    }
}
