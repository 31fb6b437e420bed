//! networkx node-link JSON.

use std::collections::HashSet;

use super::object::{Object, QUOTED_NUMBER};
use crate::geometry::Point;
use crate::read::arcs::{Cells, FROM, STREET, TO, arc_fields};
use crate::read::attributes::{add_node, wkt_line};
use crate::read::direction::Statement;
use crate::read::draft::{Draft, number};
use crate::read::error::ReadError;
use crate::read::field::Field;
use crate::read::input::trim_cell;
use crate::read::network_file::StoredQuery;
use crate::read::options::ReadOptions;
use crate::read::passages::add_record;
use crate::read::records::{Entry, Records, Table, both_ends, value};

/// An edge may have its course as well-known text, as in OSMnx.
const GEOMETRY: usize = STREET + 1;

pub(super) struct NodeLink {
    pub edges: Records,
    /// The nodes alone. They join the network before or after the edges, as the file has them.
    nodes: Draft,
    has_edges_first: bool,
    /// The node at each position of the list of nodes.
    listed: Vec<usize>,
    /// Whether each listed node's id is a number in quotes.
    is_quoted: Vec<bool>,
    /// The ids that are listed both as a number and as a string, with whether the string came second.
    twins: HashSet<(String, bool)>,
    lacks_ids: bool,
    has_first_rules: bool,
}

/// The name of the later of two nodes whose ids read alike.
fn twin_name(id: &str, is_quoted: bool) -> String {
    format!("{id} ({})", if is_quoted { "text" } else { "number" })
}

impl NodeLink {
    pub fn new(options: &ReadOptions) -> Self {
        let mut fields = arc_fields(options);
        // Here `source` and `target` are the structure, and a `from` beside them is just data.
        fields[FROM].names = &["source", "from", "u", "tail", "init_node", "from_node_id"];
        fields[TO].names = &["target", "to", "v", "head", "term_node", "to_node_id"];
        (fields[FROM].is_minor, fields[TO].is_minor) = (true, true);
        // The fields of an arc keep their positions.
        fields.resize(GEOMETRY, Field::text(&[]));
        fields.push(Field::text(&["geometry"]).minor());
        Self {
            edges: Records::new("edge", fields),
            nodes: Draft::default(),
            has_edges_first: false,
            listed: Vec::new(),
            is_quoted: Vec::new(),
            twins: HashSet::new(),
            lacks_ids: false,
            has_first_rules: options.has_first_rules(),
        }
    }

    pub fn node(&mut self, node: &Object) -> Result<(), ReadError> {
        self.has_edges_first = !self.edges.is_empty();
        let draft = &mut self.nodes;
        let id = value(&node.0, "id");
        if id.is_none() && (self.has_first_rules || node.0.is_empty()) {
            return Ok(());
        }
        self.lacks_ids |= id.is_none();
        let mut name = id.map_or_else(|| self.listed.len().to_string(), str::to_owned);
        let is_quoted =
            node.members().any(|(key, id)| key == "id" && id.starts_with(QUOTED_NUMBER));
        let earlier = draft.builder.attributes.names.find(&name);
        if earlier.is_some_and(|earlier| self.is_quoted[earlier] != is_quoted)
            && !self.has_first_rules
        {
            self.twins.insert((name.clone(), is_quoted));
            name = twin_name(&name, is_quoted);
        }
        add_node(draft, &name, &node.0, node.nested::<Point>("pos").ok().flatten())?;
        self.is_quoted.resize(draft.builder.attributes.names.len(), is_quoted);
        self.listed.push(draft.builder.add_node(&name)?);
        Ok(())
    }

