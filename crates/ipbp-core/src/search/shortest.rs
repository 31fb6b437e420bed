//! The cheapest path between two nodes.

use ipbp_graph::{ArcId, Digraph, Dijkstra, NodeId};

use super::control::Stop;
use crate::model::problem::Problem;

/// The path and its cost. `None` if it was stopped, or if there is no path.
/// An arc whose cost is `None` is not used.
pub(crate) fn cheapest_path(
    graph: &Digraph,
    [source, target]: [NodeId; 2],
    cost: impl FnMut(ArcId) -> Option<u64>,
    stop: Stop<'_>,
) -> Option<(Vec<ArcId>, u64)> {
    let paths = Dijkstra::from(graph, source).until(target).run_or_stop(cost, stop)?;
    paths.path(target).zip(paths.distance(target))
}

impl Problem<'_> {
    pub(crate) fn ends(&self) -> [NodeId; 2] {
        [self.source, self.target]
    }
}
