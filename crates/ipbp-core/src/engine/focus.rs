//! Good plans and prices on a large network, from a small part of it.
//!
//! While plan and bound are far apart, the corridors are most of the network, and each of an LP's
//! hundred searches would cover all of that. So the LP and the local search work on a *focus*: the
//! arcs near the paths that were cheapest so far. One search of the network then turns the LP's
//! prices into a bound, and adds the arcs that they favour to the focus.
//!
//! Routes with joints do the same inside the master LP, where their focus is a pool of paths.

use std::collections::VecDeque;
use std::sync::Arc;

use ipbp_binpack::Instance;
use ipbp_graph::ArcId;

use crate::bound::master::{Master, Resolution, Start};
use crate::control::{Halted, Stop};
use crate::improve::local_search::LocalSearch;
use crate::pricing::corridor::Corridor;
use crate::pricing::corridors::{Corridors, pool_of};
use crate::pricing::duals::{Duals, Tariff};
use crate::pricing::larac::even_limit_price;
use crate::pricing::loads::unpack;
use crate::pricing::reach::{Failure, Metric, Reach};
use crate::pricing::scale::ScaledJob;
use crate::run::layout::Layout;
use crate::run::round::Round;
use crate::run::state::Run;
use crate::tuning::SEARCH_PER_ARC;

/// A focus pays where the routes have this many arcs to choose from, and the plan is this many bins
/// from the bound.
const FEWEST_ARCS: usize = 10_000;
const LEAST_GAP: f64 = 2.0;

/// Each search adds this many arcs for each arc of a path, from within this many bins of the cheapest.
const ARCS_PER_PATH_ARC: usize = 16;
const SLACK: f64 = 1.0;

/// The focus has the arcs of this many searches.
const SEARCHES_KEPT: usize = 5;
const MOST_SEARCHES: usize = 12;

const CELLS: u64 = 1000;

/// The knots of each LP in turn, and by how many bins the network's bound may fall short of its own.
/// The paper's problem needs only the first, since its certificate can add finer prices later.
const LEVELS: [(usize, f64); 2] = [(20, 0.25), (70, 0.02)];

/// Corridors are narrow enough to go on with once a better plan is within this many bins of the bound.
const NARROW: f64 = 2.0;

const STAGE: &str = "local search near the cheapest paths";

pub(super) struct Focus {
    /// Each route's arcs from the latest searches, the newest first.
    recent: VecDeque<Vec<Vec<ArcId>>>,
    corridors: Arc<Corridors>,
    /// The best prices for the focus.
    best_duals: Duals,
    local_search: LocalSearch,
}

/// Every piece of the network, once for each route, and each on the LP's grid.
fn pool(job: &ScaledJob<'_>) -> Instance {
    let (capacity, network) = (job.capacity(), job.network);
    let cell = |size: u64| {
        (u128::from(size) * u128::from(CELLS.min(capacity)) / u128::from(capacity)) as usize
    };
    let mut counts: Vec<(u64, u64)> = vec![(0, 0); CELLS as usize + 1];
    let weights =
        (0..network.graph().arc_count()).filter_map(|arc| job.loads.weight(network.arc_index(arc)));
    for weight in weights {
        let entry = &mut counts[cell(unpack(weight, capacity).1)];
        *entry = (entry.0.max(weight), entry.1 + job.routes.len() as u64);
    }
    pool_of(job, counts.into_iter())
}

