//! A route's cheapest path and joints at given prices, by a labelling algorithm.
//!
//! A label is a way from a node to the target: its cost, its length, and the load of the piece that
//! is still open. It can take one more arc into that piece, or end the piece with a joint, at a node
//! or inside an arc. No list of sub-paths is made.
//! Labels are set in A* order, by [`LoadBound`].

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ipbp_graph::{ArcId, NodeId};

use super::corridor::Corridor;
use super::duals::{limit_share, with_limit_price};
use super::larac::larac;
use super::pieces::{LoadBound, PieceTariff};
use super::scale::ScaledJob;
use crate::control::Stop;
use crate::tuning;

/// What a label takes, with its entries in the heap and at its node.
const BYTES_PER_LABEL: usize = 128;

/// Past this much work, shared among a job's routes, a search settles for a bound.
const MOST_WORK: u64 = 1_000_000_000;
const LEAST_SHARE: u64 = 20_000_000;
/// It does so too at an arc that has more places than this within one piece.
const MOST_PLACES: usize = 4096;

#[derive(Clone, Copy)]
struct Label {
    /// The price of the pieces that are ended.
    cost: u64,
    open: u64,
    /// It stays zero where there is no limit.
    length: u64,
    node: u32,
    /// The arc out of that node, if the label is at a joint inside one. Its `open` load is then
    /// that from the node to the joint.
    inside: Option<u32>,
    /// The label that this one extends, and by which arc. A joint has no arc.
    parent: u32,
    arc: Option<u32>,
}

/// The least load and length from the source to each node of a corridor.
pub(crate) struct Approach<'a> {
    corridor: &'a Corridor,
    loads: Vec<u64>,
    /// Under a limit: the lengths, LARAC's price for the limit, and the loads at that price.
    limited: Option<(Vec<u64>, u64, Vec<u64>)>,
    /// A light path within the limit, if the corridor has a limit.
    pub light_path: Option<Vec<ArcId>>,
}

impl<'a> Approach<'a> {
    /// `None` if it was stopped, or if there is a limit and no path.
    pub fn new(corridor: &'a Corridor, stop: Stop<'_>, work: &mut u64) -> Option<Self> {
        *work += corridor.limit.map_or(1, |_| 8) * corridor.search_work();
        let loads = corridor.costs_to_come(&corridor.weights, stop)?;
        let mut approach = Self { corridor, loads, limited: None, light_path: None };
        if corridor.limit.is_some() {
            let light = larac(corridor, &corridor.weights, stop)?;
            let priced = with_limit_price(corridor, corridor.weights.clone(), light.limit_price);
            let lengths = corridor.costs_to_come(&corridor.lengths, stop)?;
            approach.limited =
                Some((lengths, light.limit_price, corridor.costs_to_come(&priced, stop)?));
            approach.light_path = Some(light.path).filter(|path| corridor.keeps_limit(path));
        }
        Some(approach)
    }

    /// The least load up to a node, for a path that has used this length beyond it.
    #[inline]
    fn least_load(&self, node: NodeId, length: u64) -> Option<u64> {
        let (Some((lengths, price, priced)), limit @ Some(most)) =
            (&self.limited, self.corridor.limit)
        else {
            return Some(self.loads[node]).filter(|&load| load < u64::MAX);
        };
        let left = most.checked_sub(length).filter(|&left| left >= lengths[node])?;
        Some(self.loads[node].max(priced[node].saturating_sub(limit_share(left, limit, *price))))
    }
}

/// One search of a corridor, for the ways that cost at most a budget.
pub(crate) struct Labelling<'a> {
    job: &'a ScaledJob<'a>,
    approach: &'a Approach<'a>,
    tariff: &'a PieceTariff<'a>,
    bound: &'a LoadBound,
    budget: u64,
    labels: Vec<Label>,
    /// Each label that is not set yet, by the least that a whole way through it costs.
    heap: BinaryHeap<(Reverse<u64>, u32)>,
    /// The `[cost, open, length]` of the labels that are set at each node, and then inside each arc.
    fronts: Vec<Vec<[u64; 3]>>,
    most_labels: usize,
    pub work: u64,
}

