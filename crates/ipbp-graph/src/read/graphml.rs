//! GraphML, as OSMnx, networkx, igraph and yEd write it.

use std::collections::HashMap;

use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::attributes::{ArcKeys, Record, add_arc, add_node, value};
use super::draft::Draft;
use super::error::{ReadError, quoted};
use super::field::{FROM, ID, TO, arc_fields};
use super::input::Input;
use super::options::ReadOptions;
use crate::geometry::Point;
use crate::limits::MAX_NESTING;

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
    /// Every attribute that an edge can have, with its default.
    edge_defaults: Record,
    arc_keys: ArcKeys,
    chosen_ends: [bool; 2],
}

fn malformed(error: impl Into<quick_xml::Error>) -> ReadError {
    match error.into() {
        quick_xml::Error::Io(error) => ReadError::from_io(&error),
        error => ReadError::new(format!("the XML is not well formed: {error}")),
    }
}

pub(super) fn read(
    input: &mut Input<'_>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    let mut fields = arc_fields(options);
    let chosen_ends = [FROM, TO].map(|end| fields[end].chosen.is_some());
    for end in [FROM, TO].into_iter().filter(|&end| !chosen_ends[end]) {
        (fields[end].names, fields[end].required) = (&[], false);
    }
    let arc_keys = ArcKeys::new(fields);
    let mut document = Document {
        draft,
        open: Vec::new(),
        key_names: HashMap::new(),
        edge_defaults: Vec::new(),
        arc_keys,
        chosen_ends,
    };
    let mut reader = Reader::from_reader(input.text()?);
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        let handled = match reader.read_event_into(&mut buffer) {
            Ok(Event::Eof) if document.open.is_empty() => return Ok(()),
            Ok(Event::Eof) => {
                Err(ReadError::new("the file ends before </graphml>, so it was cut short"))
            }
            Ok(Event::Start(start)) => document.start(&start),
            Ok(Event::End(end)) => {
                if matches!(end.local_name().as_ref(), "node" | "edge") {
                    reader.get_ref().meter.record_done();
                }
                document.end()
            }
            Ok(Event::Text(text)) => document.append(&text.xml10_content()),
            Ok(Event::CData(text)) => document.append(&text.xml10_content()),
            Ok(Event::GeneralRef(reference)) => {
                resolve(&reference).and_then(|text| document.append(&text))
            }
            Ok(_) => Ok(()),
            Err(error) => Err(malformed(error)),
        };
        handled.map_err(|error| error.at_line(reader.get_ref().line()))?;
    }
}

/// Entities that a document defines itself are refused: they can expand without bound.
fn resolve(reference: &BytesRef<'_>) -> Result<String, ReadError> {
    let name = reference.xml10_content();
    let character = reference.resolve_char_ref().map_err(malformed)?.map(String::from);
    character
        .or_else(|| quick_xml::escape::resolve_predefined_entity(&name).map(String::from))
        .ok_or_else(|| {
            ReadError::new(format!("the entity {} is not one of XML's own", quoted(&name)))
        })
}

/// The points of a WKT `LINESTRING (x y, x y)`.
fn wkt_line(text: &str) -> Option<Vec<Point>> {
    let points = text.strip_prefix("LINESTRING")?.split(['(', ')']).nth(1)?.split(',');
    points
        .map(|point| {
            let mut numbers = point.split_whitespace().map(str::parse);
            Some([numbers.next()?.ok()?, numbers.next()?.ok()?])
        })
        .collect()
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
            let attribute = attribute.map_err(malformed)?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            attributes.push((attribute.key.as_ref().to_owned(), value.into_owned()));
        }
        self.open.push(Element { tag, attributes, ..Element::default() });
        Ok(())
    }

    fn append(&mut self, text: &str) -> Result<(), ReadError> {
        if let Some(element) = self
            .open
            .last_mut()
            .filter(|element| matches!(&*element.tag, "data" | "default" | "NodeLabel"))
        {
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

    fn end(&mut self) -> Result<(), ReadError> {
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
            "NodeLabel" => self.hand_up("label", &element.text),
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
                if matches!(attribute("for"), "edge" | "all" | "") {
                    self.declare_edge_attribute(
                        name,
                        value(&element.data, "default").unwrap_or_default(),
                    )?;
                }
            }
            "node" if attribute("id").is_empty() => return Err(ReadError::new("a node has no id")),
            "node" => add_node(self.draft, attribute("id"), &element.data, None)?,
            "edge" => self.add_edge(element)?,
            _ => {}
        }
        Ok(())
    }

    /// networkx declares a name once for each type that its values have.
    fn declare_edge_attribute(&mut self, name: &str, default: &str) -> Result<(), ReadError> {
        const MOST_ATTRIBUTES: usize = 1024;
        if self.edge_defaults.len() == MOST_ATTRIBUTES {
            return Err(ReadError::new(format!(
                "edges have more than the limit of {MOST_ATTRIBUTES} attributes"
            )));
        }
        if self.edge_defaults.iter().all(|(known, _)| known != name) {
            self.edge_defaults.push((name.to_owned(), default.to_owned()));
        }
        Ok(())
    }

    fn add_edge(&mut self, Element { attributes, mut data, .. }: Element) -> Result<(), ReadError> {
        let is_first = self.draft.builder.arc_count() == 0;
        for (name, default) in &self.edge_defaults {
            if (is_first || !default.is_empty()) && data.iter().all(|(given, _)| given != name) {
                data.push((name.clone(), default.clone()));
            }
        }
        let mut values = self.arc_keys.pick(&data)?;
        for (end, name) in [(FROM, "source"), (TO, "target")]
            .into_iter()
            .filter(|&(end, _)| !self.chosen_ends[end])
        {
            values[end] = value(&attributes, name);
        }
        values[ID] = values[ID].filter(|id| !id.is_empty()).or(value(&attributes, "id"));
        add_arc(self.draft, values)?;

        let graph = self.open.iter().rev().find(|element| element.tag == "graph");
        let by_default =
            graph.and_then(|graph| value(&graph.attributes, "edgedefault")) == Some("undirected");
        if value(&attributes, "directed")
            .map_or(by_default, |directed| matches!(directed, "false" | "0"))
        {
            self.draft.builder.two_way();
        }
        if let Some(points) = value(&data, "geometry").and_then(wkt_line) {
            self.draft.builder.with_shape(&points);
        }
        Ok(())
    }
}
