//! Putting a network together, arc by arc.

use crate::digraph::{Digraph, NodeId};
use crate::error::BuildError;
use crate::geometry::Point;
use crate::limits::{MAX_ARCS, MAX_NAME_BYTES, MAX_NODES};
use crate::literal::Literal;
use crate::network::{Attributes, Network};
use crate::quantity::Quantity;

/// Builds a [`Network`]. Nodes come into being when they are first named.
#[derive(Clone, Debug, Default)]
pub struct NetworkBuilder {
    ends: Vec<[u32; 2]>,
    two_way: Vec<u32>,
    all_two_way: bool,
    pub(crate) attributes: Attributes,
}

impl NetworkBuilder {
    /// An empty network.
    pub fn new() -> Self {
        Self::default()
    }

    /// The node with this name, which is added if it is new.
    #[inline]
    pub fn add_node(&mut self, name: &str) -> Result<NodeId, BuildError> {
        let names = &mut self.attributes.names;
        match names.find(name) {
            Some(node) => Ok(node),
            None if name.len() > MAX_NAME_BYTES => Err(BuildError::NameTooLong),
            None if names.len() == MAX_NODES => Err(BuildError::TooManyNodes),
            None => Ok(names.add(name)),
        }
    }

    /// Adds an arc whose load is its length.
    pub fn add_arc(
        &mut self,
        from: &str,
        to: &str,
        length: impl Into<Quantity>,
    ) -> Result<&mut Self, BuildError> {
        self.add_literals(from, to, length.into().to_literal()?, None)
    }

    /// Adds an arc with a load of its own.
    pub fn add_loaded_arc(
        &mut self,
        from: &str,
        to: &str,
        length: impl Into<Quantity>,
        load: impl Into<Quantity>,
    ) -> Result<&mut Self, BuildError> {
        self.add_literals(from, to, length.into().to_literal()?, Some(load.into().to_literal()?))
    }

    #[inline]
    pub(crate) fn add_literals(
        &mut self,
        from: &str,
        to: &str,
        length: Literal,
        load: Option<Literal>,
    ) -> Result<&mut Self, BuildError> {
        if self.ends.len() == MAX_ARCS {
            return Err(BuildError::TooManyArcs);
        }
        let ends = [self.add_node(from)? as u32, self.add_node(to)? as u32];
        self.ends.push(ends);
        let Attributes { lengths, loads, .. } = &mut self.attributes;
        if load.is_some() || loads.is_some() {
            loads.get_or_insert_with(|| lengths.clone()).push_literal(load.unwrap_or(length));
        }
        lengths.push_literal(length);
        Ok(self)
    }

    /// Adds another network's arc, with its length, its load and its directions, between two of these nodes.
    #[doc(hidden)]
    pub fn add_copy(&mut self, network: &Network, index: usize, ends: [NodeId; 2]) {
        let Some(length) = network.lengths().literal(index) else { return };
        self.ends.push(ends.map(|node| node as u32));
        self.attributes.lengths.push_literal(length);
        if let Some(load) = network.loads().literal(index).filter(|_| network.has_loads()) {
            self.attributes.loads.get_or_insert_default().push_literal(load);
        }
        if network.is_two_way(index) {
            self.two_way();
        }
    }

    /// The number of arcs so far.
    pub fn arc_count(&self) -> usize {
        self.ends.len()
    }

    /// Gives the last arc an id, unless it has one.
    #[inline]
    pub fn with_id(&mut self, id: &str) -> Result<&mut Self, BuildError> {
        if id.len() > MAX_NAME_BYTES {
            return Err(BuildError::NameTooLong);
        }
        if let Some(last) = self.ends.len().checked_sub(1).filter(|_| !id.is_empty()) {
            self.attributes.ids.set(last, id);
        }
        Ok(self)
    }

    /// Gives the last arc a line to follow on maps, unless it has one.
    pub fn with_shape(&mut self, points: &[Point]) -> &mut Self {
        if let Some(last) = self.ends.len().checked_sub(1) {
            self.attributes.geometry.set_shape(last, points);
        }
        self
    }

    /// Lets the last arc be taken in both directions.
    pub fn two_way(&mut self) -> &mut Self {
        let last = (self.ends.len() as u32).checked_sub(1);
        self.two_way.extend(last.filter(|last| self.two_way.last() != Some(last)));
        self
    }

    /// The tail and head of each arc so far.
    #[cfg(feature = "read")]
    pub(crate) fn ends(&self) -> &[[u32; 2]] {
        &self.ends
    }

    /// Lets these earlier arcs be taken in both directions.
    #[cfg(feature = "read")]
    pub(crate) fn set_two_way(&mut self, arcs: Vec<u32>) {
        self.two_way.extend(arcs);
        self.two_way.sort_unstable();
        self.two_way.dedup();
    }

    /// Lets every arc, earlier or later, be taken in both directions.
    pub fn undirected(&mut self) -> &mut Self {
        self.all_two_way = true;
        self
    }

    /// Lets paths start or end at this node, but not pass through it.
    pub fn endpoint_only(&mut self, name: &str) -> Result<&mut Self, BuildError> {
        let node = self.add_node(name)?;
        let flags = &mut self.attributes.endpoint_only;
        flags.resize(flags.len().max(node + 1), false);
        flags[node] = true;
        Ok(self)
    }

    /// Finishes the network.
    pub fn build(self) -> Network {
        let Self { mut ends, two_way, all_two_way, attributes } = self;
        let two_way = if all_two_way { (0..ends.len() as u32).collect() } else { two_way };
        ends.reserve_exact(two_way.len());
        for &index in &two_way {
            let [from, to] = ends[index as usize];
            ends.push([to, from]);
        }
        Network { graph: Digraph::from_checked(attributes.names.len(), ends), two_way, attributes }
    }
}

impl Network {
    /// A copy in which every arc is two-way.
    #[must_use]
    pub fn to_undirected(&self) -> Self {
        let arcs = self.graph.arcs().take(self.arc_count());
        let builder = NetworkBuilder {
            ends: arcs.map(|(tail, head)| [tail as u32, head as u32]).collect(),
            two_way: Vec::new(),
            all_two_way: true,
            attributes: self.attributes.clone(),
        };
        builder.build()
    }
}
