//! An invented town as GeoJSON, for the map example.

use fastrand::Rng;
use serde_json::json;

use crate::families::below;

const COLUMNS: usize = 22;
const ROWS: usize = 17;

const STREETS: [&str; ROWS] = [
    "Alder", "Birch", "Cedar", "Damson", "Elm", "Fir", "Gorse", "Hazel", "Ivy", "Juniper", "Larch",
    "Maple", "Oak", "Pine", "Rowan", "Sloe", "Willow",
];

/// Metres to a degree, near the latitude at which the town is put.
const METRES_PER_DEGREE: [f64; 2] = [71_700.0, 111_200.0];

pub fn geojson(rng: &mut Rng) -> String {
    // Blocks grow towards the edge of town, and a bend runs through the street plan.
    let mut spread = |count: usize| -> Vec<i64> {
        let gaps =
            (0..count).map(|line| 90 + 14 * line.abs_diff(count / 2) as i64 + rng.i64(0..60));
        gaps.scan(0, |at, gap| Some(std::mem::replace(at, *at + gap))).collect()
    };
    let (xs, ys) = (spread(COLUMNS), spread(ROWS));
    let mut place = |node: usize| {
        let (x, y) = (xs[node % COLUMNS], ys[node / COLUMNS]);
        [x + y / 6 + rng.i64(-38..=38), y + (x - 1900).pow(2) / 9000 + rng.i64(-38..=38)]
    };
    let places: Vec<[i64; 2]> = (0..COLUMNS * ROWS).map(&mut place).collect();
    let name = |node: usize| match (node % COLUMNS, node / COLUMNS) {
        (1, 2) => "Substation".to_owned(),
        (20, 14) => "Waterworks".to_owned(),
        _ => format!("J{node}"),
    };
    let degrees = |[x, y]: [i64; 2]| {
        [(x, 8.0, 0), (y, 50.0, 1)].map(|(metres, origin, axis)| {
            ((origin + metres as f64 / METRES_PER_DEGREE[axis]) * 1e6).round() / 1e6
        })
    };

    let mut features = Vec::new();
    for node in 0..places.len() {
        let onward = [
            (node % COLUMNS + 1 < COLUMNS, 1, 85),
            (node / COLUMNS + 1 < ROWS, COLUMNS, 80),
            (node % COLUMNS + 1 < COLUMNS && node / COLUMNS + 1 < ROWS, COLUMNS + 1, 10),
        ];
        for (_, step, _) in
            onward.into_iter().filter(|&(exists, _, percent)| exists && below(rng, 100) < percent)
        {
            let (a, b) = (places[node], places[node + step]);
            let length = ((a[0] - b[0]).pow(2) + (a[1] - b[1]).pow(2)).isqrt();
            let line = if step == 1 { node / COLUMNS } else { node % COLUMNS };
            let (street, surface) = match step {
                1 => (
                    format!("{} Street", STREETS[line]),
                    if line % 4 == 0 { "asphalt" } else { "footway" },
                ),
                COLUMNS => (
                    format!("Avenue {}", line + 1),
                    if line % 3 == 0 { "verge" } else { "asphalt" },
                ),
                _ => (format!("{} Path", STREETS[node / COLUMNS]), "verge"),
            };
            let properties = json!({"from": name(node), "to": name(node + step), "length": length, "name": street, "surface": surface});
            features.push(json!({"type": "Feature", "properties": properties, "geometry": {"type": "LineString", "coordinates": [degrees(a), degrees(b)]}}).to_string());
        }
    }
    format!("{{\"type\": \"FeatureCollection\", \"features\": [\n{}\n]}}\n", features.join(",\n"))
}

/// Three dozen houses near the middle of the town, each with a fibre from one cabinet.
pub fn addresses(rng: &mut Rng) -> String {
    let house = |number: usize| {
        let (x, y) = (rng.u32(22_000..40_000), rng.u32(7_000..15_000));
        format!("house {number},J186,8.{x:06},50.{y:06}\n")
    };
    "name,from,to_x,to_y\n".to_owned() + &String::from_iter((1..=36).map(house))
}
