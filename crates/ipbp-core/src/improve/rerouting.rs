//! Aims the tabu search at ever cheaper mixes, where each arc is a piece.

use std::sync::Arc;

use fastrand::Rng;
use foldhash::HashMap;
use ipbp_binpack::first_fit_decreasing;
use ipbp_binpack::internal::Budget;
use ipbp_binpack::parts::Repacker;
use ipbp_graph::ArcId;

use super::detours::Neighbourhood;
use super::tabu::TabuSearch;
use crate::pricing::blend::blend;
use crate::pricing::corridor::{Corridor, sum};
use crate::pricing::corridors::Corridors;
use crate::pricing::duals::Duals;
use crate::pricing::larac::{larac, restricted_shortest_path};
use crate::pricing::stock::Mix;
use crate::run::layout::{Cargo, Layout, cheaper};
use crate::run::round::Round;
use crate::tuning::FIRST_ROUND_PER_ARC;

/// Prices must move the bound by this much of a bin to be worth starting again for.
const WORTH_RESTARTING: f64 = 0.02;

/// So many of the LP's paths on either side of the limit are tried as a start.
const MOST_BLENDED: usize = 4;

/// The exact search for a start gives up past this many bytes, and LARAC's path is taken.
const LABEL_MEMORY: usize = 1 << 22;

/// One of several routes keeps to paths that cost at most this share of a bin more than its cheapest.
const SLACK: f64 = 0.6;

/// How many mixes near the best plan's are drawn, to choose the roomiest from.
const MIXES_DRAWN: usize = 60;

pub(super) struct Rerouting {
    /// The round's corridors and prices when it started, and the part of those that it searches.
    given: Arc<Corridors>,
    duals: Duals,
    corridors: Arc<Corridors>,
    tabu: TabuSearch,
    attempts: u64,
    /// The mix that it aims at, and the tabu search's work at which it gives that up.
    aim: Option<(Mix, u64)>,
    rng: Rng,
}

/// A path within the limit that is cheap at the round's prices.
fn first_path(round: &Round<'_>, route: usize, corridor: &Corridor) -> Option<Vec<ArcId>> {
    let (short, long): (Vec<_>, Vec<_>) = round
        .run
        .warm_start
        .paths_in(route, corridor)
        .into_iter()
        .partition(|path| corridor.keeps_limit(path));
    let costs = round.duals.plain_costs(corridor);
    if short.is_empty() || long.is_empty() || !round.run.job.is_papers_problem() {
        let cheapest = if round.run.job.is_papers_problem() {
            larac(corridor, &costs, round.stop)
        } else {
            restricted_shortest_path(corridor, &costs, LABEL_MEMORY, round.stop)
        };
        return Some(cheapest?.path).filter(|path| corridor.keeps_limit(path));
    }
    // The LP's own paths are the cheapest on either side of the limit, and need no search.
    let pairs = short
        .iter()
        .take(MOST_BLENDED)
        .flat_map(|short| long.iter().take(MOST_BLENDED).map(move |long| (short, long)));
    pairs
        .map(|(short, long)| blend(corridor, &costs, short, long))
        .min_by_key(|path| sum(path, &costs))
}

impl Rerouting {
    /// `None` if it was stopped, or if it has no start for some route.
    pub fn new(round: &Round<'_>, mut rng: Rng) -> Option<Self> {
        let (job, duals, mut corridors) = (round.run.job, round.duals, Arc::clone(round.corridors));
        let each = corridors.each.iter().enumerate();
        let mut paths: Vec<_> =
            each.map(|(route, own)| first_path(round, route, own)).collect::<Option<_>>()?;
        if job.routes.len() > 1 {
            let near = |route: usize, corridor: &Corridor| {
                let costs = duals.costs(route, corridor);
                let most = sum(&paths[route], &costs).saturating_add((SLACK * duals.unit()) as u64);
                Some((costs, most))
            };
            if let Some(narrower) = corridors.narrowed(&round.control(), near).ok()? {
                let in_network = corridors.in_network(&paths);
                paths = narrower
                    .each
                    .iter()
                    .zip(in_network)
                    .map(|(own, path)| own.locate(&path))
                    .collect::<Option<_>>()?;
                corridors = Arc::new(narrower);
            }
        }
        let (chain, arcs) = (corridors.chain(), corridors.join(&paths));
        let repacker = job.stock.is_equal().then(|| {
            let packing = first_fit_decreasing(
                &Cargo::of_arcs(job, corridors.in_network(&paths)).instance(job),
            );
            let bins = packing.patterns().iter().map(|pattern| {
                pattern.items().iter().map(|&(item, _)| (arcs[item], chain.size(arcs[item])))
            });
            Repacker::new(chain.capacity, bins, rng.u64(..))
        });
        let nearby = Neighbourhood::new(&corridors, duals, round.stop)?;
        Some(Self {
            given: Arc::clone(round.corridors),
            duals: duals.clone(),
            tabu: TabuSearch::new(nearby, arcs, repacker, rng.fork()),
            corridors,
            attempts: 0,
            aim: None,
            rng,
        })
    }

    /// A start costs little for one route in equal bins, so that follows every change of its corridor.
    pub fn is_outdated(&self, round: &Round<'_>) -> bool {
        let job = round.run.job;
        let change = round.duals.value(&job.stock) - self.duals.value(&job.stock);
        let has_moved = !Arc::ptr_eq(&self.given, round.corridors);
        let has_shrunk = 2 * round.corridors.arc_count() < self.given.arc_count();
        change > WORTH_RESTARTING
            || (has_moved && (job.is_papers_problem() || has_shrunk || change < -WORTH_RESTARTING))
    }

