//! The route as GeoJSON: a LineString for each arc.

use std::io::{self, Write};

use serde_json::json;

use super::view::{View, bin_colour};
use crate::words::bin_list;

fn reference_system<'a>(view: &View<'a>) -> Option<&'a str> {
    view.input?.file.reference_system.as_deref()
}

pub fn notices(view: &View<'_>) -> Vec<String> {
    let lines: Vec<_> =
        view.pulls.iter().flat_map(|pull| pull.arcs).map(|arc| view.line(arc)).collect();
    let mut notices = Vec::new();
    if lines.iter().any(Option::is_none) {
        notices.push("some arcs of the route have no coordinates, and so no geometry".to_owned());
    }
    let is_projected =
        lines.iter().flatten().flatten().any(|[x, y]| x.abs() > 180.0 || y.abs() > 90.0);
    if is_projected && reference_system(view).is_none() {
        notices.push("the coordinates are not longitude and latitude, so set the layer's reference system in your GIS".to_owned());
    }
    notices
}

/// A LineString, unless it must be cut at the antimeridian.
fn geometry(points: &[[f64; 2]], is_in_degrees: bool) -> serde_json::Value {
    let crosses =
        |a: &[f64; 2], b: &[f64; 2]| is_in_degrees && a[0].abs() == 180.0 && a[0] * b[0] < 0.0;
    if !points.windows(2).any(|pair| crosses(&pair[0], &pair[1]) || crosses(&pair[1], &pair[0])) {
        return json!({"type": "LineString", "coordinates": points});
    }
    // A point on the antimeridian takes the side of the other end of each segment.
    let beside = |point: [f64; 2], other: [f64; 2]| {
        if crosses(&point, &other) { [-point[0], point[1]] } else { point }
    };
    let segments: Vec<_> = points
        .windows(2)
        .map(|pair| [beside(pair[0], pair[1]), pair[1]])
        .map(|[a, b]| [a, beside(b, a)])
        .collect();
    json!({"type": "MultiLineString", "coordinates": segments})
}

pub fn write(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{{\"type\": \"FeatureCollection\", ")?;
    if let Some(name) = reference_system(view) {
        write!(out, "\"crs\": {}, ", json!({"type": "name", "properties": {"name": name}}))?;
    }
    write!(out, "\"features\": [")?;
    let steps = view.pulls.chunk_by(|a, b| a.route == b.route).flat_map(|pulls| {
        pulls.iter().flat_map(|pull| pull.arcs.iter().map(move |arc| (pull, arc))).zip(1..)
    });
    for (position, ((pull, arc), step)) in steps.enumerate() {
        let (numbers, line) = (&pull.bins, view.line(arc));
        // A GIS gives each property one type, so amounts are always floats and `bin` is never a list.
        let mut properties = json!({
            "step": step, "index": arc.index, "id": arc.id, "from": arc.from, "to": arc.to,
            "length": arc.length.0.to_f64(), "load": arc.load.0.to_f64(),
            "bin": numbers.last(), "bins": bin_list(numbers), "stroke": numbers.last().map(|&number| bin_colour(number)),
        });
        if let Some(part) = arc.part {
            properties["part"] = part.into();
        }
        if let Some(route) = view.routes.get(pull.route).filter(|_| view.plan.query.is_whole_job())
        {
            properties["route"] = pull.route.into();
            properties["route_name"] = route.name.clone().into();
            properties["material"] = route.material.clone().into();
            properties["piece"] = pull.number.into();
        }
        let geometry = line.map(|points| geometry(&points, reference_system(view).is_none()));
        write!(
            out,
            "{}\n{}",
            if position == 0 { "" } else { "," },
            json!({"type": "Feature", "properties": properties, "geometry": geometry})
        )?;
    }
    writeln!(out, "\n]}}")
}
