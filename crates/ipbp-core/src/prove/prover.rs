//! The prover: ever finer master LPs, and then each mix that their prices leave.

use std::sync::Arc;

use ipbp_binpack::internal::Budget;

use super::beam::BeamSearch;
use super::complete_search::CompleteSearch;
use super::enumeration::Verdict;
use crate::bound::master::{Master, Resolution, Start};
use crate::bound::mixes::{Mixes, OpenMix};
use crate::improve::local_search::LocalSearch;
use crate::pricing::duals::Duals;
use crate::pricing::stock::{Cost, Mix};
use crate::run::layout::Layout;
use crate::run::round::Round;
use crate::run::state::{Run, WarmStart};
use crate::tuning::{
    FIRST_ROUND_PER_ARC, GOOD_ENOUGH_GAP, GOOD_ENOUGH_GAP_SHARE, LP_TOLERANCE,
    ROUNDS_BEFORE_FINER_LP,
};

const RESOLUTIONS: [Resolution; 3] = [
    Resolution { cells: 1000, knots: 12 },
    Resolution { cells: 2000, knots: 50 },
    Resolution { cells: 8000, knots: 400 },
];

/// With a stock, costs lie much closer together than whole bins do, and finer prices pay.
const STOCK_KNOTS: [usize; 5] = [16, 60, 160, 320, 500];

/// A finer LP is tried at once only if the last one came this near to proving another bin.
const NEARLY_A_BIN: [f64; 2] = [0.5, 0.1];

/// With a stock, the finest LP waits until the run has done this many times the work of the others.
const PATIENCE_FOR_FINEST: u64 = 8;

/// One round in this many goes to whichever of two tasks is the lesser.
const ROUNDS_PER_CHANGE: u64 = 4;

/// A complete search is held to this many of the cuts, the tightest for its mix.
const MOST_CUTS: usize = 8;

/// A first guess at the work of setting a complete search up, for each route but the first.
const SETUP_PER_ROUTE: u64 = 3_000_000;

const MOST_ROUTES_SEARCHED: usize = 50;

const SEARCH: &str = "complete search";

/// What a round of the prover found.
#[derive(Default)]
pub(crate) struct Findings {
    /// The part that worked.
    pub part: &'static str,
    pub plan: Option<Layout>,
    pub duals: Option<Duals>,
    /// It is there if `duals` is its LP's last word, and so worth narrowing the corridors by.
    pub warm_start: Option<WarmStart>,
    pub searched_bound: Cost,
    /// Its work, where one step can outlast a round.
    pub long_work: u64,
}

enum Search {
    Paths(Box<CompleteSearch>),
    Pieces(Box<BeamSearch>),
}

/// What is being done with the mix in hand.
enum Task {
    Testing,
    /// The complete search may do this much more work.
    Searching(u64),
}

pub(crate) struct Prover {
    /// The position of the LP that is running, or of the next.
    level: usize,
    /// The position of the LP that makes Benders cuts: the finest so far, but not the first.
    finest: usize,
    lp: Option<Master>,
    lp_work: u64,
    /// The size of the corridors that the last LP was solved for.
    priced_arcs: usize,
    /// The last LP, which goes on to test mixes.
    tester: Option<Master>,
    tested: Vec<Mix>,
    mixes: Mixes,
    in_hand: Option<(OpenMix, Task)>,
    /// The latest complete search, with its mix and the number of cuts that there were for it.
    search: Option<(Search, Mix, usize)>,
    /// The work of setting that up.
    setup_work: u64,
    /// A second search for plans. Where the bound is the optimum, there is nothing to prove.
    local_search: LocalSearch,
    rounds: u64,
}

impl Prover {
    /// `guess` is a mix to try first.
    pub fn new(run: &Run<'_>, guess: Option<Mix>) -> Self {
        Self {
            // After one LP, the coarsest is needless.
            level: usize::from(!run.warm_start.paths.is_empty()),
            finest: 1,
            lp: None,
            lp_work: 0,
            priced_arcs: 0,
            tester: None,
            tested: Vec::new(),
            mixes: Mixes::new(run, guess),
            in_hand: None,
            search: None,
            setup_work: SETUP_PER_ROUTE * run.job.routes.len().saturating_sub(1) as u64,
            local_search: LocalSearch::new(!run.control.seed),
            rounds: 0,
        }
    }

    pub fn is_stuck(&self) -> bool {
        self.in_hand.is_none() && self.mixes.is_stuck()
    }

    pub fn run(&mut self, round: &Round<'_>) -> Findings {
        let (run, is_simple) = (round.run, round.run.job.is_papers_problem());
        self.rounds += 1;
        let is_lesser_turn = self.rounds % ROUNDS_PER_CHANGE == 1;
        // The cheap bound is mostly the optimum, so plans and cheap mixes get a share of the LPs' time.
        if is_simple && self.rounds == 1 && self.level == 0 {
            return self.plan(round);
        }
        if self.is_lp_due(round) {
            return if is_lesser_turn && !is_simple {
                self.decide(round)
            } else {
                self.price(round)
            };
        }
        // The beam search stands no chance with very many routes.
        let favours_plans = !run.job.pieces_are_arcs && run.job.routes.len() > MOST_ROUTES_SEARCHED;
        if is_lesser_turn == favours_plans { self.decide(round) } else { self.plan(round) }
    }

