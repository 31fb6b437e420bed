//! A job of either kind, as front ends meet it.

use ipbp_core::Solver;

use super::pack::{PackJob, pack_query};
use super::route::RouteJob;
use super::route_query::route_query;
use super::whole::WholeJob;
use super::{hints, terms};
use crate::error::{Result, invalid};
use crate::input::{Items, NetworkInput};
use crate::notice::Notice;
use crate::options::{Options, ReportFormat};
use crate::plan::PlanFile;
use crate::plan::query::Query;
use crate::plan::statement::Subject;
use crate::report::Report;
use crate::summary::{Journal, Summary};

/// An input and options that are ready to be solved.
#[derive(Debug)]
pub struct Job<'a> {
    kind: Kind<'a>,
    network: Option<&'a NetworkInput>,
    journal: Journal,
}

#[derive(Debug)]
pub(super) enum Kind<'a> {
    Route(RouteJob<'a>),
    Pack(PackJob<'a>),
    Whole(WholeJob<'a>),
    /// Routes through a copy of the network that has the query's points.
    Split(Box<(NetworkInput, Query, Options)>),
}

impl<'a> Kind<'a> {
    pub fn of_routes(network: &'a NetworkInput, query: Query, options: &Options) -> Result<Self> {
        let Some(split) = network.split_for(&query)? else {
            return Self::on(network, query, options);
        };
        Kind::on(&split, query.clone(), options)?;
        Ok(Self::Split(Box::new((split, query, options.clone()))))
    }

    /// The same where the network has the query's points.
    pub fn on(network: &'a NetworkInput, query: Query, options: &Options) -> Result<Self> {
        if query.is_whole_job() {
            WholeJob::new(Subject::Network(network), query, options).map(Self::Whole)
        } else {
            RouteJob::new(network, query, options).map(Self::Route)
        }
    }

    pub fn solve(&self, solver: &Solver<'_>) -> Result<PlanFile> {
        match self {
            Self::Route(job) => job.solve(solver),
            Self::Pack(job) => job.solve(solver),
            Self::Whole(job) => job.solve(solver),
            Self::Split(job) => Kind::on(&job.0, job.1.clone(), &job.2)?.solve(solver),
        }
    }
}

impl<'a> Job<'a> {
    /// The job of choosing routes and packing them. `options.reading` is not used: the input has its own.
    pub fn route(network: &'a NetworkInput, options: &Options) -> Result<Self> {
        let mut journal = network.journal.clone();
        let stock = terms::stock(options, &network.reading, &mut journal)?;
        let query = route_query(network, options, stock.as_ref(), &mut journal)?;
        journal.notices.extend(hints::near_miss(network, &query));
        journal.notices.extend(hints::mirrors_apart(network, &query));
        Ok(Self {
            kind: Kind::of_routes(network, query, options)?,
            network: Some(network),
            journal,
        })
    }

    /// The job of packing items.
    pub fn pack(items: &'a Items, options: &Options) -> Result<Self> {
        let mut journal = items.journal.clone();
        let query = pack_query(items, options, &mut journal)?;
        let kind = if query.is_whole_job() {
            Kind::Whole(WholeJob::new(Subject::Items(items), query, options)?)
        } else {
            Kind::Pack(PackJob::new(items, query, options, &mut journal)?)
        };
        Ok(Self { kind, network: None, journal })
    }

    /// What is known to be assumed before solving. A plan's notices begin with these.
    pub fn notices(&self) -> &[Notice] {
        &self.journal.notices
    }

    /// How each input was read. A plan has these too.
    pub fn summaries(&self) -> &[Summary] {
        &self.journal.summaries
    }

    /// Refuses a format that this job's plan cannot be shown in, so that no search is wasted.
    pub fn check_format(&self, format: ReportFormat) -> Result<()> {
        match (self.network, format) {
            (None, ReportFormat::Geojson | ReportFormat::Dot) => Err(invalid!(
                "{format} shows a route, and pack has none; use text, json, csv, html or xlsx"
            )),
            (Some(input), ReportFormat::Geojson) => {
                let network = input.network();
                let mut steps = (0..network.arc_count()).filter_map(|arc| network.step(arc));
                if steps.any(|step| network.line(step).is_some()) {
                    return Ok(());
                }
                Err(invalid!(
                    "{}: GeoJSON needs coordinates, and the network has none; give them with --nodes",
                    input.name
                ))
            }
            _ => Ok(()),
        }
    }

    /// Solves it. [`Options::solver`] gives a solver with the options' limits.
    pub fn solve(&self, solver: &Solver<'_>) -> Result<PlanFile> {
        let mut plan = self.kind.solve(solver)?;
        plan.notices.splice(..0, self.notices().iter().cloned());
        plan.read.clone_from(&self.journal.summaries);
        Ok(plan)
    }

    /// The reports of a plan for this job.
    pub fn report<'b>(&'b self, plan: &'b PlanFile) -> Report<'b> {
        Report::new(plan, self.network)
    }
}
