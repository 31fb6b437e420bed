//! Conversion from and to petgraph.

use petgraph::EdgeType;
use petgraph::graph::{DiGraph, Graph, IndexType, NodeIndex};

use crate::builder::NetworkBuilder;
use crate::error::BuildError;
use crate::network::Network;
use crate::quantity::Quantity;

impl Network {
    /// Copies a petgraph graph. `measure` gives an edge's `(length, load)`.
    ///
    /// Nodes and arcs keep petgraph's indices, and a node's name is its index in decimal.
    /// The edges of an undirected graph become two-way arcs.
    pub fn from_petgraph<N, E, Ty: EdgeType, Ix: IndexType>(
        graph: &Graph<N, E, Ty, Ix>,
        mut measure: impl FnMut(&E) -> (Quantity, Quantity),
    ) -> Result<Self, BuildError> {
        let name = |node: NodeIndex<Ix>| node.index().to_string();
        let mut builder = NetworkBuilder::new();
        for node in graph.node_indices() {
            builder.add_node(&name(node))?;
        }
        for edge in graph.raw_edges() {
            let (from, to) = (name(edge.source()), name(edge.target()));
            match measure(&edge.weight) {
                (length, load) if length == load => builder.add_arc(&from, &to, length)?,
                (length, load) => builder.add_loaded_arc(&from, &to, length, load)?,
            };
        }
        if !graph.is_directed() {
            builder.undirected();
        }
        Ok(builder.build())
    }

    /// Copies [`Self::graph`] to petgraph, with the same indices and with names as node weights.
    /// `weight` makes an edge's weight from the arc's index.
    pub fn to_petgraph<E>(&self, mut weight: impl FnMut(usize) -> E) -> DiGraph<String, E> {
        let mut graph = DiGraph::with_capacity(self.node_count(), self.graph().arc_count());
        for node in 0..self.node_count() {
            graph.add_node(self.node_name(node).unwrap_or_default().to_owned());
        }
        for (arc, (tail, head)) in self.graph().arcs().enumerate() {
            graph.add_edge(NodeIndex::new(tail), NodeIndex::new(head), weight(self.arc_index(arc)));
        }
        graph
    }
}
