//! What `explain` adds to a run's events. It works after the run, and changes no result.

use ipbp_graph::ArcId;

use crate::control::Control;
use crate::model::outcome::{Event, Fate, Group};
use crate::model::problem::Problem;
use crate::paper::aptas::{Tally, group_counts};
use crate::paper::three_halves::{by_long_arcs, pack};
use crate::pricing::corridor::Corridor;
use crate::pricing::loads::unpack;
use crate::run::state::Run;

/// Candidates that cannot win are listed too while nodes times counts stay below this.
const MOST_LISTED_STATES: u64 = 200_000;

/// Lists Algorithm 1's candidates.
/// On a small network that includes those which a run with `first_bins` to beat leaves out.
pub(crate) fn list_candidates(run: &mut Run<'_>, first_bins: u64) {
    let job = run.job;
    if job.routes.is_empty() {
        return;
    }
    let control = Control { explains: false, ..*run.control };
    let stop = || control.should_stop();
    let is_small =
        (job.network.node_count() as u64).saturating_mul(first_bins + 2) <= MOST_LISTED_STATES;
    let most = if is_small { first_bins + 1 } else { first_bins.saturating_sub(1) };
    let most_weight =
        if is_small { 1 << 62 } else { most.saturating_mul(job.capacity()).min(1 << 62) };
    let Ok(corridor) = Corridor::within_weight(job, most_weight, &control) else { return };

    let mut walks =
        by_long_arcs(corridor.lightest(most_weight, &stop, control.memory_limit), &corridor, most)
            .walks()
            .to_vec();
    walks.sort_by_key(|walk| walk.counts()[0]);
    // A walk that needs a loop to reach its count is not a path with that count.
    for walk in walks.iter().filter(|walk| walk.without_loops(&corridor.graph) == walk.arcs()) {
        let plan = pack(job, &corridor, walk).filter(|_| corridor.keeps_limit(walk.arcs()));
        let fate = plan.map_or(Fate::TooLong, |plan| Fate::Packed(plan.mix.bins[0]));
        let path =
            walk.arcs().iter().filter_map(|&arc| job.network.step(corridor.origins[arc])).collect();
        run.log.events.push(Event::Candidate { long_arcs: walk.counts()[0], path, fate });
    }
    run.log.events.push(Event::SkippedFrom(most + 1));
}

/// Says what became of Algorithm 2's choices, in a run that had `first_bins` to beat.
pub(crate) fn list_choices(
    run: &mut Run<'_>,
    problem: &Problem<'_>,
    k: u32,
    tally: &Tally,
    first_bins: u64,
) {
    let winner = if run.upper < first_bins.into() {
        winning_choice(run, problem, k)
    } else {
        Event::FirstPlanStood
    };
    let pruned = (tally.done - tally.tried as f64).max(0.0);
    run.log
        .events
        .extend([winner, Event::Choices { total: tally.total, tried: tally.tried, pruned }]);
}

/// The tightest choice that gives the best plan's path.
fn winning_choice(run: &Run<'_>, problem: &Problem<'_>, k: u32) -> Event {
    let job = run.job;
    let is_long = |&&arc: &&ArcId| {
        job.weight(&job.routes[0], arc)
            .is_some_and(|weight| unpack(weight, job.capacity()).1 > job.capacity() / u64::from(k))
    };
    let loads = run
        .best
        .iter()
        .flat_map(|best| &best.cargo.paths[0])
        .filter(is_long)
        .filter_map(|&arc| problem.network.loads().get(problem.network.arc_index(arc)));
    let mut pieces: Vec<_> = loads.map(|load| problem.rules.split(&load).1).collect();
    pieces.sort_unstable_by(|a, b| b.cmp(a));
    let (long_arcs, mut end) = (pieces.len() as u64, 0);
    let group = |count: u64| {
        end += count as usize;
        Group {
            count,
            largest: pieces[end - count as usize].clone(),
            smallest: pieces[end - 1].clone(),
        }
    };
    Event::WinningChoice {
        long_arcs,
        groups: group_counts(long_arcs, k).into_iter().map(group).collect(),
    }
}
