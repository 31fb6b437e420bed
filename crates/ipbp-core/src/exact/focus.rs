//! Good plans and prices on a large network, from a small part of it.
//!
//! While plan and bound are far apart, the corridor is most of the network, and each of an LP's
//! hundred searches would cover all of that. So the LP and the local search work on a *focus*: the
//! arcs near the paths that were cheapest so far. One search of the network then turns the LP's
//! prices into a bound, and adds the arcs that they favour to the focus.

use std::collections::VecDeque;
use std::sync::Arc;

use ipbp_binpack::{Instance, Prices};
use ipbp_graph::ArcId;

use super::detours::Planner;
use super::path_lp::{PathLp, Resolution};
use super::round::Round;
use crate::model::plan::PriceStep;
use crate::search::control::{Halted, Stop};
use crate::search::corridor::Corridor;
use crate::search::measure::{Measure, unpack};
use crate::search::packed_path::{PackedPath, instance};
use crate::search::pricing::{Priced, even_limit_price, magnified};
use crate::search::reach::Reach;
use crate::search::run::Run;
use crate::search::tuning::SEARCH_PER_ARC;

/// A focus pays on a network of this many arcs, where the plan is this many bins from the bound.
const FEWEST_ARCS: usize = 10_000;
const LEAST_GAP: u64 = 2;

/// Each search adds this many arcs for each arc of the path, from within this many bins of the cheapest.
const ARCS_PER_PATH_ARC: usize = 16;
const SLACK: f64 = 1.0;

/// The focus has the arcs of this many searches.
const SEARCHES_KEPT: usize = 5;
const MOST_SEARCHES: usize = 12;

const RESOLUTION: Resolution = Resolution { cells: 1000, knots: 20 };

/// Its prices are good enough once the network's bound is within this many bins of the focus's.
const NEAR_ENOUGH: f64 = 0.25;

/// A corridor is narrow enough to go on with once a better plan is within this many bins of the bound.
const NARROW: f64 = 2.0;

const STAGE: &str = "local search near the cheapest paths";

pub(super) struct Focus {
    /// The arcs that the latest searches found, the newest first.
    recent: VecDeque<Vec<ArcId>>,
    corridor: Arc<Corridor>,
    /// The best prices for the focus.
    guide: Priced,
    planner: Planner,
}

/// Every piece of the network, each on the LP's grid.
fn pool(measure: &Measure<'_>) -> Instance {
    let capacity = measure.capacity();
    let cell = |size: u64| {
        (u128::from(size) * u128::from(RESOLUTION.cells.min(capacity)) / u128::from(capacity))
            as u64
    };
    let mut counts: Vec<(u64, u64)> = vec![(0, 0); RESOLUTION.cells as usize + 1];
    for weight in
        (0..measure.problem.network.graph().arc_count()).filter_map(|arc| measure.weight(arc))
    {
        let size = unpack(weight, capacity).1;
        let entry = &mut counts[cell(size) as usize];
        *entry = (size, entry.1 + 1);
    }
    instance(capacity, counts)
}

/// The arcs nearest to a search's cheapest path.
fn nearest_arcs(run: &Run<'_>, reach: &Reach<'_>) -> Halted<Vec<ArcId>> {
    let slack = (SLACK * reach.priced.step.prices.bin_price() as f64) as u64;
    let mut near = Vec::new();
    reach.for_near_arcs(slack, run.control, |arc, extra| near.push((extra, arc)))?;
    let wanted = ARCS_PER_PATH_ARC * run.best.arcs.len();
    if near.len() > wanted {
        let (furthest, _) = *near.select_nth_unstable(wanted).1;
        near.retain(|&(extra, _)| extra <= furthest);
    }
    Ok(near.into_iter().map(|(_, arc)| arc).collect())
}

/// The search by weight. Where the lightest path is too long, a new search that prices the limit
/// so that it costs as much as the shortest.
fn first_reach<'a>(run: &Run<'a>, shortest: &[ArcId]) -> Halted<Arc<Reach<'a>>> {
    let (measure, lightest) = (run.measure, run.reach.cheapest_path());
    let Some(limit) = measure.limit.filter(|&limit| measure.path_length(&lightest) > limit) else {
        return Ok(Arc::clone(&run.reach));
    };
    let volume = PriceStep::new(magnified(&Prices::volume(measure.capacity())), 0);
    let cost = measure.costs(&volume);
    let sums = |path: &[ArcId]| {
        let costs = path.iter().filter_map(|&arc| cost(arc));
        [costs.fold(0, u64::saturating_add), measure.path_length(path)]
    };
    let limit_price = even_limit_price(limit, sums(shortest), sums(&lightest));
    search(run, &PriceStep { limit_price, ..volume.clone() })
}

fn search<'a>(run: &Run<'a>, step: &PriceStep) -> Halted<Arc<Reach<'a>>> {
    let reach = Reach::at(run.measure, step, &|| run.control.should_stop());
    reach.map(Arc::new).ok_or_else(|| run.control.reason())
}