    fn is_lp_due(&mut self, round: &Round<'_>) -> bool {
        let run = round.run;
        if self.lp.is_some() {
            return true;
        }
        if run.is_trial && !run.job.pieces_are_arcs {
            // It has the cuts of the run that it serves.
            return false;
        }
        if !run.job.is_papers_problem() {
            let patience = [0, 0, 0, 2, PATIENCE_FOR_FINEST].get(self.level);
            return patience.is_some_and(|patience| run.work >= patience * self.lp_work);
        }
        // Without the paths that its own prices have ruled out, the same LP can prove more.
        if self.level > 1 && 10 * round.corridors.arc_count() <= 9 * self.priced_arcs {
            (self.level, self.priced_arcs) = (self.level - 1, 0);
        }
        let short_of_a_bin = run.lower as f64 - round.duals.value(&run.job.stock);
        match self.level {
            0 => true,
            level if level == RESOLUTIONS.len() => false,
            level => {
                short_of_a_bin < NEARLY_A_BIN[level - 1]
                    || self.rounds > ROUNDS_BEFORE_FINER_LP << level
            }
        }
    }

    fn plan(&mut self, round: &Round<'_>) -> Findings {
        Findings {
            part: LocalSearch::name(round),
            plan: self.local_search.run(round),
            ..Findings::default()
        }
    }

    fn new_lp(&self, round: &Round<'_>) -> Option<Master> {
        let (run, mut corridors) = (round.run, Arc::clone(round.corridors));
        if run.needs_wide_prices() && !run.steps.is_empty() {
            corridors = Arc::new(run.wide_corridors(&round.control()).ok()?);
        }
        let resolution = match run.job.is_papers_problem() {
            true => RESOLUTIONS[self.level],
            false => {
                Resolution { cells: 1000 << self.level.min(2), knots: STOCK_KNOTS[self.level] }
            }
        };
        let pool = corridors.pool(run.job);
        Master::new(
            round,
            &Start { corridors: &corridors, pool: &pool, resolution, warm_start: &run.warm_start },
        )
    }

    fn price(&mut self, round: &Round<'_>) -> Findings {
        let mut findings = Findings { part: "master LP", ..Findings::default() };
        let Some(mut lp) = self.lp.take().or_else(|| self.new_lp(round)) else {
            self.level += 1;
            return findings;
        };
        let start = lp.work();
        while !is_enough(&lp, round) && lp.work() - start < round.work && !(round.stop)() {
            lp.iterate(round);
        }
        self.lp_work += lp.work() - start;
        findings.duals = lp.best().cloned();
        if !is_enough(&lp, round) {
            findings.long_work = lp.work() - start;
            self.lp = Some(lp);
            return findings;
        }
        findings.warm_start = Some(lp.warm_start());
        if self.level > self.finest && round.run.job.is_papers_problem() {
            (self.finest, self.search) = (self.level, None);
        }
        (self.level, self.priced_arcs) = (self.level + 1, round.corridors.arc_count());
        if !matches!(self.in_hand, Some((_, Task::Testing))) {
            (self.tester, self.tested) = (Some(lp), Vec::new());
        }
        findings
    }

    /// Works on the open mixes until it finds a plan.
    fn decide(&mut self, round: &Round<'_>) -> Findings {
        let (mut budget, mut plan) = (Budget::new(round.work, round.stop), None);
        let bound =
            |prover: &Self| prover.mixes.lower_bound(prover.in_hand.as_ref().map(|own| &own.0));
        while plan.is_none()
            && !budget.is_over()
            && bound(self) < round.run.upper
            && !self.is_stuck()
        {
            budget.spend(100);
            plan = match self.in_hand.take().filter(|(open, _)| open.is_wanted(round.run)) {
                None => self.take_up_mix(round, &mut budget),
                Some((open, Task::Testing)) => {
                    self.test(round, open, &mut budget);
                    None
                }
                Some((open, Task::Searching(work))) => self.search(round, open, work, &mut budget),
            };
            // More equal bins are for the next round, which knows of the new bound.
            if round.run.job.stock.is_equal() && bound(self) > round.run.lower {
                break;
            }
        }
        let long_work = if budget.spent > 2 * round.work { budget.spent } else { 0 };
        Findings {
            part: SEARCH,
            plan,
            searched_bound: bound(self),
            long_work,
            ..Findings::default()
        }
    }

