//! The arcs that a path can still use, narrowed by one budget after another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ipbp_graph::{ArcId, Link, NodeId, Quantity};

use crate::model::problem::Problem;

/// The arcs that are still in the running.
pub struct Remaining<'a> {
    pub problem: &'a Problem<'a>,
    pub is_open: Vec<bool>,
    pub open: Vec<ArcId>,
}

/// A cost for each arc, and the most that the path of a plan with fewer bins can cost.
pub type Budget<'a> = (Box<dyn Fn(ArcId) -> u128 + 'a>, u128);

impl<'a> Remaining<'a> {
    /// The arcs that `fits` accepts by their index, and that a simple path may take.
    pub fn new(problem: &'a Problem<'a>, fits: impl Fn(usize) -> bool) -> Self {
        let network = problem.network;
        let may_take = |(arc, (tail, head)): (ArcId, (usize, usize))| {
            let may_leave = tail != problem.target
                && (tail == problem.source || !network.is_endpoint_only(tail));
            may_leave && tail != head && head != problem.source && fits(network.arc_index(arc))
        };
        let is_open: Vec<bool> = network.graph().arcs().enumerate().map(may_take).collect();
        Self { problem, open: (0..is_open.len()).filter(|&arc| is_open[arc]).collect(), is_open }
    }

    /// Distances within `most` from the source, or to the target. The rest are `u128::MAX`.
    pub fn distances(&self, budget: &Budget<'_>, is_backward: bool) -> Vec<u128> {
        self.search(budget, is_backward, vec![NodeId::MAX])
    }

    /// The same, until all of `goals` have their distances.
    pub fn search(
        &self,
        (cost, most): &Budget<'_>,
        is_backward: bool,
        mut goals: Vec<NodeId>,
    ) -> Vec<u128> {
        let graph = self.problem.network.graph();
        let mut distances = vec![u128::MAX; graph.node_count()];
        let mut heap = BinaryHeap::from([Reverse((
            0,
            if is_backward { self.problem.target } else { self.problem.source },
        ))]);
        while let Some(Reverse((distance, node))) = heap.pop() {
            if distances.get(node) != Some(&u128::MAX) {
                continue;
            }
            distances[node] = distance;
            while goals
                .pop_if(|&mut goal| distances.get(goal).is_some_and(|&own| own < u128::MAX))
                .is_some()
            {}
            if goals.is_empty() {
                break;
            }
            let follow = |link: Link| {
                if self.is_open[link.arc] && distances[link.node] == u128::MAX {
                    let reach = distance.saturating_add(cost(link.arc));
                    heap.extend((reach <= *most).then_some(Reverse((reach, link.node))));
                }
            };
            if is_backward {
                graph.incoming(node).for_each(follow)
            } else {
                graph.outgoing(node).for_each(follow)
            }
        }
        distances
    }

    /// The length of the shortest path on the open arcs.
    pub fn exact_distance(&self) -> Option<Quantity> {
        let Problem { network, source, target, .. } = *self.problem;
        let mut is_settled = vec![false; network.node_count()];
        let mut heap = BinaryHeap::from([Reverse((Quantity::default(), source))]);
        while let Some(Reverse((distance, node))) = heap.pop() {
            if node == target {
                return Some(distance);
            }
            if std::mem::replace(is_settled.get_mut(node)?, true) {
                continue;
            }
            for link in network.graph().outgoing(node).filter(|link| self.is_open[link.arc]) {
                let length = network.lengths().get(network.arc_index(link.arc))?;
                heap.push(Reverse((&distance + &length, link.node)));
            }
        }
        None
    }

    /// Closes the arcs that are on no path within the budget. Returns whether there were any.
    pub fn narrow(&mut self, budget: &Budget<'_>) -> bool {
        let (before, graph) = (self.open.len(), self.problem.network.graph());
        let (from_source, to_target) =
            (self.distances(budget, false), self.distances(budget, true));
        self.open.retain(|&arc| {
            let through = |(tail, head): (usize, usize)| {
                let around = from_source[tail].saturating_add(to_target[head]);
                if around > budget.1 { around } else { around.saturating_add(budget.0(arc)) }
            };
            self.is_open[arc] = graph.ends(arc).is_some_and(|ends| through(ends) <= budget.1);
            self.is_open[arc]
        });
        self.open.len() < before
    }

    /// Narrows by each budget in turn, until none closes another arc. Returns whether no path is left.
    pub fn narrow_fully(&mut self, budgets: &[Budget<'_>]) -> bool {
        let mut unchanged = 0;
        for budget in budgets.iter().rev().cycle() {
            if unchanged == budgets.len() || self.open.is_empty() {
                break;
            }
            unchanged = if self.narrow(budget) { 1 } else { unchanged + 1 };
        }
        self.open.is_empty() && self.problem.source != self.problem.target
    }
}
