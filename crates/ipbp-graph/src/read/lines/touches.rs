//! Lines that meet, though their vertices do not say so.

use std::collections::HashMap;

use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::Line;
use super::vertices::{SAME_HEIGHT, Spots};
use crate::read::findings::{Findings, counted};
use crate::read::surface::Surface;

/// An end is on a line if it is this near, in metres. Files round their coordinates by about as much.
const TOUCHING: f64 = 0.01;
const METRES_PER_DEGREE: f64 = 111_000.0;

/// Many programs write zeros for "no heights". A line of zeros that meets nothing at that height loses them.
pub(super) fn drop_false_heights(features: &mut [Vec<Line>], findings: &mut Findings) {
    let is_flat = |line: &Line| line.iter().all(|vertex| vertex.height == Some(0.0));
    let has_heights =
        |line: &Line| !is_flat(line) && line.iter().any(|vertex| vertex.height.is_some());
    if !features.iter().flatten().any(has_heights) {
        return;
    }
    let key = |vertex: &super::Vertex| vertex.point.map(|value| (value + 0.0).to_bits());
    // For each point, the first line that passes it at height zero, and whether a second does.
    let mut at_zero = HashMap::new();
    for (nth, line) in features.iter().flatten().enumerate() {
        for vertex in line
            .iter()
            .filter(|vertex| vertex.height.is_some_and(|height| height.abs() <= SAME_HEIGHT))
        {
            let (first, is_shared) = at_zero.entry(key(vertex)).or_insert((nth, false));
            *is_shared |= *first != nth;
        }
    }
    let mut dropped = 0;
    for line in features
        .iter_mut()
        .flatten()
        .filter(|line| is_flat(line) && !line.iter().any(|vertex| at_zero[&key(vertex)].1))
    {
        line.iter_mut().for_each(|vertex| vertex.height = None);
        dropped += 1;
    }
    findings.remarks((dropped > 0).then(|| {
        format!(
            "{} only zeros for heights, which were taken for none",
            counted(dropped, "line has", "lines have")
        )
    }));
}

/// Puts each end that lies on a segment into that segment. Returns how many there were.
///
/// It works in the file's own coordinates, since those are the ones in which segments were drawn straight.
pub(super) fn join_touching_ends(
    courses: &mut [Vec<usize>],
    spots: &Spots,
    surface: Surface,
) -> usize {
    let reach = TOUCHING
        / if surface == Surface::Degrees { METRES_PER_DEGREE } else { surface.metres(1.0) };
    let mut ends =
        Vec::from_iter(courses.iter().flat_map(|course| [course[0], course[course.len() - 1]]));
    ends.sort_unstable();
    ends.dedup();
    let ends = RTree::bulk_load(
        ends.into_iter().map(|spot| GeomWithData::new(spots.vertices[spot].point, spot)).collect(),
    );
    let mut joined = 0;
    for course in courses {
        let mut filled = vec![course[0]];
        for pair in course.windows(2) {
            let [a, b] = [pair[0], pair[1]].map(|spot| spots.vertices[spot]);
            let (low, high) = (
                [0, 1].map(|axis| a.point[axis].min(b.point[axis]) - reach),
                [0, 1].map(|axis| a.point[axis].max(b.point[axis]) + reach),
            );
            let [across, up] = [0, 1].map(|axis| b.point[axis] - a.point[axis]);
            let length = across.hypot(up);
            let share_of = |spot: usize| {
                let end = spots.vertices[spot];
                let [x, y] = [0, 1].map(|axis| end.point[axis] - a.point[axis]);
                let (along, aside) =
                    ((x * across + y * up) / length, (y * across - x * up) / length);
                let rise =
                    || Some(end.height? - a.height? - (b.height? - a.height?) * along / length);
                let is_level = rise().is_none_or(|rise| surface.metres(rise).abs() <= SAME_HEIGHT);
                (aside.abs() <= reach && along > reach && along < length - reach && is_level)
                    .then_some((along.to_bits(), spot))
            };
            let mut inside = Vec::from_iter(
                ends.locate_in_envelope(AABB::from_corners(low, high))
                    .filter_map(|end| share_of(end.data)),
            );
            inside.sort_unstable();
            joined += inside.len();
            filled.extend(inside.into_iter().map(|(_, spot)| spot).chain([pair[1]]));
        }
        *course = filled;
    }
    joined
}
