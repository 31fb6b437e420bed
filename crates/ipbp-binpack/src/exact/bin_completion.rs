//! The complete search: does a demand fit a given number of bins?
//!
//! A node gets prices from the LP. If few enough bins are dear enough under them, the
//! [cover search](crate::exact::cover) takes over. If not, it branches on the bin of the largest piece.

use std::collections::BTreeSet;

use crate::bounds::fekete_schepers::best_prices;
use crate::exact::completions::{Cursor, Requirement, is_dominated};
use crate::exact::cover::{Cover, Verdict};
use crate::heuristics::ffd::ffd;
use crate::lp::configuration_lp::{ConfigurationLp, MOST_CLASSES};
use crate::model::budget::Budget;
use crate::model::demand::{ClassPacking, ClassPattern, Demand, total};
use crate::model::prices::ClassPrices;
use crate::model::tuning::{tolerance, work};

/// The longest list of bins that the cover search is given.
const MOST_LISTED: usize = 50_000;

const MOST_SPREADING_ROUNDS: u32 = 16;

/// How many of a node's branches are listed and ordered at a time.
const BATCH: usize = 2000;

enum Stage {
    Fresh,
    Pricing(Box<ConfigurationLp>),
    /// The LP is solved, and has had this many rounds of spreading.
    Listing(Box<ConfigurationLp>, u32),
    Covering(Box<Cover>),
    Branching(Box<Branches>),
}

struct Node {
    stage: Stage,
    /// Bins that no packing of this node contains.
    refuted: Vec<ClassPattern>,
}

/// Prices that hold at a node, and the patterns that bind them.
struct Start {
    prices: ClassPrices,
    good_patterns: Vec<ClassPattern>,
}

struct Branches {
    start: Start,
    frequencies: Vec<(ClassPattern, f64)>,
    cursor: Cursor,
    /// Last first.
    untried: Vec<ClassPattern>,
    trying: Option<ClassPattern>,
}

pub(crate) struct BinCompletion {
    demand: Demand,
    pub bins: u64,
    stack: Vec<Node>,
    /// The refuted bins of all nodes on the stack.
    refuted: BTreeSet<ClassPattern>,
    root: Start,
    pub most_listed: usize,
    /// See [`Cover::new`].
    pub patience: u64,
}

/// What becomes of a node after a step.
enum Next {
    Stage(Stage),
    Packed(ClassPacking),
    Refuted,
}

impl BinCompletion {
    /// `prices` and `good_patterns` are the best known for this demand, or for one that includes it.
    pub fn new(
        demand: Demand,
        bins: u64,
        prices: ClassPrices,
        good_patterns: Vec<ClassPattern>,
    ) -> Self {
        let (stack, root) = (
            vec![Node { stage: Stage::Fresh, refuted: Vec::new() }],
            Start { prices, good_patterns },
        );
        Self {
            demand,
            bins,
            stack,
            refuted: BTreeSet::new(),
            root,
            most_listed: MOST_LISTED,
            patience: 1,
        }
    }

    /// Roughly the bytes that its open nodes take.
    pub fn memory(&self, budget: &mut Budget<'_>) -> usize {
        const BYTES_PER_PATTERN: usize = 128;
        budget.spend(2 * self.stack.len() as u64);
        let of_node = |node: &Node| match &node.stage {
            Stage::Covering(cover) => cover.memory(),
            Stage::Branching(node) => {
                8 * node.start.prices.prices.len()
                    + BYTES_PER_PATTERN * (4 + node.untried.len() + node.start.good_patterns.len())
            }
            _ => 0,
        };
        self.stack.iter().map(of_node).sum::<usize>() + 2 * BYTES_PER_PATTERN * self.refuted.len()
    }

