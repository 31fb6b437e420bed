//! Nodes from records of named attributes, as JSON and GraphML hold them.

use super::draft::Draft;
use super::error::ReadError;
use super::records::{Record, value};
use crate::geometry::Point;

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

/// The points of a WKT `LINESTRING (x y, x y)`.
pub(super) fn wkt_line(text: &str) -> Option<Vec<Point>> {
    let points = text.strip_prefix("LINESTRING")?.split(['(', ')']).nth(1)?.split(',');
    points
        .map(|point| {
            let mut numbers = point.split_whitespace().map(str::parse);
            Some([numbers.next()?.ok()?, numbers.next()?.ok()?])
        })
        .collect()
}
