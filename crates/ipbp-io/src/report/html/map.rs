//! The routes on a map of the network around them.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use ipbp_core::Network;
use ipbp_graph::{Point, Unit};

use super::markup::escaped;
use crate::report::joints::Joints;
use crate::report::trenches;
use crate::report::view::{Pull, View};
use crate::words::count_of;

pub const WIDTH: f64 = 1000.0;
const HEIGHT: f64 = 800.0;

/// The share of the picture that the route spans.
const ROUTE_SHARE: f64 = 0.8;

/// The background is snapped to ever coarser grids until it has no more segments than this.
const MOST_SEGMENTS: usize = 15_000;

/// The routes are thinned to about this many points.
const MOST_POINTS: f64 = 30_000.0;

/// With more routes than this, lines are thin and ends have no names.
const MOST_ROUTES_NAMED: usize = 6;

/// With more joints than this, their numbers would hide the map.
const MOST_JOINTS_NAMED: usize = 40;

/// As the style sheet has it.
const TAG_HEIGHT: f64 = 17.0;

const METRES_PER_DEGREE: f64 = 111_195.0;

type Pixel = [i32; 2];

/// The least and the most of the points' x, and of their y.
pub fn ranges(points: impl Iterator<Item = Point>) -> [[f64; 2]; 2] {
    let widened = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    points.fold([[f64::MAX, f64::MIN]; 2], |[xs, ys], [x, y]| [widened(xs, x), widened(ys, y)])
}

struct Projection {
    centre: Point,
    /// Pixels for each unit of x and of y.
    scale: [f64; 2],
    may_be_degrees: bool,
}

impl Projection {
    fn around(points: impl Iterator<Item = Point>, has_degrees: bool) -> Self {
        let [[west, east], [south, north]] = ranges(points);
        let centre = [west.midpoint(east), south.midpoint(north)];
        let is_geographic =
            has_degrees && west >= -180.0 && east <= 180.0 && south >= -85.0 && north <= 85.0;
        let narrowing = if is_geographic { centre[1].to_radians().cos() } else { 1.0 };
        let scale = ROUTE_SHARE
            / ((east - west) * narrowing / WIDTH).max((north - south) / HEIGHT).max(1e-12);
        Self { centre, scale: [scale * narrowing, -scale], may_be_degrees: is_geographic }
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

/// The course of each pull. `None` if some arc has no coordinates.
fn courses(view: &View<'_>) -> Option<Vec<Vec<Point>>> {
    let course = |pull: &Pull<'_>| {
        Some(
            (0..pull.arcs.len())
                .map(|nth| view.line(pull, nth))
                .collect::<Option<Vec<_>>>()?
                .concat(),
        )
    };
    view.pulls.iter().map(course).collect()
}

/// An SVG path through the points, less those that are nearer than `spacing` to the one before.
fn thinned(points: &[Point], spacing: f64) -> String {
    let mut kept: Vec<Point> = Vec::new();
    for (nth, &[x, y]) in points.iter().enumerate() {
        let is_far =
            kept.last().is_none_or(|[last_x, last_y]| (x - last_x).hypot(y - last_y) >= spacing);
        if is_far || nth + 1 == points.len() {
            kept.push([x, y]);
        }
    }
    let kept: Vec<String> = kept.iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
    format!("M{}", kept.join("L"))
}

/// The pulls in the picture's coordinates, which the map and each bin's sheet share.
pub struct Drawing<'a> {
    network: &'a Network,
    projection: Projection,
    pub courses: Vec<Vec<Point>>,
    /// Points nearer than this are left out.
    spacing: f64,
}

impl<'a> Drawing<'a> {
    /// `None` unless there are pulls, and coordinates for them all.
    pub fn new(view: &View<'a>) -> Option<Self> {
        let (network, courses) =
            (view.network?, courses(view).filter(|courses| !courses.is_empty())?);
        let has_degrees = view.input.is_none_or(|input| input.file.reference_system.is_none());
        let projection = Projection::around(courses.iter().flatten().copied(), has_degrees);
        let placed =
            |course: &Vec<Point>| course.iter().map(|&point| projection.place(point)).collect();
        let courses: Vec<Vec<Point>> = courses.iter().map(placed).collect();
        let drawn: f64 = courses.iter().map(|course| extent(course)).sum();
        Some(Self { network, projection, courses, spacing: (drawn / MOST_POINTS).max(0.1) })
    }

    /// The SVG path of the pull at a position.
    pub fn path(&self, position: usize) -> String {
        thinned(&self.courses[position], self.spacing)
    }

    pub fn place(&self, point: Point) -> Point {
        self.projection.place(point)
    }
}

