//! A lower bound for network design, by dual ascent.
//!
//! Each demand grows a *moat* of nodes round its target, and pays for each step with a share of every
//! street that leads into the moat. The shares of a street add up to at most its fixed cost. This is
//! Wong's ascent for Steiner trees, with Balakrishnan, Magnanti and Wong's treatment of the cable.
//!
//! Demands from one source have a cheapest design that is a tree, in which no street is taken both ways.
//! So their shares in one direction do not count against those in the other.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use foldhash::HashMap;
use ipbp_binpack::internal::Budget;
use ipbp_graph::NodeId;

use super::design::{Demand, Design, Paths};
use crate::model::ground::{GroundProof, Potentials};

/// A moat goes on growing until its cut is this many times the smallest.
const LENIENCE: f64 = 1.2;
/// What a node of a moat takes, in the ascent and in the plan.
const BYTES_PER_NODE: usize = 64;

/// An arc into a moat.
#[derive(Clone, Copy)]
struct Crossing {
    street: u32,
    tail: u32,
    is_upward: bool,
    is_in_guide: bool,
    /// What is left of its reduced cost, which the demand uses up before it takes any share.
    own: u64,
}

struct Moat {
    demand: Demand,
    potentials: Potentials,
    inside: Vec<u64>,
    cut: Vec<Crossing>,
    /// It scales the size of the cut, so that each ascent takes its own order.
    whim: f64,
}

impl Moat {
    fn has(&self, node: NodeId) -> bool {
        self.inside[node / 64] >> (node % 64) & 1 == 1
    }
}

pub(super) struct Ascent<'a> {
    design: &'a Design<'a>,
    /// What is not yet shared out of each street's fixed cost.
    pub slack: Vec<u64>,
    /// For each group of several demands, by how much their shares of a street are more upward than downward.
    leads: Vec<Vec<i64>>,
    /// The arcs of a good plan. A cut that those cross twice would waste shares.
    in_guide: Vec<bool>,
    /// How many moats are still growing from each target of each group.
    growing: HashMap<(usize, NodeId), usize>,
    work: u64,
}

impl<'a> Ascent<'a> {
    pub fn new(design: &'a Design<'a>, guide: &Paths, memory_limit: usize) -> Self {
        let (mut sizes, mut growing) = (Vec::new(), HashMap::default());
        for demand in &design.demands {
            sizes.resize(sizes.len().max(demand.group + 1), 0);
            sizes[demand.group] += 1;
            *growing.entry((demand.group, demand.target)).or_default() += 1;
        }
        let (streets, mut room) = (design.fixed.len(), memory_limit / 8);
        let lead = |size: usize| {
            let left = room.checked_sub(8 * streets).filter(|_| size > 1);
            left.map_or_else(Vec::new, |left| {
                room = left;
                vec![0; streets]
            })
        };
        let mut in_guide = vec![false; design.graph.arc_count()];
        guide.iter().flat_map(|path| path.iter()).for_each(|&arc| in_guide[arc] = true);
        Self {
            design,
            slack: design.fixed.clone(),
            leads: sizes.into_iter().map(lead).collect(),
            in_guide,
            growing,
            work: 0,
        }
    }

    /// What a group has taken of a street in the other direction, and can take in this one for nothing.
    #[inline]
    fn credit(&self, group: usize, crossing: &Crossing) -> u64 {
        let lead = self.leads[group].get(crossing.street as usize).copied().unwrap_or(0);
        (if crossing.is_upward { -lead } else { lead }).max(0) as u64
    }

    /// How far a moat can grow before an arc is tight.
    #[inline]
    fn room(&self, group: usize, crossing: &Crossing) -> u64 {
        crossing.own + self.slack[crossing.street as usize] + self.credit(group, crossing)
    }

    /// Takes a node into a moat. `None` if the moat is then done.
    fn enclose(&mut self, moat: &mut Moat, node: NodeId) -> Option<()> {
        let (design, demand) = (self.design, moat.demand);
        (node != demand.source).then_some(())?;
        // With free cable, a moat round another's target has nothing to gain that the other has not.
        let others = self
            .growing
            .get(&(demand.group, node))
            .map_or(0, |&count| count - usize::from(node == demand.target));
        (others == 0 || !design.has_free_cable()).then_some(())?;
        moat.inside[node / 64] |= 1 << (node % 64);
        moat.potentials.nodes.push((node, moat.potentials.level));
        let first = moat.cut.len();
        for link in design.graph.incoming(node) {
            let Some(own) = design.detour(&demand, link.arc).filter(|_| !moat.has(link.node))
            else {
                continue;
            };
            let (street, is_in_guide) = (design.street(link.arc) as u32, self.in_guide[link.arc]);
            // Two arcs of one street that run the same way take one share.
            match moat.cut[first..].iter_mut().find(|twin| twin.street == street) {
                Some(twin) => {
                    (twin.own, twin.is_in_guide) =
                        (twin.own.min(own), twin.is_in_guide || is_in_guide)
                }
                None => moat.cut.push(Crossing {
                    street,
                    tail: link.node as u32,
                    is_upward: link.node < node,
                    is_in_guide,
                    own,
                }),
            }
        }
        self.work += 100;
        Some(())
    }

