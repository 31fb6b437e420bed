//! Algorithm 1 of Li and Sun: at most 3/2 of the optimal number of bins (their Theorem 3.1).

use ipbp_graph::ArcId;
use ipbp_rsp::{Count, Search, Table, Walk};

use crate::control::Halted;
use crate::pricing::corridor::Corridor;
use crate::pricing::scale::ScaledJob;
use crate::run::layout::{Cargo, Layout};
use crate::run::state::Run;

pub(crate) fn three_halves(run: &mut Run<'_>) -> Halted {
    let Some(corridor) = run.corridor()? else { return Ok(()) };
    let (job, control) = (run.job, run.control);
    let stop = || control.should_stop();

    // Steps 1 and 2: for each number of long arcs, the lightest path that has exactly that many.
    // Step 3's test of the length is part of the search, as is leaving out what cannot win.
    let table = by_long_arcs(
        corridor.lightest(corridor.most_weight(run.most_bins()), &stop, control.memory_limit),
        &corridor,
        run.most_bins(),
    );

    // Step 3: pack each by first-fit decreasing.
    let plans =
        control.map(table.walks(), |walk| if stop() { None } else { pack(job, &corridor, walk) });

    // Step 4: keep the one with the fewest bins.
    run.offer(plans.into_iter().flatten().min_by_key(|plan| plan.cost), "Algorithm 1");
    table.halt().map_or(control.check(), |halt| Err(control.reason_for(halt)))?;

    // The optimum has as many long arcs as one of these walks, and weighs no less than it.
    let needed = |walk: &Walk| walk.counts()[0].max(walk.cost().div_ceil(corridor.capacity));
    run.raise(
        table.walks().iter().map(needed).min().unwrap_or(u64::MAX).into(),
        "Algorithm 1's counts of long arcs",
    );
    Ok(())
}

/// A piece is long if it is more than half a bin. Each whole bin of a split arc is one too.
pub(crate) fn by_long_arcs(search: Search<'_>, corridor: &Corridor, most: u64) -> Table {
    let long_pieces = |arc: ArcId| {
        (arc, corridor.whole_bins(arc) + u64::from(corridor.size(arc) > corridor.capacity / 2))
    };
    let search =
        search.weighted_class((0..corridor.origins.len()).map(long_pieces), Count::AtMost(most));
    search
        .cheapest_by_counts()
        .expect("a corridor has a weight for each arc, and the cost is limited")
}

pub(crate) fn pack(job: &ScaledJob<'_>, corridor: &Corridor, walk: &Walk) -> Option<Layout> {
    let path = corridor.in_network(&walk.without_loops(&corridor.graph));
    Cargo::of_arcs(job, vec![path]).first_fit_decreasing(job)
}
