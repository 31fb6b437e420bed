//! Walks a JSON document one node, edge or feature at a time.

mod geojson;
mod node_link;
mod object;
mod source;

use std::cell::Cell;
use std::{fmt, io};

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::draft::Draft;
use super::error::ReadError;
use super::input::Input;
use super::lines::Lines;
use super::options::ReadOptions;
use super::records::{Place, value};
use super::text::RecordMeter;
use node_link::NodeLink;
use object::{Object, Scalar, cause, visit_scalars};
use source::Source;

/// Whether it is node-link JSON or GeoJSON shows only at its end: either may have the other's keys.
struct Document<'a> {
    cursor: &'a Cursor,
    node_link: NodeLink,
    lines: Lines,
    /// The keys of the lists that could hold the arcs.
    lists: Vec<String>,
    /// The members that are not such lists.
    rest: Object,
}

/// Where the parser has got to.
struct Cursor {
    meter: RecordMeter,
    line: Cell<u64>,
    /// A fault in the content. serde_json would give it the line of whatever comes next.
    fault: Cell<Option<ReadError>>,
}

impl Cursor {
    fn refuse<E: de::Error>(&self, cause: String) -> E {
        self.fault.set(Some(ReadError::new(cause).at_line(self.line.get())));
        E::custom("refused")
    }
}

pub(super) fn read(
    input: &mut Input<'_>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    let text = input.text()?;
    let cursor = Cursor { meter: text.meter.clone(), line: Cell::new(1), fault: Cell::new(None) };
    let mut document = Document {
        cursor: &cursor,
        node_link: NodeLink::new(options),
        lines: Lines::new(options),
        lists: Vec::new(),
        rest: Object::default(),
    };
    let mut parser = serde_json::Deserializer::from_reader(Source::new(text, &cursor.line));
    let parsed = parser.deserialize_map(&mut document).and_then(|()| parser.end());
    parsed.map_err(|error| cursor.fault.take().unwrap_or_else(|| located(error)))?;

    let Document { node_link, mut lines, lists, rest, .. } = document;
    draft.query =
        node_link::stored_query(&rest.nested("graph").ok().flatten().unwrap_or_default())?;
    let is_lone_object = geojson::is_feature_or_line(&rest);
    if !is_lone_object && !lists.iter().any(|key| key == "features") {
        return node_link.finish(draft, &lists, &rest, options);
    }
    if node_link.has_own_nodes() {
        node_link.copy_nodes(draft)?;
    }
    if is_lone_object {
        geojson::add_feature(&mut lines, Place { index: 0, line: Some(1) }, &rest)?;
    }
    let is_undirected = value(&rest.0, "directed") == Some("false");
    draft.directions.is_overridden |= is_undirected;
    lines.finish(draft, geojson::reference_system(&rest), options)
}

fn located(error: serde_json::Error) -> ReadError {
    if error.is_io() {
        return io::Error::from(error).into();
    }
    let cause = if error.is_data() {
        cause(&error)
    } else {
        format!("the JSON is not valid at column {}: {}", error.column(), cause(&error))
    };
    ReadError::new(cause).at_line(error.line() as u64)
}

impl<'de> Visitor<'de> for &mut Document<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a node-link or GeoJSON object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Document { cursor, node_link, lines, lists, rest } = self;
        while let Some(key) = map.next_key::<String>()? {
            cursor.meter.record_done();
            if matches!(&*key, "edges" | "links" | "features") {
                if lists.contains(&key) {
                    return Err(cursor.refuse(format!("there are two lists called \"{key}\"")));
                }
                lists.push(key.clone());
            }
            let mut each =
                |noun, handle: Handler<'_>| map.next_value_seed(Each { noun, cursor, handle });
            match key.as_str() {
                "nodes" => each("node", &mut |_, node| node_link.node(&node))?,
                "edges" | "links" => each("edge", &mut |place, edge| {
                    node_link.edges.push(place, edge.members());
                    Ok(())
                })?,
                "features" => each("feature", &mut |place, feature| {
                    geojson::add_feature(lines, place, &feature)
                })?,
                _ => {
                    let Scalar(value) = map.next_value()?;
                    if KEPT_MEMBERS.contains(&key.as_str())
                        && rest.0.iter().all(|(kept, _)| *kept != key)
                    {
                        rest.0.push((key, value));
                    }
                }
            }
        }
        Ok(())
    }
}

const KEPT_MEMBERS: [&str; 9] = [
    "directed",
    "graph",
    "type",
    "crs",
    "id",
    "geometry",
    "properties",
    "coordinates",
    "geometries",
];

type Handler<'a> = &'a mut dyn FnMut(Place, Object) -> Result<(), ReadError>;

/// Hands on each object of a list, without keeping the list. Anything but a list has no objects.
struct Each<'a, 'h> {
    noun: &'static str,
    cursor: &'a Cursor,
    handle: Handler<'h>,
}

impl<'de> DeserializeSeed<'de> for Each<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Each<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a list of {}s", self.noun)
    }

    visit_scalars!(|_each| ());

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        Object::default().visit_map(map).map(drop)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let mut index = 0;
        while let Some(object) = list.next_element()? {
            self.cursor.meter.record_done();
            let handled =
                (self.handle)(Place { index, line: Some(self.cursor.line.get()) }, object);
            handled.map_err(|error| {
                self.cursor.refuse(format!("the {} at index {index}: {error}", self.noun))
            })?;
            index += 1;
        }
        Ok(())
    }
}
