//! GeoJSON: each LineString is an arc, in the direction in which it is drawn.

use geographiclib_rs::{Geodesic, InverseGeodesic};

use super::object::Object;
use crate::geometry::Point;
use crate::read::attributes::{ArcKeys, add_arc, value};
use crate::read::draft::Draft;
use crate::read::error::ReadError;
use crate::read::field::{FROM, ID, LENGTH, TO, arc_fields};
use crate::read::options::ReadOptions;

pub(super) struct Features {
    keys: ArcKeys,
    earth: Geodesic,
    not_lines: u64,
}

impl Features {
    pub fn new(options: &ReadOptions) -> Self {
        let mut fields = arc_fields(options);
        for field in &mut fields {
            field.required = field.chosen.is_some();
        }
        Self { keys: ArcKeys::new(fields), earth: Geodesic::wgs84(), not_lines: 0 }
    }

    pub fn notice(&self) -> Option<String> {
        (self.not_lines > 0)
            .then(|| format!("{} features are not lines, and so not arcs", self.not_lines))
    }

    pub fn add(&mut self, draft: &mut Draft, feature: Object) -> Result<(), ReadError> {
        let Some(line) = line(&feature.nested("geometry")?.unwrap_or_default())? else {
            self.not_lines += 1;
            return Ok(());
        };
        let (&[first, .., last], Object(properties)) =
            (&line[..], feature.nested("properties")?.unwrap_or_default())
        else {
            return Err(ReadError::new("its line has fewer than two points"));
        };
        let mut values = self.keys.pick(&properties)?;
        // One end alone is some other property, such as the `source` of the data.
        let end_names = [first, last].map(|[x, y]| format!("{},{}", x + 0.0, y + 0.0));
        if values[FROM].is_none() || values[TO].is_none() {
            self.keys.forget_ends()?;
            (values[FROM], values[TO]) = (Some(end_names[0].as_str()), Some(end_names[1].as_str()));
        }
        let measured = values[LENGTH].is_none().then(|| self.metres(&line)).transpose()?;
        values[LENGTH] = values[LENGTH].or(measured.as_deref());
        values[ID] = values[ID].or(value(&feature.0, "id"));
        add_arc(draft, values)?;

        draft.builder.with_shape(&line);
        for (name, point) in [(values[FROM], first), (values[TO], last)] {
            let node = draft.builder.add_node(name.unwrap_or_default())?;
            draft.builder.attributes.geometry.set_position(node, point);
        }
        Ok(())
    }

    /// The length on the WGS 84 ellipsoid, to the millimetre.
    fn metres(&self, line: &[Point]) -> Result<String, ReadError> {
        if line.iter().any(|[longitude, latitude]| longitude.abs() > 360.0 || latitude.abs() > 90.0)
        {
            return Err(ReadError::new(
                "it has no length, and its coordinates are not longitude and latitude; name a property with --length-column",
            ));
        }
        let leg = |pair: &[Point]| -> f64 {
            self.earth.inverse(pair[0][1], pair[0][0], pair[1][1], pair[1][0])
        };
        Ok(format!("{:.3}", line.windows(2).map(leg).sum::<f64>()))
    }
}

/// The points of a LineString, or of a MultiLineString whose parts join up.
fn line(geometry: &Object) -> Result<Option<Vec<Point>>, ReadError> {
    let parts: Vec<Vec<Vec<f64>>> = match value(&geometry.0, "type") {
        Some("LineString") => vec![geometry.nested("coordinates")?.unwrap_or_default()],
        Some("MultiLineString") => geometry.nested("coordinates")?.unwrap_or_default(),
        _ => return Ok(None),
    };
    let mut line = Vec::new();
    for part in parts {
        for (nth, position) in part.iter().enumerate() {
            let &[x, y, ..] = position.as_slice() else {
                return Err(ReadError::new("a position has fewer than two coordinates"));
            };
            if nth == 0 && line.pop().is_some_and(|end| end != [x, y]) {
                return Err(ReadError::new(
                    "the parts of its MultiLineString do not join; split it into single lines",
                ));
            }
            line.push([x, y]);
        }
    }
    Ok(Some(line))
}
