//! GeoJSON's objects, as lines on a map.

use super::object::Object;
use crate::read::error::ReadError;
use crate::read::lines::{Line, Lines, Vertex};
use crate::read::records::{Place, value};

/// Whether a whole document is one feature or one geometry.
pub(super) fn is_feature_or_line(document: &Object) -> bool {
    let kind = value(&document.0, "type");
    matches!(kind, Some("Feature" | "LineString" | "MultiLineString" | "GeometryCollection"))
}

pub(super) fn add_feature(
    lines: &mut Lines,
    place: Place,
    feature: &Object,
) -> Result<(), ReadError> {
    let geometry: Option<Object> = feature.nested("geometry")?;
    let mut parts = Vec::new();
    collect_parts(geometry.as_ref().unwrap_or(feature), lines, &mut parts)?;
    let properties: Object = feature.nested("properties")?.unwrap_or_default();
    let own_id = value(&feature.0, "id").filter(|_| value(&properties.0, "id").is_none());
    lines.add(place, parts, own_id.map(|id| ("id", id)).into_iter().chain(properties.members()))
}

fn collect_parts(geometry: &Object, layer: &Lines, parts: &mut Vec<Line>) -> Result<(), ReadError> {
    let lines: Vec<Vec<Vec<Option<f64>>>> = match value(&geometry.0, "type") {
        Some("Point") if layer.wants_points => {
            vec![Vec::from_iter(geometry.nested("coordinates")?)]
        }
        Some("MultiPoint") if layer.wants_points => {
            vec![geometry.nested("coordinates")?.unwrap_or_default()]
        }
        Some("LineString" | "MultiLineString") if layer.wants_points => return Ok(()),
        Some("LineString") => vec![geometry.nested("coordinates")?.unwrap_or_default()],
        Some("MultiLineString") => geometry.nested("coordinates")?.unwrap_or_default(),
        Some("GeometryCollection") if !layer.has_first_rules => {
            let members: Vec<Object> = geometry.nested("geometries")?.unwrap_or_default();
            return members.iter().try_for_each(|member| collect_parts(member, layer, parts));
        }
        _ => return Ok(()),
    };
    for line in lines {
        let vertex = |position: &Vec<Option<f64>>| match position[..] {
            [Some(x), Some(y), ..] => {
                Ok(Vertex { point: [x, y], height: position.get(2).copied().flatten() })
            }
            _ => Err(ReadError::new("a position has fewer than two coordinates")),
        };
        parts.push(line.iter().map(vertex).collect::<Result<_, _>>()?);
    }
    Ok(())
}

/// The name in a `crs` member. RFC 7946 dropped that, but GDAL and QGIS still write it.
pub(super) fn reference_system(document: &Object) -> Option<String> {
    let member: Object = document.nested("crs").ok()??;
    let properties: Object = member.nested("properties").ok()??;
    let code = || value(&properties.0, "code").map(|code| format!("EPSG:{code}"));
    value(&properties.0, "name").or(value(&properties.0, "href")).map(str::to_owned).or_else(code)
}
