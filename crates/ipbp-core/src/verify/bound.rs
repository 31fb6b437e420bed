//! Checks the proof of what one material costs, whichever argument it has.

use ipbp_graph::Quantity;

use super::rejection::Rejection;
use super::{certificate, cut_list, valuation};
use crate::model::cut_list::Order;
use crate::model::job::{JobProblem, Joints};
use crate::model::job_plan::{Argument, MaterialProof};
use crate::model::problem::Problem;

/// `Ok(false)` if some part was too large to check.
pub(crate) fn check(job: &JobProblem<'_>, proof: &MaterialProof) -> Result<bool, Rejection> {
    let material = proof.material;
    let own = job.routes().iter().enumerate().filter(|(_, route)| route.material == material);
    let routes: Vec<(usize, Problem<'_>)> =
        own.filter_map(|(position, route)| Some((position, job.problem_for(route)?))).collect();
    let equal_bins = match &proof.argument {
        // Each argument has every route pack its own loads.
        _ if job.shared_loads => return Err(Rejection::UnsuitableProof(material)),
        _ if proof.bound.as_ref().is_some_and(Quantity::is_zero) => return Ok(true),
        Argument::Priced(valuation) => return valuation::check(job, proof, valuation, &routes),
        Argument::EqualBins(certificate) => certificate,
    };
    let rows =
        job.rows_for(material).map(|row| &job.stock[row]).filter(|row| row.quantity != Some(0));
    let proved = rows.map(|row| &row.cost * &equal_bins.bound.into()).min();
    if proof.bound.is_none() || proof.bound > proved {
        return Err(Rejection::CostNotProved(material));
    }
    match (&routes[..], job.joints()) {
        ([], _) => {
            let quantities = job.quantities_of(material);
            let order = Order::new(job.loads(), &quantities, job.rules_for(material));
            cut_list::refute_fewer_bins(&order, equal_bins)
        }
        ([(_, problem)], Joints::AtEveryNode) if job.max_piece.is_none() => {
            certificate::refute_fewer_bins(problem, equal_bins)
        }
        _ => Err(Rejection::UnsuitableProof(material)),
    }
}
