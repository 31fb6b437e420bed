//! A better bound than the dual ascent's, by the projected subgradient method.
//!
//! The ascent never takes a share back, which costs most where routes have different sources. Here each
//! demand in turn raises its shares along its cheapest path, and the others give way on those streets.

use std::ops::Range;

use ipbp_binpack::internal::Budget;
use ipbp_graph::{ArcId, Dijkstra, NodeId};

use super::ascent::proof;
use super::design::Design;
use crate::model::ground::{GroundProof, Potentials};

/// The first sweep's step, as a share of a street's fixed cost. It has halved after this many sweeps.
const FIRST_STEP: f64 = 0.3;
const HALVING_SWEEPS: f64 = 10.0;
/// The bound is worked out after this many sweeps over the demands.
const SWEEPS_PER_BOUND: u32 = 20;
/// A larger table would get too few sweeps to catch up with the ascent.
const MOST_SHARES: usize = 1 << 23;

#[derive(Clone)]
pub(super) struct Subgradient {
    /// By street, then direction, then slot. The demands of a group have adjacent slots.
    shares: Vec<u64>,
    /// The demand in each slot, and the slots of each group.
    demands: Vec<usize>,
    groups: Vec<Range<usize>>,
    sweeps: u32,
}

impl Subgradient {
    /// Starts from the shares of a proof. `None` if the job is too large.
    pub fn new(design: &Design<'_>, start: &GroundProof, memory_limit: usize) -> Option<Self> {
        let count = 2 * design.fixed.len() * design.demands.len();
        (count <= MOST_SHARES.min(memory_limit / 64)).then_some(())?;
        let group = |&nth: &usize| design.demands[nth].group;
        let mut demands = Vec::from_iter(0..design.demands.len());
        demands.sort_by_key(group);
        let mut end = 0;
        let slots = |members: &[usize]| {
            end += members.len();
            end - members.len()..end
        };
        let groups = demands.chunk_by(|a, b| group(a) == group(b)).map(slots).collect();
        let mut this = Self { shares: vec![0; count], demands, groups, sweeps: 0 };
        for slot in 0..this.demands.len() {
            let position = design.demands[this.demands[slot]].position;
            this.set_shares(design, slot, &start.potentials[position]);
        }
        Some(this)
    }

    /// Where the shares of an arc's street and direction start.
    fn way(&self, design: &Design<'_>, arc: ArcId) -> usize {
        let is_upward = design.graph.ends(arc).is_some_and(|(tail, head)| tail < head);
        (2 * design.street(arc) + usize::from(is_upward)) * self.demands.len()
    }

    /// Gives a demand the least shares that bear out these potentials.
    fn set_shares(&mut self, design: &Design<'_>, slot: usize, potentials: &Potentials) {
        let (demand, slots) = (&design.demands[self.demands[slot]], self.demands.len());
        self.shares[slot..].iter_mut().step_by(slots).for_each(|share| *share = 0);
        let mut values = vec![potentials.level; design.graph.node_count()];
        potentials.nodes.iter().for_each(|&(node, value)| values[node] = value);
        for &(head, value) in &potentials.nodes {
            for link in design.graph.incoming(head) {
                let Some(detour) = design.detour(demand, link.arc) else { continue };
                let at = self.way(design, link.arc) + slot;
                self.shares[at] =
                    self.shares[at].max(values[link.node].saturating_sub(value + detour));
            }
        }
    }

    /// A demand's cheapest path at its shares plus `extra`, with the potentials that prove it.
    fn cheapest(
        &self,
        design: &Design<'_>,
        slot: usize,
        extra: impl Fn(ArcId) -> u64,
        budget: &mut Budget<'_>,
    ) -> Option<(Vec<ArcId>, Potentials)> {
        let demand = &design.demands[self.demands[slot]];
        let cost = |arc| {
            Some(
                design.detour(demand, arc)?
                    + self.shares[self.way(design, arc) + slot]
                    + extra(arc),
            )
        };
        let is_last = |node: NodeId| node == demand.source;
        let search =
            Dijkstra::to(design.graph, demand.target).run_until(cost, is_last, || false)?;
        budget.spend(20_000 + 150 * search.settled().len() as u64);
        let nodes = search.settled().filter_map(|node| Some((node, search.distance(node)?)));
        let potentials =
            Potentials { level: search.distance(demand.source)?, nodes: nodes.collect() };
        Some((search.path(demand.source)?, potentials))
    }

