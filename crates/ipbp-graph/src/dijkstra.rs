//! Dijkstra's algorithm, at a cost that follows the part of the graph that it visits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::digraph::{ArcId, Digraph, NodeId};

const PAGE: usize = 256;
const UNREACHED: u64 = u64::MAX;
const SETTLED_BETWEEN_POLLS: usize = 4096;

/// A shortest-path search, in O(m log m) for the m arcs that it reaches.
///
/// ```
/// use ipbp_graph::{Digraph, Dijkstra};
///
/// let graph = Digraph::new(3, [(0, 1), (1, 2), (0, 2)])?;
/// let weights = [2, 3, 9];
/// let paths = Dijkstra::from(&graph, 0).until(2).run(|arc| Some(weights[arc]));
/// assert_eq!(paths.distance(2), Some(5));
/// assert_eq!(paths.path(2), Some(vec![0, 1]));
/// # Ok::<(), ipbp_graph::BuildError>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Dijkstra<'a> {
    graph: &'a Digraph,
    root: NodeId,
    backward: bool,
    goal: Option<NodeId>,
    radius: u64,
}

impl<'a> Dijkstra<'a> {
    /// Searches along the arcs, for distances from `source`.
    pub fn from(graph: &'a Digraph, source: NodeId) -> Self {
        Self { graph, root: source, backward: false, goal: None, radius: UNREACHED - 1 }
    }

    /// Searches against the arcs, for distances to `target`.
    pub fn to(graph: &'a Digraph, target: NodeId) -> Self {
        Self { backward: true, ..Self::from(graph, target) }
    }

    /// Ends once `goal` has its distance. Nodes that are farther off then have none.
    pub fn until(self, goal: NodeId) -> Self {
        Self { goal: Some(goal), ..self }
    }

    /// Leaves out the nodes that are farther off than `radius`. Distances of `u64::MAX` and
    /// more are always left out.
    pub fn within(self, radius: u64) -> Self {
        Self { radius: radius.min(self.radius), ..self }
    }

    /// Runs the search. An arc whose weight is `None` is not used.
    pub fn run(self, weight: impl FnMut(ArcId) -> Option<u64>) -> ShortestPaths<'a> {
        self.search(weight, |node| Some(node) == self.goal, || false).0
    }

    /// Runs the search, or returns `None` soon after `stop` returns true.
    pub fn run_or_stop(
        self,
        weight: impl FnMut(ArcId) -> Option<u64>,
        stop: impl FnMut() -> bool,
    ) -> Option<ShortestPaths<'a>> {
        self.run_until(weight, |node| Some(node) == self.goal, stop)
    }

    /// The same, until `is_last` accepts a node that has just got its distance.
    #[doc(hidden)]
    pub fn run_until(
        self,
        weight: impl FnMut(ArcId) -> Option<u64>,
        is_last: impl FnMut(NodeId) -> bool,
        stop: impl FnMut() -> bool,
    ) -> Option<ShortestPaths<'a>> {
        let (paths, finished) = self.search(weight, is_last, stop);
        finished.then_some(paths)
    }

    fn search(
        self,
        mut weight: impl FnMut(ArcId) -> Option<u64>,
        mut is_last: impl FnMut(NodeId) -> bool,
        mut stop: impl FnMut() -> bool,
    ) -> (ShortestPaths<'a>, bool) {
        let pages = vec![None; self.graph.node_count().div_ceil(PAGE)];
        let mut paths = ShortestPaths { search: self, pages, settled: Vec::new() };
        // Distance and node in one integer: the heap then compares without branching.
        let entry =
            |distance: u64, node: NodeId| Reverse(u128::from(distance) << 32 | node as u128);
        let mut heap = BinaryHeap::new();
        if self.root < self.graph.node_count() {
            paths.page_mut(self.root).distance[self.root % PAGE] = 0;
            heap.push(entry(0, self.root));
        }
        while let Some(Reverse(key)) = heap.pop() {
            let (distance, node) = ((key >> 32) as u64, key as u32 as usize);
            if distance > paths.page_mut(node).distance[node % PAGE] {
                continue;
            }
            paths.settled.push(node as u32);
            if is_last(node) {
                paths.search.radius = distance;
                break;
            }
            if paths.settled.len().is_multiple_of(SETTLED_BETWEEN_POLLS) && stop() {
                return (paths, false);
            }
            for link in self.graph.links(node, self.backward) {
                // About half of all arcs lead back to a settled node, and need not be weighed.
                if paths.tentative(link.node) <= distance {
                    continue;
                }
                let Some(reach) = weight(link.arc).map(|w| w.saturating_add(distance)) else {
                    continue;
                };
                if reach > self.radius {
                    continue;
                }
                let page = paths.page_mut(link.node);
                if reach < page.distance[link.node % PAGE] {
                    page.distance[link.node % PAGE] = reach;
                    page.via[link.node % PAGE] = link.arc as u32;
                    heap.push(entry(reach, link.node));
                }
            }
        }
        (paths, true)
    }
}

#[derive(Clone)]
struct Page {
    distance: [u64; PAGE],
    via: [u32; PAGE],
}

/// The distances and paths that a [`Dijkstra`] search found.
#[derive(Clone)]
pub struct ShortestPaths<'a> {
    search: Dijkstra<'a>,
    /// Allocated on first touch, so that a short search does not pay for a large graph.
    pages: Vec<Option<Box<Page>>>,
    settled: Vec<u32>,
}

impl ShortestPaths<'_> {
    #[inline]
    fn page_mut(&mut self, node: NodeId) -> &mut Page {
        self.pages[node / PAGE]
            .get_or_insert_with(|| Box::new(Page { distance: [UNREACHED; PAGE], via: [0; PAGE] }))
    }

    /// The distance between the search's root and `node`, if it was reached.
    #[inline]
    pub fn distance(&self, node: NodeId) -> Option<u64> {
        Some(self.tentative(node)).filter(|&distance| distance <= self.search.radius)
    }

    #[inline]
    fn tentative(&self, node: NodeId) -> u64 {
        let page = self.pages.get(node / PAGE).and_then(Option::as_ref);
        page.map_or(UNREACHED, |page| page.distance[node % PAGE])
    }

    /// The nodes that were settled, nearest first.
    pub fn settled(&self) -> impl ExactSizeIterator<Item = NodeId> + '_ {
        self.settled.iter().map(|&node| node as usize)
    }

    /// The arcs of a shortest path between the root and `node`, in the order of travel.
    pub fn path(&self, mut node: NodeId) -> Option<Vec<ArcId>> {
        self.distance(node)?;
        let mut arcs = Vec::new();
        while node != self.search.root {
            let arc = self.pages[node / PAGE].as_ref()?.via[node % PAGE] as usize;
            let (tail, head) = self.search.graph.ends(arc)?;
            node = if self.search.backward { head } else { tail };
            arcs.push(arc);
        }
        if !self.search.backward {
            arcs.reverse();
        }
        Some(arcs)
    }
}
