//! A network as it was read, with what else its file said.

use std::sync::Arc;

use super::findings::Findings;
use super::own_columns::OwnColumns;
use super::surface::Surface;
use crate::column::Column;
use crate::geometry::Point;
use crate::names::Texts;
use crate::network::Network;
use crate::quantity::Quantity;
use crate::unit::Units;

/// The query that an instance file holds beside its network.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoredQuery {
    /// The name of the node to start at.
    pub from: Option<String>,
    /// The name of the node to end at.
    pub to: Option<String>,
    /// The size of a bin.
    pub capacity: Option<Quantity>,
    /// The limit on the path's length.
    pub max_length: Option<Quantity>,
}

/// A network and what else its file said.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NetworkFile {
    /// The network.
    pub network: Network,
    /// The file's own query, as far as it has one.
    pub query: StoredQuery,
    /// What was assumed or passed over. Show these to the user.
    pub notices: Vec<String>,
    /// The unit of the lengths.
    pub length_units: Units,
    /// The unit of the loads, which is that of the lengths unless they have a column of their own.
    pub load_units: Units,
    /// Whether arcs are one-way only because the file does not say. The caller should say so
    /// where that matters to a result.
    pub assumes_one_way: bool,
    /// The reference system of the coordinates, as the file names it, unless they are degrees.
    pub reference_system: Option<String>,
    /// The credit that the data's licence asks for wherever it is shown.
    pub credit: Option<&'static str>,
    /// The arcs' costs, if they have any.
    #[doc(hidden)]
    pub costs: Option<Column>,
    /// How it was read.
    #[doc(hidden)]
    pub findings: Findings,
    /// The columns of a table that have no role, by record.
    #[doc(hidden)]
    pub own_columns: Arc<OwnColumns>,
    /// The name of each record's street or tray, where the file has that beside its id.
    pub(super) streets: Texts,
    /// The text of the attribute that was asked for, by record.
    pub(super) attribute: Texts,
    pub(super) surface: Option<Surface>,
    /// Whether lines were joined where they meet, and not by the names of their ends.
    pub(super) is_joined_by_position: bool,
    /// The ids of OpenStreetMap's nodes that lie inside arcs, ascending, with their coordinates.
    pub(super) inner_nodes: Vec<(i64, Point)>,
    pub(super) origins: Origins,
    pub(super) line_runs: Vec<(usize, u64)>,
}

/// The record and the part of each arc, ascending. It is empty while each arc is its own record.
#[derive(Clone, Debug, Default)]
pub(super) struct Origins(Vec<(u32, Option<u32>)>);

impl Origins {
    pub fn push(&mut self, arc: usize, record: usize, part: Option<usize>) {
        if self.0.is_empty() && (record, part) == (arc, None) {
            return;
        }
        self.0.extend((self.0.len()..arc).map(|earlier| (earlier as u32, None)));
        self.0.push((record as u32, part.map(|part| part as u32)));
    }
}

impl From<Network> for NetworkFile {
    fn from(network: Network) -> Self {
        Self {
            network,
            query: StoredQuery::default(),
            notices: Vec::new(),
            length_units: Units::default(),
            load_units: Units::default(),
            assumes_one_way: false,
            reference_system: None,
            credit: None,
            surface: None,
            is_joined_by_position: false,
            costs: None,
            findings: Findings::default(),
            streets: Texts::default(),
            own_columns: Arc::default(),
            attribute: Texts::default(),
            inner_nodes: Vec::new(),
            origins: Origins::default(),
            line_runs: Vec::new(),
        }
    }
}

impl NetworkFile {
    /// The position in the file of the row, edge or feature that an arc comes from. Where that
    /// gave several arcs, as a line with a junction does, also which of them it is. Both count from 0.
    pub fn origin_of(&self, index: usize) -> (usize, Option<usize>) {
        match self.origins.0.get(index) {
            Some(&(record, part)) => (record as usize, part.map(|part| part as usize)),
            None => (index, None),
        }
    }

    /// The index of the arc with this [origin](Self::origin_of).
    pub fn arc_from(&self, record: usize, part: Option<usize>) -> Option<usize> {
        if self.origins.0.is_empty() {
            return (part.is_none() && record < self.network.arc_count()).then_some(record);
        }
        let part = part.map(u32::try_from).transpose().ok()?;
        self.origins.0.binary_search(&(record.try_into().ok()?, part)).ok()
    }

    /// An arc's value of the attribute that was asked for. It is empty if it has none.
    #[doc(hidden)]
    pub fn attribute(&self, index: usize) -> &str {
        self.attribute.get(self.origin_of(index).0).unwrap_or_default()
    }

    /// The name of an arc's street or tray, else its id.
    #[doc(hidden)]
    pub fn street(&self, index: usize) -> Option<&str> {
        let street = self.streets.get(self.origin_of(index).0).filter(|name| !name.is_empty());
        street.or(self.network.arc_id(index))
    }

    /// Whether the coordinates are known to be longitude and latitude.
    #[doc(hidden)]
    pub fn is_in_degrees(&self) -> bool {
        self.surface == Some(Surface::Degrees)
    }

    /// Where a node of the file lies that is inside an arc, and so is no node of the network.
    #[doc(hidden)]
    pub fn inner_node(&self, name: &str) -> Option<Point> {
        let id: i64 = name.parse().ok()?;
        Some(self.inner_nodes[self.inner_nodes.binary_search_by_key(&id, |node| node.0).ok()?].1)
    }

    /// The line of the arc with this index, in the formats that have one arc a line.
    pub fn line_of(&self, index: usize) -> Option<u64> {
        let run = self.line_runs.partition_point(|&(first, _)| first <= index).checked_sub(1)?;
        let (first, line) = self.line_runs[run];
        (index < self.network.arc_count()).then(|| line + (index - first) as u64)
    }
}
