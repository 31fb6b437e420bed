//! A loaded network with the settings to answer queries on it. `solve` and `batch` share it.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use ipbp_core::{Algorithm, Error, Problem, Quantity, Solver};
use ipbp_graph::read::NetworkFile;

use crate::args::{Enumeration, PathAlgorithm, RouteArgs, name_of};
use crate::nodes;
use crate::plan_file::{Exact, Job, PlanFile, Query, describe_route};
use crate::report::words::{count_of, number};
use crate::settings::{Oversize, display_name};

/// What one query says. The options, and then the file, supply the rest.
#[derive(Default)]
pub struct Request {
    pub from: Option<String>,
    pub to: Option<String>,
    pub capacity: Option<Quantity>,
    pub max_length: Option<Quantity>,
}

pub struct Router<'a> {
    args: &'a RouteArgs,
    pub name: String,
    pub file: NetworkFile,
    inverse_epsilon: Option<u32>,
    pub notices: Vec<String>,
}

impl<'a> Router<'a> {
    pub fn load(path: &Path, args: &'a RouteArgs) -> Result<Self> {
        let mut notices = Vec::new();
        let inverse_epsilon =
            args.search.inverse_epsilon(args.algorithm == PathAlgorithm::Aptas, &mut notices)?;
        if args.enumeration == Enumeration::Printed && inverse_epsilon.is_none() {
            notices.push("--enumeration only affects --algorithm aptas".to_owned());
        }
        let mut file = args.reading.network(path)?;
        notices.append(&mut file.notices);
        Ok(Self { args, name: display_name(path), file, inverse_epsilon, notices })
    }

    fn algorithm(&self) -> Algorithm {
        match (self.inverse_epsilon, self.args.enumeration) {
            (Some(k), Enumeration::Pruned) => Algorithm::Aptas(k),
            (Some(k), Enumeration::Printed) => Algorithm::AptasAsPrinted(k),
            _ if self.args.algorithm == PathAlgorithm::ThreeHalves => Algorithm::ThreeHalves,
            _ => Algorithm::Auto,
        }
    }

    /// The problem that a request stands for, and its record.
    pub fn pose(&self, request: &Request) -> Result<(Problem<'_>, Query)> {
        let (args, network, stored) = (self.args, &self.file.network, &self.file.query);
        let end = |given: &Option<String>, stored: &Option<String>, option: &str| {
            let name = given
                .as_ref()
                .or(stored.as_ref())
                .ok_or_else(|| anyhow!("{option} is needed, since the file names no such node"));
            name.and_then(|name| nodes::find(network, name)).with_context(|| self.name.clone())
        };
        let (source, target) =
            (end(&request.from, &stored.from, "--from")?, end(&request.to, &stored.to, "--to")?);
        let first_of =
            |choices: [&Option<Quantity>; 3]| choices.into_iter().flatten().next().cloned();
        let capacity = first_of([&request.capacity, &args.bins.capacity, &stored.capacity])
            .unwrap_or_else(|| 1.into());
        let max_length = first_of([&request.max_length, &args.max_length, &stored.max_length]);

        let name = |node| network.node_name(node).unwrap_or_default().to_owned();
        let job = Job::Solve {
            from: name(source),
            to: name(target),
            max_length: max_length.clone().map(Exact),
            reading: args.reading.clone(),
        };
        let query = Query::new(
            job,
            capacity,
            &args.bins,
            name_of(args.algorithm),
            self.inverse_epsilon,
            args.search.seed,
        );
        let mut problem = Problem::new(network, source, target, query.rules());
        problem.max_length = max_length;
        Ok((problem, query))
    }

    /// With `counts_skipped`, the notice of oversize arcs says how many, which takes a pass over all arcs.
    pub fn answer(
        &self,
        problem: &Problem<'_>,
        query: Query,
        solver: &Solver<'_>,
        counts_skipped: bool,
    ) -> Result<PlanFile> {
        let outcome = solver.solve(problem, self.algorithm()).map_err(|error| match error {
            Error::Oversize(index) => anyhow!(
                "{}; raise --capacity, or use --oversize skip or split",
                self.describe_oversize(problem, index)
            ),
            error => error.into(),
        })?;
        let mut plan = describe_route(problem, &outcome, query);
        let rules = &problem.rules;
        if plan.query.oversize == Oversize::Skip
            && rules.with_allowance(&problem.network.loads().largest()) > rules.capacity
        {
            let which = if counts_skipped {
                count_of(problem.oversize_arcs().count() as u64, "arc")
            } else {
                "the arcs".to_owned()
            };
            plan.notices.push(format!(
                "skipped {which} larger than a bin of {}; --oversize split would allow any",
                number(&rules.capacity)
            ));
        }
        Ok(plan)
    }

    fn describe_oversize(&self, problem: &Problem<'_>, index: usize) -> String {
        let network = problem.network;
        let place = self
            .file
            .line_of(index)
            .map_or_else(|| format!("arc at index {index}"), |line| format!("line {line}"));
        let [from, to] = network
            .step(index)
            .map_or([None; 2], |step| [step.from, step.to].map(|node| network.node_name(node)))
            .map(Option::unwrap_or_default);
        let load = problem.rules.with_allowance(&network.loads().get(index).unwrap_or_default());
        format!(
            "{}, {place}: the arc from \"{from}\" to \"{to}\" has a load of {load}, and a bin holds {}",
            self.name, problem.rules.capacity
        )
    }
}
