//! A job of either kind, as front ends meet it.

use ipbp_core::Solver;

use super::pack::PackJob;
use super::route::RouteJob;
use crate::error::{Result, invalid};
use crate::input::{Items, NetworkInput};
use crate::notice::Notice;
use crate::options::{Options, ReportFormat};
use crate::plan::PlanFile;
use crate::report::Report;

/// An input and options that are ready to be solved.
#[derive(Debug)]
pub struct Job<'a> {
    kind: Kind<'a>,
    notices: Vec<Notice>,
}

#[derive(Debug)]
enum Kind<'a> {
    Route(RouteJob<'a>),
    Pack(PackJob<'a>),
}

impl<'a> Job<'a> {
    /// The job of choosing a path and packing it. `options.reading` is not used: the input has its own.
    pub fn route(network: &'a NetworkInput, options: &Options) -> Result<Self> {
        let mut notices = network.notices().to_vec();
        Ok(Self { kind: Kind::Route(RouteJob::new(network, options, &mut notices)?), notices })
    }

    /// The job of packing items.
    pub fn pack(items: &'a Items, options: &Options) -> Result<Self> {
        let mut notices = items.notices().to_vec();
        Ok(Self { kind: Kind::Pack(PackJob::new(items, options, &mut notices)?), notices })
    }

    /// What is known to be assumed before solving. A plan's notices begin with these.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// Refuses a format that this job's plan cannot be shown in, so that no search is wasted.
    pub fn check_format(&self, format: ReportFormat) -> Result<()> {
        match (self.network(), format) {
            (None, ReportFormat::Geojson | ReportFormat::Dot) => Err(invalid!(
                "{format} shows a route, and pack has none; use text, json, csv or html"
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
        let mut plan = match &self.kind {
            Kind::Route(job) => job.solve(solver),
            Kind::Pack(job) => job.solve(solver),
        }?;
        plan.notices.splice(..0, self.notices.iter().cloned());
        Ok(plan)
    }

    /// The reports of a plan for this job.
    pub fn report<'b>(&'b self, plan: &'b PlanFile) -> Report<'b> {
        Report::new(plan, self.network())
    }

    fn network(&self) -> Option<&'a NetworkInput> {
        match &self.kind {
            Kind::Route(job) => Some(job.input),
            Kind::Pack(_) => None,
        }
    }
}
