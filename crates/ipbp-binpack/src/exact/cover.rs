//! The complete search, once every bin that a packing could contain has been listed.
//!
//! It is an exact cover: pick the size with the fewest bins left, and try each. Nodes are cheap,
//! so a node gets an LP only after its subtree has cost about as much as the LP will.

use std::cmp::Reverse;

use crate::exact::completions::is_dominated;
use crate::lp::list_lp::{self, Repricing};
use crate::model::budget::Budget;
use crate::model::demand::{ClassPacking, ClassPattern, Demand, total};
use crate::model::prices::ClassPrices;
use crate::model::tuning::tolerance;

/// How a search stands.
pub(crate) enum Verdict {
    Packed(ClassPacking),
    Refuted,
    Undecided,
}

/// A listed bin at one node, with how far it falls short of a full bin.
#[derive(Clone, Copy)]
struct Listed {
    id: usize,
    price_short: u64,
    size_short: u64,
}

struct Node {
    listed: Vec<Listed>,
    price_slack: u128,
    size_slack: u128,
    /// The bins to try, last first.
    untried: Vec<Listed>,
    trying: Option<usize>,
    /// Bins that no packing below this node contains.
    refuted: Vec<usize>,
    /// The work at which it was entered or last lost a bin. `None` while its LP is up to date.
    unpriced_since: Option<u64>,
    /// The bins whose rows bound its last LP.
    binding: Vec<usize>,
}

pub(crate) struct Cover {
    patterns: Vec<ClassPattern>,
    is_refuted: Vec<bool>,
    demand: Demand,
    bins: u64,
    stack: Vec<Node>,
    /// How often each class has been left without a bin. Such classes are branched on sooner.
    failures: Vec<u64>,
    work: u64,
    lp_work: u64,
    patience: u64,
}

impl Cover {
    /// `prices` must leave slack for `bins`, as must the volume. `patience` multiplies the work
    /// after which a node gets its LP.
    pub fn new(
        demand: Demand,
        bins: u64,
        patterns: Vec<ClassPattern>,
        prices: &ClassPrices,
        patience: u64,
    ) -> Self {
        let listed = patterns.iter().enumerate().map(|(id, pattern)| Listed {
            id,
            price_short: prices.bin_price - total(pattern, &prices.prices),
            size_short: demand.capacity - total(pattern, &demand.sizes),
        });
        let slack = |prices: &ClassPrices| prices.slack(&demand, bins).unwrap_or(0);
        let (listed, price_slack, size_slack) =
            (listed.collect(), slack(prices), slack(&ClassPrices::volume(&demand)));
        let classes = demand.classes().count() as u64;
        let (is_refuted, failures) = (vec![false; patterns.len()], vec![1; demand.sizes.len()]);
        let mut cover = Self {
            patterns,
            is_refuted,
            demand,
            bins,
            stack: Vec::new(),
            failures,
            work: 0,
            lp_work: 200_000 + 500 * classes * classes,
            patience,
        };
        cover.enter(listed, price_slack, size_slack);
        cover
    }

    /// The bytes that its open nodes take.
    pub fn memory(&self) -> usize {
        self.stack.iter().map(|node| node.listed.capacity() * size_of::<Listed>()).sum()
    }

    /// Takes one step.
    pub fn step(&mut self, budget: &mut Budget<'_>) -> Verdict {
        let overdue = self.stack.iter().position(|node| {
            node.unpriced_since
                .is_some_and(|since| self.work - since > self.patience * self.lp_work)
        });
        let before = self.work;
        let verdict = match overdue {
            Some(depth) => self.reprice(depth, budget),
            None => self.descend(),
        };
        budget.spend(self.work - before);
        verdict
    }

    fn descend(&mut self) -> Verdict {
        let depth = self.stack.len() as u64;
        let Some(node) = self.stack.last_mut() else { return Verdict::Refuted };
        self.work += 100 + depth;
        if let Some(id) = node.trying.take() {
            self.demand.restore(&self.patterns[id], 1);
            self.is_refuted[id] = true;
            node.refuted.push(id);
            node.unpriced_since.get_or_insert(self.work);
        }
        let Some(chosen) = node.untried.pop().filter(|_| depth <= self.bins) else {
            self.leave();
            return Verdict::Undecided;
        };
        node.trying = Some(chosen.id);
        self.demand.remove(&self.patterns[chosen.id], 1);
        if self.demand.classes().next().is_none() {
            let mut packed = ClassPacking::default();
            self.stack
                .iter()
                .filter_map(|node| node.trying)
                .for_each(|id| packed.push(self.patterns[id].clone(), 1));
            return Verdict::Packed(packed);
        }
        let (price_slack, size_slack) = (
            node.price_slack - u128::from(chosen.price_short),
            node.size_slack - u128::from(chosen.size_short),
        );
        let is_possible = |bin: &&Listed| {
            u128::from(bin.price_short) <= price_slack
                && u128::from(bin.size_short) <= size_slack
                && !self.is_refuted[bin.id]
                && self.patterns[bin.id]
                    .iter()
                    .all(|&(class, count)| count <= self.demand.counts[class])
        };
        self.work += 8 * node.listed.len() as u64;
        let listed = node.listed.iter().filter(is_possible).copied().collect();
        self.enter(listed, price_slack, size_slack);
        Verdict::Undecided
    }

