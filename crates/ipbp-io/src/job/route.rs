//! The job of choosing a path and packing it.

use ipbp_core::{Algorithm, Error, Outcome, Problem, Solver};

use super::{hints, oversize};
use crate::error::{Result, invalid};
use crate::input::NetworkInput;
use crate::notice::Notice;
use crate::options::{self, Enumeration, Options, Oversize};
use crate::plan::PlanFile;
use crate::plan::of_route::describe_route;
use crate::plan::query::Query;

#[derive(Debug)]
pub(super) struct RouteJob<'a> {
    input: &'a NetworkInput,
    problem: Problem<'a>,
    algorithm: Algorithm,
    query: Query,
    /// Whether a notice says how many arcs are oversize, which takes a pass over all arcs.
    pub counts_skipped: bool,
}

impl<'a> RouteJob<'a> {
    pub fn new(input: &'a NetworkInput, query: Query, options: &Options) -> Result<Self> {
        let ends = query.all_routes().first().and_then(|route| {
            input.network().node(&route.from).zip(input.network().node(&route.to))
        });
        let (source, target) =
            ends.ok_or_else(|| invalid!("{}: the route's ends are not in it", input.name))?;
        let algorithm = match (query.inverse_epsilon(), options.enumeration, options.algorithm) {
            (Some(k), Enumeration::Pruned, _) => Algorithm::Aptas(k),
            (Some(k), Enumeration::Printed, _) => Algorithm::AptasAsPrinted(k),
            (None, _, options::Algorithm::ThreeHalves) => Algorithm::ThreeHalves,
            (None, _, options::Algorithm::Auto) => Algorithm::Auto,
            (None, _, other) => {
                return Err(invalid!("--algorithm {other} packs items, and chooses no path"));
            }
        };
        let mut problem = Problem::new(input.network(), source, target, query.rules());
        problem.max_length = query.max_length().cloned();
        Ok(Self { input, problem, algorithm, query, counts_skipped: true })
    }

    pub fn solve(&self, solver: &Solver<'_>) -> Result<PlanFile> {
        let problem = &self.problem;
        let outcome = solver.solve(problem, self.algorithm).map_err(|error| match error {
            Error::Oversize(index) => {
                invalid!(
                    "{}; raise --capacity, or use --oversize skip or split",
                    oversize::arc(self.input, index, &problem.rules)
                )
            }
            error => invalid!("{error}"),
        })?;
        let mut plan = describe_route(&self.input.file, problem, &outcome, self.query.clone());
        if let (Outcome::Infeasible(why), Some(reason)) = (&outcome, &mut plan.reason)
            && why.is_unreachable
        {
            *reason += &hints::pieces(self.input, problem.source, problem.target);
        }
        plan.notices.extend(self.skipped());
        plan.notices.extend(hints::other_direction(self.input, problem, &outcome));
        Ok(plan)
    }

    fn skipped(&self) -> Option<Notice> {
        let rules = &self.problem.rules;
        let largest = rules.with_allowance(&self.problem.network.loads().largest());
        if self.query.oversize != Oversize::Skip || largest <= rules.capacity {
            return None;
        }
        let count = self.counts_skipped.then(|| self.problem.oversize_arcs().count());
        Some(oversize::skipped_arcs(count, &self.query, &rules.capacity))
    }
}