    /// Takes in the nodes behind tight arcs. Returns how far the moat can then grow, or `None` if it is done.
    fn widen(&mut self, moat: &mut Moat) -> Option<u64> {
        let mut next = 0;
        while let Some(&crossing) = moat.cut.get(next) {
            if self.room(moat.demand.group, &crossing) == 0 && !moat.has(crossing.tail as usize) {
                self.enclose(moat, crossing.tail as usize)?;
            }
            next += 1;
        }
        self.work += 30 + 10 * next as u64;
        let mut cut = std::mem::take(&mut moat.cut);
        cut.retain(|crossing| !moat.has(crossing.tail as usize));
        moat.cut = cut;
        moat.cut.iter().map(|crossing| self.room(moat.demand.group, crossing)).min()
    }

    fn raise(&mut self, moat: &mut Moat, step: u64) {
        let group = moat.demand.group;
        moat.potentials.level += step;
        for crossing in &mut moat.cut {
            let share = step.saturating_sub(crossing.own);
            crossing.own -= step - share;
            self.slack[crossing.street as usize] -=
                share.saturating_sub(self.credit(group, crossing));
            if let Some(lead) = self.leads[group].get_mut(crossing.street as usize) {
                *lead += if crossing.is_upward { share as i64 } else { -(share as i64) };
            }
        }
    }

    /// Grows the moats, the one with the smallest cut first. It can be stopped at any point.
    pub fn run(
        &mut self,
        rng: &mut Rng,
        memory_limit: usize,
        budget: &mut Budget<'_>,
    ) -> GroundProof {
        let (design, words) = (self.design, self.design.graph.node_count().div_ceil(64));
        let mut free_memory = memory_limit / 4;
        let (mut moats, mut queue) = (Vec::new(), BinaryHeap::new());
        let noise = rng.f64() * rng.f64();
        for &demand in design.demands.iter().take(free_memory / 2 / (8 * words)) {
            let mut moat = Moat {
                demand,
                potentials: Potentials::default(),
                inside: vec![0; words],
                cut: Vec::new(),
                whim: 1.0 + noise * rng.f64(),
            };
            match self.enclose(&mut moat, demand.target) {
                Some(()) => queue.push(Reverse((0, moats.len()))),
                None => self.finish(&mut moat),
            }
            moats.push(moat);
        }
        while let Some(Reverse((_, nth))) =
            queue.pop().filter(|_| free_memory > 0 && !(budget.stop)())
        {
            let (moat, smallest) =
                (&mut moats[nth], queue.peek().map_or(u64::MAX, |next| next.0.0));
            let (before, until) = (moat.potentials.nodes.len(), self.work + 1_000_000);
            loop {
                let Some(step) = self.widen(moat) else { break self.finish(moat) };
                let in_guide =
                    moat.cut.iter().filter(|crossing| crossing.is_in_guide).count().max(1);
                let size =
                    (16.0 * moat.whim * (moat.cut.len() * in_guide * in_guide) as f64) as u64;
                if size as f64 > LENIENCE * smallest as f64 || self.work > until {
                    break queue.push(Reverse((size, nth)));
                }
                self.raise(moat, step);
            }
            free_memory =
                free_memory.saturating_sub(BYTES_PER_NODE * (moat.potentials.nodes.len() - before));
        }
        budget.spend(self.work + 20 * design.graph.arc_count() as u64);
        proof(design, moats.into_iter().map(|moat| moat.potentials))
    }

    fn finish(&mut self, moat: &mut Moat) {
        self.growing.entry((moat.demand.group, moat.demand.target)).and_modify(|count| *count -= 1);
        (moat.inside, moat.cut) = (Vec::new(), Vec::new());
    }
}

/// The proof from some first demands' potentials, whose shares are within the fixed costs.
pub(super) fn proof(
    design: &Design<'_>,
    potentials: impl Iterator<Item = Potentials>,
) -> GroundProof {
    let mut all = vec![Potentials::default(); design.exact.routes().len()];
    let mut value = design
        .demands
        .iter()
        .map(|demand| design.height(demand, demand.target))
        .fold(0, u64::saturating_add);
    for (demand, Potentials { level, mut nodes }) in design.demands.iter().zip(potentials) {
        nodes.retain(|&(_, own)| own < level);
        value = value.saturating_add(level);
        all[demand.position] = Potentials { level, nodes };
    }
    GroundProof { bound: design.bound(value), potentials: all, ..design.proof.clone() }
}