    /// What a group has of a street in each direction. Only the larger counts.
    fn sums(&self, street: usize, group: &Range<usize>) -> [u64; 2] {
        [0, 1].map(|way| {
            self.shares[(2 * street + way) * self.demands.len()..][group.clone()].iter().sum()
        })
    }

    fn taken(&self, street: usize) -> u64 {
        self.groups
            .iter()
            .map(|group| self.sums(street, group))
            .map(|[down, up]| down.max(up))
            .sum()
    }

    /// Lowers a street's shares, all by about the same amount, until they are within its fixed cost.
    fn project(&mut self, design: &Design<'_>, street: usize) {
        let slots = self.demands.len();
        while let excess @ 1.. = self.taken(street).saturating_sub(design.fixed[street]) {
            let heavier = |group: &Range<usize>| {
                let [down, up] = self.sums(street, group);
                let shares = &self.shares[(2 * street + usize::from(up > down)) * slots..];
                (down.max(up), holders(&shares[group.clone()]))
            };
            let heavier = Vec::from_iter(self.groups.iter().map(heavier));
            let step = excess.div_ceil(heavier.iter().map(|&(_, holders)| holders).sum());
            for (group, (sum, holders)) in self.groups.iter().zip(heavier) {
                for way in [2 * street, 2 * street + 1] {
                    lower_to(
                        &mut self.shares[way * slots..][group.clone()],
                        sum.saturating_sub(holders * step),
                    );
                }
            }
        }
    }

    fn sweep(&mut self, design: &Design<'_>, budget: &mut Budget<'_>) -> Option<()> {
        let step = FIRST_STEP / (1.0 + f64::from(self.sweeps) / HALVING_SWEEPS);
        self.sweeps += 1;
        for slot in 0..self.demands.len() {
            (!(budget.stop)()).then_some(())?;
            for arc in self.cheapest(design, slot, |_| 0, budget)?.0 {
                let (street, at) = (design.street(arc), self.way(design, arc) + slot);
                self.shares[at] += (step * design.fixed[street] as f64) as u64;
                self.project(design, street);
                budget.spend(200 + 15 * self.demands.len() as u64);
            }
        }
        Some(())
    }

    /// The proof that the shares give. A first pass frees the shares that no path needs, and a second hands them out.
    fn bound(&self, design: &Design<'_>, budget: &mut Budget<'_>) -> Option<GroundProof> {
        let mut this = self.clone();
        (0..design.fixed.len()).for_each(|street| this.project(design, street));
        let mut all = vec![Potentials::default(); self.demands.len()];
        for takes_slack in [false, true] {
            for slot in 0..self.demands.len() {
                (!(budget.stop)()).then_some(())?;
                let slack = |street: usize| design.fixed[street] - this.taken(street);
                let extra = |arc| if takes_slack { slack(design.street(arc)) } else { 0 };
                let (_, potentials) = this.cheapest(design, slot, extra, budget)?;
                this.set_shares(design, slot, &potentials);
                all[self.demands[slot]] = potentials;
            }
        }
        Some(proof(design, all.into_iter()))
    }

    /// Goes on until the budget is spent, and returns the best proof on the way.
    pub fn run(&mut self, design: &Design<'_>, budget: &mut Budget<'_>) -> Option<GroundProof> {
        let mut best = None::<GroundProof>;
        while !budget.is_over() && self.sweep(design, budget).is_some() {
            if self.sweeps.is_multiple_of(SWEEPS_PER_BOUND) {
                best = best
                    .into_iter()
                    .chain(self.bound(design, budget))
                    .max_by(|a, b| a.bound.cmp(&b.bound));
            }
        }
        best
    }
}

fn holders(shares: &[u64]) -> u64 {
    shares.iter().filter(|&&share| share > 0).count() as u64
}

/// Michelot's projection: lowers some shares alike until they add up to at most `most`.
fn lower_to(shares: &mut [u64], most: u64) {
    while let excess @ 1.. = shares.iter().sum::<u64>().saturating_sub(most) {
        let step = excess.div_ceil(holders(shares));
        shares.iter_mut().for_each(|share| *share = share.saturating_sub(step));
    }
}
