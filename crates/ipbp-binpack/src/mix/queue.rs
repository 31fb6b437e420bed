//! The mixes that are not ruled out yet, cheapest first.
//!
//! A branch and bound splits regions of mixes until it has single ones that keep every inequality.
//! These *candidates* go to the caller, who fits the pieces into one, refutes it, or puts it back.
//! Every mix below the best plan's cost is always in a region, a candidate, or refuted.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::covering::{NEVER, Region, cover};
use super::relaxation::Relaxation;
use crate::model::budget::Budget;
use crate::model::inequality::{Inequality, dot};
use crate::model::tuning::{tolerance, work};

/// The covering knapsack's steps at a region, and at the first, whose bound holds for all.
const STEPS_AT_A_REGION: u64 = 300;
const STEPS_AT_THE_ROOT: u64 = 30_000;

/// A mix that keeps every inequality so far.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// How many bins of each type.
    pub mix: Vec<u64>,
    /// Their cost.
    pub cost: u128,
    /// How often it has been put back.
    pub attempts: u32,
    /// Whether the caller has tested it with an LP.
    pub is_tested: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    bound: Reverse<u128>,
    /// Among equal bounds the latest goes first, which leads to a candidate soonest.
    age: u64,
    region: Region,
}

/// The open regions and the undecided candidates.
pub struct MixQueue {
    costs: Vec<u64>,
    inequalities: Vec<Inequality>,
    regions: BinaryHeap<Node>,
    undecided: Vec<Candidate>,
    made: u64,
    memory_limit: usize,
}

impl MixQueue {
    /// All the mixes with at most `most` of each type.
    pub fn new(costs: Vec<u64>, most: Vec<u64>, memory_limit: usize) -> Self {
        // A bin that is free is never worth leaving out.
        let least = costs
            .iter()
            .zip(&most)
            .map(|(&cost, &most)| if cost == 0 { most } else { 0 })
            .collect();
        let root = Node { bound: Reverse(0), age: 0, region: Region { least, most } };
        Self {
            costs,
            inequalities: Vec::new(),
            regions: [root].into(),
            undecided: Vec::new(),
            made: 0,
            memory_limit,
        }
    }

    /// Rules out the mixes that violate it.
    pub fn add(&mut self, inequality: Inequality) {
        self.undecided.retain(|candidate| inequality.admits(&candidate.mix));
        self.inequalities.push(inequality);
    }

    /// The inequalities so far.
    pub fn inequalities(&self) -> &[Inequality] {
        &self.inequalities
    }

    /// The least cost of a mix that is not ruled out, once the caller has dealt with its candidate.
    /// It is only a bound up to the last `below` that [`Self::next`] was given.
    pub fn lower_bound(&self) -> u128 {
        let regions = self.regions.peek().map(|node| node.bound.0);
        self.undecided.iter().map(|candidate| candidate.cost).chain(regions).min().unwrap_or(NEVER)
    }

    /// Takes back a candidate that was neither fitted nor refuted.
    pub fn put_back(&mut self, mut candidate: Candidate) {
        if self.inequalities.iter().all(|inequality| inequality.admits(&candidate.mix)) {
            candidate.attempts += 1;
            let place = self.undecided.partition_point(|other| other.cost <= candidate.cost);
            self.undecided.insert(place, candidate);
        }
    }

    /// One step towards a candidate that costs less than `below`.
    ///
    /// The caller should double its effort with each attempt. The nth cheapest candidate then gets
    /// about 1/n² of the work of the first, so that a hard one holds up none of the others.
    pub fn next(&mut self, below: u128, budget: &mut Budget<'_>) -> Option<Candidate> {
        budget.spend(work::ROW_TEST * (1 + self.undecided.len() as u64));
        self.undecided.retain(|candidate| candidate.cost < below);
        let due = |rank: usize, attempts: u32| ((rank as u128 + 1).pow(2)) << attempts.min(60);
        let ranks = 0..self.undecided.len();
        let retry = ranks.min_by_key(|&rank| due(rank, self.undecided[rank].attempts));
        let is_full = self.is_full();
        let can_split = self.regions.peek().is_some_and(|node| node.bound.0 < below) && !is_full;
        match retry {
            Some(rank)
                if !can_split
                    || due(rank, self.undecided[rank].attempts) <= due(self.undecided.len(), 0) =>
            {
                Some(self.undecided.remove(rank))
            }
            _ if can_split => self.split(below, budget),
            _ => None,
        }
    }

