//! Finding the small gap that keeps two nodes apart.

use petgraph::unionfind::UnionFind;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::digraph::NodeId;
use crate::read::network_file::NetworkFile;
use crate::read::surface::distance;

/// A wider gap, in metres, is not a slip of the pen.
const SMALL_GAP: f64 = 10.0;

impl NetworkFile {
    /// The least [`snap`](crate::read::ReadOptions::snap) that would connect two nodes, in metres.
    /// `None` unless they are on lines that only small gaps keep apart.
    pub fn gap_between(&self, from: NodeId, to: NodeId) -> Option<f64> {
        let surface = self.surface.filter(|_| self.is_joined_by_position)?;
        let network = &self.network;
        let mut pieces = UnionFind::<usize>::new(network.node_count());
        for (tail, head) in network.graph().arcs() {
            pieces.union(tail, head);
        }
        let mut segments = Vec::new();
        for step in (0..network.arc_count()).filter_map(|arc| network.step(arc)) {
            let line = network.line(step).unwrap_or_default();
            for pair in line.windows(2).filter(|pair| pair[0] != pair[1]) {
                let [start, end] = [pair[0], pair[1]].map(|point| surface.in_space(point, 0.0));
                segments.push(GeomWithData::new(Line::new(start, end), step.from));
            }
        }
        let segments = RTree::bulk_load(segments);
        let mut gaps = Vec::new();
        for node in 0..network.node_count() {
            let Some(place) = network.position(node).map(|point| surface.in_space(point, 0.0))
            else {
                continue;
            };
            let near = segments.locate_within_distance(place, SMALL_GAP * SMALL_GAP);
            gaps.extend(near.filter(|segment| !pieces.equiv(node, segment.data)).map(|segment| {
                (distance(place, segment.geom().nearest_point(&place)), node, segment.data)
            }));
        }
        gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
        if pieces.try_equiv(from, to).ok()? {
            return None;
        }
        gaps.into_iter().find_map(|(gap, node, other)| {
            pieces.union(node, other);
            pieces.equiv(from, to).then_some(gap)
        })
    }
}
