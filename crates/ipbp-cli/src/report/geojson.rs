//! The route as GeoJSON: a LineString for each arc.

use std::io::{self, Write};

use serde_json::json;

use super::{View, bin_colour};
use crate::terminal;

pub fn write(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let lines: Vec<_> = view.arcs.iter().map(|arc| view.line(arc)).collect();
    if lines.iter().any(Option::is_none) {
        terminal::notice("some arcs of the route have no coordinates, and so no geometry");
    }
    if lines.iter().flatten().flatten().any(|[x, y]| x.abs() > 180.0 || y.abs() > 90.0) {
        terminal::notice(
            "the coordinates are not longitude and latitude, so set the layer's reference system in your GIS",
        );
    }
    write!(out, "{{\"type\": \"FeatureCollection\", \"features\": [")?;
    for (position, (arc, line)) in view.arcs.iter().zip(lines).enumerate() {
        let numbers = &view.bins_of[position];
        // A GIS gives each property one type, so amounts are always floats and `bin` is never a list.
        let properties = json!({
            "step": position + 1, "index": arc.index, "id": arc.id, "from": arc.from, "to": arc.to,
            "length": arc.length.0.to_f64(), "load": arc.load.0.to_f64(),
            "bin": numbers.last(), "bins": super::words::bin_list(numbers), "stroke": numbers.last().map(|&number| bin_colour(number)),
        });
        let geometry = line.map(|points| json!({"type": "LineString", "coordinates": points}));
        write!(
            out,
            "{}\n{}",
            if position == 0 { "" } else { "," },
            json!({"type": "Feature", "properties": properties, "geometry": geometry})
        )?;
    }
    writeln!(out, "\n]}}")
}
