//! The small gaps between lines: those that keep two nodes apart, and those that make a route longer.

use petgraph::unionfind::UnionFind;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::digraph::NodeId;
use crate::dijkstra::Dijkstra;
use crate::read::network_file::NetworkFile;
use crate::read::surface::distance;

/// A wider gap, in metres, is not a slip of the pen.
const SMALL_GAP: f64 = 10.0;
/// Where there is a way round, only a dead end that comes this near a line may be meant to reach it.
const NEAR_MISS: f64 = 2.0;
/// A shortcut is worth a notice if it saves this share of a route.
const NOTABLE_SAVING: f64 = 0.02;

/// A node that is near an arc which it is not on.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    /// Its width.
    pub metres: f64,
    /// The node.
    pub node: NodeId,
    arc: usize,
    /// How much of the arc's line lies before the nearest spot.
    share: f64,
}

impl NetworkFile {
    /// The gaps within `reach` of these nodes, narrowest first.
    fn gaps(&self, nodes: impl Iterator<Item = NodeId>, reach: f64) -> Vec<Gap> {
        let Some(surface) = self.surface.filter(|_| self.is_joined_by_position) else {
            return Vec::new();
        };
        let network = &self.network;
        let mut segments = Vec::new();
        for step in (0..network.arc_count()).filter_map(|arc| network.step(arc)) {
            let line = Vec::from_iter(
                network.line(step).into_iter().flatten().map(|point| surface.in_space(point, 0.0)),
            );
            let (mut before, whole) =
                (0.0, line.windows(2).map(|pair| distance(pair[0], pair[1])).sum::<f64>());
            for pair in line.windows(2).filter(|pair| pair[0] != pair[1]) {
                segments
                    .push(GeomWithData::new(Line::new(pair[0], pair[1]), (step, before, whole)));
                before += distance(pair[0], pair[1]);
            }
        }
        let (segments, mut gaps) = (RTree::bulk_load(segments), Vec::new());
        for (node, point) in nodes.filter_map(|node| Some((node, network.position(node)?))) {
            let place = surface.in_space(point, 0.0);
            for segment in segments.locate_within_distance(place, reach * reach) {
                let ((step, before, whole), foot) =
                    (segment.data, segment.geom().nearest_point(&place));
                let share = (before + distance(segment.geom().from, foot)) / whole;
                gaps.extend((step.from != node && step.to != node).then(|| Gap {
                    metres: distance(place, foot),
                    node,
                    arc: step.arc,
                    share,
                }));
            }
        }
        gaps.sort_by(|a, b| {
            a.metres.total_cmp(&b.metres).then((a.node, a.arc).cmp(&(b.node, b.arc)))
        });
        gaps
    }

    /// The least [`snap`](crate::read::ReadOptions::snap) that would connect two nodes, in metres.
    /// `None` unless they are on lines that only small gaps keep apart.
    pub fn gap_between(&self, from: NodeId, to: NodeId) -> Option<f64> {
        let network = &self.network;
        let mut pieces = UnionFind::<usize>::new(network.node_count());
        for (tail, head) in network.graph().arcs() {
            pieces.union(tail, head);
        }
        if pieces.try_equiv(from, to).ok()? {
            return None;
        }
        self.gaps(0..network.node_count(), SMALL_GAP).into_iter().find_map(|gap| {
            pieces.union(gap.node, network.step(gap.arc)?.from);
            pieces.equiv(from, to).then_some(gap.metres)
        })
    }

    /// The dead ends that just miss another line.
    #[doc(hidden)]
    pub fn near_misses(&self) -> Vec<Gap> {
        let graph = self.network.graph();
        let is_dead_end = |&node: &NodeId| {
            let mut neighbours =
                graph.outgoing(node).chain(graph.incoming(node)).map(|link| link.node);
            neighbours.next().is_some_and(|first| neighbours.all(|other| other == first))
        };
        let mut misses = self.gaps((0..graph.node_count()).filter(is_dead_end), NEAR_MISS);
        // A line that passes above or below is no miss.
        misses.retain(|gap| gap.metres > 0.0);
        misses
    }

    /// The one of `gaps` that would shorten the way between two nodes most, and the share that it would save.
    #[doc(hidden)]
    pub fn best_shortcut(&self, gaps: &[Gap], from: NodeId, to: NodeId) -> Option<(Gap, f64)> {
        let network = &self.network;
        let scale = 1e9 / network.lengths().largest().to_f64();
        let length = |index: usize| {
            network.lengths().literal(index).map_or(0.0, |length| scale * length.approximate())
        };
        let cost = |arc| Some(length(network.arc_index(arc)) as u64);
        let [before, after] = [
            Dijkstra::from(network.graph(), from).run(cost),
            Dijkstra::to(network.graph(), to).run(cost),
        ];
        let through = |gap: &Gap| {
            let (step, whole) = (network.step(gap.arc)?, length(gap.arc));
            let ends = [(step.from, gap.share * whole), (step.to, (1.0 - gap.share) * whole)];
            let ways = ends
                .into_iter()
                .flat_map(|(end, along)| [(gap.node, end, along), (end, gap.node, along)]);
            let lengths = ways.filter_map(|(first, second, along)| {
                Some((before.distance(first)? + after.distance(second)?) as f64 + along)
            });
            Some((*gap, 1.0 - lengths.min_by(f64::total_cmp)? / before.distance(to)? as f64))
        };
        gaps.iter()
            .filter_map(through)
            .filter(|&(_, saving)| saving >= NOTABLE_SAVING)
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }
}
