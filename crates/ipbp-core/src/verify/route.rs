//! Checks a plan's path and bins.

use std::collections::BTreeSet;

use ipbp_graph::{Quantity, Step};

use super::bins::Ledger;
use super::rejection::Rejection;
use crate::model::plan::{Piece, Plan};
use crate::model::problem::Problem;

/// Checks that `path` is a simple path between the problem's ends, within its limit.
pub(super) fn check_path(problem: &Problem<'_>, path: &[Step]) -> Result<(), Rejection> {
    let network = problem.network;
    let (mut here, mut visited) = (problem.source, BTreeSet::from([problem.source]));
    for (position, &Step { arc, from, to }) in path.iter().enumerate() {
        let ends = network.graph().ends(arc).filter(|_| arc < network.arc_count());
        if ends != Some((from, to)) && !(network.is_two_way(arc) && ends == Some((to, from))) {
            return Err(Rejection::NoSuchArc(position));
        }
        if from != here {
            return Err(Rejection::Disconnected(position));
        }
        if position > 0 && network.is_endpoint_only(from) {
            return Err(Rejection::ThroughEndpoint(position));
        }
        if !visited.insert(to) {
            return Err(Rejection::Revisits(position));
        }
        here = to;
    }
    if here != problem.target {
        return Err(Rejection::WrongEnd);
    }
    let Some(limit) = &problem.max_length else { return Ok(()) };
    let length: Quantity = path.iter().filter_map(|step| network.lengths().get(step.arc)).sum();
    if length > *limit { Err(Rejection::TooLong(length)) } else { Ok(()) }
}

pub(crate) fn validity(problem: &Problem<'_>, plan: &Plan) -> Result<(), Rejection> {
    check_path(problem, &plan.path)?;
    let mut ledger = Ledger::new(&problem.rules);
    for step in &plan.path {
        ledger.expect(step.arc, problem.network.loads().get(step.arc).unwrap_or_default(), 1)?;
    }
    for (bin, pieces) in plan.bins.iter().enumerate() {
        ledger.book(
            bin,
            &problem.rules.capacity,
            1,
            pieces.iter().map(|piece| (piece.arc(), 1, matches!(piece, Piece::WholeBin(_)))),
        )?;
    }
    ledger.close()
}
