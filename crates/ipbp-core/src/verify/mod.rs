//! Rechecks plans and their certificates, in exact arithmetic.
//!
//! Nothing here calls a solver, an LP or the solvers' shortest paths. It takes the problem's own
//! numbers, and has its own knapsack and its own Dijkstra. It shares one thing with the solvers:
//! both scale exact numbers to integers with `ipbp_graph::Gauge`. That bears on bounds alone, since
//! whether a plan fits is decided on the exact numbers.

mod bins;
mod cut_list;
mod knapsack;
mod paths;
mod rejection;
mod route;
mod sizes;

pub(crate) use cut_list::validity as cut_list_validity;
pub use rejection::Rejection;
pub(crate) use route::validity;

use crate::model::cut_list::{CutList, Order};
use crate::model::plan::Plan;
use crate::model::problem::Problem;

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
    let is_checked = paths::refute_fewer_bins(problem, &plan.certificate)?;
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
    paths::refute_any_path(problem)
}

fn check_order(certified: u64, lower_bound: u64, bins: u64) -> Result<(), Rejection> {
    if certified <= lower_bound && lower_bound <= bins {
        Ok(())
    } else {
        Err(Rejection::BoundsOutOfOrder { certified, lower_bound, bins })
    }
}
