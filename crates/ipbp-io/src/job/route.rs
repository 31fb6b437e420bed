//! The job of choosing a path and packing it.

use ipbp_core::{Algorithm, Error, Outcome, Problem, Solver};

use super::hints;
use super::terms::{self, Converter, InputTerms};
use crate::error::{Result, invalid};
use crate::input::NetworkInput;
use crate::notice::{Notice, Topic};
use crate::options::{self, Enumeration, Options, Oversize};
use crate::plan::PlanFile;
use crate::plan::numbers::Exact;
use crate::plan::of_route::describe_route;
use crate::plan::query::{Command, Query};
use crate::words::count_of;

#[derive(Debug)]
pub(super) struct RouteJob<'a> {
    pub input: &'a NetworkInput,
    problem: Problem<'a>,
    algorithm: Algorithm,
    pub query: Query,
    /// Whether a notice says how many arcs are oversize, which takes a pass over all arcs.
    pub counts_skipped: bool,
}

impl<'a> RouteJob<'a> {
    pub fn new(
        input: &'a NetworkInput,
        options: &Options,
        notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        let (file, stored) = (&input.file, &input.file.query);
        let end = |given: &Option<String>, stored: &Option<String>, option: &str| {
            let missing = || {
                invalid!("{}: {option} is needed, since the file names no such node", input.name)
            };
            input.find(given.as_ref().or(stored.as_ref()).ok_or_else(missing)?)
        };
        let source = end(&options.from, &stored.from, "--from")?;
        let target = end(&options.to, &stored.to, "--to")?;
        let mut lengths = Converter::new(file.length_units, "lengths");
        let max_length = lengths.convert_any("--max-length", options.max_length.as_ref())?;
        let max_length = max_length.or(stored.max_length.clone());
        notices.extend(lengths.notice());

        let command = Command::Solve {
            from: input.node_name(source).to_owned(),
            to: input.node_name(target).to_owned(),
            max_length: max_length.clone().map(Exact),
            reading: input.reading.clone(),
        };
        let terms = InputTerms {
            command,
            capacity: stored.capacity.as_ref(),
            load_units: file.load_units,
            length_units: file.length_units,
        };
        let query = terms::query(terms, options, notices)?;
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
        problem.max_length = max_length;
        Ok(Self { input, problem, algorithm, query, counts_skipped: true })
    }

    pub fn solve(&self, solver: &Solver<'_>) -> Result<PlanFile> {
        let problem = &self.problem;
        let outcome = solver.solve(problem, self.algorithm).map_err(|error| match error {
            Error::Oversize(index) => {
                invalid!(
                    "{}; raise --capacity, or use --oversize skip or split",
                    self.describe_oversize(index)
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
        let which = if self.counts_skipped {
            count_of(self.problem.oversize_arcs().count() as u64, "arc")
        } else {
            "the arcs".to_owned()
        };
        Some(Topic::Result.notice(format!(
            "skipped {which} larger than a bin of {}; --oversize split would allow any",
            self.query.load_with_unit(&rules.capacity)
        )))
    }

    fn describe_oversize(&self, index: usize) -> String {
        let (input, rules) = (self.input, &self.problem.rules);
        let place = match input.file.line_of(index) {
            Some(line) => format!("line {line}"),
            None => format!("arc at index {}", input.file.origin_of(index).0),
        };
        let step = input.network().step(index);
        let [from, to] =
            step.map_or([""; 2], |step| [step.from, step.to].map(|node| input.node_name(node)));
        let load = rules.with_allowance(&input.network().loads().get(index).unwrap_or_default());
        format!(
            "{}, {place}: the arc from \"{from}\" to \"{to}\" has a load of {load}, and a bin holds {}",
            input.name, rules.capacity
        )
    }
}
