//! The first half of a move: some stretches of routes come out of their bins.

use std::sync::Arc;

use fastrand::Rng;
use ipbp_graph::ArcId;

use super::plan::{Editor, PathChoice, Target};
use crate::run::state::Run;

/// A move empties up to this many bins, and touches up to this many routes.
const MOST_BINS: usize = 3;
const MOST_ROUTES: usize = 8;

/// The share of the moves that change a path, and of those that take a known path and no new detour.
const PATH_CHANGES: f64 = 0.3;
const KNOWN_PATHS: f64 = 0.2;

/// A detour has at most this many arcs. Each may stray from a lightest way by this share of a bin.
const LONGEST_DETOUR: usize = 40;
const NOISE: f64 = 0.08;

/// `known` has each route's paths from the pricing.
pub(super) fn ruin(
    editor: &mut Editor,
    run: &Run<'_>,
    known: &[Vec<Arc<PathChoice>>],
    rng: &mut Rng,
) {
    if rng.f64() < PATH_CHANGES {
        let route = rng.usize(..known.len());
        let arcs = &editor.plan.routes[route].choice.path.arcs;
        editor.work += 1000 + 20 * arcs.len() as u64;
        let choice = if rng.f64() < KNOWN_PATHS {
            rng.choice(&known[route]).cloned()
        } else {
            let detour =
                with_detour(run, route, arcs, rng).filter(|path| run.job.can_lay(route, path));
            detour.map(|path| PathChoice::new(run, route, path))
        };
        choice.into_iter().for_each(|choice| change_path(editor, run, route, choice, rng));
    }
    for _ in editor.changed_routes.len()..rng.usize(1..=MOST_BINS) {
        // The roomiest of a few bins.
        let (bins, draws) = (&editor.plan.bins, 1 << rng.u32(..4));
        let drawn = (0..draws.min(bins.len())).map(|_| rng.usize(..bins.len()));
        let Some(bin) = drawn.max_by_key(|&bin| bins[bin].room) else { return };
        for route in 0..known.len() {
            let pieces = &editor.plan.routes[route].pieces;
            editor.work += 3 + pieces.len() as u64;
            let Some(piece) = pieces.iter().position(|piece| piece.1 == Target::Bin(bin)) else {
                continue;
            };
            // The piece takes up to 0, 1, 2, 4 or 8 of its neighbours on either side along.
            let reach = (1 << rng.u32(..5)) / 2;
            let last = (piece + rng.usize(..=reach)).min(pieces.len() - 1);
            editor.loosen(&run.job.loads, route, piece.saturating_sub(rng.usize(..=reach)), last);
            if editor.changed_routes.len() == MOST_ROUTES {
                return;
            }
        }
    }
}

/// Moves a route to another path. Most pieces before and after the part that differs stay.
fn change_path(
    editor: &mut Editor,
    run: &Run<'_>,
    route: usize,
    choice: Arc<PathChoice>,
    rng: &mut Rng,
) {
    let (laid, new) = (&editor.plan.routes[route], &choice.path.arcs);
    let (old, pieces) = (&laid.choice.path.arcs, &laid.pieces);
    let (mut first, mut last) = (0, pieces.len() - 1);
    if old != new {
        let is_shared = |(own, other): &(&ArcId, &ArcId)| own == other;
        let before = old.iter().zip(new).take_while(is_shared).count();
        let after = old.iter().rev().zip(new.iter().rev()).take_while(is_shared).count();
        // A joint just where the paths part or meet may be a place on the old one alone.
        let (sums, margin) = (&laid.choice.path.sums, u64::from(run.job.places.skip_nodes()));
        let (parting, meeting) = (sums[before], sums[old.len() - after]);
        first = pieces.partition_point(|piece| piece.0 + margin <= parting).min(last);
        last = last.min(
            pieces.partition_point(|piece| piece.0 < meeting + margin).max(first) + rng.usize(..2),
        );
        first = first.saturating_sub(rng.usize(..2));
    }
    let old_load = laid.choice.path.load();
    editor.loosen(&run.job.loads, route, first, last);
    for piece in &mut editor.plan.routes[route].pieces[first..] {
        piece.0 = piece.0 + choice.path.load() - old_load;
    }
    editor.set_path(route, choice);
}

/// Leaves a path at a random node and walks backwards, along arcs that are nearly on a lightest way
/// from the source, until it meets the path again.
fn with_detour(run: &Run<'_>, route: usize, arcs: &[ArcId], rng: &mut Rng) -> Option<Vec<ArcId>> {
    let (job, scaled) = (run.job, &run.job.routes[route]);
    let (graph, to_come) = (job.network.graph(), run.first.lightest.costs_to_come(route)?);
    let tails = arcs.iter().filter_map(|&arc| Some(graph.ends(arc)?.0));
    let nodes = Vec::from_iter(tails.chain([scaled.target]));
    let last = rng.usize(1..nodes.len());
    let (mut detour, mut visited, mut node) = (Vec::new(), nodes[last..].to_vec(), nodes[last]);
    let noise = NOISE * rng.f64() * job.capacity() as f64;
    while detour.len() < LONGEST_DETOUR {
        let open = graph
            .incoming(node)
            .filter(|link| link.arc != arcs[last - 1] && !visited.contains(&link.node));
        let scored = open.filter_map(|link| {
            let weight = job.weight(scaled, link.arc)? + to_come(link.node);
            Some((weight + (noise * rng.f64()) as u64, link.arc, link.node))
        });
        let arc;
        (_, arc, node) = scored.min()?;
        detour.push(arc);
        visited.push(node);
        if let Some(first) = nodes[..last].iter().rposition(|&own| own == node) {
            detour.reverse();
            return Some([&arcs[..first], &detour, &arcs[last..]].concat());
        }
    }
    None
}
