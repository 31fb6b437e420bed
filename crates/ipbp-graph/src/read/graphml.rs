//! GraphML, as OSMnx, networkx, igraph and yEd write it.

use std::collections::HashMap;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::arcs::{Cells, FROM, ID, LENGTH, STREET, TO, arc_fields};
use super::attributes::{add_node, wkt_line};
use super::direction::Statement;
use super::draft::Draft;
use super::error::{ReadError, quoted};
use super::field::Field;
use super::input::Input;
use super::options::ReadOptions;
use super::passages::add_record;
use super::records::{Place, Record, Records, both_ends, value};
use super::text::Text;
use super::xml::resolve;

use crate::limits::MAX_NESTING;

/// The keys under which an edge's own XML attributes are kept beside its data.
const OWN_KEYS: [&str; 3] = ["graphml:source", "graphml:target", "graphml:id"];

const OWN_ID: usize = STREET + 1;
const GEOMETRY: usize = STREET + 2;

/// An element that is open. `data` gathers the values of its `<data>` children.
#[derive(Default)]
struct Element {
    tag: String,
    attributes: Record,
    data: Record,
    text: String,
}

struct Document<'a> {
    draft: &'a mut Draft,
    open: Vec<Element>,
    key_names: HashMap<String, String>,
    node_defaults: Record,
    edge_defaults: Record,
    edges: Records,
    /// What the document says of each edge's direction.
    statements: Vec<Statement>,
}

pub(super) fn read(
    input: &mut Input<'_>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    let mut fields = arc_fields(options);
    (fields[FROM].names, fields[TO].names) = (&OWN_KEYS[..1], &OWN_KEYS[1..2]);
    for end in &mut fields[FROM..=TO] {
        (end.near, end.meanings) = (&[], &[]);
    }
    // yEd has no attributes unless the user defines some, and people write lengths in its labels.
    fields[LENGTH].last_resort = &["cost", "label"];
    // The fields of an arc keep their positions.
    fields.resize(STREET + 1, Field::text(&[]));
    fields.extend([Field::text(&OWN_KEYS[2..]), Field::text(&["geometry"]).minor()]);
    fields[OWN_ID].is_listed = false;
    let mut document = Document {
        draft,
        open: Vec::new(),
        key_names: HashMap::new(),
        node_defaults: Record::new(),
        edge_defaults: Record::new(),
        edges: Records::new("edge", fields),
        statements: Vec::new(),
    };
    let mut reader = Reader::from_reader(input.text()?);
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        let handled = match reader.read_event_into(&mut buffer) {
            Ok(Event::Eof) if document.open.is_empty() => return document.add_edges(options),
            Ok(Event::Eof) => {
                Err(ReadError::new("the file ends before </graphml>, so it was cut short"))
            }
            Ok(Event::Start(start)) => document.start(&start),
            Ok(Event::End(end)) => {
                if matches!(end.local_name().as_ref(), "node" | "edge") {
                    reader.get_ref().meter.record_done();
                }
                document.end(reader.get_ref())
            }
            Ok(Event::Text(text)) => document.append(&text.xml10_content()),
            Ok(Event::CData(text)) => document.append(&text.xml10_content()),
            Ok(Event::GeneralRef(reference)) => {
                resolve(&reference).and_then(|text| document.append(&text))
            }
            Ok(_) => Ok(()),
            Err(error) => Err(ReadError::from_xml(error)),
        };
        handled.map_err(|error| error.at_line(reader.get_ref().line()))?;
    }
}

