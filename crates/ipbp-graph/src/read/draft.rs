//! What a reader collects.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::arcs::{ATTRIBUTE, Cells, STREET};
use super::direction::{Direction, Directions, lists_each_direction};
use super::error::{ReadError, quoted};
use super::findings::Findings;
use super::format::Format;
use super::input::Input;
use super::network_file::{NetworkFile, Origins, StoredQuery};
use super::options::ReadOptions;
use super::own_columns::OwnColumns;
use super::surface::Surface;
use crate::builder::NetworkBuilder;
use crate::column::Column;
use crate::geometry::Point;
use crate::literal::Literal;
use crate::names::Texts;
use crate::network::Network;
use crate::unit::Units;

#[derive(Default)]
pub(super) struct Draft {
    pub builder: NetworkBuilder,
    pub query: StoredQuery,
    pub findings: Findings,
    pub directions: Directions,
    pub length_units: Units,
    pub load_units: Units,
    pub reference_system: Option<String>,
    pub credit: Option<&'static str>,
    pub surface: Option<Surface>,
    pub is_joined_by_position: bool,
    pub costs: Column,
    /// By record.
    pub attribute: Texts,
    pub streets: Texts,
    pub own_columns: OwnColumns,
    pub inner_nodes: Vec<(i64, Point)>,
    /// The features of a layer that is read for its points.
    pub points: Vec<Point>,
    origins: Origins,
    /// The first arc and the line of each run of arcs on consecutive lines.
    line_runs: Vec<(usize, u64)>,
}

impl Draft {
    pub fn new(options: &ReadOptions) -> Self {
        let mut draft = Self::default();
        draft.directions.is_overridden = options.undirected;
        draft
    }

    /// Records which record of the file, and which part of it, the next arc is.
    pub fn next_arc_is_from(&mut self, record: usize, part: Option<usize>) {
        self.origins.push(self.builder.arc_count(), record, part);
    }

    /// Adds an arc between `ends`, turned round if it runs against their order.
    pub fn add_arc(
        &mut self,
        [from, to]: [&str; 2],
        direction: Direction,
        length: Literal,
        load: Option<Literal>,
    ) -> Result<&mut NetworkBuilder, ReadError> {
        if direction == Direction::Both {
            self.directions.marked_two_way.push(self.builder.arc_count() as u32);
        }
        let (from, to) = if direction == Direction::Backward { (to, from) } else { (from, to) };
        Ok(self.builder.add_literals(from, to, length, load)?)
    }

    /// Keeps the cost of the next arc, and the attribute and the street of its record, where there are any.
    #[inline]
    pub fn note_ground(&mut self, record: usize, cells: &impl Cells, cost: Option<Literal>) {
        cost.into_iter().for_each(|cost| self.costs.push_literal(cost));
        if cells.column(ATTRIBUTE).is_some() {
            self.attribute.set(record, cells.text(ATTRIBUTE));
        }
        if cells.column(STREET).is_some() {
            self.streets.set(record, cells.text(STREET));
        }
    }

    /// Records that the next arc is on this line.
    #[inline]
    pub fn next_arc_is_on(&mut self, line: u64) {
        let index = self.builder.arc_count();
        if self
            .line_runs
            .last()
            .is_none_or(|&(first, start)| start + (index - first) as u64 != line)
        {
            self.line_runs.push((index, line));
        }
    }

    pub fn finish(
        mut self,
        input: &Input<'_>,
        options: &ReadOptions,
    ) -> Result<NetworkFile, ReadError> {
        if self.builder.attributes.names.len() == 0 {
            let features = if self.findings.left_out > 0 {
                ": none of its features is a plain line"
            } else {
                ""
            };
            return Err(ReadError::new(format!("the file holds no arcs{features}")));
        }
        if input.format() == Format::Tntp
            && (options.arc_cost_column.is_some() || options.attribute.is_some())
        {
            return Err(ReadError::new(
                "costs and rates cannot go by a column of a TNTP file; save its links as a table",
            ));
        }
        #[cfg(feature = "lines")]
        if self.findings.system.is_none() {
            let stated = self.reference_system.take();
            super::lines::reference_system::note_for_nodes(stated, options, &mut self)?;
        }
        let directions = self.directions.apply(&mut self.builder);
        let network = self.builder.build();
        let mut own = input.findings();
        own.append(self.findings);
        if own.rows == 0 {
            own.rows = network.arc_count() as u64;
        }
        own.remarks(directions);
        own.remarks(lookalikes(&network).map(|names| {
            let [first, second] = names.map(quoted);
            format!("{first} and {second} are two nodes; spell them alike if they are one")
        }));
        if options.snap.is_some() && !self.is_joined_by_position {
            own.remark(
                "--snap has no effect, since its arcs are joined by their nodes' names".to_owned(),
            );
        }
        let format = input.format();
        if options.ways.is_some() && !matches!(format, Format::Osm | Format::OsmPbf) {
            own.remark("--ways has no effect, since this is no OpenStreetMap file".to_owned());
        }
        if options.layer.is_some() && !matches!(format, Format::GeoPackage | Format::Shapefile) {
            own.remark("--layer has no effect, since this format has no layers".to_owned());
        }

        Ok(NetworkFile {
            query: self.query,
            notices: own.notices(input.name()),
            findings: own,
            streets: self.streets,
            own_columns: self.own_columns.into(),
            length_units: self.length_units,
            load_units: if network.has_loads() { self.load_units } else { self.length_units },
            assumes_one_way: self.directions.is_assumed
                && !options.undirected
                && !lists_each_direction(&network),
            reference_system: self.reference_system,
            credit: self.credit,
            surface: self.surface,
            is_joined_by_position: self.is_joined_by_position,
            costs: options.arc_cost_column.as_ref().map(|_| self.costs),
            attribute: self.attribute,
            inner_nodes: self.inner_nodes,
            origins: self.origins,
            line_runs: self.line_runs,
            network,
        })
    }
}

/// Two names that differ only in letter case, in the form of their letters, or in a final full stop.
/// People type such names, so only networks of a size that people type are searched.
fn lookalikes(network: &Network) -> Option<[&str; 2]> {
    const MOST_TYPED_NODES: usize = 5000;
    let mut seen = HashMap::new();
    let names = (0..network.node_count())
        .take_while(|_| network.node_count() <= MOST_TYPED_NODES)
        .filter_map(|node| network.node_name(node));
    names.filter(|name| name.chars().filter(|c| c.is_alphabetic()).count() > 1).find_map(|name| {
        let folded: String =
            name.trim_end_matches('.').nfkc().flat_map(char::to_lowercase).collect();
        seen.insert(folded, name).map(|earlier| [earlier, name])
    })
}

/// Parses a number of the input, with `role` naming it in an error.
#[inline]
pub(super) fn number(role: &str, text: &str) -> Result<Literal, ReadError> {
    Literal::parse(text).map_err(|error| match text {
        "" => ReadError::new(format!("the {role} is missing")),
        _ => ReadError::new(format!("the {role} {} {error}", quoted(text))),
    })
}

/// Parses a count in a header, which is checked against `limit` and never allocated for.
pub(super) fn declared_count(what: &str, text: &str, limit: usize) -> Result<usize, ReadError> {
    match text.parse::<u128>() {
        Ok(count) if count <= limit as u128 => Ok(count as usize),
        Ok(count) => Err(ReadError::new(format!(
            "the header declares {count} {what}, and the limit is {limit}"
        ))),
        Err(_) => Err(ReadError::new(format!(
            "the number of {what}, {}, is not a whole number",
            quoted(text)
        ))),
    }
}
