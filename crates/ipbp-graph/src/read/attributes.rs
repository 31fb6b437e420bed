//! Arcs from records of named attributes, as JSON, GeoJSON and GraphML hold them.

use super::draft::{Draft, number};
use super::error::{ReadError, quoted};
use super::field::{Field, LOAD, locate_all};
use super::input::trim_cell;
use crate::geometry::Point;

/// The attributes of one node or edge, as text. A missing value is empty.
pub(super) type Record = Vec<(String, String)>;

pub(super) fn value<'a>(record: &'a Record, key: &str) -> Option<&'a str> {
    record
        .iter()
        .find(|(name, _)| name == key)
        .map(|(_, value)| trim_cell(value))
        .filter(|value| !value.is_empty())
}

/// Adds a node, with the label and coordinates that its attributes give it.
pub(super) fn add_node(
    draft: &mut Draft,
    name: &str,
    record: &Record,
    position: Option<Point>,
) -> Result<(), ReadError> {
    let node = draft.builder.add_node(name)?;
    let first_of = |keys: &[&str]| keys.iter().find_map(|key| value(record, key));
    let coordinate = |keys: &[&str]| first_of(keys)?.parse::<f64>().ok();
    let named_position = || {
        Some([
            coordinate(&["x", "lon", "longitude", "Longitude"])?,
            coordinate(&["y", "lat", "latitude", "Latitude"])?,
        ])
    };
    if let Some(point) = named_position().or(position) {
        draft.builder.attributes.geometry.set_position(node, point);
    }
    if let Some(label) = first_of(&["name", "label"]).filter(|&label| label != name) {
        draft.builder.attributes.labels.insert(node, label.into());
    }
    Ok(())
}

/// Picks an arc's fields from each record, under the keys that the first record settled.
pub(super) struct ArcKeys {
    fields: [Field; 5],
    keys: Vec<Option<String>>,
}

impl ArcKeys {
    pub fn new(fields: [Field; 5]) -> Self {
        Self { fields, keys: Vec::new() }
    }

    /// Stops looking for an arc's ends among its attributes, unless the user asked for one.
    #[cfg(feature = "json")]
    pub fn forget_ends(&mut self) -> Result<(), ReadError> {
        for (field, key) in self.fields.iter_mut().zip(&mut self.keys).take(2) {
            if field.chosen.is_some() {
                return Err(ReadError::new(
                    "only one end is a property; give both --from-column and --to-column",
                ));
            }
            (field.names, *key) = (&[], None);
        }
        Ok(())
    }

    /// The values of the fields. One is `None` if the file does not have that field at all.
    pub fn pick<'a>(&mut self, record: &'a Record) -> Result<[Option<&'a str>; 5], ReadError> {
        if self.keys.is_empty() {
            let names: Vec<&str> = record.iter().map(|(name, _)| name.as_str()).collect();
            let columns = locate_all(&self.fields, &names)?;
            self.keys = columns
                .iter()
                .map(|column| column.map(|column| names[column].to_owned()))
                .collect();
        }
        for (field, _) in
            self.fields.iter().zip(&self.keys).take(LOAD + 1).filter(|(_, key)| key.is_none())
        {
            let is_field =
                |name: &str| field.names.iter().any(|known| known.eq_ignore_ascii_case(name));
            if let Some((name, _)) = record.iter().find(|(name, _)| is_field(name)) {
                return Err(ReadError::new(format!(
                    "it has {}, which the first arc lacks; give it to every arc or to none",
                    quoted(name)
                )));
            }
        }
        Ok(std::array::from_fn(|field| match &self.keys[field] {
            Some(key) => Some(value(record, key).unwrap_or_default()),
            None if field > LOAD => value(record, "id"),
            None => None,
        }))
    }
}

/// Adds an arc from the values that [`ArcKeys::pick`] found.
pub(super) fn add_arc(
    draft: &mut Draft,
    [from, to, length, load, id]: [Option<&str>; 5],
) -> Result<(), ReadError> {
    let (Some(from), Some(to)) =
        (from.filter(|name| !name.is_empty()), to.filter(|name| !name.is_empty()))
    else {
        return Err(ReadError::new("one of its ends is missing"));
    };
    let load = load.map(|load| number("load", load)).transpose()?;
    let length = number("length", length.unwrap_or_default())?;
    draft.builder.add_literals(from, to, length, load)?.with_id(id.unwrap_or_default())?;
    Ok(())
}
