//! Checks a plan's path and bins.

use std::collections::BTreeSet;

use ipbp_graph::{Quantity, Step};

use super::bins::Ledger;
use super::rejection::Rejection;
use crate::model::plan::{Piece, Plan};
use crate::model::problem::Problem;

pub(crate) fn validity(problem: &Problem<'_>, plan: &Plan) -> Result<(), Rejection> {
    let network = problem.network;
    let (mut here, mut visited) = (problem.source, BTreeSet::from([problem.source]));
    let mut ledger = Ledger::new(&problem.rules);
    for (position, &Step { arc, from, to }) in plan.path.iter().enumerate() {
        let load = network.loads().get(arc).ok_or(Rejection::NoSuchArc(position))?;
        let ends = network.graph().ends(arc);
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
        ledger.expect(arc, load, 1)?;
        here = to;
    }
    if here != problem.target {
        return Err(Rejection::WrongEnd);
    }
    let length: Quantity =
        plan.path.iter().filter_map(|step| network.lengths().get(step.arc)).sum();
    if problem.max_length.as_ref().is_some_and(|limit| length > *limit) {
        return Err(Rejection::TooLong(length));
    }
    for (bin, pieces) in plan.bins.iter().enumerate() {
        ledger.book(
            bin,
            1,
            pieces.iter().map(|piece| (piece.arc(), 1, matches!(piece, Piece::WholeBin(_)))),
        )?;
    }
    ledger.close()
}
