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
use super::options::ReadOptions;
use super::text::RecordMeter;
use geojson::Features;
use node_link::NodeLink;
use object::{Object, Scalar};
use source::Source;

struct Document<'a> {
    draft: &'a mut Draft,
    cursor: &'a Cursor,
    node_link: NodeLink,
    features: Features,
    directed: Option<bool>,
    /// The key of the list that holds the arcs.
    arc_list: Option<String>,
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
        draft,
        cursor: &cursor,
        node_link: NodeLink::new(options),
        features: Features::new(options),
        directed: None,
        arc_list: None,
    };
    let mut parser = serde_json::Deserializer::from_reader(Source::new(text, &cursor.line));
    let parsed = parser.deserialize_map(&mut document).and_then(|()| parser.end());
    parsed.map_err(|error| cursor.fault.take().unwrap_or_else(|| located(error)))?;

    match (document.arc_list.as_deref(), document.directed) {
        (None, _) => {
            return Err(ReadError::new(
                "the JSON has no \"edges\", \"links\" or \"features\" list",
            ));
        }
        (_, Some(false)) => _ = document.draft.builder.undirected(),
        (Some("edges" | "links"), None) if !options.undirected => {
            input.notices.push("it does not say \"directed\", so its edges were read as one-way; --undirected makes them two-way".to_owned());
        }
        _ => {}
    }
    input.notices.extend(document.features.notice());
    Ok(())
}

/// serde_json's message without the place that it appends.
fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause).to_owned()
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
        let Document { draft, cursor, node_link, features, directed, arc_list } = self;
        while let Some(key) = map.next_key::<String>()? {
            cursor.meter.record_done();
            if matches!(&*key, "edges" | "links" | "features")
                && let Some(earlier) = arc_list.replace(key.clone())
            {
                return Err(cursor
                    .refuse(format!("there are two lists of arcs, \"{earlier}\" and \"{key}\"")));
            }
            let mut each = |noun, handle: Handler<'_>| {
                map.next_value_seed(Each { noun, cursor, draft, handle })
            };
            match key.as_str() {
                "nodes" => each("node", &mut node_link::node)?,
                "edges" | "links" => each("edge", &mut |draft, edge| node_link.edge(draft, edge))?,
                "features" => each("feature", &mut |draft, feature| features.add(draft, feature))?,
                "directed" => *directed = map.next_value()?,
                "graph" => {
                    draft.query = node_link::stored_query(&map.next_value()?)
                        .map_err(|error| cursor.refuse(error.to_string()))?
                }
                _ => drop(map.next_value::<Scalar>()?),
            }
        }
        Ok(())
    }
}

type Handler<'a> = &'a mut dyn FnMut(&mut Draft, Object) -> Result<(), ReadError>;

/// Hands on each object of a list, without keeping the list.
struct Each<'a, 'h> {
    noun: &'static str,
    cursor: &'a Cursor,
    draft: &'a mut Draft,
    handle: Handler<'h>,
}

impl<'de> DeserializeSeed<'de> for Each<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Each<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a list of {}s", self.noun)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let mut index = 0u64;
        while let Some(object) = list.next_element()? {
            self.cursor.meter.record_done();
            let handled = (self.handle)(self.draft, object);
            handled.map_err(|error| {
                self.cursor.refuse(format!("the {} at index {index}: {error}", self.noun))
            })?;
            index += 1;
        }
        Ok(())
    }
}
