//! Walks a JSON document one node, edge or feature at a time.

mod geojson;
mod node_link;
mod object;
mod python;

use std::fmt;
use std::io::{self, BufReader};

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::draft::Draft;
use super::error::ReadError;
use super::input::Input;
use super::options::ReadOptions;
use super::text::RecordMeter;
use geojson::Features;
use node_link::NodeLink;
use object::{Object, Scalar};

struct Document<'a> {
    draft: &'a mut Draft,
    meter: RecordMeter,
    node_link: NodeLink,
    features: Features,
    directed: Option<bool>,
    /// The key of the list that holds the arcs.
    arc_list: Option<String>,
}

pub(super) fn read(
    input: &mut Input<'_>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    let text = input.text()?;
    let meter = text.meter.clone();
    let mut document = Document {
        draft,
        meter,
        node_link: NodeLink::new(options),
        features: Features::new(options),
        directed: None,
        arc_list: None,
    };
    let mut parser =
        serde_json::Deserializer::from_reader(BufReader::new(python::QuoteBareWords::new(text)));
    parser.deserialize_map(&mut document).and_then(|()| parser.end()).map_err(located)?;

    match (document.arc_list.as_deref(), document.directed) {
        (None, _) => {
            return Err(ReadError::new(
                "the JSON has no \"edges\", \"links\" or \"features\" list",
            ));
        }
        (_, Some(false)) => drop(document.draft.builder.undirected()),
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
        let Document { draft, meter, node_link, features, directed, arc_list } = self;
        while let Some(key) = map.next_key::<String>()? {
            meter.record_done();
            if matches!(&*key, "edges" | "links" | "features")
                && let Some(earlier) = arc_list.replace(key.clone())
            {
                return Err(de::Error::custom(format!(
                    "there are two lists of arcs, \"{earlier}\" and \"{key}\""
                )));
            }
            match key.as_str() {
                "directed" => *directed = map.next_value()?,
                "graph" => {
                    draft.query =
                        node_link::stored_query(&map.next_value()?).map_err(de::Error::custom)?
                }
                "nodes" => map.next_value_seed(Each {
                    noun: "node",
                    meter,
                    handle: |node| node_link::node(draft, node),
                })?,
                "edges" | "links" => map.next_value_seed(Each {
                    noun: "edge",
                    meter,
                    handle: |edge| node_link.edge(draft, edge),
                })?,
                "features" => map.next_value_seed(Each {
                    noun: "feature",
                    meter,
                    handle: |feature| features.add(draft, feature),
                })?,
                _ => drop(map.next_value::<Scalar>()?),
            }
        }
        Ok(())
    }
}

/// Hands on each object of a list, without keeping the list.
struct Each<'a, F: FnMut(Object) -> Result<(), ReadError>> {
    noun: &'static str,
    meter: &'a RecordMeter,
    handle: F,
}

impl<'de, F: FnMut(Object) -> Result<(), ReadError>> DeserializeSeed<'de> for Each<'_, F> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de, F: FnMut(Object) -> Result<(), ReadError>> Visitor<'de> for Each<'_, F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a list of {}s", self.noun)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<(), A::Error> {
        let mut index = 0u64;
        while let Some(object) = list.next_element()? {
            self.meter.record_done();
            (self.handle)(object).map_err(|error| {
                de::Error::custom(format!("the {} at index {index}: {error}", self.noun))
            })?;
            index += 1;
        }
        Ok(())
    }
}
