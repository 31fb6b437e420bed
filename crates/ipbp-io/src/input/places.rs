//! The places at which joints may lie: a table of nodes or of points, or a layer of points.

use ipbp_graph::read::{Field, Format, read_points};

use super::side_table::{SideTable, point_text};
use crate::error::{Result, invalid};
use crate::options::Reading;
use crate::source::Source;

const NODE: usize = 0;
const X: usize = 1;

#[derive(Debug)]
pub struct PlaceRow {
    /// Where it is in its file, in words.
    pub origin: String,
    /// A node's name, or a point as `x,y`.
    pub place: String,
}

pub fn read_places(source: &Source, reading: &Reading) -> Result<SideTable<PlaceRow>> {
    let (source, options) = (source.rereadable()?, reading.for_side_file());
    let input = source.open(&options)?;
    let table = if matches!(
        input.format(),
        Format::Json | Format::GeoJson | Format::GeoPackage | Format::Shapefile
    ) {
        let (points, notices) = read_points(input, &options)?;
        let row = |(nth, [x, y]): (usize, [f64; 2])| PlaceRow {
            origin: format!("point {nth}"),
            place: format!("{x},{y}"),
        };
        let mut table = SideTable {
            name: source.name().to_owned(),
            rows: (1..).zip(points).map(row).collect(),
            notices: Vec::new(),
        };
        notices.into_iter().for_each(|notice| table.note(notice));
        table
    } else {
        let [x, y] = [
            &["x", "lon", "lng", "longitude", "easting"],
            &["y", "lat", "latitude", "northing", "y_coord"],
        ]
        .map(|names| Field::text(names).required());
        let of_points = vec![Field::text(&["node"]), x, y];
        let of_nodes = vec![Field::text(&["node", "node_id", "osmid", "id", "name"]).required()];
        SideTable::read_any(&source, reading, &[of_points, of_nodes], |row| {
            row.check()?;
            let is_point = row.text(NODE).is_empty() && row.has(X);
            let place =
                if is_point { point_text(row, X)? } else { row.required_text(NODE)?.to_owned() };
            Ok(PlaceRow { origin: format!("line {}", row.line()), place })
        })?
    };
    if table.rows.is_empty() {
        return Err(invalid!("{}: it holds no nodes and no points", table.name));
    }
    Ok(table)
}