    /// Each attempt at a mix gets twice the work of the one before. The LP tests it before the second.
    fn take_up_mix(&mut self, round: &Round<'_>, budget: &mut Budget<'_>) -> Option<Layout> {
        let run = round.run;
        let open = self.mixes.next(run, budget)?;
        if run.job.stock.is_equal() {
            self.in_hand = Some((open, Task::Searching(u64::MAX)));
            return None;
        }
        let is_due = open.attempts > 0 && !self.tested.contains(&open.mix);
        if let Some(tester) = self.tester.as_mut().filter(|_| is_due) {
            tester.aim_at(&open.mix);
            self.in_hand = Some((open, Task::Testing));
            return None;
        }
        let work =
            (FIRST_ROUND_PER_ARC * run.path_arcs()).saturating_mul(1 << open.attempts.min(40));
        let plan = self.local_search.try_mix(round, &open.mix, work, budget);
        // A complete search is only worth its set-up once it gets as much work as that takes.
        if plan.is_none() && work >= self.setup_work.max(2 * round.corridors.search_work()) {
            self.in_hand = Some((open, Task::Searching(work)));
        } else {
            self.mixes.put_back(open);
        }
        plan
    }

    fn test(&mut self, round: &Round<'_>, open: OpenMix, budget: &mut Budget<'_>) {
        let tester = self.tester.as_mut().expect("a test is only begun with an LP");
        let before = tester.work();
        tester.iterate(round);
        budget.spend(tester.work() - before);
        if !tester.has_tested(&open.mix) {
            self.in_hand = Some((open, Task::Testing));
            return;
        }
        if let Some(cut) = tester.best() {
            round.run.assert_keeps_optimum(cut);
            self.mixes.add_cut(cut.clone());
        }
        self.tested.push(open.mix.clone());
        self.mixes.put_back(open);
    }

    fn new_search(
        &mut self,
        round: &Round<'_>,
        mix: &Mix,
        budget: &mut Budget<'_>,
    ) -> Option<Search> {
        let mut cuts = Vec::from_iter(&self.mixes.cuts);
        cuts.sort_by(|a, b| a.slack_in_bins(mix).total_cmp(&b.slack_in_bins(mix)));
        cuts.truncate(MOST_CUTS);
        if round.run.job.pieces_are_arcs {
            let search = CompleteSearch::new(round, mix, &cuts, RESOLUTIONS[self.finest])?;
            budget.spend(search.work());
            return Some(Search::Paths(Box::new(search)));
        }
        self.setup_work = 0;
        let search = BeamSearch::new(round, mix, &cuts, &mut self.setup_work);
        budget.spend(self.setup_work);
        search.map(|search| Search::Pieces(Box::new(search)))
    }

    fn search(
        &mut self,
        round: &Round<'_>,
        open: OpenMix,
        work: u64,
        budget: &mut Budget<'_>,
    ) -> Option<Layout> {
        let run = round.run;
        self.mixes.take_cuts(run);
        let cuts = self.mixes.cuts.len();
        if self.mixes.cuts.iter().any(|cut| cut.slack(&open.mix).is_none()) {
            self.mixes.rule_out(open);
            return None;
        }
        let is_current = |(search, mix, own_cuts): &(Search, Mix, usize)| {
            let has_moved = matches!(search, Search::Paths(own) if !Arc::ptr_eq(&own.corridors, round.corridors));
            *mix == open.mix && *own_cuts == cuts && !has_moved
        };
        let kept = self.search.take().filter(is_current).map(|(search, ..)| search);
        let Some(mut search) = kept.or_else(|| self.new_search(round, &open.mix, budget)) else {
            budget.spend(work.min(round.work));
            self.mixes.put_back(open);
            return None;
        };
        let allowed = work.min(round.work.saturating_sub(budget.spent)).max(1);
        let (verdict, spent, near_miss) = match &mut search {
            Search::Paths(search) => {
                let start = search.work();
                (search.run(round, start + allowed), search.work() - start, search.near_miss.take())
            }
            Search::Pieces(search) => {
                let start = search.work;
                (search.run(round, start + allowed), search.work - start, None)
            }
        };
        budget.spend(spent);
        match verdict {
            Verdict::Found(plan) => {
                // The mix stays open until the run has taken the plan.
                self.mixes.put_back(open);
                return Some(plan);
            }
            Verdict::Refuted => {
                debug_assert!(
                    run.optimum_to_find().is_none_or(|known| !open.mix.holds(&known.mix))
                );
                self.mixes.rule_out(open);
            }
            Verdict::Undecided => {
                self.search = Some((search, open.mix.clone(), cuts));
                match work.saturating_sub(spent) {
                    0 => self.mixes.put_back(open),
                    left => self.in_hand = Some((open, Task::Searching(left))),
                }
            }
        }
        near_miss.filter(|plan| plan.cost < run.upper)
    }
}

/// Past the point where an LP could prove another of equal bins, its prices still steer the searches.
fn is_enough(lp: &Master, round: &Round<'_>) -> bool {
    let (run, stock) = (round.run, &round.run.job.stock);
    let Some(best) = lp.best().filter(|_| lp.gap() > 0.0) else { return lp.gap() == 0.0 };
    if !stock.is_equal() {
        return best.value(stock) > run.in_bins(run.goal());
    }
    let (bins, value) = (best.bound(stock), best.value(stock));
    let proved = bins.max(run.lower) as f64;
    let steers_well = lp.gap() < GOOD_ENOUGH_GAP.min(GOOD_ENOUGH_GAP_SHARE * (proved - value));
    bins > run.goal() || (value + lp.gap() <= proved + LP_TOLERANCE && steers_well)
}