/// Takes a search's bound, and keeps the search if it is the best so far.
fn adopt<'a>(run: &mut Run<'a>, reach: Arc<Reach<'a>>, stage: &'static str) {
    run.certify(reach.priced.bins(), Some(&reach.priced.step), stage);
    if reach.priced.fractional_bins() > run.reach.priced.fractional_bins() {
        run.reach = reach;
    }
}

fn corridor_of(run: &Run<'_>, recent: &VecDeque<Vec<ArcId>>, fixed: &[ArcId]) -> Arc<Corridor> {
    let mut arcs: Vec<ArcId> =
        recent.iter().flatten().chain(fixed).chain(&run.best.arcs).copied().collect();
    arcs.sort_unstable();
    arcs.dedup();
    Arc::new(Corridor::of_arcs(run.measure, arcs))
}

/// A round of about as much work as a search of the network.
fn round<'a>(
    run: &'a Run<'_>,
    corridor: &'a Arc<Corridor>,
    guide: &'a Priced,
    stop: Stop<'a>,
) -> Round<'a> {
    Round {
        corridor,
        guide,
        warm_start: &run.warm_start,
        goal: run.goal(),
        lower: run.lower,
        work: SEARCH_PER_ARC * run.measure.problem.network.graph().arc_count() as u64,
        stop,
    }
}

impl Focus {
    /// Whether a run is large enough, and far enough from its end, to gain by a focus.
    pub fn pays(run: &Run<'_>) -> bool {
        run.measure.problem.network.graph().arc_count() >= FEWEST_ARCS
            && run.best.bin_count >= run.lower + LEAST_GAP
    }

    /// Improves the run's plan, bound and search of the network.
    pub fn run(run: &mut Run<'_>, shortest: &[ArcId]) -> Halted<Self> {
        let (measure, control) = (run.measure, run.control);
        control.check()?;
        let graph = measure.problem.network.graph();
        let (reach, pool) = control.join(
            || first_reach(run, shortest),
            || {
                // The graph lists its incoming arcs on first use, which is best done on this side.
                _ = graph.incoming(0);
                pool(measure)
            },
        );
        let reach = reach?;
        // With these, some path of the focus keeps the limit, and some is light.
        let fixed = [shortest, &run.reach.cheapest_path()].concat();
        let recent = VecDeque::from([nearest_arcs(run, &reach)?]);
        let mut focus = Self {
            corridor: corridor_of(run, &recent, &fixed),
            recent,
            guide: reach.priced.clone(),
            planner: Planner::new(control.seed),
        };
        adopt(run, reach, "volume within the limit");
        let ending = focus.refine(run, &pool, &fixed);
        if !run.reach.is_by_weight {
            run.steps.push(run.reach.priced.step.clone());
        }
        ending.map(|()| focus)
    }

    fn refine(&mut self, run: &mut Run<'_>, pool: &Instance, fixed: &[ArcId]) -> Halted {
        for _ in 0..MOST_SEARCHES {
            if run.is_proved() || self.solve_lp(run, pool).is_none() {
                return Ok(());
            }
            let step = self.guide.step.clone();
            let (reach, plan) = run.control.join(|| search(run, &step), || self.plan(run));
            plan.into_iter().for_each(|plan| run.offer(plan, STAGE));
            let reach = reach?;
            adopt(run, Arc::clone(&reach), "LP prices from near the cheapest paths");
            let bound = run.reach.priced.fractional_bins();
            if run.goal() as f64 - bound <= NARROW {
                return Ok(());
            }
            self.recent.push_front(nearest_arcs(run, &reach)?);
            self.recent.truncate(SEARCHES_KEPT);
            self.corridor = corridor_of(run, &self.recent, fixed);
            if self.guide.fractional_bins() - bound < NEAR_ENOUGH {
                break;
            }
        }
        self.improve_plan(run, false)
    }

    fn solve_lp(&mut self, run: &mut Run<'_>, pool: &Instance) -> Option<()> {
        let control = run.control;
        let stop = || control.should_stop();
        let mut lp =
            PathLp::new(&self.corridor, pool, RESOLUTION, &self.guide, &run.warm_start, &stop)?;
        // It need be no more exact than the focus is likely to be.
        let enough = ((run.best.bin_count - run.lower) as f64 / 50.0).clamp(NEAR_ENOUGH / 4.0, 2.0);
        while !lp.is_done && lp.ceiling() - lp.best.fractional_bins() > enough && !stop() {
            lp.round(&stop);
        }
        run.warm_start = Arc::new(lp.warm_start());
        self.guide = lp.best;
        Some(())
    }

    fn plan(&mut self, run: &Run<'_>) -> Option<PackedPath> {
        self.planner.run(&round(run, &self.corridor, &self.guide, &|| run.control.should_stop()))
    }

    /// Goes on with the local search while that gains, or with `to_the_end` until it is stopped.
    pub fn improve_plan(&mut self, run: &mut Run<'_>, to_the_end: bool) -> Halted {
        while !run.is_proved() {
            match self.plan(run) {
                Some(plan) => run.offer(plan, STAGE),
                None if to_the_end => {}
                None => break,
            }
            run.control.check()?;
        }
        Ok(())
    }
}
