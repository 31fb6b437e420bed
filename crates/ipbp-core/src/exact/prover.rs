//! The exact solver's slow half: ever finer LPs, then the complete search.

use super::complete_search::CompleteSearch;
use super::detours::Planner;
use super::path_lp::{PathLp, Resolution, pool_of};
use super::path_walk::Verdict;
use super::round::Round;
use crate::search::control::Control;
use crate::search::packed_path::PackedPath;
use crate::search::pricing::Priced;
use crate::search::tuning::{GOOD_GUIDE, GOOD_GUIDE_SHARE, LP_TOLERANCE, ROUNDS_BEFORE_FINER_LP};
use crate::search::warm_start::WarmStart;

const RESOLUTIONS: [Resolution; 3] = [
    Resolution { cells: 1000, knots: 12 },
    Resolution { cells: 2000, knots: 50 },
    Resolution { cells: 8000, knots: 400 },
];

/// A finer LP is tried at once only if the last one came this near to proving another bin.
const NEARLY_A_BIN: [f64; 2] = [0.5, 0.1];

/// Once the LPs are done, one round in this many looks for plans, and the rest go to the complete search.
const ROUNDS_PER_PLANNING: u64 = 4;

/// What a round of the prover found.
#[derive(Default)]
pub(super) struct Findings {
    /// A better plan, and the stage that found it.
    pub route: Option<(PackedPath, &'static str)>,
    pub priced: Option<Priced>,
    /// It is there if `priced` is its LP's last word, and so worth narrowing the corridor by.
    pub warm_start: Option<WarmStart>,
    pub searched_bound: u64,
    /// The work of its LP, if that is not done. One step of a large LP can outlast a round.
    pub lp_work: u64,
}

impl Findings {
    pub fn lower_bound(&self) -> u64 {
        self.priced.as_ref().map_or(0, Priced::bins).max(self.searched_bound)
    }
}

pub(super) struct Prover {
    /// The position of the LP that is running, or of the next.
    level: usize,
    /// The position of the LP that the complete search learns with: the finest so far, but not the first.
    finest: usize,
    lp: Option<PathLp>,
    /// The size of the corridor that the last LP was solved for.
    priced_arcs: usize,
    complete_search: Option<CompleteSearch>,
    /// A second search for plans. Where the bound is the optimum, the complete search has nothing to prove.
    planner: Planner,
    rounds: u64,
    memory_limit: usize,
}

impl Prover {
    /// `has_lp_prices` says that the guide is from an LP, which makes the coarsest one needless.
    pub fn new(control: &Control<'_>, has_lp_prices: bool) -> Self {
        Self {
            level: usize::from(has_lp_prices),
            finest: 1,
            lp: None,
            priced_arcs: 0,
            complete_search: None,
            planner: Planner::new(!control.seed),
            rounds: 0,
            memory_limit: control.memory_limit,
        }
    }

    pub fn run(&mut self, round: &Round<'_>) -> Findings {
        self.rounds += 1;
        if self.rounds == 1 && self.level == 0 {
            // The cheap bound is mostly the optimum, so plans get a head start.
            return self.plan(round);
        }
        // Without the paths that its own prices have ruled out, the same LP can prove more.
        if self.level > 1
            && self.lp.is_none()
            && 10 * round.corridor.origins.len() <= 9 * self.priced_arcs
        {
            (self.level, self.priced_arcs) = (self.level - 1, 0);
        }
        let is_near = |level: usize| {
            round.lower as f64 - round.guide.fractional_bins() < NEARLY_A_BIN[level - 1]
        };
        let is_due = |level: usize| {
            level == 0 || is_near(level) || self.rounds > ROUNDS_BEFORE_FINER_LP << level
        };
        if self.lp.is_some() || (self.level < RESOLUTIONS.len() && is_due(self.level)) {
            self.price(round)
        } else if self.rounds % ROUNDS_PER_PLANNING != 1 {
            self.enumerate(round)
        } else {
            self.plan(round)
        }
    }

    fn plan(&mut self, round: &Round<'_>) -> Findings {
        Findings {
            route: self.planner.run(round).map(|route| (route, "local search with detours")),
            ..Findings::default()
        }
    }

    fn price(&mut self, round: &Round<'_>) -> Findings {
        let Some(mut lp) = self.lp.take().or_else(|| {
            PathLp::new(
                round.corridor,
                &pool_of(round.corridor),
                RESOLUTIONS[self.level],
                round.guide,
                round.warm_start,
                round.stop,
            )
        }) else {
            self.level += 1;
            return Findings::default();
        };
        let start = lp.work();
        while !is_enough(&lp, round) && lp.work() - start < round.work && !(round.stop)() {
            lp.round(round.stop);
        }
        let warm_start = is_enough(&lp, round).then(|| lp.warm_start());
        let lp_work = if warm_start.is_some() { 0 } else { lp.work() - start };
        let findings =
            Findings { priced: Some(lp.best.clone()), warm_start, lp_work, ..Findings::default() };
        if findings.warm_start.is_some() {
            if self.level > self.finest {
                (self.finest, self.complete_search) = (self.level, None);
            }
            self.level += 1;
            self.priced_arcs = lp.corridor.origins.len();
        } else {
            self.lp = Some(lp);
        }
        findings
    }

    fn enumerate(&mut self, round: &Round<'_>) -> Findings {
        let complete_search = match &mut self.complete_search {
            Some(complete_search) if complete_search.is_for(round) => complete_search,
            stale => {
                match CompleteSearch::new(round, RESOLUTIONS[self.finest], self.memory_limit) {
                    Some(fresh) => stale.insert(fresh),
                    None => return Findings::default(),
                }
            }
        };
        let (route, searched_bound) = match complete_search.run(round.work, round.stop) {
            Verdict::Found(route) => (Some(route), 0),
            Verdict::Refuted => (complete_search.near_miss.take(), round.lower + 1),
            Verdict::Undecided => (complete_search.near_miss.take(), 0),
        };
        Findings {
            route: route.map(|route| (route, "complete search")),
            searched_bound,
            ..Findings::default()
        }
    }
}

/// Past the point where an LP could prove another bin, its prices still guide the searches.
fn is_enough(lp: &PathLp, round: &Round<'_>) -> bool {
    let (bins, value) = (lp.best.bins(), lp.best.fractional_bins());
    let proved = bins.max(round.lower) as f64;
    let is_good_guide = lp.ceiling() - value < GOOD_GUIDE.min(GOOD_GUIDE_SHARE * (proved - value));
    lp.is_done || bins > round.goal || (lp.ceiling() <= proved + LP_TOLERANCE && is_good_guide)
}
