//! The places at which joints may lie: a table of nodes or of points, or a layer of points.

use ipbp_graph::read::{Field, Format, read_points};

use super::network::NetworkInput;
use super::side_table::{SideTable, any_text, point_text};
use crate::error::{Result, invalid};
use crate::source::Source;

const NODE: usize = 0;
const X: usize = 1;

#[derive(Debug)]
pub struct PlaceRow {
    /// Where it is in its file, in words.
    pub origin: String,
    /// A node's name, a point as `x,y`, or both.
    pub node: Option<String>,
    pub point: Option<String>,
}

pub fn read_places(source: &Source, network: &NetworkInput) -> Result<SideTable<PlaceRow>> {
    let reading = &network.reading;
    let (source, options) = (source.rereadable()?, reading.for_side_file());
    let input = source.open(&options)?;
    let table = if matches!(
        input.format(),
        Format::Json | Format::GeoJson | Format::GeoPackage | Format::Shapefile | Format::Kml
    ) {
        let (points, findings) = read_points(input, &options)?;
        let could_be_degrees =
            !points.is_empty() && points.iter().all(|[x, y]| x.abs() <= 180.0 && y.abs() <= 90.0);
        if could_be_degrees && network.file.reference_system.is_some() {
            return Err(invalid!(
                "{}: its points seem to be in degrees, and the network is on a grid; save them in the network's reference system",
                source.name()
            ));
        }
        let row = |(nth, [x, y]): (usize, [f64; 2])| PlaceRow {
            origin: format!("point {nth}"),
            node: None,
            point: Some(format!("{x},{y}")),
        };
        SideTable {
            name: source.name().to_owned(),
            rows: (1..).zip(points).map(row).collect(),
            findings,
            set: 0,
        }
    } else {
        let [x, y] = [
            &["x", "lon", "lng", "longitude", "easting"],
            &["y", "lat", "latitude", "northing", "y_coord"],
        ]
        .map(|names| Field::text(names).required());
        let of_points = vec![Field::text(&["node", "name", "label", "id"]), x, y];
        let of_nodes = vec![Field::text(&["node", "node_id", "osmid", "id", "name"]).required()];
        SideTable::read_any(&source, reading, &[of_points, of_nodes], |row| {
            row.check()?;
            let point = (!row.text(X).is_empty()).then(|| point_text(row, X)).transpose()?;
            let node = if point.is_some() {
                any_text(row, NODE)
            } else {
                Some(row.required_text(NODE)?.to_owned())
            };
            Ok(PlaceRow { origin: format!("line {}", row.line()), node, point })
        })?
    };
    if table.rows.is_empty() {
        return Err(invalid!("{}: it holds no nodes and no points", table.name));
    }
    Ok(table)
}