    fn cargo(&self, round: &Round<'_>) -> Cargo {
        Cargo::of_arcs(
            round.run.job,
            self.corridors.in_network(&self.corridors.split(self.tabu.path())),
        )
    }

    /// Goes on until the aim is met, or the tabu search's work reaches `end`.
    fn search(&mut self, round: &Round<'_>, end: u64) -> Option<Layout> {
        let bins = self.tabu.search(end, round.stop)?;
        self.aim = None;
        let piece_of: HashMap<ArcId, usize> = self.tabu.path().iter().copied().zip(0..).collect();
        let groups = bins.iter().map(|arcs| arcs.iter().map(|arc| piece_of[arc]).collect());
        Layout::new(round.run.job, self.cargo(round), groups.collect())
    }

    pub fn try_mix(
        &mut self,
        round: &Round<'_>,
        mix: &Mix,
        work: u64,
        budget: &mut Budget<'_>,
    ) -> Option<Layout> {
        let start = self.tabu.work();
        self.aim = None;
        self.tabu.aim_at(&round.run.job.stock, mix, &self.duals);
        let found = self.search(round, start.saturating_add(work));
        budget.spend(self.tabu.work() - start);
        found
    }

    /// The best plan within the run's goal that the round's work finds.
    pub fn descend(&mut self, round: &Round<'_>) -> Option<Layout> {
        let (run, stock) = (round.run, &round.run.job.stock);
        let (mut budget, mut found) = (Budget::new(round.work, round.stop), None::<Layout>);
        while !budget.is_over() {
            let upper = found.as_ref().map_or(run.upper, |found| found.cost);
            if upper <= run.lower {
                break;
            }
            let (start, mut attempt) = (self.tabu.work(), None);
            self.aim.take_if(|(mix, end)| stock.cost(mix) >= upper || start >= *end);
            if let Some((_, end)) = self.aim {
                attempt = self.search(round, end.min(start + round.work - budget.spent));
            } else if stock.is_equal() {
                self.take_aim(round, Mix { bins: vec![upper as u64 - 1], joints: 0 }, u64::MAX);
            } else {
                attempt =
                    self.next_attempt(round, found.as_ref().or(run.best.as_ref()), &mut budget);
            }
            budget.spend(self.tabu.work() - start);
            found = cheaper(
                found,
                attempt.filter(|plan| plan.cost < upper && plan.keeps_limits(run.job)),
            );
        }
        found
    }

    fn take_aim(&mut self, round: &Round<'_>, mix: Mix, work: u64) {
        self.tabu.aim_at(&round.run.job.stock, &mix, &self.duals);
        self.aim = Some((mix, self.tabu.work().saturating_add(work)));
    }

    /// Aims at a cheaper mix. Now and then it hands the paths to the exact packer instead.
    fn next_attempt(
        &mut self,
        round: &Round<'_>,
        best: Option<&Layout>,
        budget: &mut Budget<'_>,
    ) -> Option<Layout> {
        let job = round.run.job;
        let effort = FIRST_ROUND_PER_ARC * self.tabu.path().len() as u64;
        self.attempts += 1;
        if self.attempts.is_power_of_two() {
            return self.cargo(round).pack(
                job,
                round.run.control,
                effort.saturating_mul(self.attempts),
                budget,
            );
        }
        budget
            .spend((100 * MIXES_DRAWN * job.stock.types.len() * (1 + round.run.cuts.len())) as u64);
        let mix =
            best.map_or(Some(job.stock.everything()), |best| self.cheaper_mix(round, best))?;
        // Most attempts are short, and every so often one is twice as long as any before.
        self.take_aim(round, mix, (4 * effort) << self.attempts.trailing_zeros().min(20));
        None
    }

    /// A mix near the best plan's that costs less, and that the prices leave much room in.
    fn cheaper_mix(&mut self, round: &Round<'_>, best: &Layout) -> Option<Mix> {
        let (stock, rng) = (&round.run.job.stock, &mut self.rng);
        let paid = Vec::from_iter((0..stock.types.len()).filter(|&nth| stock.types[nth].cost > 0));
        let (mut roomiest, start) = (None::<(f64, Mix)>, stock.with_free(&best.mix));
        for _ in 0..MIXES_DRAWN {
            let mut mix = start.clone();
            for _ in 0..rng.usize(..6) {
                let &nth = rng.choice(&paid)?;
                mix.bins[nth] = (mix.bins[nth] + 1).min(stock.types[nth].available());
            }
            while stock.cost(&mix) >= best.cost.max(1) {
                let &nth = rng.choice(&paid)?;
                mix.bins[nth] = mix.bins[nth].saturating_sub(1);
            }
            let cuts = round.run.cuts.iter().chain([round.duals]);
            let room = cuts.map(|cut| cut.slack_in_bins(&mix)).fold(f64::MAX, f64::min)
                * (0.5 + rng.f64());
            if room >= 0.0 && roomiest.as_ref().is_none_or(|(most, _)| room > *most) {
                roomiest = Some((room, mix));
            }
        }
        roomiest.map(|(_, mix)| mix)
    }
}
