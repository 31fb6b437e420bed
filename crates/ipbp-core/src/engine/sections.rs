//! Where the pieces of a plan lie on their paths. The searches know a joint only by the load before it.

use std::ops::Range;

use ipbp_graph::Quantity;

use crate::model::section::InnerJoint;
use crate::pricing::path::LoadedPath;
use crate::pricing::scale::ScaledJob;
use crate::run::layout::{Cargo, Piece};

/// The last place of a path that has just this load before it: the number of whole steps up to it,
/// and its distance into the next step if it is inside that.
fn locate(job: &ScaledJob<'_>, path: &LoadedPath, load: u64) -> (usize, Option<Quantity>) {
    let place_in = |step: usize| {
        let (arc, into) = (path.arcs[step], load - path.sums[step]);
        let inside = job.places_of(arc).inside.map(|own| (own, own.nth_within(into)));
        let Some((inside, nth)) = inside.filter(|(own, nth)| own.first + nth * own.step == into)
        else {
            return (into == 0 && job.ends_at_a_place(path.arcs[step - 1])).then_some((step, None));
        };
        let (every, index) = (job.exact.joint_every.as_ref()?, job.network.arc_index(arc));
        let distance = match index == arc {
            true => every * &(nth + 1).into(),
            false => job
                .network
                .lengths()
                .get(index)?
                .checked_sub(&(every * &(inside.count - nth).into()))?,
        };
        Some((step, Some(distance)))
    };
    let steps = path.sums.partition_point(|&sum| sum <= load);
    (0..steps).rev().find_map(place_in).expect("a piece ends at a place")
}

/// The sections of each of a route's pieces. Arcs without a load go to the piece before them, and else
/// to the one after. An arc that is split stands alone.
fn of_route(
    job: &ScaledJob<'_>,
    path: &LoadedPath,
    pieces: &[Piece],
    joints: &mut Vec<InnerJoint>,
) -> Vec<Range<usize>> {
    let (mut start, earlier_joints) = (0, joints.len());
    let sections = |piece: &Piece| {
        if piece.size == 0 {
            return start..start;
        } else if piece.whole_bins > 0 {
            start = path.sums.partition_point(|&sum| sum < piece.end);
            return start - 1..start;
        }
        let is_last = piece.end == path.load();
        let (step, distance) =
            if is_last { (path.arcs.len(), None) } else { locate(job, path, piece.end) };
        joints.extend(
            distance
                .map(|distance| InnerJoint::new(job.routes[piece.route].position, step, distance)),
        );
        let end = step + joints.len() - earlier_joints;
        std::mem::replace(&mut start, end)..end
    };
    pieces.iter().map(sections).collect()
}

/// The sections of each piece, and the joints that lie inside arcs.
pub(super) fn sections(job: &ScaledJob<'_>, cargo: &Cargo) -> (Vec<Range<usize>>, Vec<InnerJoint>) {
    let (mut sections, mut joints) = (Vec::new(), Vec::new());
    for pieces in cargo.pieces.chunk_by(|a, b| a.route == b.route) {
        if job.pieces_are_arcs {
            sections.extend((0..pieces.len()).map(|step| step..step + 1));
        } else {
            let path = LoadedPath::new(job, cargo.paths[pieces[0].route].clone());
            sections.extend(of_route(job, &path, pieces, &mut joints));
        }
    }
    (sections, joints)
}