impl Document<'_> {
    fn start(&mut self, start: &BytesStart<'_>) -> Result<(), ReadError> {
        let tag = start.local_name().as_ref().to_owned();
        if self.open.is_empty() && tag != "graphml" {
            return Err(ReadError::new(format!(
                "this XML is not GraphML: it starts with the element {}",
                quoted(&tag)
            )));
        }
        if self.open.len() == MAX_NESTING {
            return Err(ReadError::new(format!(
                "elements are nested deeper than the limit of {MAX_NESTING}"
            )));
        }
        if tag == "hyperedge" {
            return Err(ReadError::new("a hyperedge cannot be part of a path"));
        }
        let mut attributes = Record::new();
        for attribute in start.attributes() {
            let attribute = attribute.map_err(ReadError::from_xml)?;
            let value =
                attribute.normalized_value(XmlVersion::Implicit1_0).map_err(ReadError::from_xml)?;
            attributes.push((attribute.key.as_ref().to_owned(), value.into_owned()));
        }
        self.open.push(Element { tag, attributes, ..Element::default() });
        Ok(())
    }

    fn append(&mut self, text: &str) -> Result<(), ReadError> {
        if let Some(element) = self.open.last_mut().filter(|element| {
            matches!(&*element.tag, "data" | "default" | "NodeLabel" | "EdgeLabel")
        }) {
            element.text.push_str(text);
        }
        Ok(())
    }

    /// Hands a value to the innermost open node, edge or key.
    fn hand_up(&mut self, name: &str, value: &str) {
        if let Some(owner) = self
            .open
            .iter_mut()
            .rev()
            .find(|element| matches!(&*element.tag, "node" | "edge" | "key" | "graph"))
        {
            owner.data.push((name.to_owned(), value.to_owned()));
        }
    }

    fn end(&mut self, text: &Text<'_>) -> Result<(), ReadError> {
        let Some(element) = self.open.pop() else { return Ok(()) };
        let attribute = |name: &str| value(&element.attributes, name).unwrap_or_default();
        match element.tag.as_str() {
            "data" => {
                let name = self
                    .key_names
                    .get(attribute("key"))
                    .map_or(attribute("key"), String::as_str)
                    .to_owned();
                self.hand_up(&name, &element.text);
            }
            "default" => self.hand_up("default", &element.text),
            // yEd keeps labels and positions in its own elements, with y growing downwards.
            "NodeLabel" | "EdgeLabel" => self.hand_up("label", &element.text),
            "Geometry" => {
                self.hand_up("x", attribute("x"));
                self.hand_up(
                    "y",
                    &attribute("y").parse::<f64>().map(|y| (-y).to_string()).unwrap_or_default(),
                );
            }
            "key" => {
                let name = value(&element.attributes, "attr.name").unwrap_or(attribute("id"));
                self.key_names.insert(attribute("id").to_owned(), name.to_owned());
                let default = value(&element.data, "default").unwrap_or_default();
                if matches!(attribute("for"), "edge" | "all" | "") {
                    declare(&mut self.edge_defaults, name, default)?;
                }
                if matches!(attribute("for"), "node" | "all" | "") {
                    declare(&mut self.node_defaults, name, default)?;
                }
            }
            "node" if attribute("id").is_empty() => return Err(ReadError::new("a node has no id")),
            "node" => {
                let data = with_defaults(element.data.clone(), &self.node_defaults);
                add_node(self.draft, attribute("id"), &data, None)?;
            }
            "edge" => self.keep_edge(element, text.line()),
            "graph" => self.draft.reference_system = value(&element.data, "crs").map(str::to_owned),
            _ => {}
        }
        Ok(())
    }

    fn keep_edge(&mut self, Element { attributes, data, .. }: Element, line: u64) {
        let graph = self.open.iter().rev().find(|element| element.tag == "graph");
        let by_default = graph.and_then(|graph| value(&graph.attributes, "edgedefault"));
        let place = Place { index: self.statements.len(), line: Some(line) };
        self.statements.push(match value(&attributes, "directed").or(by_default) {
            Some("false" | "0" | "undirected") => Statement::Undirected,
            Some(_) => Statement::Directed,
            None => Statement::Nothing,
        });
        let data = with_defaults(data, &self.edge_defaults);
        let own =
            ["source", "target", "id"].map(|name| value(&attributes, name).unwrap_or_default());
        let data = data.iter().map(|(key, value)| (key.as_str(), value.as_str()));
        self.edges.push(place, data.chain(OWN_KEYS.into_iter().zip(own)));
    }

    fn add_edges(self, options: &ReadOptions) -> Result<(), ReadError> {
        self.edges.table(false)?.add_each(self.draft, |draft, nth, edge| {
            let first_arc = draft.builder.arc_count();
            let ends = both_ends([edge.text(FROM), edge.text(TO)])?;
            add_record(draft, nth, None, ends, edge, self.statements[nth])?;
            if draft.builder.arc_count() > first_arc {
                if edge.text(ID).is_empty() {
                    draft.builder.with_id(edge.text(OWN_ID))?;
                }
                draft.builder.with_shape(&wkt_line(edge.text(GEOMETRY)).unwrap_or_default());
            }
            Ok(())
        })?;
        if self.draft.directions.is_assumed && !options.undirected {
            self.draft.findings.remark("it has no \"edgedefault\", so its edges were read as one-way; --undirected makes them two-way".to_owned());
        }
        Ok(())
    }
}

/// networkx declares a name once for each type that its values have.
fn declare(defaults: &mut Record, name: &str, default: &str) -> Result<(), ReadError> {
    const MOST_DEFAULTS: usize = 1024;
    if default.is_empty() || defaults.iter().any(|(known, _)| known == name) {
        return Ok(());
    }
    if defaults.len() == MOST_DEFAULTS {
        let cause = format!("more than the limit of {MOST_DEFAULTS} attributes have a default");
        return Err(ReadError::new(cause));
    }
    defaults.push((name.to_owned(), default.to_owned()));
    Ok(())
}

fn with_defaults(mut data: Record, defaults: &Record) -> Record {
    let given = data.len();
    for default in defaults {
        if data[..given].iter().all(|(name, _)| *name != default.0) {
            data.push(default.clone());
        }
    }
    data
}