    fn enter(&mut self, listed: Vec<Listed>, price_slack: u128, size_slack: u128) {
        let untried = self.choose_branches(&listed, &[]);
        self.stack.push(Node {
            listed,
            price_slack,
            size_slack,
            untried,
            trying: None,
            refuted: Vec::new(),
            unpriced_since: Some(self.work),
            binding: Vec::new(),
        });
    }

    fn leave(&mut self) {
        let Some(node) = self.stack.pop() else { return };
        if let Some(id) = node.trying {
            self.demand.restore(&self.patterns[id], 1);
        }
        node.refuted.into_iter().for_each(|id| self.is_refuted[id] = false);
    }

    /// The bins for the most constrained class, most promising last. `used` is an LP's solution.
    fn choose_branches(&mut self, listed: &[Listed], used: &[(usize, f64)]) -> Vec<Listed> {
        let mut options = vec![0u64; self.demand.sizes.len()];
        listed
            .iter()
            .flat_map(|bin| &self.patterns[bin.id])
            .for_each(|&(class, _)| options[class] += 1);
        self.work += 10 * listed.len() as u64 + 4 * options.len() as u64;
        let mut is_fractional = vec![false; options.len()];
        for &(id, _) in
            used.iter().filter(|(_, value)| (value - value.round()).abs() > tolerance::BINDING)
        {
            self.patterns[id].iter().for_each(|&(class, _)| is_fractional[class] = true);
        }
        let rank = |class: usize| {
            (
                options[class] > 1,
                !is_fractional[class],
                (options[class] << 20) / self.failures[class],
            )
        };
        let Some(class) = self.demand.classes().min_by_key(|&class| rank(class)) else {
            return Vec::new();
        };
        let holds_class =
            |bin: &&Listed| self.patterns[bin.id].iter().any(|entry| entry.0 == class);
        let mut branches: Vec<Listed> = listed
            .iter()
            .filter(holds_class)
            .filter(|bin| !is_dominated(&self.demand, &self.patterns[bin.id], class))
            .copied()
            .collect();
        self.work += 100 * options[class];
        self.failures[class] += u64::from(branches.is_empty());
        let use_of = |id: usize| {
            used.iter().find(|entry| entry.0 == id).map_or(0, |entry| (entry.1 * 1e6) as u64)
        };
        branches.sort_by_cached_key(|bin| {
            (
                use_of(bin.id),
                Reverse((bin.price_short, bin.size_short, self.patterns[bin.id].len(), bin.id)),
            )
        });
        branches
    }

    /// Drops the subtree below a node, solves the node's LP, and branches anew.
    fn reprice(&mut self, depth: usize, budget: &mut Budget<'_>) -> Verdict {
        while self.stack.len() > depth + 1 {
            self.leave();
        }
        let Some(mut node) = self.stack.pop() else { return Verdict::Refuted };
        if let Some(id) = node.trying.take() {
            self.demand.restore(&self.patterns[id], 1);
        }
        node.listed.retain(|bin| !self.is_refuted[bin.id]);
        node.listed.sort_by_key(|bin| bin.price_short);
        let ids: Vec<usize> = node.listed.iter().map(|bin| bin.id).collect();
        let warm = self
            .stack
            .iter()
            .chain([&node])
            .rev()
            .map(|node| &node.binding)
            .find(|binding| !binding.is_empty());
        let spent = budget.spent;
        let repricing = list_lp::solve(
            &self.demand,
            self.bins - depth as u64,
            &self.patterns,
            &ids,
            warm.map_or(&[], Vec::as_slice),
            budget,
        );
        self.lp_work = (3 * self.lp_work + (budget.spent - spent) / 8) / 4;

        let mut used = Vec::new();
        match repricing {
            Repricing::Refuted => node.listed.clear(),
            Repricing::Failed => {}
            Repricing::Priced { shortfalls, slack, binding, frequencies } => {
                node.listed
                    .iter_mut()
                    .zip(shortfalls)
                    .for_each(|(bin, short)| bin.price_short = short);
                node.listed.retain(|bin| u128::from(bin.price_short) <= slack);
                (node.price_slack, node.binding, used) = (slack, binding, frequencies);
            }
        }
        node.untried = self.choose_branches(&node.listed, &used);
        node.unpriced_since = None;
        self.stack.push(node);
        Verdict::Undecided
    }
}
