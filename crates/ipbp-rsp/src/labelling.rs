//! The label-setting engine behind every search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use ipbp_graph::{ArcId, NodeId};

use crate::relaxation::Relaxation;
use crate::search::{Error, Halt, Resource, Search};
use crate::walk::Walk;

const NONE: u32 = u32::MAX;
const UNREACHABLE: u64 = u64::MAX;
const WORK_BETWEEN_POLLS: u64 = 20_000;

/// A relaxation takes many shortest-path searches, so the labels first get this much work without one.
const PLAIN_WORK_PER_ARC: u64 = 200;

#[derive(Clone, Copy)]
struct Label {
    cost: u64,
    node: u32,
    arc: u32,
    parent: u32,
    /// The label that was settled before it in the same state.
    earlier: u32,
}

struct Engine<'a> {
    search: &'a Search<'a>,
    resources: &'a [Resource],
    apart: Vec<usize>,
    ordered: Vec<usize>,
    /// A row for each arc: its use of each resource.
    uses: Vec<u64>,
    /// A row for each node: the least of each resource that reaching the target takes.
    still_needed: Vec<u64>,
    cost_to_go: Vec<u64>,
    labels: Vec<Label>,
    /// A row for each label: what it has used.
    used: Vec<u64>,
    /// The newest settled label of each state, which is a node and the uses that keep labels apart.
    newest: HashTable<u32>,
    work: u64,
    cost_limit: u64,
    has_overflowed: bool,
    relaxation: Option<Relaxation>,
}

/// Returns up to `most_walks` walks, one for each state at the target, cheapest first.
pub(crate) fn run(
    search: &Search<'_>,
    resources: &[Resource],
    most_walks: usize,
) -> Result<(Vec<Walk>, Option<Halt>), Error> {
    let mut walks = Vec::new();
    let mut engine = match Engine::new(search, resources) {
        Ok(engine) => engine,
        Err(halt) => return Ok((walks, Some(halt))),
    };
    let halt = engine.find(&mut walks, most_walks).err();
    if engine.has_overflowed && halt.is_none() && walks.len() < most_walks {
        return Err(Error::Overflow);
    }
    Ok((walks, halt))
}

impl<'a> Engine<'a> {
    fn new(search: &'a Search<'a>, resources: &'a [Resource]) -> Result<Self, Halt> {
        let (graph, width) = (search.graph, resources.len());
        if (graph.arc_count() + graph.node_count()).saturating_mul(8 * (width + 1))
            > search.memory_limit
        {
            return Err(Halt::MemoryLimit);
        }
        let mut uses = vec![0u64; graph.arc_count() * width];
        for (resource, class) in search.classes.iter().enumerate() {
            for &(arc, times) in &class.members {
                uses[arc * width + resource] = uses[arc * width + resource].saturating_add(times);
            }
        }
        for (resource, (amounts, _)) in (search.classes.len()..).zip(&search.limits) {
            amounts
                .iter()
                .enumerate()
                .for_each(|(arc, &amount)| uses[arc * width + resource] = amount);
        }

        let by_cost = search.paths_to_target(|arc| Some(search.costs[arc]))?;
        let cost_to_go = (0..graph.node_count())
            .map(|node| by_cost.distance(node).unwrap_or(UNREACHABLE))
            .collect();
        let mut still_needed = vec![0; graph.node_count() * width];
        for resource in 0..width {
            let by_use = search.paths_to_target(|arc| Some(uses[arc * width + resource]))?;
            by_use.settled().for_each(|node| {
                still_needed[node * width + resource] = by_use.distance(node).unwrap_or(0)
            });
        }
        let (apart, ordered) = (0..width).partition(|&resource| resources[resource].keeps_apart);
        Ok(Self {
            search,
            resources,
            apart,
            ordered,
            uses,
            still_needed,
            cost_to_go,
            labels: Vec::new(),
            used: Vec::new(),
            newest: HashTable::new(),
            work: 0,
            cost_limit: search.cost_limit,
            has_overflowed: false,
            relaxation: None,
        })
    }

