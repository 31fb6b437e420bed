//! The complete search: does a demand fit a given number of bins?
//!
//! A node gets prices from the LP. If few enough bins are dear enough under them, the
//! [cover search](crate::cover) takes over. If not, it branches on the bin of the largest piece.

use std::collections::BTreeSet;

use crate::budget::Budget;
use crate::completions::{Cursor, Requirement, is_dominated};
use crate::configuration_lp::{ConfigurationLp, MOST_CLASSES};
use crate::cover::{Cover, Verdict};
use crate::demand::{Cut, Demand, Layout, total};
use crate::fekete_schepers::best_prices;
use crate::ffd::ffd;
use crate::prices::ClassPrices;

/// The longest list of bins that the cover search is given.
const MOST_LISTED: usize = 50_000;

/// How many of a node's branches are listed and ordered at a time.
const BATCH: usize = 2000;

enum Stage {
    Fresh,
    Pricing(Box<ConfigurationLp>),
    Covering(Box<Cover>),
    Branching(Box<Branches>),
}

struct Branches {
    prices: ClassPrices,
    good_cuts: Vec<Cut>,
    frequencies: Vec<(Cut, f64)>,
    cursor: Cursor,
    /// Last first.
    untried: Vec<Cut>,
    trying: Option<Cut>,
    refuted: Vec<Cut>,
}

pub(crate) struct BinCompletion {
    demand: Demand,
    pub bins: u64,
    stack: Vec<Stage>,
    /// Bins that no packing below the current node contains.
    refuted: BTreeSet<Cut>,
    root_prices: ClassPrices,
    root_cuts: Vec<Cut>,
    pub most_listed: usize,
    /// See [`Cover::new`].
    pub patience: u64,
}

impl BinCompletion {
    /// `prices` and `good_cuts` are the best known for this demand, or for one that includes it.
    pub fn new(demand: Demand, bins: u64, prices: ClassPrices, good_cuts: Vec<Cut>) -> Self {
        Self {
            demand,
            bins,
            stack: vec![Stage::Fresh],
            refuted: BTreeSet::new(),
            root_prices: prices,
            root_cuts: good_cuts,
            most_listed: MOST_LISTED,
            patience: 1,
        }
    }

    /// Roughly the bytes that its open nodes take.
    pub fn memory(&self, budget: &mut Budget<'_>) -> usize {
        budget.spend(2 * self.stack.len() as u64);
        let of_stage = |stage: &Stage| match stage {
            Stage::Covering(cover) => cover.memory(),
            Stage::Branching(node) => {
                8 * node.prices.prices.len()
                    + 128 * (4 + node.untried.len() + node.good_cuts.len() + 2 * node.refuted.len())
            }
            _ => 0,
        };
        self.stack.iter().map(of_stage).sum()
    }

    /// Takes one step.
    pub fn step(&mut self, budget: &mut Budget<'_>) -> Verdict {
        let Some(stage) = self.stack.pop() else { return Verdict::Refuted };
        let bins = self.bins - self.stack.len() as u64;
        match stage {
            Stage::Fresh => {
                budget.spend(1000 + 300 * self.demand.sizes.len() as u64);
                let greedy = ffd(&self.demand);
                if greedy.bins <= bins {
                    return self.packed(greedy);
                }
                let next = self.start_pricing(bins, budget);
                self.stack.extend(next);
            }
            Stage::Pricing(lp) if lp.bound.bins > bins => {}
            Stage::Pricing(mut lp) if !lp.is_done => {
                lp.round(budget);
                self.stack.push(Stage::Pricing(lp));
            }
            Stage::Pricing(lp) => {
                let next =
                    self.list_all(&lp.best, bins, self.most_listed, budget).unwrap_or_else(|| {
                        branching(
                            lp.best.clone(),
                            lp.good_cuts(),
                            lp.frequencies(budget).unwrap_or_default(),
                        )
                    });
                self.stack.push(next);
            }
            Stage::Covering(mut cover) => match cover.step(budget) {
                Verdict::Packed(layout) => return self.packed(layout),
                Verdict::Refuted => {}
                Verdict::Undecided => self.stack.push(Stage::Covering(cover)),
            },
            Stage::Branching(node) => self.branch(node, bins, budget),
        }
        Verdict::Undecided
    }

    fn packed(&self, mut layout: Layout) -> Verdict {
        for stage in &self.stack {
            if let Stage::Branching(node) = stage {
                layout.push(node.trying.clone().unwrap_or_default(), 1);
            }
        }
        Verdict::Packed(layout)
    }

