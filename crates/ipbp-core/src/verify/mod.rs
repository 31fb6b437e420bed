//! Rechecks plans and their certificates, in exact arithmetic.
//!
//! Nothing here calls a solver, an LP or the solvers' shortest paths. It takes the problem's own
//! numbers, and has its own knapsack and its own Dijkstra. It shares one thing with the solvers:
//! both scale exact numbers to integers with `ipbp_graph::Gauge`. That bears on bounds alone, since
//! whether a plan fits is decided on the exact numbers.

mod all_budgets;
mod bins;
mod bound;
mod certificate;
mod cut_list;
mod ground;
mod job_bins;
mod knapsack;
mod labelling;
mod load_price;
mod mixes;
mod places;
mod pulls;
mod rejection;
mod remaining;
mod route;
mod sizes;
mod valuation;

#[cfg(test)]
pub(crate) use bound::check as material_bound;
pub(crate) use cut_list::validity as cut_list_validity;
pub(crate) use job_bins::validity as job_validity;
pub use rejection::Rejection;
pub(crate) use route::validity;

use std::collections::BTreeSet;

use ipbp_graph::Quantity;

use crate::model::cut_list::{CutList, Order};
use crate::model::job::{JobProblem, Joints};
use crate::model::job_plan::{JobPlan, MaterialProof};
use crate::model::plan::Plan;
use crate::model::problem::{Oversize, Problem};

/// What was established about a valid plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verified {
    /// The plan's bins.
    pub bin_count: u64,
    /// The lower bound that the certificate was confirmed to prove. `None` if its knapsack was
    /// too large to recheck, which takes many distinct sizes and a capacity of many digits.
    pub certified_bound: Option<u64>,
}

impl Verified {
    /// Whether the certificate proves the plan optimal.
    pub fn is_optimal(&self) -> bool {
        self.certified_bound == Some(self.bin_count)
    }
}

/// Checks that a plan solves a problem, and that its certificate proves what it says.
/// A lower bound above the certificate's rests on a search, and cannot be checked.
///
/// ```
/// use ipbp_core::{Algorithm, BinRules, NetworkBuilder, Problem, Solver, verify};
///
/// let mut builder = NetworkBuilder::new();
/// builder.add_arc("u", "a", 60)?.add_arc("a", "v", 60)?;
/// let network = builder.build();
/// let problem = Problem::new(&network, 0, 2, BinRules::new(100));
/// let outcome = Solver::new().solve(&problem, Algorithm::Auto)?;
/// let mut plan = outcome.solution().ok_or("no plan")?.plan.clone();
/// assert!(verify::plan(&problem, &plan)?.is_optimal());
///
/// plan.bins = vec![plan.bins.concat()];
/// assert!(matches!(verify::plan(&problem, &plan), Err(verify::Rejection::Overfull { .. })));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn plan(problem: &Problem<'_>, plan: &Plan) -> Result<Verified, Rejection> {
    route::validity(problem, plan)?;
    check_order(plan.certificate.bound, plan.lower_bound, plan.bin_count())?;
    let is_checked = certificate::refute_fewer_bins(problem, &plan.certificate)?;
    Ok(Verified {
        bin_count: plan.bin_count(),
        certified_bound: is_checked.then_some(plan.certificate.bound),
    })
}

/// The same for a cut list.
pub fn cut_list(order: &Order<'_>, list: &CutList) -> Result<Verified, Rejection> {
    cut_list::validity(order, list)?;
    check_order(list.certificate.bound, list.lower_bound, list.bin_count())?;
    let is_checked = cut_list::refute_fewer_bins(order, &list.certificate)?;
    Ok(Verified {
        bin_count: list.bin_count(),
        certified_bound: is_checked.then_some(list.certificate.bound),
    })
}

/// Checks the claim that a problem has no plan.
pub fn infeasibility(problem: &Problem<'_>) -> Result<(), Rejection> {
    certificate::refute_any_path(problem)
}

/// What was established about a valid plan for a job.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct JobVerified {
    /// The plan's cost.
    pub cost: Quantity,
    /// The lower bound that the certificate was confirmed to prove. `None` if some part of it was
    /// too large to recheck.
    pub certified_bound: Option<Quantity>,
}

/// Checks that a plan solves a job, and that its certificate proves what it says.
pub fn job(job: &JobProblem<'_>, plan: &JobPlan) -> Result<JobVerified, Rejection> {
    job_bins::validity(job, plan)?;
    let (mut certified, mut is_checked) = (Quantity::default(), true);
    let mut materials = BTreeSet::from_iter(job.materials());
    for proof in &plan.certificate {
        let bound = proof.bound.as_ref().filter(|_| materials.remove(&proof.material));
        certified = &certified + bound.ok_or(Rejection::UnsuitableProof(proof.material))?;
        is_checked &= bound::check(job, proof)?;
    }
    if let Some(proof) = &plan.ground_proof {
        let rates = job.materials().into_iter().zip(&proof.rates);
        // A material's bins must not be counted twice.
        if rates.into_iter().any(|(material, &rate)| rate > 0 && !materials.contains(&material)) {
            return Err(Rejection::UnsuitableGroundProof);
        }
        ground::check(job, proof)?;
        certified = &certified + &proof.bound;
    }
    let cost = plan.cost(job);
    if certified > plan.lower_bound || plan.lower_bound > cost {
        let [certified, lower_bound, cost] =
            [certified, plan.lower_bound.clone(), cost].map(Box::new);
        return Err(Rejection::CostsOutOfOrder { certified, lower_bound, cost });
    }
    Ok(JobVerified { cost, certified_bound: is_checked.then_some(certified) })
}

/// Checks the claim that a material's stock is too small. `Ok(false)` if that is too much work.
pub fn too_little_stock(job: &JobProblem<'_>, proof: &MaterialProof) -> Result<bool, Rejection> {
    if proof.bound.is_some() || job.check().is_err() {
        return Err(Rejection::UnsuitableProof(proof.material));
    }
    bound::check(job, proof)
}

/// Checks the claim that a route has no path that can be cut from its material's largest bin.
/// `Ok(false)` if it has one once its numbers are rounded, or a walk that reaches a joint's place by
/// a loop, or if that is too much work to decide.
pub fn no_path(job: &JobProblem<'_>, route: usize) -> Result<bool, Rejection> {
    let asked = job.routes().get(route).filter(|_| job.check().is_ok());
    let (asked, mut problem) = asked
        .and_then(|asked| Some((asked, job.problem_for(asked)?)))
        .ok_or(Rejection::NotInfeasible)?;
    if job.joint_every.is_some() {
        problem.rules.oversize = Oversize::Split;
    }
    let has_none = certificate::refute_any_path(&problem);
    if has_none.is_ok() || !(*job.joints() == Joints::Forbidden || job.has_joint_places()) {
        return has_none.map(|()| true);
    }
    certificate::refute_cuttable_path(job, asked.material, &problem)
}

fn check_order(certified: u64, lower_bound: u64, bins: u64) -> Result<(), Rejection> {
    if certified <= lower_bound && lower_bound <= bins {
        Ok(())
    } else {
        Err(Rejection::BoundsOutOfOrder { certified, lower_bound, bins })
    }
}
