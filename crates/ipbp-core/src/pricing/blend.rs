//! A cheap path that uses up the length limit, from one on either side of it.

use ipbp_graph::ArcId;

use super::corridor::{Corridor, sum};

/// A stretch between two nodes that both paths visit.
struct Stretch<'a> {
    kept: &'a [ArcId],
    other: &'a [ArcId],
}

/// Takes stretches of `long` into `short`, those that save most for their length first, while the
/// limit allows. `short` must keep the limit.
pub(crate) fn blend(
    corridor: &Corridor,
    costs: &[u64],
    short: &[ArcId],
    long: &[ArcId],
) -> Vec<ArcId> {
    let Some(limit) = corridor.limit else { return short.to_vec() };
    let mut stretches = stretches(corridor, short, long);
    let change = |stretch: &Stretch<'_>, values: &[u64]| {
        i128::from(sum(stretch.other, values)) - i128::from(sum(stretch.kept, values))
    };
    let mut gains: Vec<(f64, i128, usize)> = Vec::new();
    for (place, stretch) in stretches.iter().enumerate() {
        let (saving, extra) = (-change(stretch, costs), change(stretch, &corridor.lengths));
        if saving > 0 {
            gains.push((extra as f64 / saving as f64, extra, place));
        }
    }
    gains.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut spare = i128::from(limit) - i128::from(sum(short, &corridor.lengths));
    for (_, extra, place) in gains {
        if extra <= spare {
            spare -= extra;
            stretches[place].kept = stretches[place].other;
        }
    }
    let path: Vec<ArcId> = stretches.iter().flat_map(|stretch| stretch.kept).copied().collect();
    // Paths that visit shared nodes in different orders can blend into a walk with a loop.
    let mut is_visited = vec![false; corridor.graph.node_count()];
    let is_simple =
        path.iter().all(|&arc| !std::mem::replace(&mut is_visited[head(corridor, arc)], true));
    if is_simple { path } else { short.to_vec() }
}

fn head(corridor: &Corridor, arc: ArcId) -> usize {
    corridor.graph.ends(arc).map_or(corridor.target, |(_, head)| head)
}

fn stretches<'a>(corridor: &Corridor, short: &'a [ArcId], long: &'a [ArcId]) -> Vec<Stretch<'a>> {
    let mut arcs_to = vec![0; corridor.graph.node_count()];
    for (place, &arc) in long.iter().enumerate() {
        arcs_to[head(corridor, arc)] = place + 1;
    }
    let (mut stretches, mut start, mut other_start) = (Vec::new(), 0, 0);
    for (place, &arc) in short.iter().enumerate() {
        let other_end = arcs_to[head(corridor, arc)];
        if other_end > other_start {
            stretches.push(Stretch {
                kept: &short[start..=place],
                other: &long[other_start..other_end],
            });
            (start, other_start) = (place + 1, other_end);
        }
    }
    stretches
}
