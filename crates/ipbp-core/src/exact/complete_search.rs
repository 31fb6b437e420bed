//! The complete search: does any path fit a given number of bins?
//!
//! It goes depth first through the paths that are cheap enough at every price found so far, and
//! packs each exactly. A path that does not fit may yield new prices, which rule out its like.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use ipbp_binpack::{Fit, Solver};
use ipbp_graph::{ArcId, NodeId};

use super::path_lp::{Resolution, refuting_prices};
use super::round::Round;
use crate::model::plan::PriceStep;
use crate::search::control::Stop;
use crate::search::corridor::{Corridor, sum};
use crate::search::packed_path::PackedPath;
use crate::search::tuning::FIRST_PACKING_WORK;

const MOST_LIMITS: usize = 64;
const LEARNING: Resolution = Resolution { cells: 1000, knots: 40 };

/// A path that takes more than its allowance waits, and then gets double.
const MOST_WAITING: usize = 64;

pub(super) enum Verdict {
    Found(PackedPath),
    Refuted,
    Undecided,
}

/// A resource that a path of few enough bins has a limited amount of.
struct Limit {
    costs: Vec<u64>,
    to_go: Vec<u64>,
    most: u64,
    spent: u64,
}

impl Limit {
    fn admits(&self, arc: ArcId, head: NodeId) -> bool {
        self.spent.saturating_add(self.costs[arc]).saturating_add(self.to_go[head]) <= self.most
    }
}

pub(super) struct CompleteSearch {
    corridor: Arc<Corridor>,
    bins: u64,
    /// The first is the guide's, and orders the arcs.
    limits: Vec<Limit>,
    path: Vec<ArcId>,
    /// The path's weights that are not zero, ascending.
    weights: Vec<u64>,
    /// Each node of the path, with its arcs that are still to be tried, last first.
    frames: Vec<(NodeId, Vec<(ArcId, NodeId)>)>,
    is_on_path: Vec<bool>,
    /// The least length at which a node has been reached with a set of weights.
    seen: HashMap<(NodeId, Box<[u64]>), u64>,
    /// Paths that the packer has not decided yet, each with its next allowance.
    waiting: VecDeque<(Vec<ArcId>, u64)>,
    free_memory: usize,
    memory_limit: usize,
    search_work: u64,
    learning_work: u64,
}

impl CompleteSearch {
    /// Asks about as many bins as the lower bound. `None` if it was stopped.
    pub fn new(round: &Round<'_>, memory_limit: usize) -> Option<Self> {
        let corridor = round.corridor;
        let mut search = Self {
            corridor: Arc::clone(corridor),
            bins: round.lower,
            limits: Vec::new(),
            path: Vec::new(),
            weights: Vec::new(),
            frames: Vec::new(),
            is_on_path: vec![false; corridor.graph.node_count()],
            seen: HashMap::new(),
            waiting: VecDeque::new(),
            free_memory: memory_limit / 4,
            memory_limit,
            search_work: 0,
            learning_work: 0,
        };
        search.add_limit(
            corridor.costs(&round.guide.step),
            round.guide.step.budget(round.lower),
            round.stop,
        )?;
        search.add_limit(
            corridor.weights.clone(),
            round.lower.saturating_mul(corridor.capacity),
            round.stop,
        )?;
        if let Some(limit) = corridor.limit {
            search.add_limit(corridor.lengths.clone(), limit, round.stop)?;
        }
        search.open(corridor.source);
        Some(search)
    }

    pub fn is_for(&self, round: &Round<'_>) -> bool {
        self.bins == round.lower && Arc::ptr_eq(&self.corridor, round.corridor)
    }

    fn add_limit(&mut self, costs: Vec<u64>, most: u64, stop: Stop<'_>) -> Option<()> {
        let to_go = self.corridor.costs_to_go(&costs, stop)?;
        self.free_memory = self.free_memory.saturating_sub(8 * (costs.len() + to_go.len()));
        self.limits.push(Limit {
            spent: sum(&self.path, &costs),
            costs,
            to_go,
            most: most.min(u64::MAX - 1),
        });
        Some(())
    }

    pub fn run(&mut self, work: u64, stop: Stop<'_>) -> Verdict {
        let end = self.search_work + self.learning_work + work;
        for step in 0u64.. {
            if self.search_work + self.learning_work >= end || (step.is_multiple_of(16) && stop()) {
                break;
            }
            let candidate = if self.frames.is_empty() || self.waiting.len() == MOST_WAITING {
                let Some(waiting) = self.waiting.pop_front() else { return Verdict::Refuted };
                Some(waiting)
            } else {
                self.advance().map(|path| (path, FIRST_PACKING_WORK))
            };
            if let Some(route) =
                candidate.and_then(|(path, allowance)| self.pack(path, allowance, stop))
            {
                return Verdict::Found(route);
            }
        }
        Verdict::Undecided
    }