    /// Takes one step.
    pub fn step(&mut self, budget: &mut Budget<'_>) -> Verdict {
        let Some(Node { stage, mut refuted }) = self.stack.pop() else { return Verdict::Refuted };
        let bins = self.bins - self.stack.len() as u64;
        match self.advance(stage, &mut refuted, bins, budget) {
            Next::Stage(stage) => {
                let has_child = matches!(&stage, Stage::Branching(node) if node.trying.is_some());
                self.stack.push(Node { stage, refuted });
                self.stack
                    .extend(has_child.then(|| Node { stage: Stage::Fresh, refuted: Vec::new() }));
            }
            Next::Refuted => refuted.iter().for_each(|pattern| _ = self.refuted.remove(pattern)),
            Next::Packed(mut packed) => {
                for node in &self.stack {
                    if let Stage::Branching(node) = &node.stage {
                        packed.push(node.trying.clone().unwrap_or_default(), 1);
                    }
                }
                return Verdict::Packed(packed);
            }
        }
        Verdict::Undecided
    }

    fn advance(
        &mut self,
        stage: Stage,
        refuted: &mut Vec<ClassPattern>,
        bins: u64,
        budget: &mut Budget<'_>,
    ) -> Next {
        match stage {
            Stage::Fresh => self.open(bins, budget),
            Stage::Pricing(lp) if lp.bound.bins > bins => Next::Refuted,
            Stage::Pricing(lp) if lp.is_done => Next::Stage(Stage::Listing(lp, 0)),
            Stage::Pricing(mut lp) => {
                lp.round(budget);
                Next::Stage(Stage::Pricing(lp))
            }
            Stage::Listing(lp, rounds) => {
                Next::Stage(self.list_or_spread(lp, rounds, bins, budget))
            }
            Stage::Covering(mut cover) => match cover.step(budget) {
                Verdict::Packed(packed) => Next::Packed(packed),
                Verdict::Refuted => Next::Refuted,
                Verdict::Undecided => Next::Stage(Stage::Covering(cover)),
            },
            Stage::Branching(node) => self.branch(node, refuted, bins, budget),
        }
    }

    fn open(&self, bins: u64, budget: &mut Budget<'_>) -> Next {
        budget.spend(work::GREEDY_START + work::NODE_PER_CLASS * self.demand.sizes.len() as u64);
        let greedy = ffd(&self.demand);
        if greedy.bins <= bins {
            return Next::Packed(greedy);
        }
        let start = match self.stack.last() {
            Some(Node { stage: Stage::Branching(parent), .. }) => &parent.start,
            _ => &self.root,
        };
        let cheap = best_prices(&self.demand, bins + 1);
        if cheap.bins(&self.demand).max(start.prices.bins(&self.demand)) > bins {
            return Next::Refuted;
        }
        let best =
            if cheap.fractional_bins(&self.demand) > start.prices.fractional_bins(&self.demand) {
                &cheap
            } else {
                &start.prices
            };
        let classes = self.demand.classes().count();
        if classes > MOST_CLASSES {
            return Next::Stage(branching(
                Start { prices: best.clone(), good_patterns: Vec::new() },
                Vec::new(),
            ));
        }
        // A short list is quicker to search than an LP is to solve.
        let short_list = self.list(best, bins, self.most_listed.min(20 * classes), budget);
        Next::Stage(
            short_list.map_or_else(|| self.pricing(best, &start.good_patterns), Stage::Covering),
        )
    }

    fn pricing(&self, prices: &ClassPrices, good_patterns: &[ClassPattern]) -> Stage {
        let mut lp = ConfigurationLp::without(
            &self.demand,
            self.refuted.clone(),
            good_patterns.iter().cloned(),
        );
        lp.centre_on(prices);
        Stage::Pricing(Box::new(lp.roughly()))
    }

