//! Joining the ends of lines that just miss another line.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::read::surface::distance;

/// Moves each end to another line's vertex within `reach`, or else puts it into another line's
/// segment. `courses` has the spots of each line, and `places` each spot in space.
/// Returns how many ends were joined.
pub(super) fn snap(courses: &mut [Vec<usize>], places: &[[f64; 3]], reach: f64) -> usize {
    let mut lines_at = vec![Vec::new(); places.len()];
    for (line, course) in courses.iter().enumerate() {
        course.iter().for_each(|&spot| lines_at[spot].push(line));
    }
    let ends = courses.iter().flat_map(|course| [course.first(), course.last()]);
    let ends: Vec<usize> = ends.flatten().copied().collect();

    let spots = places.iter().enumerate().map(|(spot, &place)| GeomWithData::new(place, spot));
    let spots = RTree::bulk_load(spots.collect());
    let mut moved_to: Vec<usize> = (0..places.len()).collect();
    // A spot that another has moved to stays, so nothing drifts further than `reach`.
    let mut is_joined = vec![false; places.len()];
    let mut joined = 0;
    for &end in &ends {
        if is_joined[end] {
            continue;
        }
        let is_other = |spot: usize| {
            moved_to[spot] == spot
                && !lines_at[spot].iter().any(|line| lines_at[end].contains(line))
        };
        let near = spots.locate_within_distance(places[end], reach * reach).map(|spot| spot.data);
        let rank =
            |&spot: &usize| (!is_joined[spot], distance(places[end], places[spot]).to_bits(), spot);
        if let Some(target) = near.filter(|&spot| is_other(spot)).min_by_key(rank) {
            moved_to[end] = target;
            let lines = std::mem::take(&mut lines_at[end]);
            lines_at[target].extend(lines);
            (is_joined[end], is_joined[target]) = (true, true);
            joined += 1;
        }
    }
    courses.iter_mut().flatten().for_each(|spot| *spot = moved_to[*spot]);

    let segments = courses.iter().enumerate().flat_map(|(line, course)| {
        let pairs = course.windows(2).enumerate().filter(|(_, pair)| pair[0] != pair[1]);
        pairs.map(move |(nth, pair)| {
            GeomWithData::new(Line::new(places[pair[0]], places[pair[1]]), (line, nth))
        })
    });
    let segments = RTree::bulk_load(segments.collect());
    let mut insertions = Vec::new();
    for &end in &ends {
        if std::mem::replace(&mut is_joined[end], true) {
            continue;
        }
        let place = places[end];
        let near = segments.locate_within_distance(place, reach * reach);
        let others = near.filter(|segment| !lines_at[end].contains(&segment.data.0));
        let gap = |line: &Line<[f64; 3]>| distance(place, line.nearest_point(&place)).to_bits();
        if let Some(segment) = others.min_by_key(|segment| (gap(segment.geom()), segment.data)) {
            insertions.push((segment.data, distance(segment.geom().from, place).to_bits(), end));
        }
    }
    // From the back, so that the positions of the others still hold.
    insertions.sort_unstable();
    for &((line, nth), _, end) in insertions.iter().rev() {
        courses[line].insert(nth + 1, end);
    }
    joined + insertions.len()
}