    fn find(&mut self, walks: &mut Vec<Walk>, most_walks: usize) -> Result<(), Halt> {
        let can_relax = most_walks == 1 && self.apart.is_empty() && !self.ordered.is_empty();
        let arcs = self.search.graph.arc_count() as u64;
        let most_work = if can_relax { PLAIN_WORK_PER_ARC * arcs } else { u64::MAX };
        if self.settle(walks, most_walks, most_work)? {
            return Ok(());
        }
        let limits: Vec<u64> = self.resources.iter().map(|resource| resource.most).collect();
        let relaxation = self.relaxation.insert(Relaxation::new(self.search, &self.uses, &limits)?);
        for ceiling in relaxation.ceilings() {
            self.cost_limit = ceiling;
            self.settle(walks, most_walks, u64::MAX)?;
            if !walks.is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// Searches from the start. Returns whether it came to its end within `most_work`.
    fn settle(
        &mut self,
        walks: &mut Vec<Walk>,
        most_walks: usize,
        most_work: u64,
    ) -> Result<bool, Halt> {
        let (search, width) = (self.search, self.resources.len());
        self.labels.clear();
        self.used.clear();
        self.newest.clear();
        (self.work, self.has_overflowed) = (0, false);
        let mut next_poll = WORK_BETWEEN_POLLS;
        // A label's share of every collection, doubled for the room that they hold in reserve.
        let room =
            search.memory_limit.saturating_sub(8 * (self.uses.len() + self.still_needed.len()));
        let most_labels = (room / (2 * (size_of::<Label>() + 8 * width + 24))).min(NONE as usize);
        self.labels.push(Label {
            cost: 0,
            node: search.source as u32,
            arc: NONE,
            parent: NONE,
            earlier: NONE,
        });
        self.used.resize(width, 0);
        let mut open = BinaryHeap::from([Reverse(0u128)]);
        while let Some(Reverse(key)) = open.pop() {
            let current = key as u32;
            if self.work > most_work {
                return Ok(false);
            }
            if self.work > next_poll {
                next_poll = self.work + WORK_BETWEEN_POLLS;
                if (search.stop)() {
                    return Err(Halt::Stopped);
                }
            }
            if self.is_dominated(current) {
                continue;
            }
            let is_new_state = self.mark_settled(current);
            let Label { cost, node, .. } = self.labels[current as usize];
            if node as usize == search.target {
                if is_new_state
                    && self
                        .row(current)
                        .iter()
                        .zip(self.resources)
                        .all(|(&used, resource)| used >= resource.least)
                {
                    walks.push(self.walk(current));
                }
                if walks.len() == most_walks {
                    break;
                }
                continue;
            }
            for link in search.graph.outgoing(node as usize) {
                if link.node == search.source
                    || link.node == node as usize
                    || self.cost_to_go[link.node] == UNREACHABLE
                {
                    continue;
                }
                let Some(estimate) = cost
                    .checked_add(search.costs[link.arc])
                    .and_then(|cost| cost.checked_add(self.cost_to_go[link.node]))
                else {
                    self.has_overflowed |= self.cost_limit == u64::MAX;
                    continue;
                };
                if estimate <= self.cost_limit && self.extend(current, link.arc, link.node) {
                    open.push(Reverse(
                        u128::from(estimate) << 32 | (self.labels.len() - 1) as u128,
                    ));
                }
                if self.labels.len() >= most_labels {
                    return Err(Halt::MemoryLimit);
                }
            }
        }
        Ok(true)
    }

    fn row(&self, label: u32) -> &[u64] {
        &self.used[label as usize * self.resources.len()..][..self.resources.len()]
    }

    /// Adds the label that follows `parent` along `arc`, unless it is of no use.
    fn extend(&mut self, parent: u32, arc: ArcId, head: NodeId) -> bool {
        let (width, label) = (self.resources.len(), self.labels.len());
        self.work += 8 + width as u64;
        for (position, resource) in self.resources.iter().enumerate() {
            let used = self.used[parent as usize * width + position]
                .checked_add(self.uses[arc * width + position]);
            let at_target =
                used.and_then(|used| used.checked_add(self.still_needed[head * width + position]));
            match used.filter(|_| at_target.is_some_and(|total| total <= resource.most)) {
                Some(used) => self.used.push(used),
                None => break,
            }
        }
        let cost = self.labels[parent as usize].cost + self.search.costs[arc];
        self.labels.push(Label { cost, node: head as u32, arc: arc as u32, parent, earlier: NONE });
        let is_useful = self.used.len() == (label + 1) * width
            && self.relaxation.as_ref().is_none_or(|relaxation| {
                relaxation.least_cost(head, cost, self.row(label as u32)) <= self.cost_limit
            })
            && !self.is_dominated(label as u32);
        if !is_useful {
            self.labels.pop();
            self.used.truncate(label * width);
        }
        is_useful
    }

    fn state_hash(&self, label: u32) -> u64 {
        let mut hasher = FixedState::default().build_hasher();
        hasher.write_u32(self.labels[label as usize].node);
        self.apart.iter().for_each(|&resource| hasher.write_u64(self.row(label)[resource]));
        hasher.finish()
    }

    fn is_same_state(&self, a: u32, b: u32) -> bool {
        self.labels[a as usize].node == self.labels[b as usize].node
            && self.apart.iter().all(|&resource| self.row(a)[resource] == self.row(b)[resource])
    }

    /// Settled labels cost no more than this one, so only their uses need comparing.
    fn is_dominated(&mut self, label: u32) -> bool {
        let mut other = self
            .newest
            .find(self.state_hash(label), |&other| self.is_same_state(label, other))
            .map_or(NONE, |&other| other);
        while other != NONE {
            self.work += 1;
            if self
                .ordered
                .iter()
                .all(|&resource| self.row(other)[resource] <= self.row(label)[resource])
            {
                return true;
            }
            // With one resource, each settled label uses less than the one before it.
            other =
                if self.ordered.len() == 1 { NONE } else { self.labels[other as usize].earlier };
        }
        false
    }

    /// Returns whether it is the first in its state.
    fn mark_settled(&mut self, label: u32) -> bool {
        let mut newest = std::mem::take(&mut self.newest);
        let slot = newest.entry(
            self.state_hash(label),
            |&other| self.is_same_state(label, other),
            |&other| self.state_hash(other),
        );
        let earlier = std::mem::replace(slot.or_insert(NONE).into_mut(), label);
        self.labels[label as usize].earlier = earlier;
        self.newest = newest;
        earlier == NONE
    }

    fn walk(&self, last: u32) -> Walk {
        let chain = std::iter::successors(Some(self.labels[last as usize]), |label| {
            self.labels.get(label.parent as usize).copied()
        });
        let mut arcs: Vec<ArcId> =
            chain.filter(|label| label.arc != NONE).map(|label| label.arc as usize).collect();
        arcs.reverse();
        Walk {
            arcs,
            cost: self.labels[last as usize].cost,
            counts: self.row(last)[..self.search.classes.len()].to_vec(),
        }
    }
}