impl<'a> Labelling<'a> {
    pub fn new(
        job: &'a ScaledJob<'a>,
        approach: &'a Approach<'a>,
        (tariff, bound): (&'a PieceTariff<'a>, &'a LoadBound),
        budget: u64,
        memory_limit: usize,
    ) -> Self {
        let corridor = approach.corridor;
        let arcs = if job.places.are_inside_arcs() { corridor.origins.len() } else { 0 };
        let mut search = Self {
            job,
            approach,
            tariff,
            bound,
            budget,
            labels: Vec::new(),
            heap: BinaryHeap::new(),
            fronts: vec![Vec::new(); corridor.graph.node_count() + arcs],
            most_labels: (memory_limit / BYTES_PER_LABEL).min(u32::MAX as usize / 2),
            work: 0,
        };
        let node = corridor.target as u32;
        search.offer(Label {
            cost: 0,
            open: 0,
            length: 0,
            node,
            inside: None,
            parent: 0,
            arc: None,
        });
        search
    }

    /// A cost that no way is below, and the cheapest way's arcs if that is within the budget.
    /// They may have a loop. A search that is cut short gives only the bound.
    pub fn cheapest(&mut self, stop: Stop<'_>) -> (u64, Option<Vec<ArcId>>) {
        let Some(last) = self.next_way(stop) else {
            let unset = self.heap.peek().map(|&(Reverse(least), _)| least);
            return (unset.unwrap_or(self.budget.saturating_add(1)), None);
        };
        let onward = |&label: &usize| (label > 0).then(|| self.labels[label].parent as usize);
        let arcs =
            std::iter::successors(Some(last), onward).filter_map(|label| self.labels[label].arc);
        (self.labels[last].cost, Some(arcs.map(|arc| arc as usize).collect()))
    }

    /// For each node, the least cost from a joint there to the target, on a way within the budget.
    /// `None` if the search was cut short.
    pub fn costs_to_go(&mut self, stop: Stop<'_>) -> Option<Vec<u64>> {
        while self.next_way(stop).is_some() {}
        let least = |front: &Vec<[u64; 3]>| {
            front
                .iter()
                .filter(|label| label[1] == 0)
                .map(|label| label[0])
                .min()
                .unwrap_or(u64::MAX)
        };
        self.heap.is_empty().then(|| self.fronts.iter().map(least).collect())
    }

    /// Sets labels until one is a whole way from the source.
    fn next_way(&mut self, stop: Stop<'_>) -> Option<usize> {
        for step in 1u64.. {
            let is_full = self.labels.len() > self.most_labels
                || self.work > (MOST_WORK / self.tariff.routes).max(LEAST_SHARE);
            if is_full || (step.is_multiple_of(256) && stop()) {
                break;
            }
            let entry @ (_, position) = self.heap.pop()?;
            let label = self.labels[position as usize];
            if self.is_dominated(&label) {
                continue;
            }
            let front = self.front_of(&label);
            self.fronts[front].push([label.cost, label.open, label.length]);
            if front == self.approach.corridor.source && label.open == 0 {
                return Some(position as usize);
            }
            if self.extend(position, label).is_none() {
                self.heap.push(entry);
                break;
            }
        }
        None
    }

    fn front_of(&self, label: &Label) -> usize {
        label.inside.map_or(label.node as usize, |arc| {
            self.approach.corridor.graph.node_count() + arc as usize
        })
    }

    /// This rule assumes that a piece's price never falls as its load grows, and that arcs are free.
    fn is_dominated(&mut self, label: &Label) -> bool {
        let front = &self.fronts[self.front_of(label)];
        self.work += front.len() as u64;
        let is_better = |&[cost, open, length]: &[u64; 3]| {
            cost <= label.cost && open <= label.open && length <= label.length
        };
        front.iter().rev().any(is_better)
    }

    /// `None` if it meets too many places.
    fn extend(&mut self, parent: u32, label: Label) -> Option<()> {
        let (corridor, largest) = (self.approach.corridor, self.tariff.loads.largest_load());
        let label = Label { parent, arc: None, ..label };
        if label.inside.is_some() {
            if label.open <= largest {
                self.offer(Label { inside: None, ..label });
            }
            return self.offer_joints_inside(label);
        }
        if label.open > 0 && self.is_place(label.node as usize) {
            let cost = label.cost.saturating_add(self.tariff.cost(label.open));
            self.offer(Label { cost, open: 0, ..label });
        }
        for link in corridor.graph.incoming(label.node as usize) {
            let (load, arc) = (corridor.weights[link.arc], Some(link.arc as u32));
            let length = corridor.limit.map_or(0, |_| label.length + corridor.lengths[link.arc]);
            let next =
                Label { open: label.open + load, length, node: link.node as u32, arc, ..label };
            if next.open <= largest {
                self.offer(next);
            } else if label.open == 0 && self.tariff.loads.splits {
                // An arc that is split stands alone.
                self.offer(Label {
                    cost: label.cost.saturating_add(self.tariff.cost(load)),
                    open: 0,
                    ..next
                });
            }
            if self.job.places.are_inside_arcs() {
                self.offer_joints_inside(Label { inside: arc, ..next })?;
            }
        }
        Some(())
    }

    fn is_place(&self, node: NodeId) -> bool {
        let corridor = self.approach.corridor;
        let arc_in = corridor.graph.incoming(node).next();
        arc_in.is_none_or(|link| self.job.ends_at_a_place(corridor.origins[link.arc]))
    }

    /// Ends the open piece at each place of the label's arc that it reaches.
    fn offer_joints_inside(&mut self, label: Label) -> Option<()> {
        let arc = self.approach.corridor.origins[label.inside? as usize];
        let Some(inside) = self.job.places_of(arc).inside else { return Some(()) };
        let places =
            inside.between(label.open.saturating_sub(self.tariff.loads.largest_load()), label.open);
        (places.size_hint().0 <= MOST_PLACES).then_some(())?;
        for place in places.filter(|&place| place < label.open) {
            let cost = label.cost.saturating_add(self.tariff.cost(label.open - place));
            self.offer(Label { cost, open: place, ..label });
        }
        Some(())
    }

    fn offer(&mut self, label: Label) {
        self.work += tuning::LABEL / 4;
        let Some(ahead) = self.approach.least_load(label.node as usize, label.length) else {
            return;
        };
        let least = label.cost.saturating_add(self.bound.least(ahead.saturating_add(label.open)));
        if least <= self.budget && !self.is_dominated(&label) {
            self.work += tuning::LABEL;
            self.heap.push((Reverse(least), self.labels.len() as u32));
            self.labels.push(label);
        }
    }
}
