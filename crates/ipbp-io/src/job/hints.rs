//! What a result says about how its network was read.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ipbp_core::{Algorithm, Column, NodeId, Outcome, Problem, Solution, Solver};

use crate::input::NetworkInput;
use crate::notice::{Notice, Topic};
use crate::plan::query::Query;
use crate::words::{bins, number};

/// A larger network is not copied to try the other reading.
const MOST_ARCS_TRIED: usize = 200_000;

/// The trial ends after this many calls of its stop rule, which is the same point on every run.
/// That settles a small network, and takes about a millisecond on a hard one.
const TRIAL_POLLS: u64 = 60;

/// How many pieces the network is in, and the gap between two nodes' pieces if that is small.
pub(super) fn pieces(input: &NetworkInput, from: NodeId, to: NodeId) -> String {
    let count = input.network().piece_count();
    let pieces = if count == 1 { "1 piece".to_owned() } else { format!("{count} pieces") };
    let gap = input.file.gap_between(from, to).filter(|&metres| metres > 0.0).map(|metres| {
        let enough = snap_for(metres);
        format!(
            ", and a gap of {metres:.3} m keeps these nodes apart; --snap {enough} would close it"
        )
    });
    let mut rates = input.reading.arc_rates.iter().flat_map(|rates| &rates.values);
    let closed = if rates.any(|(_, rate)| rate.is_none()) {
        " without the arcs that the rates close"
    } else {
        ""
    };
    format!("; the network is in {pieces}{closed}{}", gap.unwrap_or_default())
}

/// A notice, where arcs were only assumed to be one-way and two-way arcs could change the outcome.
pub(super) fn other_direction(
    input: &NetworkInput,
    problem: &Problem<'_>,
    outcome: &Outcome,
) -> Option<Notice> {
    let is_explained = matches!(outcome, Outcome::Infeasible(why) if why.is_unreachable);
    if !input.file.assumes_one_way || is_explained {
        return None;
    }
    let effect = if problem.network.arc_count() > MOST_ARCS_TRIED {
        "could give a better plan".to_owned()
    } else {
        effect_of_two_way(input, problem, outcome.solution())?
    };
    Some(one_way(input, &effect))
}

pub(super) fn one_way(input: &NetworkInput, effect: &str) -> Notice {
    Topic::Result.notice(format!(
        "{}: it gives no directions, so its arcs were read as one-way; --undirected {effect}",
        input.name
    ))
}

/// `None` if it is shown that they save no bin, and no shorter route was found.
fn effect_of_two_way(
    input: &NetworkInput,
    problem: &Problem<'_>,
    ours: Option<&Solution>,
) -> Option<String> {
    let mut two_way = problem.clone();
    two_way.network = input.undirected();
    let polls = AtomicU64::new(0);
    let stop = || polls.fetch_add(1, Relaxed) >= TRIAL_POLLS;
    let outcome =
        Solver::new().parallel(false).stop_when(&stop).solve(&two_way, Algorithm::Auto).ok()?;
    let theirs = &outcome.solution()?.plan;
    let length = |path: &[ipbp_core::Step]| problem.length_of(path.iter().map(|step| step.arc));
    let turns_round = theirs.path.iter().any(|&step| {
        problem.network.step(step.arc) != Some(step) && !problem.network.is_two_way(step.arc)
    });
    let is_better = ours.is_none_or(|Solution { plan, .. }| {
        (theirs.bin_count(), length(&theirs.path)) < (plan.bin_count(), length(&plan.path))
    });
    if is_better && turns_round {
        return Some(format!(
            "gives {} and a length of {}",
            bins(theirs.bin_count()),
            number(&length(&theirs.path))
        ));
    }
    (theirs.lower_bound < ours?.plan.lower_bound).then(|| "could give a better plan".to_owned())
}

/// A notice, where a line just misses another and a route would be shorter if they met.
pub(super) fn near_miss(input: &NetworkInput, query: &Query) -> Option<Notice> {
    const MOST_ROUTES_TRIED: usize = 20;
    let (file, network) = (&input.file, input.network());
    let gaps = Some(input).filter(|input| input.reading.snap.is_none())?.near_misses();
    // An end along a line stands in for the start of that line.
    let node = |name: &String| {
        let name = query.lead_ins.iter().find(|own| own.from == *name).map_or(name, |own| &own.to);
        let split = || query.splits.iter().find(|split| split.node == *name);
        network
            .node(name)
            .or_else(|| Some(network.step(file.arc_from(split()?.index, split()?.part)?)?.from))
    };
    let routes = query.all_routes();
    let tried = routes.iter().take(if gaps.is_empty() { 0 } else { MOST_ROUTES_TRIED });
    let (gap, saving) = tried
        .filter_map(|route| file.best_shortcut(gaps, node(&route.from)?, node(&route.to)?))
        .max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(Topic::Result.notice(format!(
        "{}: the line that ends at {} misses another by {:.3} m, and a route would be about \
         {:.0}% shorter if they met; --snap {} joins them",
        input.name,
        input.node_name(gap.node),
        gap.metres,
        100.0 * saving,
        snap_for(gap.metres)
    )))
}

/// Rounded up, so that the suggestion works.
fn snap_for(gap: f64) -> f64 {
    ((gap * 100.0).floor() + 1.0) / 100.0
}

/// With shared loads, two rows that mirror each other but for their loads are two streets, and each pays for the ground.
pub(super) fn mirrors_apart(input: &NetworkInput, query: &Query) -> Option<Notice> {
    let (network, costs) =
        (input.network(), input.file.costs.as_ref().filter(|_| query.shared_loads)?);
    let differs = |(index, (tail, head)): (usize, (NodeId, NodeId))| {
        let mirrors = network
            .graph()
            .outgoing(head)
            .filter(|link| link.node == tail && link.arc < network.arc_count());
        let is_same = |column: &Column, other: usize| column.get(index) == column.get(other);
        mirrors.into_iter().any(|link| {
            is_same(network.lengths(), link.arc)
                && is_same(costs, link.arc)
                && !is_same(network.loads(), link.arc)
        })
    };
    network.graph().arcs().take(network.arc_count()).enumerate().any(differs).then(|| {
        Topic::Result.notice(format!(
            "{}: some rows mirror each other but for their loads; with --shared-loads each is a \
             street, and pays for its own ground",
            input.name
        ))
    })
}
