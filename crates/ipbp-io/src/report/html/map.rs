//! The route on a map of the network around it.

use std::collections::BTreeSet;
use std::io::{self, Write};

use ipbp_core::Network;
use ipbp_graph::Point;

use super::markup::escaped;
use crate::report::view::View;

const WIDTH: f64 = 1000.0;
const HEIGHT: f64 = 800.0;

/// The share of the picture that the route spans.
const ROUTE_SHARE: f64 = 0.8;

/// The background is snapped to ever coarser grids until it has no more segments than this.
const MOST_SEGMENTS: usize = 15_000;

type Pixel = [i32; 2];

struct Projection {
    centre: Point,
    /// Pixels for each unit of x and of y.
    scale: [f64; 2],
}

impl Projection {
    fn around(points: impl Iterator<Item = Point> + Clone) -> Self {
        let range = |axis: usize| {
            points.clone().fold([f64::MAX, f64::MIN], |[low, high], point| {
                [low.min(point[axis]), high.max(point[axis])]
            })
        };
        let ([west, east], [south, north]) = (range(0), range(1));
        let centre = [west.midpoint(east), south.midpoint(north)];
        let is_geographic = west >= -180.0 && east <= 180.0 && south >= -85.0 && north <= 85.0;
        let narrowing = if is_geographic { centre[1].to_radians().cos() } else { 1.0 };
        let scale = ROUTE_SHARE
            / ((east - west) * narrowing / WIDTH).max((north - south) / HEIGHT).max(1e-12);
        Self { centre, scale: [scale * narrowing, -scale] }
    }

    fn place(&self, [x, y]: Point) -> Point {
        [
            WIDTH / 2.0 + (x - self.centre[0]) * self.scale[0],
            HEIGHT / 2.0 + (y - self.centre[1]) * self.scale[1],
        ]
    }
}

/// The distinct segments of the network that may be in view.
fn background(network: &Network, projection: &Projection) -> BTreeSet<[Pixel; 2]> {
    let pixel =
        |point: Point| projection.place(point).map(|value| value.round().clamp(-1e6, 1e6) as i32);
    let is_in_view = |[a, b]: &[Pixel; 2]| {
        [WIDTH, HEIGHT]
            .iter()
            .enumerate()
            .all(|(axis, &size)| a[axis].max(b[axis]) >= 0 && a[axis].min(b[axis]) <= size as i32)
    };
    let ordered = |[a, b]: [Pixel; 2]| (a != b).then(|| [a.min(b), a.max(b)]);
    let mut segments = BTreeSet::new();
    for line in (0..network.arc_count()).filter_map(|arc| network.line(network.step(arc)?)) {
        segments.extend(
            line.windows(2)
                .map(|pair| [pixel(pair[0]), pixel(pair[1])])
                .filter(is_in_view)
                .filter_map(ordered),
        );
    }
    let mut grid = 1;
    while segments.len() > MOST_SEGMENTS {
        grid *= 2;
        segments = segments
            .into_iter()
            .filter_map(|ends| {
                ordered(ends.map(|end| end.map(|value| value.div_euclid(grid) * grid + grid / 2)))
            })
            .collect();
    }
    segments
}

/// `lines` has the course of each arc of the route.
pub fn write(
    view: &View<'_>,
    network: &Network,
    lines: &[Vec<Point>],
    out: &mut dyn Write,
) -> io::Result<()> {
    let projection = Projection::around(lines.iter().flatten().copied());
    write!(
        out,
        "<svg class=\"map\" viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"The route on a map\">\n<path class=\"network\" d=\""
    )?;
    for [[x, y], [to_x, to_y]] in background(network, &projection) {
        write!(out, "M{x} {y}l{} {}", to_x - x, to_y - y)?;
    }
    writeln!(out, "\"/>")?;
    for (position, line) in lines.iter().enumerate() {
        let points: Vec<String> = line
            .iter()
            .map(|&point| projection.place(point))
            .map(|[x, y]| format!("{x:.1} {y:.1}"))
            .collect();
        view.write_arc(position, &format!("M{}", points.join("L")), out)?;
    }
    let start =
        lines.first().and_then(|line| line.first()).zip(view.arcs.first().map(|arc| &arc.from));
    let end = lines.last().and_then(|line| line.last()).zip(view.arcs.last().map(|arc| &arc.to));
    for (&point, name) in start.into_iter().chain(end) {
        let [x, y] = projection.place(point);
        let anchor = if x < 0.2 * WIDTH {
            "start"
        } else if x > 0.8 * WIDTH {
            "end"
        } else {
            "middle"
        };
        let label_y = if y > HEIGHT / 2.0 { y + 38.0 } else { y - 20.0 };
        writeln!(out, "<circle class=\"end\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"9\"/>")?;
        writeln!(
            out,
            "<text x=\"{x:.1}\" y=\"{label_y:.1}\" text-anchor=\"{anchor}\">{}</text>",
            escaped(&view.node(name))
        )?;
    }
    writeln!(out, "</svg>")
}
