//! The plan file for a path.

use std::sync::Arc;

use ipbp_core::{NoPlan, Outcome, Plan, Problem, Quantity, Step};
use ipbp_graph::read::NetworkFile;

use super::explain;
use super::file::{ArcEntry, Bin, Path, PieceEntry, PlanFile, ROUNDING_NOTICE, Status};
use super::numbers::Amount;
use super::query::Query;
use crate::notice::Topic;

pub fn describe_route(
    file: &NetworkFile,
    problem: &Problem<'_>,
    outcome: &Outcome,
    query: Query,
) -> PlanFile {
    let solution = match outcome {
        Outcome::Solved(solution) => solution,
        Outcome::Infeasible(why) => {
            return PlanFile::without_plan(Status::Infeasible, Some(why_no_path(why)), query);
        }
        Outcome::Unknown => {
            let reason = "the best path is too near the limit or the capacity to decide with 64-bit numbers; raise them slightly";
            return PlanFile::without_plan(Status::Unknown, Some(reason.to_owned()), query);
        }
    };
    let plan = &solution.plan;
    PlanFile {
        path: Some(Path {
            shortest_length: Some(Amount(solution.shortest_length.clone())),
            ..path(file, problem, &plan.path)
        }),
        shortest_path_bins: Some(solution.shortest_path_bins),
        notices: solution
            .is_rounded
            .then(|| Topic::Result.notice(ROUNDING_NOTICE))
            .into_iter()
            .collect(),
        explain: solution
            .events
            .iter()
            .filter_map(|event| explain::entry(problem, event))
            .collect(),
        ..PlanFile::with_plan(
            query,
            bins(file, problem, plan),
            plan.lower_bound,
            &plan.certificate,
            (solution.stop_reason, solution.guarantee),
        )
    }
}

pub fn why_no_path(why: &NoPlan) -> String {
    format!("{why}{}", if why.two_way_would_help { " (see --undirected)" } else { "" })
}

/// `gross` gives the load that is stated for an arc's own.
pub fn arc_entry(
    file: &NetworkFile,
    step: Step,
    gross: impl Fn(&Quantity) -> Quantity,
) -> Arc<ArcEntry> {
    let network = &file.network;
    let name = |node| network.node_name(node).unwrap_or_default().to_owned();
    let (index, part) = file.origin_of(step.arc);
    Arc::new(ArcEntry {
        index,
        part,
        id: network.arc_id(step.arc).map(str::to_owned),
        from: name(step.from),
        to: name(step.to),
        length: Amount(network.lengths().get(step.arc).unwrap_or_default()),
        load: Amount(gross(&network.loads().get(step.arc).unwrap_or_default())),
    })
}

pub fn path(file: &NetworkFile, problem: &Problem<'_>, steps: &[Step]) -> Path {
    let name = |node| problem.network.node_name(node).unwrap_or_default().to_owned();
    let arc = |&step: &Step| arc_entry(file, step, |load| problem.rules.with_allowance(load));
    Path {
        name: None,
        shortest_length: None,
        joints: None,
        length: Amount(problem.length_of(steps.iter().map(|step| step.arc))),
        nodes: [problem.source]
            .into_iter()
            .chain(steps.iter().map(|step| step.to))
            .map(name)
            .collect(),
        arcs: steps.iter().map(arc).collect(),
    }
}

pub fn bins(file: &NetworkFile, problem: &Problem<'_>, plan: &Plan) -> Vec<Bin> {
    let piece = |&piece: &ipbp_core::Piece| {
        let whole_bin = matches!(piece, ipbp_core::Piece::WholeBin(_));
        let rest =
            || problem.rules.split(&problem.network.loads().get(piece.arc()).unwrap_or_default()).1;
        let load = Amount(if whole_bin { problem.rules.capacity.clone() } else { rest() });
        let (index, part) = file.origin_of(piece.arc());
        PieceEntry { arc: Some(index), part, load: Some(load), whole_bin, ..PieceEntry::default() }
    };
    plan.bins
        .iter()
        .map(|pieces| Bin::new(&problem.rules, None, pieces.iter().map(piece).collect()))
        .collect()
}
