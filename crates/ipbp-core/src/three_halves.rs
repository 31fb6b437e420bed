//! Algorithm 1 of Li and Sun: at most 3/2 of the optimal number of bins (their Theorem 3.1).

use ipbp_graph::ArcId;
use ipbp_rsp::{Count, Search, Table, Walk};

use crate::control::{Control, Halted};
use crate::corridor::Corridor;
use crate::outcome::{Event, Fate};
use crate::route::Route;
use crate::run::Run;

/// Candidates that cannot win are listed too while nodes times counts stay below this.
const MOST_LISTED_STATES: u64 = 200_000;

pub(crate) fn three_halves(run: &mut Run<'_>) -> Halted {
    let Some(corridor) = run.corridor()? else { return Ok(()) };
    let control = run.control;
    let stop = || control.should_stop();

    // Steps 1 and 2: for each number of long arcs, the lightest path that has exactly that many.
    // Step 3's test of the length is part of the search, as is leaving out what cannot win.
    let table = by_long_arcs(
        corridor.lightest(run.most_weight(), &stop, control.memory_limit),
        &corridor,
        run.goal(),
    );

    // Step 3: pack each by first-fit decreasing.
    let routes = control.map(table.walks(), |walk| (!stop()).then(|| pack(&corridor, walk)));

    // Step 4: keep the one with the fewest bins.
    if let Some(route) = routes.into_iter().flatten().min_by_key(|route| route.bin_count) {
        run.offer(route, "Algorithm 1");
    }
    table.halt().map_or(control.check(), |halt| Err(control.reason_for(halt)))?;

    // The optimum has as many long arcs as one of these walks, and weighs no less than it.
    let needed = |walk: &Walk| walk.counts()[0].max(walk.cost().div_ceil(corridor.capacity));
    run.raise(
        table.walks().iter().map(needed).min().unwrap_or(u64::MAX),
        "Algorithm 1's counts of long arcs",
    );
    Ok(())
}

/// A piece is long if it is more than half a bin. Each whole bin of a split arc is one too.
fn by_long_arcs(search: Search<'_>, corridor: &Corridor, most: u64) -> Table {
    let long_pieces = |arc: ArcId| {
        (arc, corridor.whole_bins(arc) + u64::from(corridor.size(arc) > corridor.capacity / 2))
    };
    let search =
        search.weighted_class((0..corridor.origins.len()).map(long_pieces), Count::AtMost(most));
    search
        .cheapest_by_counts()
        .expect("a corridor has a weight for each arc, and the cost is limited")
}

fn pack(corridor: &Corridor, walk: &Walk) -> Route {
    corridor.cargo(&walk.without_loops(&corridor.graph)).first_fit_decreasing()
}

/// Lists the algorithm's candidates for `explain`, in a pass of its own that changes no result.
/// On a small network that includes those which a run with `first_bins` to beat leaves out.
pub(crate) fn list_candidates(run: &mut Run<'_>, first_bins: u64) {
    let (measure, problem) = (run.measure, run.measure.problem);
    if problem.source == problem.target {
        return;
    }
    let control = Control { explains: false, ..*run.control };
    let stop = || control.should_stop();
    let is_small =
        (problem.network.node_count() as u64).saturating_mul(first_bins + 2) <= MOST_LISTED_STATES;
    let most = if is_small { first_bins + 1 } else { first_bins.saturating_sub(1) };
    let most_weight =
        if is_small { 1 << 62 } else { most.saturating_mul(measure.capacity()).min(1 << 62) };
    let Ok(corridor) = Corridor::within_weight(measure, most_weight, &control) else { return };

    let mut walks =
        by_long_arcs(corridor.lightest(most_weight, &stop, control.memory_limit), &corridor, most)
            .walks()
            .to_vec();
    walks.sort_by_key(|walk| walk.counts()[0]);
    // A walk that needs a loop to reach its count is not a path with that count.
    for walk in walks.iter().filter(|walk| walk.without_loops(&corridor.graph) == walk.arcs()) {
        let fate = if corridor.keeps_limit(walk.arcs()) {
            Fate::Packed(pack(&corridor, walk).bin_count)
        } else {
            Fate::TooLong
        };
        let path = walk
            .arcs()
            .iter()
            .filter_map(|&arc| problem.network.step(corridor.origins[arc]))
            .collect();
        run.events.push(Event::Candidate { long_arcs: walk.counts()[0], path, fate });
    }
    run.events.push(Event::SkippedFrom(most + 1));
}
