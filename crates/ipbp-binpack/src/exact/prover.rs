//! The exact packer's slow half: LP bounds, then dives and the complete search by turns.

use crate::exact::bin_completion::BinCompletion;
use crate::exact::bounds::Bounds;
use crate::exact::cover::Verdict;
use crate::heuristics::dive::Dive;
use crate::heuristics::ffd::ffd;
use crate::lp::configuration_lp::{ConfigurationLp, MOST_CLASSES};
use crate::model::budget::Budget;
use crate::model::demand::{ClassPacking, ClassPattern, Demand};
use crate::model::prices::ClassPrices;

/// With more sizes than this, an LP with few knots goes first. It often proves as much.
const FEW_CLASSES: usize = 60;
const COARSE_KNOTS: usize = 24;

/// The grid, and the knots, for demands with too many sizes for the full LP.
const GRID_CELLS: u64 = MOST_CLASSES as u64;
const GRID_KNOTS: usize = 100;

const MANY_PIECES_TO_A_SIZE: u64 = 5;
const FIRST_ROUNDING: u64 = 1_000_000_000;

/// The complete search gets this many times the work of the dives.
const SEARCH_SHARE: u64 = 3;

enum Stage {
    Fresh,
    CoarseLp(Box<ConfigurationLp>),
    FullLp(Box<ConfigurationLp>),
    Searching,
}

pub(crate) struct Prover<'a> {
    demand: &'a Demand,
    /// The bins that reduction fixed, and the demand that it left.
    reduced: &'a (ClassPacking, Demand),
    prices: ClassPrices,
    good_patterns: Vec<ClassPattern>,
    stage: Stage,
    dive: Option<Dive>,
    search: Option<BinCompletion>,
    lp_work: u64,
    next_rounding: u64,
    dive_work: u64,
    search_work: u64,
    seed: u64,
    memory_limit: usize,
    pub is_out_of_memory: bool,
}

impl<'a> Prover<'a> {
    pub fn new(
        demand: &'a Demand,
        reduced: &'a (ClassPacking, Demand),
        prices: ClassPrices,
        seed: u64,
        memory_limit: usize,
    ) -> Self {
        Self {
            demand,
            reduced,
            prices,
            good_patterns: Vec::new(),
            stage: Stage::Fresh,
            dive: None,
            search: None,
            lp_work: 0,
            next_rounding: FIRST_ROUNDING,
            dive_work: 0,
            search_work: 0,
            seed,
            memory_limit,
            is_out_of_memory: false,
        }
    }

    pub fn run(&mut self, bounds: &mut Bounds, budget: &mut Budget<'_>) {
        while !bounds.is_settled() && !self.is_out_of_memory && !budget.is_over() {
            self.stage = match std::mem::replace(&mut self.stage, Stage::Searching) {
                Stage::Fresh => self.first_stage(bounds),
                Stage::CoarseLp(mut lp) if lp.could_exceed(bounds.lower) => {
                    lp.round(budget);
                    bounds.offer_bound(&lp.bound);
                    Stage::CoarseLp(lp)
                }
                Stage::CoarseLp(_) if self.demand.sizes.len() > MOST_CLASSES => Stage::Searching,
                Stage::CoarseLp(lp) => {
                    let mut full = self.full_lp(lp.good_patterns());
                    full.centre_on(&lp.best);
                    Stage::FullLp(full)
                }
                Stage::FullLp(mut lp) if !lp.is_done => {
                    self.price(&mut lp, bounds, budget);
                    Stage::FullLp(lp)
                }
                Stage::FullLp(lp) => {
                    self.dive = Dive::new(self.demand, &lp, self.seed, budget);
                    (self.good_patterns, self.prices) = (lp.good_patterns(), lp.best);
                    Stage::Searching
                }
                Stage::Searching => {
                    self.search_or_dive(bounds, budget);
                    Stage::Searching
                }
            };
        }
    }

    /// A round of the full LP. With many pieces to a size, even an unfinished LP rounds to a
    /// better packing than the local search finds, so a long one is rounded now and then.
    fn price(&mut self, lp: &mut ConfigurationLp, bounds: &mut Bounds, budget: &mut Budget<'_>) {
        let before = budget.spent;
        lp.round(budget);
        bounds.offer_bound(&lp.bound);
        self.lp_work += budget.spent - before;
        if self.lp_work > self.next_rounding
            && self.demand.pieces() > MANY_PIECES_TO_A_SIZE * self.demand.sizes.len() as u64
        {
            self.next_rounding = self.lp_work + self.lp_work / 2;
            bounds.offer_packing(
                Dive::new(self.demand, lp, self.seed, budget)
                    .and_then(|mut dive| dive.step(bounds.best.bins, budget)),
            );
        }
    }

    fn first_stage(&self, bounds: &Bounds) -> Stage {
        match self.demand.sizes.len() {
            // A yes or no needs no certificate, and the search solves an LP only where it must.
            ..=FEW_CLASSES
                if bounds.goal.is_some() && self.demand.pieces() <= 4 * FEW_CLASSES as u64 =>
            {
                Stage::Searching
            }
            ..=FEW_CLASSES => Stage::FullLp(self.full_lp(Vec::new())),
            classes if classes <= MOST_CLASSES => {
                Stage::CoarseLp(Box::new(ConfigurationLp::new(self.demand, COARSE_KNOTS, true, [])))
            }
            _ => Stage::CoarseLp(Box::new(ConfigurationLp::new(
                &self.demand.on_grid(GRID_CELLS),
                GRID_KNOTS,
                true,
                [],
            ))),
        }
    }

    fn full_lp(&self, patterns: Vec<ClassPattern>) -> Box<ConfigurationLp> {
        let greedy = ffd(self.demand).patterns.into_iter().map(|(pattern, _)| pattern);
        let mut lp =
            ConfigurationLp::new(self.demand, MOST_CLASSES, true, greedy.chain(patterns)).roughly();
        lp.centre_on(&self.prices);
        Box::new(lp)
    }

    fn search_or_dive(&mut self, bounds: &mut Bounds, budget: &mut Budget<'_>) {
        let before = budget.spent;
        // A dive mostly settles a large order before the complete search has left its root.
        let is_large =
            self.demand.pieces() > MANY_PIECES_TO_A_SIZE * self.demand.sizes.len() as u64;
        if let Some(dive) = self.dive.as_mut().filter(|dive| {
            (is_large && dive.is_at_first()) || self.dive_work * SEARCH_SHARE <= self.search_work
        }) {
            bounds.offer_packing(dive.step(bounds.best.bins, budget));
            self.dive_work += 100 + budget.spent - before;
            return;
        }
        let (fixed, rest) = self.reduced;
        let wanted = bounds.goal.unwrap_or(bounds.lower);
        let Some(bins) = wanted.checked_sub(fixed.bins) else {
            bounds.lower = fixed.bins;
            return;
        };
        let search = match &mut self.search {
            Some(search) if search.bins == bins => search,
            stale => stale.insert(BinCompletion::new(
                rest.clone(),
                bins,
                self.prices.clone(),
                self.good_patterns.clone(),
            )),
        };
        match search.step(budget) {
            Verdict::Packed(packed) => bounds.offer_packing(Some(fixed.clone().joined(packed))),
            Verdict::Refuted => bounds.lower = wanted + 1,
            Verdict::Undecided => self.is_out_of_memory = search.memory(budget) > self.memory_limit,
        }
        if self.is_out_of_memory {
            self.search = None;
        }
        self.search_work += budget.spent - before;
    }
}
