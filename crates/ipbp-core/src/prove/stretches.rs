//! The ways from a joint that could be a route's next piece, as far as the last node on each.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ipbp_graph::{ArcId, NodeId};

use super::beam_bounds::{RouteBounds, Spot};
use crate::run::cuttable::CriticalNodes;
use crate::run::round::Round;

const BYTES_PER_STRETCH: usize = 256;
const MOST_STRETCHES: usize = 1 << 16;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stretch {
    pub load: u64,
    /// It stays zero where nothing limits it.
    pub length: u64,
    pub node: NodeId,
    /// The critical nodes that it enters.
    pub visited: u64,
    /// The stretch that it extends, and by which arc.
    pub origin: Option<(usize, ArcId)>,
}

pub(super) struct Stretches {
    /// The first goes as far as the joint's own node. To each node there is the lightest, and each
    /// heavier one that is shorter or spares a critical node.
    pub found: Vec<Stretch>,
    pub are_all: bool,
    /// The latest of them at each node, and for each of them the one before it there.
    latest: Vec<Option<usize>>,
    earlier: Vec<Option<usize>>,
}

impl Stretches {
    pub fn new(nodes: usize) -> Self {
        Self { found: Vec::new(), are_all: true, latest: vec![None; nodes], earlier: Vec::new() }
    }

    /// Finds those of up to `most_load`. None makes the route heavier than its lightest way on by more
    /// than `most_detour`. Returns the work.
    pub fn find(
        &mut self,
        round: &Round<'_>,
        (route, critical): (&RouteBounds, &CriticalNodes),
        start: Spot,
        most_load: u64,
        most_detour: u128,
    ) -> u64 {
        let (job, corridor, mut work) = (round.run.job, &route.corridor, 0);
        self.found.drain(..).for_each(|stretch| self.latest[stretch.node] = None);
        self.earlier.clear();
        let most_ahead = most_detour.saturating_add(route.load_to_go(start).into());
        let most = (round.run.control.memory_limit / 8 / BYTES_PER_STRETCH).min(MOST_STRETCHES);
        let visited = start.inside.map_or(0, |_| critical.bit(start.node));
        let first = Stretch { load: start.ahead, node: start.node, visited, ..Stretch::default() };
        let mut heap = BinaryHeap::from_iter((first.load <= most_load).then_some(Reverse(first)));
        while self.found.len() < most
            && let Some(Reverse(stretch)) = heap.pop()
        {
            work += 60;
            if self.is_dominated(&stretch) {
                continue;
            }
            for link in corridor.graph.outgoing(stretch.node) {
                let (load, bit) =
                    (stretch.load + corridor.weights[link.arc], critical.bit(link.node));
                // An arc that is split stands alone.
                let is_split =
                    job.loads.splits && load > job.loads.largest_load() && stretch.origin.is_none();
                let ahead = u128::from(load) + u128::from(route.load_to_go(Spot::at(link.node)));
                if (load <= most_load || is_split)
                    && ahead <= most_ahead
                    && stretch.visited & bit == 0
                {
                    heap.push(Reverse(Stretch {
                        load,
                        length: stretch.length + route.length(link.arc),
                        node: link.node,
                        visited: stretch.visited | bit,
                        origin: Some((self.found.len(), link.arc)),
                    }));
                }
            }
            self.earlier.push(self.latest[stretch.node].replace(self.found.len()));
            self.found.push(stretch);
        }
        self.are_all = heap.is_empty();
        work
    }

    /// They are found lightest first, so the loads need no comparing.
    fn is_dominated(&self, stretch: &Stretch) -> bool {
        let mut rivals = std::iter::successors(self.latest[stretch.node], |&nth| self.earlier[nth])
            .map(|nth| &self.found[nth]);
        rivals.any(|rival| rival.length <= stretch.length && rival.visited & !stretch.visited == 0)
    }

    pub fn arcs(&self, stretch: &Stretch) -> Vec<ArcId> {
        let origins =
            std::iter::successors(stretch.origin, |&(before, _)| self.found[before].origin);
        let mut arcs = Vec::from_iter(origins.map(|(_, arc)| arc));
        arcs.reverse();
        arcs
    }
}
