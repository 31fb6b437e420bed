//! Diving: fix the bins that the LP is surest of, and solve it again for the rest.

use fastrand::Rng;

use crate::heuristics::ffd::ffd;
use crate::heuristics::local_search::LocalSearch;
use crate::lp::configuration_lp::{ConfigurationLp, MOST_CLASSES};
use crate::model::budget::Budget;
use crate::model::demand::{ClassPacking, ClassPattern, Demand};
use crate::model::residual::ResidualDemand;
use crate::model::tuning::{tolerance, work};

const MOST_POLISHED: u64 = 1000;

pub(crate) struct Dive {
    whole: Demand,
    root_frequencies: Vec<(ClassPattern, f64)>,
    root_patterns: Vec<ClassPattern>,
    rest: Demand,
    fixed: ClassPacking,
    /// The LP of the rest, or `None` before a dive starts.
    lp: Option<ConfigurationLp>,
    dives: u64,
    rng: Rng,
}

impl Dive {
    /// `root` is the solved LP of `demand`.
    pub fn new(
        demand: &Demand,
        root: &ConfigurationLp,
        seed: u64,
        budget: &mut Budget<'_>,
    ) -> Option<Self> {
        Some(Self {
            whole: demand.clone(),
            root_frequencies: root.frequencies(budget)?,
            root_patterns: root.good_patterns(),
            rest: demand.clone(),
            fixed: ClassPacking::default(),
            lp: None,
            dives: 0,
            rng: Rng::with_seed(seed),
        })
    }

    /// Whether the first dive is still to be made, or under way.
    pub fn is_at_first(&self) -> bool {
        self.dives == 0 || (self.dives == 1 && self.lp.is_some())
    }

    /// Takes one step, and returns a packing if that gives one of fewer than `below` bins.
    pub fn step(&mut self, below: u64, budget: &mut Budget<'_>) -> Option<ClassPacking> {
        let (frequencies, patterns, prices) = match self.lp.take() {
            None => {
                (self.rest, self.fixed, self.dives) =
                    (self.whole.clone(), ClassPacking::default(), self.dives + 1);
                (self.root_frequencies.clone(), self.root_patterns.clone(), None)
            }
            Some(lp) if self.fixed.bins + lp.bound.bins >= below => return None,
            Some(mut lp) if !lp.is_done => {
                lp.round(budget);
                self.lp = Some(lp);
                return None;
            }
            Some(lp) => (lp.frequencies(budget)?, lp.good_patterns(), Some(lp.best)),
        };
        let fixed_before = self.fixed.bins;
        self.fix(&frequencies);
        budget
            .spend(2 * work::GREEDY_START + work::GREEDY_PER_CLASS * self.rest.sizes.len() as u64);
        let has_hope = self.fixed.bins + self.least_for_rest() < below;
        if has_hope && self.fixed.bins > fixed_before && self.rest.pieces() > 0 {
            budget.spend(work::STARTING_PATTERN * patterns.len() as u64);
            let lp = self
                .lp
                .insert(ConfigurationLp::new(&self.rest, MOST_CLASSES, true, patterns).roughly());
            prices.inspect(|prices| lp.centre_on(prices));
        }
        let rest = self.pack_rest(below.checked_sub(self.fixed.bins)?, budget)?;
        Some(self.fixed.clone().joined(rest))
    }

    /// Fixes the whole part of each frequency, or else one much-used bin. Later dives hold a
    /// random few back, so that they differ.
    fn fix(&mut self, frequencies: &[(ClassPattern, f64)]) {
        let (before, is_first) = (self.fixed.bins, self.dives == 1);
        let mut rest = ResidualDemand::new(self.rest.clone());
        for (pattern, frequency) in frequencies {
            let held_back = u64::from(!is_first && self.rng.bool());
            let repeat = ((frequency + tolerance::BINDING) as u64).saturating_sub(held_back);
            rest.place_with_substitutes(&mut self.fixed, pattern, repeat);
        }
        let choice = if is_first { 0 } else { self.rng.u8(..4).into() };
        if let Some((pattern, _)) =
            frequencies.get(choice).or(frequencies.first()).filter(|_| self.fixed.bins == before)
        {
            rest.place_with_substitutes(&mut self.fixed, pattern, 1);
        }
        self.rest = rest.demand;
    }

    fn least_for_rest(&self) -> u64 {
        self.rest.volume().div_ceil(self.rest.capacity.into()) as u64
    }

    fn pack_rest(&mut self, below: u64, budget: &mut Budget<'_>) -> Option<ClassPacking> {
        let greedy = ffd(&self.rest);
        let (enough, pieces) = (self.least_for_rest(), self.rest.pieces());
        let mut polish =
            Budget::new(work::DIVE_SEARCH_PER_PIECE * pieces.min(MOST_POLISHED), budget.stop);
        let search = LocalSearch::new(&self.rest, &greedy, self.rng.u64(..));
        let polished =
            search.and_then(|mut search| search.run(below.min(greedy.bins), enough, &mut polish));
        budget.spend(polish.spent);
        polished.or(Some(greedy)).filter(|packed| packed.bins < below)
    }
}