pub fn write(
    view: &View<'_>,
    drawing: &Drawing<'_>,
    joints: &Joints,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Drawing { network, projection, courses, spacing } = drawing;
    let class = if view.routes.len() > MOST_ROUTES_NAMED || view.plan.trenches.is_some() {
        "map crowded"
    } else {
        "map"
    };
    write!(
        out,
        "<svg class=\"{class}\" viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"The routes on a map\""
    )?;
    if let Some((per_pixel, unit)) = scale(view, projection, courses) {
        write!(out, " data-per-pixel=\"{per_pixel:e}\" data-unit=\"{unit}\"")?;
    }
    write!(out, ">\n<path id=\"network\" class=\"network\" d=\"M0 0")?;
    // Each move is from the last segment's end, which takes the fewest digits.
    let mut pen = [0, 0];
    for [[x, y], end] in background(network, projection) {
        write!(out, "m{} {}l{} {}", x - pen[0], y - pen[1], end[0] - x, end[1] - y)?;
        pen = end;
    }
    writeln!(out, "\"/>")?;
    write_trenches(view, projection, *spacing, out)?;
    for position in 0..courses.len() {
        view.write_pull(position, &drawing.path(position), out)?;
    }
    let numbered = Vec::from_iter(
        joints.all.iter().filter_map(|joint| Some((joint.number, drawing.place(joint.point?)))),
    );
    for class in ["joint", "joint eye"] {
        write_dots(class, numbered.iter().map(|(_, point)| point), out)?;
    }
    if numbered.len() <= MOST_JOINTS_NAMED {
        write_tags(
            numbered.iter().map(|&(number, point)| (format!("J{number}"), point)),
            TAG_HEIGHT,
            out,
        )?;
    }
    let ends = (0..view.routes.len())
        .map(|route| view.pulls_of(route))
        .filter(|pulls| !pulls.is_empty())
        .flat_map(|pulls| {
            let (first, last) = (pulls.start, pulls.end - 1);
            [
                courses[first].first().zip(Some(view.pulls[first].from())),
                courses[last].last().zip(Some(view.pulls[last].to())),
            ]
        });
    let ends: BTreeMap<_, &Point> = ends.flatten().map(|(point, name)| (name, point)).collect();
    write_dots("terminal", ends.values().copied(), out)?;
    for (name, &[x, y]) in ends.into_iter().filter(|_| view.routes.len() <= MOST_ROUTES_NAMED) {
        let anchor = match x / WIDTH {
            ..0.2 => "start",
            0.8.. => "end",
            _ => "middle",
        };
        let shift = if y > HEIGHT / 2.0 { "1.7em" } else { "-.9em" };
        let name = escaped(&view.place(&name));
        writeln!(
            out,
            "<text x=\"{x:.1}\" y=\"{y:.1}\" dy=\"{shift}\" text-anchor=\"{anchor}\">{name}</text>"
        )?;
    }
    writeln!(out, "</svg>")
}

/// Each trench once, and the wider the more cables it has.
fn write_trenches(
    view: &View<'_>,
    projection: &Projection,
    spacing: f64,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut by_cables: BTreeMap<usize, String> = BTreeMap::new();
    for (trench, line) in trenches::with_lines(view) {
        let course =
            Vec::from_iter(line.into_iter().flatten().map(|point| projection.place(point)));
        by_cables
            .entry(trench.routes.len())
            .or_default()
            .extend((!course.is_empty()).then(|| thinned(&course, spacing)));
    }
    for (cables, course) in by_cables {
        let (width, title) = (5.0 + 2.0 * (cables as f64).log2(), count_of(cables as u64, "cable"));
        writeln!(
            out,
            "<path class=\"trench\" stroke-width=\"{width:.1}\" d=\"{course}\"><title>{title}</title></path>"
        )?;
    }
    Ok(())
}

fn extent(course: &[Point]) -> f64 {
    course.windows(2).map(|pair| (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1])).sum()
}

/// What one pixel stands for, and in which unit. It is known where the routes' lengths agree with the drawing.
fn scale(
    view: &View<'_>,
    projection: &Projection,
    courses: &[Vec<Point>],
) -> Option<(f64, String)> {
    let length: f64 = view.plan.all_paths().iter().map(|path| path.length.0.to_f64()).sum();
    let drawn: f64 = courses.iter().map(|course| extent(course)).sum();
    let (own, unit) = (1.0 / projection.scale[1].abs(), view.plan.query.length_units.unit);
    let is_metric = |per_pixel: f64| {
        let in_metres =
            unit.zip(Unit::named("m")).and_then(|(unit, metre)| unit.convert(&1.into(), metre));
        (0.8..1.25).contains(
            &(length * in_metres.map_or(1.0, |metres| metres.to_f64()) / (drawn * per_pixel)),
        )
    };
    match own * METRES_PER_DEGREE {
        metres if projection.may_be_degrees && is_metric(metres) => Some((metres, "m".to_owned())),
        _ if is_metric(own) => Some((own, if unit.is_some() { "m" } else { "" }.to_owned())),
        _ => None,
    }
}

/// Round caps on lines of no length, which keep their size when the map is zoomed.
pub fn write_dots<'a>(
    class: &str,
    points: impl Iterator<Item = &'a Point>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let dots: BTreeSet<String> = points.map(|[x, y]| format!("M{x:.1} {y:.1}h0")).collect();
    writeln!(out, "<path class=\"{class}\" d=\"{}\"/>", dots.into_iter().collect::<String>())
}

/// Small labels beside points, in letters of this height. Those that would hide each other make one list.
pub fn write_tags(
    tags: impl Iterator<Item = (String, Point)>,
    height: f64,
    out: &mut dyn Write,
) -> io::Result<()> {
    const MOST_LISTED: usize = 3;
    let mut lists: Vec<(Point, Vec<String>)> = Vec::new();
    for (tag, [x, y]) in tags {
        let is_near =
            |[own_x, own_y]: Point| (x - own_x).abs() < 3.0 * height && (y - own_y).abs() < height;
        match lists.iter_mut().find(|(point, _)| is_near(*point)) {
            Some((_, list)) => list.extend((!list.contains(&tag)).then_some(tag)),
            None => lists.push(([x, y], vec![tag])),
        }
    }
    lists.into_iter().try_for_each(|([x, y], list)| {
        let more = if list.len() > MOST_LISTED { ", …" } else { "" };
        let text = escaped(&list[..list.len().min(MOST_LISTED)].join(", "));
        writeln!(out, "<text class=tag x={x:.0} y={y:.0} dx=.6em dy=-.4em>{text}{more}</text>")
    })
}
