//! Working out why a problem has no plan.

use ipbp_graph::{ArcId, Column, Gauge, Network, Quantity, Rounding, Step};

use crate::control::Control;
use crate::model::job::JobProblem;
use crate::model::job_plan::Obstacle;
use crate::model::no_plan::NoPlan;
use crate::model::problem::{Oversize, Problem, is_oversize, may_take};
use crate::model::section::Section;
use crate::pricing::corridor::cheapest_path;

/// A column on the finest scale at which `terms` of its numbers still add up.
fn finest(column: &Column, terms: usize) -> Gauge<'_> {
    let scale =
        Quantity::from((1 << 62) / terms as u64).checked_div(&column.largest()).unwrap_or_default();
    let exact = column
        .step()
        .and_then(|step| Quantity::from(1).checked_div(&step))
        .filter(|exact| *exact <= scale);
    column.gauge(&exact.unwrap_or(scale), &0.into(), Rounding::Down)
}

/// Works out what stands in the way of a route that is known to have no path.
pub(crate) fn diagnose_route(
    job: &JobProblem<'_>,
    route: usize,
    control: &Control<'_>,
) -> Obstacle {
    let mut problem = job.problem_for(&job.routes()[route]).expect("the job has routes");
    if job.has_joint_places() {
        let (network, ends) = (problem.network, [problem.source, problem.target]);
        let lengths = finest(network.lengths(), network.node_count());
        let length =
            |arc| may_take(network, ends[0], arc).then(|| lengths.get(network.arc_index(arc)));
        let (path, _) = cheapest_path(network.graph(), ends, length, &|| false).unwrap_or_default();
        let steps = Vec::from_iter(path.into_iter().filter_map(|arc| network.step(arc)));
        let length = problem.length_of(steps.iter().map(|step| step.arc));
        if !steps.is_empty() && problem.max_length.as_ref().is_none_or(|limit| length <= *limit) {
            return Obstacle::NoJointPlace {
                route,
                stretch: heaviest_stretch(job, network, &steps),
            };
        }
        // The size of an arc is then not what stands in the way.
        problem.rules.oversize = Oversize::Split;
    }
    Obstacle::NoPath { route, why: diagnose(&problem, control) }
}

/// The heaviest stretch of a path that has no place for a joint.
fn heaviest_stretch(job: &JobProblem<'_>, network: &Network, steps: &[Step]) -> Vec<Section> {
    let mut stretches = vec![Vec::new()];
    for &step in steps {
        let length = network.lengths().get(step.arc).unwrap_or_default();
        let every = job.joint_every.as_ref().filter(|&every| *every < length);
        let count =
            every.and_then(|every| length.checked_div(every)?.ceil()).map(|parts| parts - 1);
        let current = stretches.len() - 1;
        if let Some((every, count)) = every.zip(count) {
            let rest = length.checked_sub(&(every * &count.into())).unwrap_or_default();
            let first = if network.step(step.arc) == Some(step) { every.clone() } else { rest };
            let last = &first + &(every * &(count - 1).into());
            let section = |start: &Quantity, end: &Quantity| Section {
                step,
                part: Some(start.clone()..end.clone()),
            };
            stretches[current].push(section(&0.into(), &first));
            stretches.extend((count > 1).then(|| vec![section(&first, &(&first + every))]));
            stretches.push(vec![section(&last, &length)]);
        } else {
            stretches[current].push(Section { step, part: None });
        }
        stretches
            .extend(job.joint_nodes.is_none_or(|nodes| nodes.contains(&step.to)).then(Vec::new));
    }
    let load = |stretch: &Vec<Section>| Section::sum(stretch, network, network.loads());
    stretches.into_iter().rev().max_by_key(load).unwrap_or_default()
}

/// Works out the reasons for a problem that is known to have no plan.
pub(crate) fn diagnose(problem: &Problem<'_>, control: &Control<'_>) -> NoPlan {
    let network = problem.network;
    let (lengths, loads) =
        (finest(network.lengths(), network.node_count()), finest(network.loads(), 1));
    let shortest = |admits: &dyn Fn(usize) -> bool| {
        let cost = |arc: ArcId| {
            Some(network.arc_index(arc))
                .filter(|&index| admits(index) && may_take(network, problem.source, arc))
                .map(|index| lengths.get(index))
        };
        cheapest_path(network.graph(), [problem.source, problem.target], cost, &|| false)
            .map(|(path, _)| path.into_iter().map(|arc| network.arc_index(arc)).collect::<Vec<_>>())
    };
    let Some(mut path) = shortest(&|_| true) else {
        return NoPlan {
            is_unreachable: true,
            two_way_would_help: is_connected(problem),
            ..NoPlan::default()
        };
    };
    let length_of = |path: &[usize]| problem.length_of(path.iter().copied());
    let is_within_limit =
        |path: &[usize]| problem.max_length.as_ref().is_none_or(|limit| length_of(path) <= *limit);

    let is_oversize = is_oversize(network.loads(), &problem.rules);
    let fits = |index: usize| problem.rules.oversize == Oversize::Split || !is_oversize(index);
    let (fitting, limit_is_short) = (shortest(&fits), !is_within_limit(&path));
    let shortest_length = fitting.as_deref().or(limit_is_short.then_some(&path)).map(length_of);
    let mut no_plan = NoPlan {
        shortest_length,
        needs_both: limit_is_short && fitting.is_none(),
        ..NoPlan::default()
    };
    if limit_is_short && fitting.is_some() {
        return no_plan;
    }

    let heaviest = |path: &[usize]| path.iter().map(|&index| loads.get(index)).max().unwrap_or(0);
    let mut thresholds: Vec<u64> = (0..network.arc_count())
        .filter(|&index| !fits(index))
        .map(|index| loads.get(index))
        .collect();
    thresholds.sort_unstable();
    thresholds.dedup();
    let mut open = &thresholds[..];
    loop {
        let admitted = heaviest(&path);
        open = &open[..open.partition_point(|&load| load < admitted)];
        let Some(&threshold) = open.get(open.len() / 2) else { break };
        if control.should_stop() {
            return no_plan;
        }
        match shortest(&|index| loads.get(index) <= threshold)
            .filter(|path| limit_is_short || is_within_limit(path))
        {
            Some(lighter) => path = lighter,
            None => open = &open[open.len() / 2 + 1..],
        }
    }
    no_plan.smallest_capacity = path
        .iter()
        .filter_map(|&index| network.loads().get(index))
        .max()
        .map(|load| problem.rules.with_allowance(&load));
    no_plan
}

/// Whether the target can be reached when directions are ignored.
fn is_connected(problem: &Problem<'_>) -> bool {
    let graph = problem.network.graph();
    let mut is_seen = vec![false; graph.node_count()];
    let mut frontier = vec![problem.source];
    while let Some(node) = frontier.pop() {
        if !std::mem::replace(&mut is_seen[node], true)
            && (node == problem.source || !problem.network.is_endpoint_only(node))
        {
            frontier.extend(
                graph
                    .outgoing(node)
                    .chain(graph.incoming(node))
                    .map(|link| link.node)
                    .filter(|&next| !is_seen[next]),
            );
        }
    }
    is_seen[problem.target]
}
