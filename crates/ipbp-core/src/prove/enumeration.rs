//! Going depth first through every path of a corridor that keeps some limits.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashMap;
use ipbp_graph::{ArcId, NodeId};

use crate::control::Stop;
use crate::pricing::corridor::{Corridor, sum};
use crate::tuning::FIRST_PACKING_WORK;

/// A path that takes more than its allowance waits, and then gets double.
const MOST_WAITING: usize = 64;

/// What became of one path, or of all.
pub(crate) enum Verdict<T> {
    Found(T),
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

pub(crate) struct PathEnumeration {
    pub corridor: Arc<Corridor>,
    /// The first orders the arcs.
    limits: Vec<Limit>,
    /// The length of the path within each leg, and the shortest way from each node to its leg's end.
    leg_lengths: Vec<u64>,
    to_leg_end: Vec<u64>,
    path: Vec<ArcId>,
    /// The path's weights that are not zero, ascending.
    weights: Vec<u64>,
    /// Each node of the path, with its arcs that are still to be tried, last first.
    frames: Vec<(NodeId, Vec<(ArcId, NodeId)>)>,
    is_on_path: Vec<bool>,
    /// The lengths, in all and in its leg, at which a node has been reached with a set of weights.
    seen: HashMap<(NodeId, Box<[u64]>), [u64; 2]>,
    /// Paths that are not decided yet, each with its next allowance.
    waiting: VecDeque<(Vec<ArcId>, u64)>,
    /// The part of its work that went to paths that had waited.
    waiting_work: u64,
    is_paused: bool,
    free_memory: usize,
    pub work: u64,
}

impl PathEnumeration {
    /// The paths that keep the corridor's limits and cost at most `most`. `None` if it was stopped.
    pub fn new(
        corridor: &Arc<Corridor>,
        costs: Vec<u64>,
        most: u64,
        memory_limit: usize,
        stop: Stop<'_>,
    ) -> Option<Self> {
        let mut paths = Self {
            corridor: Arc::clone(corridor),
            limits: Vec::new(),
            leg_lengths: vec![0; corridor.legs.len()],
            to_leg_end: to_leg_ends(corridor, stop)?,
            path: Vec::new(),
            weights: Vec::new(),
            frames: Vec::new(),
            is_on_path: vec![false; corridor.graph.node_count()],
            seen: HashMap::default(),
            waiting: VecDeque::new(),
            waiting_work: 0,
            is_paused: false,
            free_memory: memory_limit,
            work: 0,
        };
        paths.add_limit(costs, most, stop)?;
        if let Some(limit) = corridor.limit {
            paths.add_limit(corridor.lengths.clone(), limit, stop)?;
        }
        paths.open(corridor.source);
        Some(paths)
    }

    pub fn limit_count(&self) -> usize {
        self.limits.len()
    }

