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
use crate::search::bounds::{Priced, magnified};
use crate::search::control::Halted;
use crate::search::corridor::{Corridor, for_near_arcs};
use crate::search::measure::{Measure, unpack};
use crate::search::packed_path::{PackedPath, instance};
use crate::search::pricing::PricedArcs;
use crate::search::run::Run;
use crate::search::tuning::SEARCH_PER_ARC;

/// A focus pays on a network of this many arcs, where the plan is this many bins from the bound.
const FEWEST_ARCS: usize = 50_000;
const LEAST_GAP: u64 = 6;

/// Each search adds this many arcs for each arc of the path, from within this many bins of the cheapest.
const ARCS_PER_PATH_ARC: usize = 12;
const SLACK: f64 = 1.0;

/// The focus has the arcs of this many searches.
const SEARCHES_KEPT: usize = 5;
const MOST_SEARCHES: usize = 12;

const RESOLUTION: Resolution = Resolution { cells: 1000, knots: 64 };

/// Its prices are good enough once the network's bound is within this many bins of the focus's.
const NEAR_ENOUGH: f64 = 0.25;

pub(super) struct Focus {
    corridor: Arc<Corridor>,
    /// The best prices for the focus, and the best for the network.
    guide: Priced,
    pub best: Priced,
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

/// The network's bound at a step's prices, and the arcs nearest to its cheapest path.
/// Some path is known to cost `most`.
fn search(run: &Run<'_>, step: &PriceStep, most: u64) -> Halted<Option<(Priced, Vec<ArcId>)>> {
    let (problem, slack) = (run.measure.problem, (SLACK * step.prices.bin_price() as f64) as u64);
    let mut near = Vec::new();
    let limits = [most.saturating_add(slack).min(u64::MAX - 1), slack];
    let least = for_near_arcs(
        problem.network.graph(),
        problem.ends(),
        run.measure.costs(step),
        limits,
        run.control,
        |arc, extra| {
            near.push((extra, arc));
        },
    )?;
    let wanted = ARCS_PER_PATH_ARC * run.best.arcs.len();
    if near.len() > wanted {
        let (furthest, _) = *near.select_nth_unstable(wanted).1;
        near.retain(|&(extra, _)| extra <= furthest);
    }
    Ok(least.map(|least| {
        (Priced { step: step.clone(), least }, near.into_iter().map(|(_, arc)| arc).collect())
    }))
}

/// The volume, with the limit priced so that the shortest and the lightest path cost the same.
fn first_prices(measure: &Measure<'_>, shortest: &[ArcId], lightest: &[ArcId]) -> Priced {
    let mut step = PriceStep::new(magnified(&Prices::volume(measure.capacity())), 0);
    let cost = |path: &[ArcId], step: &PriceStep| {
        path.iter().fold(0u64, |sum, &arc| sum.saturating_add(measure.cost(arc, step)))
    };
    if let Some(limit) = measure.limit.filter(|&limit| measure.path_length(lightest) > limit) {
        let saving = cost(shortest, &step).saturating_sub(cost(lightest, &step));
        let overrun =
            measure.path_length(lightest).saturating_sub(measure.path_length(shortest)).max(1);
        step.limit_price =
            (u128::from(saving) * u128::from(limit) / u128::from(overrun)).min(1 << 60) as u64;
    }
    Priced { least: cost(lightest, &step), step }
}

impl Focus {
    /// Improves the run's plan and bound, and adds its best prices to the run's steps.
    /// `None` if the run is not large enough to gain by that.
    pub fn run(run: &mut Run<'_>, shortest: &[ArcId], lightest: &[ArcId]) -> Halted<Option<Self>> {
        let (measure, control) = (run.measure, run.control);
        if measure.problem.network.graph().arc_count() < FEWEST_ARCS
            || run.best.bin_count < run.lower + LEAST_GAP
        {
            return Ok(None);
        }
        let first = first_prices(measure, shortest, lightest);
        let (found, pool) =
            control.join(|| search(run, &first.step, first.least), || pool(measure));
        let Some((best, near)) = found? else { return Ok(None) };
        run.certify(best.bins(), Some(&best.step), "volume within the limit");
        let mut recent = VecDeque::from([near]);
        let corridor = |run: &Run<'_>, recent: &VecDeque<Vec<ArcId>>| {
            let mut arcs: Vec<ArcId> = recent
                .iter()
                .flatten()
                .chain(shortest)
                .chain(lightest)
                .chain(&run.best.arcs)
                .copied()
                .collect();
            arcs.sort_unstable();
            arcs.dedup();
            Arc::new(Corridor::of_arcs(measure, arcs))
        };
        let mut focus = Self {
            corridor: corridor(run, &recent),
            guide: best.clone(),
            best,
            planner: Planner::new(control.seed),
        };
        for _ in 0..MOST_SEARCHES {
            if run.is_proved() || focus.solve_lp(run, &pool).is_none() {
                break;
            }
            let guide = focus.guide.clone();
            let (found, plan) =
                control.join(|| search(run, &guide.step, guide.least), || focus.plan(run));
            plan.into_iter()
                .for_each(|plan| run.offer(plan, "local search near the cheapest paths"));
            let Some((priced, near)) = found? else { break };
            run.certify(
                priced.bins(),
                Some(&priced.step),
                "LP prices from near the cheapest paths",
            );
            if priced.fractional_bins() > focus.best.fractional_bins() {
                focus.best = priced;
            }
            recent.push_front(near);
            recent.truncate(SEARCHES_KEPT);
            focus.corridor = corridor(run, &recent);
            if guide.fractional_bins() - focus.best.fractional_bins() < NEAR_ENOUGH {
                break;
            }
        }
        focus.improve_plan(run, false)?;
        run.steps.push(focus.best.step.clone());
        run.network_prices = Some(focus.best.step.clone());
        Ok(Some(focus))
    }

    fn solve_lp(&mut self, run: &Run<'_>, pool: &Instance) -> Option<()> {
        let stop = || run.control.should_stop();
        let mut lp = PathLp::for_pool(&self.corridor, pool, RESOLUTION, &self.guide, &stop)?;
        let value = |lp: &PathLp| lp.best.as_ref().map_or(0.0, Priced::fractional_bins);
        // It need be no more exact than the focus is likely to be.
        let enough = ((run.best.bin_count - run.lower) as f64 / 50.0).clamp(NEAR_ENOUGH / 4.0, 2.0);
        while !lp.is_done && lp.ceiling() - value(&lp) > enough && !stop() {
            lp.round(&stop);
        }
        self.guide = lp.best?;
        Some(())
    }

    /// The local search, for about as long as a search of the network takes.
    fn plan(&mut self, run: &Run<'_>) -> Option<PackedPath> {
        self.planner.run(&Round {
            corridor: &self.corridor,
            guide: &self.guide,
            goal: run.goal(),
            lower: run.lower,
            work: SEARCH_PER_ARC * run.measure.problem.network.graph().arc_count() as u64,
            stop: &|| run.control.should_stop(),
        })
    }

    /// Goes on with the local search while that gains, or with `to_the_end` until it is stopped.
    pub fn improve_plan(&mut self, run: &mut Run<'_>, to_the_end: bool) -> Halted {
        while !run.is_proved() {
            match self.plan(run) {
                Some(plan) => run.offer(plan, "local search near the cheapest paths"),
                None if to_the_end => {}
                None => break,
            }
            run.control.check()?;
        }
        Ok(())
    }
}