    /// `None` if a cheap bound refutes the node.
    fn start_pricing(&self, bins: u64, budget: &mut Budget<'_>) -> Option<Stage> {
        let (inherited, cuts) = match self.stack.last() {
            Some(Stage::Branching(parent)) => (&parent.prices, &parent.good_cuts),
            _ => (&self.root_prices, &self.root_cuts),
        };
        let cheap = best_prices(&self.demand, bins + 1);
        cheap.slack(&self.demand, bins).and(inherited.slack(&self.demand, bins))?;
        let best = if cheap.fractional_bins(&self.demand) > inherited.fractional_bins(&self.demand)
        {
            &cheap
        } else {
            inherited
        };
        let classes = self.demand.classes().count();
        if classes > MOST_CLASSES {
            return Some(branching(best.clone(), Vec::new(), Vec::new()));
        }
        // A short list is quicker to search than an LP is to solve.
        self.list_all(best, bins, self.most_listed.min(20 * classes), budget).or_else(|| {
            let mut lp =
                ConfigurationLp::new(&self.demand, MOST_CLASSES, true, cuts.iter().cloned());
            lp.centre_on(best);
            Some(Stage::Pricing(Box::new(lp)))
        })
    }

    /// The cover search for this node, if no more than `most` bins could be in a packing.
    fn list_all(
        &self,
        prices: &ClassPrices,
        bins: u64,
        most: usize,
        budget: &mut Budget<'_>,
    ) -> Option<Stage> {
        let need = Requirement::new(&self.demand, prices, bins, budget)?;
        let (mut cursor, allowed) = (Cursor::default(), 100 * most as u64);
        let mut steps = allowed;
        let cuts: Vec<Cut> = std::iter::from_fn(|| cursor.next(&need, &mut steps))
            .filter(|cut| !self.refuted.contains(cut))
            .take(most)
            .collect();
        budget.spend(15 * (allowed - steps) + 60 * cuts.len() as u64);
        cursor.is_at_end.then(|| {
            Stage::Covering(Box::new(Cover::new(
                self.demand.clone(),
                bins,
                cuts,
                prices,
                self.patience,
            )))
        })
    }

    fn branch(&mut self, mut node: Box<Branches>, bins: u64, budget: &mut Budget<'_>) {
        if let Some(cut) = node.trying.take() {
            self.demand.restore(&cut, 1);
            self.refuted.insert(cut.clone());
            node.refuted.push(cut);
        }
        if let Some(cut) = node.untried.pop() {
            self.demand.remove(&cut, 1);
            node.trying = Some(cut);
            self.stack.extend([Stage::Branching(node), Stage::Fresh]);
        } else if !node.cursor.is_at_end {
            self.list_branches(&mut node, bins, budget);
            self.stack.push(Stage::Branching(node));
        } else {
            node.refuted.iter().for_each(|cut| _ = self.refuted.remove(cut));
        }
    }

    fn list_branches(&self, node: &mut Branches, bins: u64, budget: &mut Budget<'_>) {
        let (Some(need), Some(largest)) = (
            Requirement::new(&self.demand, &node.prices, bins, budget),
            self.demand.classes().next(),
        ) else {
            node.cursor.is_at_end = true;
            return;
        };
        let allowed = 200 * BATCH as u64;
        let mut steps = allowed;
        let is_open =
            |cut: &Cut| !self.refuted.contains(cut) && !is_dominated(&self.demand, cut, largest);
        node.untried = std::iter::from_fn(|| node.cursor.next(&need, &mut steps))
            .filter(is_open)
            .take(BATCH)
            .collect();
        budget.spend(50 * (allowed - steps));
        let use_of = |cut: &Cut| {
            node.frequencies
                .iter()
                .find(|entry| entry.0 == *cut)
                .map_or(0, |entry| (entry.1 * 1e6) as u64)
        };
        node.untried.reverse();
        node.untried.sort_by_cached_key(|cut| (use_of(cut), total(cut, &node.prices.prices) >> 10));
    }
}

fn branching(prices: ClassPrices, good_cuts: Vec<Cut>, frequencies: Vec<(Cut, f64)>) -> Stage {
    Stage::Branching(Box::new(Branches {
        prices,
        good_cuts,
        frequencies,
        cursor: Cursor::with_largest(),
        untried: Vec::new(),
        trying: None,
        refuted: Vec::new(),
    }))
}
