//! Diving: fix the bins that the LP is surest of, and solve it again for the rest.

use fastrand::Rng;

use crate::budget::Budget;
use crate::configuration_lp::{ConfigurationLp, MOST_CLASSES};
use crate::demand::{Cut, Demand, Layout};
use crate::ffd::ffd;
use crate::local_search::LocalSearch;

/// The local search's work on what a step leaves, for each piece.
const POLISH_PER_PIECE: u64 = 50_000;
const MOST_POLISHED: u64 = 1000;

pub(crate) struct Dive {
    whole: Demand,
    root_frequencies: Vec<(Cut, f64)>,
    root_cuts: Vec<Cut>,
    rest: Demand,
    fixed: Layout,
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
            root_cuts: root.good_cuts(),
            rest: demand.clone(),
            fixed: Layout::default(),
            lp: None,
            dives: 0,
            rng: Rng::with_seed(seed),
        })
    }

    /// Takes one step, and returns a packing if that gives one of fewer than `below` bins.
    pub fn step(&mut self, below: u64, budget: &mut Budget<'_>) -> Option<Layout> {
        let (frequencies, cuts, prices) = match self.lp.take() {
            None => {
                (self.rest, self.fixed, self.dives) =
                    (self.whole.clone(), Layout::default(), self.dives + 1);
                (self.root_frequencies.clone(), self.root_cuts.clone(), None)
            }
            Some(lp) if self.fixed.bins + lp.bound.bins >= below => return None,
            Some(mut lp) if !lp.is_done => {
                lp.round(budget);
                self.lp = Some(lp);
                return None;
            }
            Some(lp) => (lp.frequencies(budget)?, lp.good_cuts(), Some(lp.best)),
        };
        let fixed_before = self.fixed.bins;
        self.fix(&frequencies);
        budget.spend(2000 + 200 * self.rest.sizes.len() as u64);
        if self.fixed.bins > fixed_before && self.rest.pieces() > 0 {
            let lp = self.lp.insert(ConfigurationLp::new(&self.rest, MOST_CLASSES, true, cuts));
            prices.inspect(|prices| lp.centre_on(prices));
        }
        let rest = self.pack_rest(below.checked_sub(self.fixed.bins)?, budget)?;
        Some(self.fixed.clone().joined(rest))
    }

    /// Fixes the whole part of each frequency, or else one much-used bin. Later dives hold a
    /// random few back, so that they differ.
    fn fix(&mut self, frequencies: &[(Cut, f64)]) {
        let (before, is_first) = (self.fixed.bins, self.dives == 1);
        for (cut, frequency) in frequencies {
            let held_back = u64::from(!is_first && self.rng.bool());
            let repeat = ((frequency + 1e-6) as u64)
                .saturating_sub(held_back)
                .min(self.rest.most_repeats(cut));
            self.rest.cut_into(&mut self.fixed, cut, repeat);
        }
        let choice = if is_first { 0 } else { self.rng.u8(..4).into() };
        if let Some((cut, _)) =
            frequencies.get(choice).or(frequencies.first()).filter(|_| self.fixed.bins == before)
        {
            self.rest.cut_into(&mut self.fixed, cut, 1);
        }
    }

    fn pack_rest(&mut self, below: u64, budget: &mut Budget<'_>) -> Option<Layout> {
        let greedy = ffd(&self.rest);
        let (enough, pieces) =
            (self.rest.volume().div_ceil(self.rest.capacity.into()) as u64, self.rest.pieces());
        let mut polish = Budget::new(POLISH_PER_PIECE * pieces.min(MOST_POLISHED), budget.stop);
        let search = LocalSearch::new(&self.rest, &greedy, self.rng.u64(..));
        let polished =
            search.and_then(|mut search| search.run(below.min(greedy.bins), enough, &mut polish));
        budget.spend(polish.spent);
        polished.or(Some(greedy)).filter(|layout| layout.bins < below)
    }
}