    fn list_or_spread(
        &self,
        mut lp: Box<ConfigurationLp>,
        rounds: u32,
        bins: u64,
        budget: &mut Budget<'_>,
    ) -> Stage {
        let has_no_slack = bins as f64 - lp.best.fractional_bins(&self.demand) < tolerance::NEAR;
        if has_no_slack && rounds < MOST_SPREADING_ROUNDS && lp.spread(budget) {
            return Stage::Listing(lp, rounds + 1);
        }
        if let Some(cover) = self.list(&lp.best, bins, self.most_listed, budget) {
            return Stage::Covering(cover);
        }
        let frequencies = lp.frequencies(budget).unwrap_or_default();
        branching(Start { good_patterns: lp.good_patterns(), prices: lp.best }, frequencies)
    }

    /// The cover search for this node, if no more than `most` bins could be in a packing.
    fn list(
        &self,
        prices: &ClassPrices,
        bins: u64,
        most: usize,
        budget: &mut Budget<'_>,
    ) -> Option<Box<Cover>> {
        let demand = &self.demand;
        let need = Requirement::new(demand, prices, bins, budget)?;
        let (mut cursor, allowed) = (Cursor::default(), 100 * most as u64);
        let mut steps = allowed;
        let is_possible = |pattern: &ClassPattern| !self.refuted.contains(pattern);
        let patterns: Vec<ClassPattern> = std::iter::from_fn(|| cursor.next(&need, &mut steps))
            .filter(is_possible)
            .take(most)
            .collect();
        budget.spend(
            work::LISTING_STEP * (allowed - steps) + work::LISTED_PATTERN * patterns.len() as u64,
        );
        cursor
            .is_at_end
            .then(|| Box::new(Cover::new(demand.clone(), bins, patterns, prices, self.patience)))
    }

    fn branch(
        &mut self,
        mut node: Box<Branches>,
        refuted: &mut Vec<ClassPattern>,
        bins: u64,
        budget: &mut Budget<'_>,
    ) -> Next {
        if let Some(pattern) = node.trying.take() {
            self.demand.restore(&pattern, 1);
            let was_used = node.frequencies.iter().any(|(used, _)| *used == pattern);
            self.refuted.insert(pattern.clone());
            refuted.push(pattern);
            // Without a bin that its solution used, the LP may refute all the other branches at once.
            if was_used {
                return Next::Stage(self.pricing(&node.start.prices, &node.start.good_patterns));
            }
        }
        node.trying = node.untried.pop();
        match &node.trying {
            Some(pattern) => self.demand.remove(pattern, 1),
            None if node.cursor.is_at_end => return Next::Refuted,
            None => self.list_branches(&mut node, bins, budget),
        }
        Next::Stage(Stage::Branching(node))
    }

    fn list_branches(&self, node: &mut Branches, bins: u64, budget: &mut Budget<'_>) {
        let prices = &node.start.prices;
        let (Some(need), Some(largest)) =
            (Requirement::new(&self.demand, prices, bins, budget), self.demand.classes().next())
        else {
            node.cursor.is_at_end = true;
            return;
        };
        let allowed = 200 * BATCH as u64;
        let mut steps = allowed;
        let is_open = |pattern: &ClassPattern| {
            !self.refuted.contains(pattern) && !is_dominated(&self.demand, pattern, largest)
        };
        node.untried = std::iter::from_fn(|| node.cursor.next(&need, &mut steps))
            .filter(is_open)
            .take(BATCH)
            .collect();
        budget.spend(work::BRANCHING_STEP * (allowed - steps));
        let use_of = |pattern: &ClassPattern| {
            node.frequencies
                .iter()
                .find(|entry| entry.0 == *pattern)
                .map_or(0, |entry| (entry.1 * 1e6) as u64)
        };
        node.untried.reverse();
        node.untried
            .sort_by_cached_key(|pattern| (use_of(pattern), total(pattern, &prices.prices) >> 10));
    }
}

fn branching(start: Start, frequencies: Vec<(ClassPattern, f64)>) -> Stage {
    Stage::Branching(Box::new(Branches {
        start,
        frequencies,
        cursor: Cursor::with_largest(),
        untried: Vec::new(),
        trying: None,
    }))
}
