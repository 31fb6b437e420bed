//! The route as GeoJSON: a LineString for each arc of each piece and for each trench, and a Point for each joint.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::joints::Joints;
use super::trenches;
use super::view::{View, bin_colour};
use crate::words::bin_list;

fn reference_system<'a>(view: &View<'a>) -> Option<&'a str> {
    view.input?.file.reference_system.as_deref()
}

pub fn notices(view: &View<'_>) -> Vec<String> {
    let lines: Vec<_> = view
        .pulls
        .iter()
        .flat_map(|pull| (0..pull.arcs.len()).map(|nth| view.line(pull, nth)))
        .collect();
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
fn geometry(points: &[[f64; 2]], is_in_degrees: bool) -> Value {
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
        pulls.iter().flat_map(|pull| (0..pull.arcs.len()).map(move |nth| (pull, nth))).zip(1..)
    });
    for (position, ((pull, nth), step)) in steps.enumerate() {
        let (arc, numbers, line) = (&pull.arcs[nth], &pull.bins, view.line(pull, nth));
        let [length, load] = pull.share_of(nth);
        // A GIS gives each property one type, so amounts are always floats and `bin` is never a list.
        let mut properties = json!({
            "step": step, "index": arc.index, "id": arc.id, "from": arc.from, "to": arc.to,
            "length": length.to_f64(), "load": load.to_f64(),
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
        write_feature(if position == 0 { "" } else { "," }, properties, geometry, out)?;
    }
    // Programs that read the earlier formats' maps expect lines alone.
    if view.plan.query.needs_third_format() && view.plan.query.joint_cost.is_some() {
        write_joints(view, out)?;
    }
    write_trenches(view, out)?;
    writeln!(out, "\n]}}")
}

fn write_feature(
    separator: &str,
    properties: Value,
    geometry: Option<Value>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let feature = json!({"type": "Feature", "properties": properties, "geometry": geometry});
    write!(out, "{separator}\n{feature}")
}

fn write_trenches(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    for ((trench, line), number) in trenches::with_lines(view).zip(1..) {
        let names = Vec::from_iter(trench.routes.iter().map(|&route| view.route_name(route)));
        let properties = json!({
            "trench": number, "index": trench.index, "kind": trench.kind,
            "length": trench.length.0.to_f64(), "cost": trench.cost.0.to_f64(),
            "cable_count": names.len(), "cables": names.join(", "),
        });
        let geometry = line.map(|points| geometry(&points, reference_system(view).is_none()));
        write_feature(",", properties, geometry, out)?;
    }
    Ok(())
}

fn write_joints(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    for joint in Joints::new(view).all {
        let name = view.routes.get(joint.route).and_then(|route| route.name.as_deref());
        let properties = json!({
            "joint": joint.number, "route": joint.route, "route_name": name,
            "place": joint.place, "distance": joint.distance.to_f64(),
        });
        let geometry = joint.point.map(|point| json!({"type": "Point", "coordinates": point}));
        write_feature(",", properties, geometry, out)?;
    }
    Ok(())
}
