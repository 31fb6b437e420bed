//! A named network whose arcs have a length and a load.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;

use crate::column::Column;
use crate::digraph::{ArcId, Digraph, NodeId};
use crate::geometry::{Geometry, Point};
use crate::names::{Names, Texts};

/// An arc of a [`Network`], taken in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Step {
    /// The arc's index: its position in the input, from 0.
    pub arc: usize,
    /// The node that the step leaves.
    pub from: NodeId,
    /// The node that it reaches.
    pub to: NodeId,
}

/// Everything about a network but its adjacency.
#[derive(Clone, Debug, Default)]
pub(crate) struct Attributes {
    pub names: Names,
    pub labels: BTreeMap<NodeId, Box<str>>,
    pub endpoint_only: Vec<bool>,
    pub lengths: Column,
    pub loads: Option<Column>,
    pub ids: Texts,
    pub geometry: Geometry,
}

/// Named nodes, and arcs that each have an exact length and load.
///
/// Arcs are known by their *index*, the order in which they were added. In [`Self::graph`], a
/// two-way arc appears a second time, reversed, and [`Self::arc_index`] leads back.
#[derive(Clone, Debug)]
pub struct Network {
    pub(crate) graph: Digraph,
    /// The indices of the two-way arcs, ascending. Their reverses follow the arcs in `graph`.
    pub(crate) two_way: Vec<u32>,
    pub(crate) attributes: Attributes,
}

impl Network {
    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    /// The number of arcs, counting a two-way arc once.
    #[inline]
    pub fn arc_count(&self) -> usize {
        self.graph.arc_count() - self.two_way.len()
    }

    /// Every direction in which an arc can be taken.
    pub fn graph(&self) -> &Digraph {
        &self.graph
    }

    /// The index of the arc behind an arc of [`Self::graph`].
    #[inline]
    pub fn arc_index(&self, arc: ArcId) -> usize {
        let reverse = arc.checked_sub(self.arc_count()).and_then(|nth| self.two_way.get(nth));
        reverse.map_or(arc, |&index| index as usize)
    }

    /// An arc of [`Self::graph`] as a step. For an arc's index, it is the arc as it was added.
    pub fn step(&self, arc: ArcId) -> Option<Step> {
        self.graph.ends(arc).map(|(from, to)| Step { arc: self.arc_index(arc), from, to })
    }

    /// Whether the arc with this index can be taken in both directions.
    pub fn is_two_way(&self, index: usize) -> bool {
        u32::try_from(index).is_ok_and(|index| self.two_way.binary_search(&index).is_ok())
    }

    /// The arcs' lengths, by index.
    pub fn lengths(&self) -> &Column {
        &self.attributes.lengths
    }

    /// The arcs' loads, by index. An arc that was given no load has its length.
    pub fn loads(&self) -> &Column {
        self.attributes.loads.as_ref().unwrap_or(self.lengths())
    }

    /// Whether any arc was given a load of its own.
    pub fn has_loads(&self) -> bool {
        self.attributes.loads.is_some()
    }

    /// The id that the input gives the arc with this index.
    pub fn arc_id(&self, index: usize) -> Option<&str> {
        self.attributes.ids.get(index).filter(|id| !id.is_empty())
    }

    /// The node with this name, or else the only node with this label.
    /// A name's accents may be composed or not.
    pub fn node(&self, name: &str) -> Option<NodeId> {
        let names = &self.attributes.names;
        let recomposed = || {
            [name.nfc().collect::<String>(), name.nfd().collect()]
                .iter()
                .find_map(|form| names.find(form))
        };
        names.find(name).or_else(recomposed).or_else(|| {
            let mut labelled = self.attributes.labels.iter().filter(|(_, label)| ***label == *name);
            labelled.next().filter(|_| labelled.next().is_none()).map(|(&node, _)| node)
        })
    }

    /// A node's name.
    pub fn node_name(&self, node: NodeId) -> Option<&str> {
        self.attributes.names.get(node)
    }

    /// A second name for people to read, such as a town's where the name is a number.
    pub fn node_label(&self, node: NodeId) -> Option<&str> {
        self.attributes.labels.get(&node).map(AsRef::as_ref)
    }

    /// Whether a path may start or end at the node but not pass through it, as at a TNTP zone.
    #[inline]
    pub fn is_endpoint_only(&self, node: NodeId) -> bool {
        self.attributes.endpoint_only.get(node) == Some(&true)
    }

    /// Whether there is any such node.
    pub fn has_endpoint_only_nodes(&self) -> bool {
        !self.attributes.endpoint_only.is_empty()
    }

    /// How many pieces it is in, whatever the directions of its arcs. A node with no arcs is one.
    pub fn piece_count(&self) -> usize {
        let mut pieces = petgraph::unionfind::UnionFind::<usize>::new(self.node_count());
        let joins = self.graph.arcs().filter(|&(tail, head)| pieces.union(tail, head)).count();
        self.node_count() - joins
    }

    /// A node's coordinates.
    pub fn position(&self, node: NodeId) -> Option<Point> {
        self.attributes.geometry.position(node)
    }

    /// Gives a node coordinates. Unknown nodes and coordinates that are not finite are ignored.
    pub fn set_position(&mut self, node: NodeId, point: Point) {
        if node < self.node_count() {
            self.attributes.geometry.set_position(node, point);
        }
    }

    /// The line that a step follows: the arc's own shape, or else straight between its ends.
    pub fn line(&self, step: Step) -> Option<Vec<Point>> {
        let mut shape = self.attributes.geometry.shape(step.arc).to_vec();
        let (Some(&first), Some(&last)) = (shape.first(), shape.last()) else {
            return Some(vec![self.position(step.from)?, self.position(step.to)?]);
        };
        // Files draw an arc from either end, so go by the nodes' positions where they are known.
        let runs_backward = match self.position(step.from) {
            Some([x, y]) => (last[0] - x).hypot(last[1] - y) < (first[0] - x).hypot(first[1] - y),
            None => self.step(step.arc) != Some(step),
        };
        if runs_backward {
            shape.reverse();
        }
        Some(shape)
    }
}