/// The arcs nearest to each route's cheapest path in a search.
fn nearest_arcs<'a>(run: &Run<'a>, reach: &Reach<'a>) -> Halted<Vec<Vec<ArcId>>> {
    let slack = (SLACK * reach.duals.prices.bin_price() as f64) as u64;
    let paths = run.best.as_ref().map_or(&*run.first.shortest, |best| &best.cargo.paths);
    let of_route = |(route, path): (usize, &Vec<ArcId>)| {
        let (mut near, wanted) = (Vec::new(), ARCS_PER_PATH_ARC * path.len());
        reach.for_near_arcs(run.job, route, slack, run.control, |arc, extra| {
            near.push((extra, arc))
        })?;
        if near.len() > wanted {
            let (furthest, _) = *near.select_nth_unstable(wanted).1;
            near.retain(|&(extra, _)| extra <= furthest);
        }
        Ok(near.into_iter().map(|(_, arc)| arc).collect())
    };
    paths.iter().enumerate().map(of_route).collect()
}

/// The search by weight. Where a lightest path is too long, a new search that prices its limit so
/// that it costs as much as the shortest.
fn first_reach<'a>(run: &Run<'a>) -> Halted<Arc<Reach<'a>>> {
    let (job, first) = (run.job, &run.first);
    let mut volume = Duals::volume(job, 1).magnified(job);
    let tariff = Tariff::new(&volume, job.capacity(), 0);
    let limit_price = |route: usize| {
        let (own, lightest) = (&job.routes[route], &first.lightest.paths[route]);
        let sums = |path: &[ArcId]| {
            let costs = path
                .iter()
                .filter_map(|&arc| job.weight(own, arc))
                .map(|weight| tariff.cost(weight));
            [costs.fold(0, u64::saturating_add), job.path_length(path)]
        };
        let limit = own.limit.filter(|_| !job.keeps_limit(own, lightest));
        limit.map_or(0, |limit| {
            even_limit_price(limit, sums(&first.shortest[route]), sums(lightest))
        })
    };
    volume.limit_prices = (0..job.routes.len()).map(limit_price).collect();
    if volume.limit_prices.iter().all(|&price| price == 0) {
        return Ok(Arc::clone(&run.reach));
    }
    search(run, &volume)
}

fn search<'a>(run: &Run<'a>, duals: &Duals) -> Halted<Arc<Reach<'a>>> {
    Reach::new(run.job, Metric::Priced(duals), 0, run.control)
        .map(Arc::new)
        .map_err(Failure::reason)
}

/// Takes a search's bound, and keeps the search if it is the best so far.
fn adopt<'a>(run: &mut Run<'a>, reach: Arc<Reach<'a>>, stage: &'static str) {
    run.take_prices(&reach.duals, true, stage);
    if reach.duals.value(&run.job.stock) > run.reach.duals.value(&run.job.stock) {
        run.reach = reach;
    }
}

fn corridors_of(run: &Run<'_>, recent: &VecDeque<Vec<Vec<ArcId>>>) -> Arc<Corridors> {
    let of_route = |route: usize| {
        // With the first paths, some path of the focus keeps the limit, and some is light.
        let first = [&run.first.shortest[route], &run.first.lightest.paths[route]];
        let best = run.best.iter().map(|best| &best.cargo.paths[route]);
        let lists = recent.iter().map(|arcs| &arcs[route]).chain(first).chain(best);
        let mut arcs: Vec<ArcId> = lists.flatten().copied().collect();
        arcs.sort_unstable();
        arcs.dedup();
        Arc::new(Corridor::of_arcs(run.job, &run.job.routes[route], arcs))
    };
    Arc::new(Corridors::new(run.job, (0..run.job.routes.len()).map(of_route)))
}

/// A round of about as much work as a search of the network.
fn round<'a>(
    run: &'a Run<'a>,
    corridors: &'a Arc<Corridors>,
    best_duals: &'a Duals,
    stop: Stop<'a>,
) -> Round<'a> {
    let work = SEARCH_PER_ARC
        * (run.job.network.graph().arc_count() * run.job.routes.len().min(20)) as u64;
    Round { run, corridors, duals: best_duals, work, stop }
}

impl Focus {
    /// Whether a run is large enough, and far enough from its end, to gain by a focus.
    pub fn pays(run: &Run<'_>) -> bool {
        let job = run.job;
        job.pieces_are_arcs
            && job.network.graph().arc_count() * job.routes.len() >= FEWEST_ARCS
            && run.in_bins(run.upper.saturating_sub(run.lower)) >= LEAST_GAP
    }