    /// Takes one arc forward or back. Returns a path when it reaches the target.
    fn advance(&mut self) -> Option<Vec<ArcId>> {
        self.search_work += 30 + 6 * self.limits.len() as u64;
        let Some((arc, head)) = self.frames.last_mut()?.1.pop() else {
            self.is_on_path[self.frames.pop()?.0] = false;
            self.retreat();
            return None;
        };
        if self.is_on_path[head] || !self.limits.iter().all(|limit| limit.admits(arc, head)) {
            return None;
        }
        self.path.push(arc);
        self.limits.iter_mut().for_each(|limit| limit.spent += limit.costs[arc]);
        if let weight @ 1.. = self.corridor.weights[arc] {
            self.weights.insert(self.weights.partition_point(|&other| other < weight), weight);
        }
        let is_new = self.is_new_at(head);
        if is_new && head != self.corridor.target {
            self.open(head);
            return None;
        }
        let path = is_new.then(|| self.path.clone());
        self.retreat();
        path
    }

    fn retreat(&mut self) {
        let Some(arc) = self.path.pop() else { return };
        self.limits
            .iter_mut()
            .for_each(|limit| limit.spent = limit.spent.saturating_sub(limit.costs[arc]));
        if let Ok(position) = self.weights.binary_search(&self.corridor.weights[arc]) {
            self.weights.remove(position);
        }
    }

    fn open(&mut self, node: NodeId) {
        let guide = &self.limits[0];
        let mut arcs: Vec<_> =
            self.corridor.graph.outgoing(node).map(|link| (link.arc, link.node)).collect();
        arcs.sort_by_key(|&(arc, head)| {
            std::cmp::Reverse(guide.costs[arc].saturating_add(guide.to_go[head]))
        });
        self.frames.push((node, arcs));
        self.is_on_path[node] = true;
    }

    /// False if an earlier path reached the node with the same weights and no more length.
    ///
    /// Skipping this one is safe even where the earlier path blocks a way on: that way then
    /// crosses it, and taking the crossing at once leaves a subset of the weights.
    fn is_new_at(&mut self, node: NodeId) -> bool {
        if self.corridor.graph.incoming(node).len() < 2 && node != self.corridor.target {
            return true;
        }
        self.search_work += 100 + 8 * self.weights.len() as u64;
        let length =
            if self.corridor.limit.is_some() { sum(&self.path, &self.corridor.lengths) } else { 0 };
        let key = (node, self.weights.as_slice().into());
        if let Some(least) = self.seen.get_mut(&key) {
            return length < std::mem::replace(least, length.min(*least));
        }
        // A full table only costs repeats. It is kept small enough to be freed in no time.
        if let Some(left) = self.free_memory.checked_sub(256 + 8 * self.weights.len()) {
            self.free_memory = left;
            self.seen.insert(key, length);
        }
        true
    }

    fn pack(&mut self, path: Vec<ArcId>, allowance: u64, stop: Stop<'_>) -> Option<PackedPath> {
        let cargo = self.corridor.cargo(&path);
        let packer =
            Solver::new().stop_when(stop).work_limit(allowance).memory_limit(self.memory_limit / 4);
        let (fit, work) =
            packer.fits_with_work(&cargo.instance, self.bins.checked_sub(cargo.whole_bins)?);
        self.search_work += work;
        match fit {
            Fit::Yes(packing) => return Some(cargo.packed(&packing)),
            Fit::No => _ = self.learn_from(&path, stop),
            Fit::Unknown if self.learn_from(&path, stop) => {}
            Fit::Unknown => self.waiting.push_back((path, allowance.saturating_mul(2))),
        }
        None
    }

    /// Adds prices that rule the path out, if it can. Learning gets as much work as the search.
    fn learn_from(&mut self, path: &[ArcId], stop: Stop<'_>) -> bool {
        if self.learning_work + FIRST_PACKING_WORK > self.search_work
            || self.limits.len() == MOST_LIMITS
            || self.limits.len() * self.corridor.origins.len() * 64 > self.memory_limit
        {
            return false;
        }
        let (prices, work) = refuting_prices(&self.corridor, path, self.bins, LEARNING, stop);
        self.learning_work += work + self.corridor.search_work();
        let Some(step) = prices.map(|prices| PriceStep::new(prices, 0)) else { return false };
        let (costs, most) = (self.corridor.costs(&step), step.budget(self.bins));
        sum(path, &costs) > most && self.add_limit(costs, most, stop).is_some()
    }
}
