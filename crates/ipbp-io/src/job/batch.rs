//! Many queries on one network, each with a plan of its own.

use ipbp_core::Solver;
use serde::Serialize;

use super::any::Kind;
use super::route_query::route_query;
use super::terms;
use crate::error::{Result, invalid};
use crate::input::stock::StockTable;
use crate::input::{NetworkInput, QueryRow, Request, read_queries};
use crate::notice::Notice;
use crate::options::Options;
use crate::plan::file::FORMAT;
use crate::plan::{PlanFile, Status};
use crate::source::Source;
use crate::summary::{Journal, Summary};

/// A table of queries. Its rows can be answered side by side.
#[derive(Debug)]
pub struct Batch {
    name: String,
    rows: Vec<QueryRow>,
    options: Options,
    stock: Option<StockTable>,
    journal: Journal,
}

/// A plan or an error, with the row that it answers. It serialises as a line of the batch's output.
#[derive(Debug, Serialize)]
pub struct Answer {
    #[serde(flatten)]
    body: Body,
    line: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<String>,
}

#[derive(Debug, Serialize)]
#[serde(untagged)]
enum Body {
    Plan(Box<PlanFile>),
    Error { format: &'static str, status: &'static str, reason: String },
}

impl Answer {
    /// The plan, or what is wrong with the row.
    pub fn plan(&self) -> Result<&PlanFile, &str> {
        match &self.body {
            Body::Plan(plan) => Ok(plan),
            Body::Error { reason, .. } => Err(reason),
        }
    }
}

impl Batch {
    /// Reads a table of `from` and `to`, and optionally `capacity`, `max_length` and `id`.
    /// `options` supply what a row leaves out. Each row has the whole stock to itself.
    pub fn read(source: &Source, options: &Options) -> Result<Self> {
        let (table, mut journal) = (read_queries(source, &options.reading)?, Journal::default());
        journal.add(table.summary("queries").checked(options.reading.strict)?);
        options.inverse_epsilon(&mut journal.notices)?;
        let stock = terms::stock(options, &options.reading, &mut journal)?;
        // Each row reads the places again.
        let joints_at = options.joints_at.as_ref().map(Source::rereadable).transpose()?;
        Ok(Self {
            name: table.name,
            rows: table.rows,
            options: Options { joints_at, ..options.clone() },
            stock,
            journal,
        })
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// What was assumed in reading the table and the options.
    pub fn notices(&self) -> &[Notice] {
        &self.journal.notices
    }

    /// How the table and any stock were read.
    pub fn summaries(&self) -> &[Summary] {
        &self.journal.summaries
    }

    /// Answers the row at this position, if there is one. With no solver, its status is unknown.
    pub fn answer(
        &self,
        row: usize,
        network: &NetworkInput,
        solver: Option<&Solver<'_>>,
    ) -> Option<Answer> {
        let QueryRow { line, id, request } = self.rows.get(row)?;
        let request = request.as_ref().map_err(|error| invalid!("{error}"));
        let body = match request.and_then(|request| self.solve(request, network, solver)) {
            Ok(plan) => Body::Plan(Box::new(plan)),
            Err(error) => {
                let reason = format!("{}, line {line}: {error}", self.name);
                Body::Error { format: FORMAT, status: "error", reason }
            }
        };
        Some(Answer { body, line: *line, id: id.clone() })
    }

    fn solve(
        &self,
        request: &Request,
        network: &NetworkInput,
        solver: Option<&Solver<'_>>,
    ) -> Result<PlanFile> {
        let mut options = self.options.clone();
        options.from = Some(request.from.clone());
        options.to = Some(request.to.clone());
        options.capacity = request.capacity.clone().or(options.capacity);
        options.max_length = request.max_length.clone().or(options.max_length);
        let mut journal = Journal::default();
        let query = route_query(network, &options, self.stock.as_ref(), &mut journal)?;
        let Some(solver) = solver else {
            let reason = "the batch was interrupted before this query".to_owned();
            return Ok(PlanFile::without_plan(Status::Unknown, Some(reason), query));
        };
        let mut job = Kind::of_routes(network, query, &options)?;
        if let Kind::Route(job) = &mut job {
            job.counts_skipped = false;
        }
        let mut plan = job.solve(solver)?;
        journal.notices.retain(|notice| !self.notices().contains(notice));
        plan.notices.splice(..0, journal.notices);
        Ok(plan)
    }
}