    /// Adds the edges. `lists` are the keys that they came under, and `rest` the other members.
    pub fn finish(
        self,
        draft: &mut Draft,
        lists: &[String],
        rest: &Object,
        options: &ReadOptions,
    ) -> Result<(), ReadError> {
        let cause = match lists {
            [] => Some("the JSON has no \"edges\", \"links\" or \"features\" list".to_owned()),
            [first, second, ..] => {
                Some(format!("there are two lists of arcs, \"{first}\" and \"{second}\""))
            }
            [_] => None,
        };
        cause.map_or(Ok(()), |cause| Err(ReadError::new(cause)))?;
        let statement = match value(&rest.0, "directed") {
            Some("true") => Statement::Directed,
            Some("false") => Statement::Undirected,
            None => Statement::Nothing,
            Some(_) => return Err(ReadError::new("\"directed\" must be true or false")),
        };
        let table = self.edges.table(self.has_first_rules)?;
        let by_position = !self.has_first_rules && self.links_by_position(&table, rest);
        if !self.has_edges_first {
            self.copy_nodes(draft)?;
        }
        table.add_each(draft, |draft, nth, edge| {
            let name = |end: usize| match self.position(edge, end).filter(|_| by_position) {
                Some(position) => self
                    .nodes
                    .builder
                    .attributes
                    .names
                    .get(self.listed[position])
                    .unwrap_or_default()
                    .to_owned(),
                None => self.name_of(edge.untrimmed(end)),
            };
            let [from, to] = [FROM, TO].map(name);
            let first_arc = draft.builder.arc_count();
            add_record(draft, nth, None, both_ends([&from, &to])?, edge, statement)?;
            if let Some(line) =
                wkt_line(edge.text(GEOMETRY)).filter(|_| draft.builder.arc_count() > first_arc)
            {
                draft.builder.with_shape(&line);
            }
            Ok(())
        })?;
        if self.has_edges_first {
            self.copy_nodes(draft)?;
        }
        let graph: Object = rest.nested("graph").ok().flatten().unwrap_or_default();
        draft.reference_system = value(&graph.0, "crs").map(str::to_owned);
        if by_position {
            draft.findings.remark(
                "each link's source and target were read as positions in the list of nodes, as \
                 networkx 1 and D3 write them"
                    .to_owned(),
            );
        }
        if let Some((id, is_quoted)) = self.twins.iter().min() {
            draft.findings.remark(format!(
                "{id} and \"{id}\" are two nodes, so the later one is called \"{}\"",
                twin_name(id, *is_quoted)
            ));
        }
        if draft.directions.is_assumed && !options.undirected {
            draft.findings.remark(
                "it does not say \"directed\", so its edges were read as one-way; --undirected \
                 makes them two-way"
                    .to_owned(),
            );
        }
        Ok(())
    }

    /// Whether a list of nodes gave any, each with an id.
    pub fn has_own_nodes(&self) -> bool {
        !self.listed.is_empty() && !self.lacks_ids
    }

    /// Adds the listed nodes to the network, with their labels and positions.
    pub fn copy_nodes(&self, draft: &mut Draft) -> Result<(), ReadError> {
        let listed = &self.nodes.builder.attributes;
        for node in 0..listed.names.len() {
            let copy = draft.builder.add_node(listed.names.get(node).unwrap_or_default())?;
            let attributes = &mut draft.builder.attributes;
            attributes.labels.extend(listed.labels.get(&node).map(|label| (copy, label.clone())));
            if let Some(point) = listed.geometry.position(node) {
                attributes.geometry.set_position(copy, point);
            }
        }
        Ok(())
    }

    fn name_of(&self, end: &str) -> String {
        let id = (trim_cell(end).to_owned(), end.starts_with(QUOTED_NUMBER));
        if self.twins.contains(&id) { twin_name(&id.0, id.1) } else { id.0 }
    }

    /// The position in the list of nodes that an edge's end could stand for.
    fn position(&self, edge: &Entry<'_>, end: usize) -> Option<usize> {
        edge.untrimmed(end).parse().ok().filter(|&position| position < self.listed.len())
    }

    /// Ends are positions if they all could be, and either some are no node's id, or the graph's
    /// attributes are a list, which only networkx 1 wrote.
    fn links_by_position(&self, table: &Table<'_>, rest: &Object) -> bool {
        let is_id = |edge: &Entry<'_>, end| {
            self.nodes.builder.attributes.names.find(edge.text(end)).is_some()
        };
        let all_ends = |test: &dyn Fn(&Entry<'_>, usize) -> bool| {
            table.entries().all(|edge| test(&edge, FROM) && test(&edge, TO))
        };
        let is_early = value(&rest.0, "graph").is_some_and(|graph| graph.starts_with('['));
        !self.lacks_ids
            && all_ends(&|edge, end| self.position(edge, end).is_some())
            && (is_early || !all_ends(&is_id))
    }
}

pub(super) fn stored_query(Object(graph): &Object) -> Result<StoredQuery, ReadError> {
    let quantity =
        |key: &str| value(graph, key).map(|text| number(key, text).map(Into::into)).transpose();
    Ok(StoredQuery {
        from: value(graph, "from").map(str::to_owned),
        to: value(graph, "to").map(str::to_owned),
        capacity: quantity("capacity")?,
        max_length: quantity("max_length")?,
    })
}
