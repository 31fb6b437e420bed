//! What one LP over paths hands on to the next.

use ipbp_graph::ArcId;

use super::corridor::Corridor;

/// The rows that bound an LP's solution.
#[derive(Default)]
pub(crate) struct WarmStart {
    /// The sizes in each bin.
    pub bins: Vec<Vec<u64>>,
    /// Each path's arcs in the network.
    pub paths: Vec<Vec<ArcId>>,
}

impl WarmStart {
    /// Those of its paths that lie in a corridor, in the corridor's numbering.
    pub fn paths_in(&self, corridor: &Corridor) -> Vec<Vec<ArcId>> {
        let local = |path: &Vec<ArcId>| {
            path.iter().map(|arc| corridor.origins.binary_search(arc).ok()).collect()
        };
        self.paths.iter().filter_map(local).collect()
    }
}
