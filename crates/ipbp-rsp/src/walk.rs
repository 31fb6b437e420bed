//! Walks, and the paths inside them.

use std::collections::HashMap;

use ipbp_graph::{ArcId, Digraph};

/// A way from the source to the target.
///
/// It is a simple path unless counts are held exactly: on a cyclic graph, a loop can be the
/// cheapest way to reach a count.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Walk {
    pub(crate) arcs: Vec<ArcId>,
    pub(crate) cost: u64,
    pub(crate) counts: Vec<u64>,
}

impl Walk {
    /// Its arcs, in the order of travel.
    pub fn arcs(&self) -> &[ArcId] {
        &self.arcs
    }

    /// The sum of their costs.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// Its count in each class, in the order in which the classes were added.
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    /// The simple path that is left when each loop is erased as it closes. It has a subset of the
    /// walk's arcs, so it keeps every upper limit that the walk keeps.
    pub fn without_loops(&self, graph: &Digraph) -> Vec<ArcId> {
        let ends = |arc: ArcId| graph.ends(arc).unwrap_or_default();
        let last_exit: HashMap<_, _> =
            self.arcs.iter().enumerate().map(|(position, &arc)| (ends(arc).0, position)).collect();
        let (mut path, mut position) = (Vec::new(), 0);
        while let Some(&arc) = self.arcs.get(position) {
            position = last_exit[&ends(arc).0];
            path.push(self.arcs[position]);
            position += 1;
        }
        path
    }
}