    /// Improves the run's plan, bound and search of the network.
    pub fn run(run: &mut Run<'_>) -> Halted<Self> {
        let (job, control) = (run.job, run.control);
        control.check()?;
        let (reach, pool) = control.join(
            || first_reach(run),
            || {
                // The graph lists its incoming arcs on first use, which is best done on this side.
                _ = job.network.graph().incoming(0);
                pool(job)
            },
        );
        let reach = reach?;
        let recent = VecDeque::from([nearest_arcs(run, &reach)?]);
        let mut focus = Self {
            corridors: corridors_of(run, &recent),
            recent,
            best_duals: reach.duals.clone(),
            local_search: LocalSearch::new(control.seed),
        };
        adopt(run, reach, "volume within the limit");
        let ending = focus.refine(run, &pool);
        if !run.reach.is_by_weight {
            run.add_step(&Arc::clone(&run.reach).duals);
        }
        ending.map(|()| focus)
    }

    fn refine(&mut self, run: &mut Run<'_>, pool: &Instance) -> Halted {
        let (stock, is_simple) = (&run.job.stock, run.job.is_papers_problem());
        let mut levels = &LEVELS[..if is_simple { 1 } else { LEVELS.len() }];
        for _ in 0..MOST_SEARCHES {
            let Some(&(knots, near_enough)) = levels.first() else { break };
            if run.is_proved() || self.solve_lp(run, pool, knots, near_enough).is_none() {
                return Ok(());
            }
            let duals = self.best_duals.clone();
            let (reach, plan) = run.control.join(|| search(run, &duals), || self.plan(run));
            run.offer(plan, STAGE);
            let reach = reach?;
            adopt(run, Arc::clone(&reach), "LP prices from near the cheapest paths");
            let bound = run.reach.duals.value(stock);
            if is_simple && run.in_bins(run.goal()) - bound <= NARROW {
                return Ok(());
            }
            self.recent.push_front(nearest_arcs(run, &reach)?);
            self.recent.truncate(SEARCHES_KEPT);
            self.corridors = corridors_of(run, &self.recent);
            if self.best_duals.value(stock) - bound < near_enough {
                levels = &levels[1..];
            }
        }
        self.improve_plan(run, false)
    }

    fn solve_lp(
        &mut self,
        run: &mut Run<'_>,
        pool: &Instance,
        knots: usize,
        near_enough: f64,
    ) -> Option<()> {
        let stop = || run.control.should_stop();
        let round = round(run, &self.corridors, &self.best_duals, &stop);
        let resolution = Resolution { cells: CELLS, knots };
        let mut lp = Master::new(
            &round,
            &Start { corridors: &self.corridors, pool, resolution, warm_start: &run.warm_start },
        )?;
        // It need be no more exact than the focus is likely to be.
        let enough =
            (run.in_bins(run.upper - run.lower) / 50.0).clamp(near_enough / 4.0, 8.0 * near_enough);
        while lp.gap() > enough && !stop() {
            lp.iterate(&round);
        }
        self.best_duals = lp.best()?.clone();
        run.warm_start = Arc::new(lp.warm_start());
        Some(())
    }

    fn plan(&mut self, run: &Run<'_>) -> Option<Layout> {
        self.local_search
            .run(&round(run, &self.corridors, &self.best_duals, &|| run.control.should_stop()))
    }

    /// Goes on with the local search while that gains, or with `to_the_end` until it is stopped.
    pub fn improve_plan(&mut self, run: &mut Run<'_>, to_the_end: bool) -> Halted {
        while !run.is_proved() {
            match self.plan(run) {
                None if !to_the_end => break,
                plan => run.offer(plan, STAGE),
            }
            run.control.check()?;
        }
        Ok(())
    }
}