    /// Whether it can go no further within its memory.
    pub fn is_stuck(&self) -> bool {
        self.undecided.is_empty() && self.is_full()
    }

    fn is_full(&self) -> bool {
        self.regions.len() * (size_of::<Node>() + 16 * self.costs.len()) > self.memory_limit
    }

    fn push(&mut self, region: Region, bound: u128) {
        self.made += 1;
        self.regions.push(Node { bound: Reverse(bound), age: self.made, region });
    }

    fn split(&mut self, below: u128, budget: &mut Budget<'_>) -> Option<Candidate> {
        let Node { bound: Reverse(inherited), region, .. } = self.regions.pop()?;
        let admits =
            |mix: &Vec<u64>| self.inequalities.iter().all(|inequality| inequality.admits(mix));
        budget.spend(work::ROW_TEST * (self.inequalities.len() * self.costs.len()) as u64);
        if !admits(&region.most) {
            return None;
        }
        if admits(&region.least) {
            return self.take(region.least.clone(), region, below);
        }
        let relaxation = Relaxation::new(&self.costs, &region, &self.inequalities);
        let steps = if inherited == 0 { STEPS_AT_THE_ROOT } else { STEPS_AT_A_REGION };
        let covering =
            relaxation.sum(budget).map(|sum| cover(&self.costs, &region, &sum, below, steps));
        budget.spend(work::COVERING_STEP * covering.as_ref().map_or(0, |covering| covering.steps));
        let bound = covering.as_ref().map_or(0, |covering| covering.bound).max(inherited);
        if bound >= below {
            return None;
        }
        if self.regions.peek().is_some_and(|next| next.bound.0 < bound) {
            self.push(region, bound);
            return None;
        }
        if let Some(mix) = covering.and_then(|covering| covering.mix).filter(admits) {
            return self.take(mix, region, below);
        }

        let point = relaxation.point(budget).unwrap_or_default();
        let spare = |position: usize| region.most[position] - region.least[position];
        let rounded = |(position, extra): (usize, &f64)| {
            region.least[position] + (extra.round() as u64).min(spare(position))
        };
        let off = |position: usize| (point[position] - point[position].round()).abs();
        let fractional = (0..point.len())
            .filter(|&position| spare(position) > 0 && off(position) > tolerance::BINDING);
        let weight = |position: usize| off(position) * self.costs[position] as f64;
        let (position, extra) = match fractional.max_by(|&a, &b| weight(a).total_cmp(&weight(b))) {
            Some(position) => (position, point[position] as u64),
            None => {
                let mix: Vec<u64> = point.iter().enumerate().map(rounded).collect();
                if !mix.is_empty() && admits(&mix) && dot(&self.costs, &mix) <= bound {
                    return self.take(mix, region, below);
                }
                // The LP is no guide here, so the widest range is halved.
                let widest = (0..self.costs.len()).max_by_key(|&position| spare(position))?;
                (widest, spare(widest) / 2)
            }
        };
        let last_low = region.least[position] + extra.min(spare(position) - 1);
        let (mut low, mut high) = (region.clone(), region);
        low.most[position] = last_low;
        high.least[position] = last_low + 1;
        self.push(low, bound);
        self.push(high, bound);
        None
    }

    /// Takes a region's cheapest mix out of it. The rest stays, as up to two regions for each type.
    fn take(&mut self, mix: Vec<u64>, mut region: Region, below: u128) -> Option<Candidate> {
        let cost = dot(&self.costs, &mix);
        if cost >= below {
            return None;
        }
        for (position, &count) in mix.iter().enumerate() {
            if count > region.least[position] {
                let mut low = region.clone();
                low.most[position] = count - 1;
                self.push(low, cost);
            }
            if count < region.most[position] {
                let mut high = region.clone();
                high.least[position] = count + 1;
                self.push(high, cost);
            }
            region.least[position] = count;
            region.most[position] = count;
        }
        Some(Candidate { mix, cost, attempts: 0, is_tested: false })
    }
}