    pub fn add_limit(&mut self, costs: Vec<u64>, most: u64, stop: Stop<'_>) -> Option<()> {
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

    pub fn remove_limit(&mut self, position: usize) {
        let Limit { costs, to_go, .. } = self.limits.remove(position);
        self.free_memory += 8 * (costs.len() + to_go.len());
    }

    /// The lengths of the starts of the latest path whose last arc has a rival that is still to be tried.
    pub fn forks(&self) -> Vec<usize> {
        (1..=self.frames.len()).filter(|&depth| !self.frames[depth - 1].1.is_empty()).collect()
    }

    /// Has [`Self::run`] return after the path in hand.
    pub fn pause(&mut self) {
        self.is_paused = true;
    }

    /// Goes on for this much work. `judge` gets each path, and the work that it may spend on it.
    pub fn run<T>(
        &mut self,
        work: u64,
        stop: Stop<'_>,
        mut judge: impl FnMut(&mut Self, &[ArcId], u64) -> Verdict<T>,
    ) -> Verdict<T> {
        let end = self.work.saturating_add(work);
        for step in 0u64.. {
            if std::mem::take(&mut self.is_paused)
                || self.work >= end
                || (step.is_multiple_of(16) && stop())
            {
                break;
            }
            let must_wait = self.frames.is_empty() || self.waiting.len() == MOST_WAITING;
            // The path that has waited longest gets up to half of the work.
            let is_due = |(_, allowance): &(_, u64)| {
                self.waiting_work.saturating_add(*allowance) <= self.work - self.waiting_work
            };
            let has_waited = must_wait || self.waiting.front().is_some_and(is_due);
            let candidate = if has_waited {
                let Some(waiting) = self.waiting.pop_front() else { return Verdict::Refuted };
                Some(waiting).filter(|(path, _)| {
                    self.limits.iter().all(|limit| sum(path, &limit.costs) <= limit.most)
                })
            } else {
                self.advance().map(|path| (path, FIRST_PACKING_WORK))
            };
            let Some((path, allowance)) = candidate else { continue };
            let (before, again) = (self.work, allowance.saturating_mul(2));
            match judge(self, &path, allowance) {
                Verdict::Refuted => {}
                Verdict::Undecided if has_waited && !must_wait => {
                    self.waiting.push_front((path, again))
                }
                Verdict::Undecided => self.waiting.push_back((path, again)),
                found => return found,
            }
            if has_waited {
                self.waiting_work += self.work - before;
            }
        }
        Verdict::Undecided
    }

    fn keeps_leg_limit(&self, arc: ArcId, head: NodeId) -> bool {
        let Some(leg) = self.corridor.leg_of(arc) else { return true };
        let length = (self.leg_lengths[leg] + self.corridor.lengths[arc])
            .saturating_add(self.to_leg_end[head]);
        self.corridor.legs[leg].limit.is_none_or(|limit| length <= limit)
    }

    /// Takes one arc forward or back. Returns a path when it reaches the target.
    fn advance(&mut self) -> Option<Vec<ArcId>> {
        self.work += 30 + 6 * self.limits.len() as u64;
        let Some((arc, head)) = self.frames.last_mut()?.1.pop() else {
            self.is_on_path[self.frames.pop()?.0] = false;
            self.retreat();
            return None;
        };
        if self.is_on_path[head]
            || !self.keeps_leg_limit(arc, head)
            || !self.limits.iter().all(|limit| limit.admits(arc, head))
        {
            return None;
        }
        self.path.push(arc);
        if let Some(leg) = self.corridor.leg_of(arc) {
            self.leg_lengths[leg] += self.corridor.lengths[arc];
        }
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
        if let Some(leg) = self.corridor.leg_of(arc) {
            self.leg_lengths[leg] -= self.corridor.lengths[arc];
        }
        self.limits
            .iter_mut()
            .for_each(|limit| limit.spent = limit.spent.saturating_sub(limit.costs[arc]));
        if let Ok(position) = self.weights.binary_search(&self.corridor.weights[arc]) {
            self.weights.remove(position);
        }
    }

    fn open(&mut self, node: NodeId) {
        let first = &self.limits[0];
        let mut arcs: Vec<_> =
            self.corridor.graph.outgoing(node).map(|link| (link.arc, link.node)).collect();
        arcs.sort_by_key(|&(arc, head)| {
            std::cmp::Reverse(first.costs[arc].saturating_add(first.to_go[head]))
        });
        self.frames.push((node, arcs));
        self.is_on_path[node] = true;
    }

    /// False if an earlier path reached the node with the same weights and no more length.
    ///
    /// Skipping this one is safe even where the earlier path blocks a way on: that way then
    /// crosses it, and taking the crossing at once leaves a subset of the weights.
    /// This rule assumes that a plan's cost depends on its weights alone, and not on which arcs have them.
    fn is_new_at(&mut self, node: NodeId) -> bool {
        if self.corridor.graph.incoming(node).len() < 2 && node != self.corridor.target {
            return true;
        }
        self.work += 100 + 8 * self.weights.len() as u64;
        let length =
            if self.corridor.limit.is_some() { sum(&self.path, &self.corridor.lengths) } else { 0 };
        let leg = self.path.last().and_then(|&arc| self.corridor.leg_of(arc));
        let leg = leg.filter(|&leg| self.corridor.legs[leg].limit.is_some());
        let lengths = [length, leg.map_or(0, |leg| self.leg_lengths[leg])];
        let key = (node, self.weights.as_slice().into());
        if let Some(least) = self.seen.get_mut(&key) {
            let is_new = lengths[0] < least[0] || lengths[1] < least[1];
            if is_new {
                *least = lengths;
            }
            return is_new;
        }
        // A full table only costs repeats. It is kept small enough to be freed in no time.
        if let Some(left) = self.free_memory.checked_sub(256 + 8 * self.weights.len()) {
            self.free_memory = left;
            self.seen.insert(key, lengths);
        }
        true
    }
}

/// The legs lie end to end, so the way to a leg's end is that to the target, less the rest.
fn to_leg_ends(corridor: &Corridor, stop: Stop<'_>) -> Option<Vec<u64>> {
    if corridor.legs.is_empty() {
        return Some(Vec::new());
    }
    let to_target = corridor.costs_to_go(&corridor.lengths, stop)?;
    let heads = || {
        corridor
            .graph
            .arcs()
            .enumerate()
            .filter_map(|(arc, (_, head))| Some((corridor.leg_of(arc)?, head)))
    };
    let mut rests = vec![u64::MAX; corridor.legs.len()];
    heads().for_each(|(leg, head)| rests[leg] = rests[leg].min(to_target[head]));
    let mut to_leg_end = vec![0; to_target.len()];
    heads().for_each(|(leg, head)| to_leg_end[head] = to_target[head] - rests[leg]);
    Some(to_leg_end)
}
