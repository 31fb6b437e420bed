//! What each saved bin costs in length.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use ipbp_core::{Quantity, Solver};

use super::any::Kind;
use super::route_query::route_query;
use super::terms;
use crate::error::{Result, invalid};
use crate::input::NetworkInput;
use crate::notice::Notice;
use crate::options::{Algorithm, Options, ReportFormat};
use crate::plan::numbers::Exact;
use crate::plan::query::Command;
use crate::plan::{PlanFile, Status};
use crate::report::tradeoff::{self, Point};
use crate::summary::{Journal, Summary};

/// Each search may take this share of the time that is left.
const TIME_SHARE: f64 = 0.3;

/// For each cost from the least to that of the shortest path, the shortest route that achieves it.
#[derive(Debug)]
pub struct Tradeoff {
    points: Vec<Point>,
    reason: Option<String>,
    journal: Journal,
}

impl Tradeoff {
    /// Solves one route again and again, each time with a limit just below the last route's length.
    /// `options.time_limit` is for all of those searches, and replaces the solver's.
    pub fn find(network: &NetworkInput, options: &Options, solver: &Solver<'_>) -> Result<Self> {
        if options.routes.is_some() || options.algorithm != Algorithm::Auto {
            return Err(invalid!("a trade-off is for one route, and for --algorithm auto"));
        }
        let mut journal = network.journal.clone();
        let stock = terms::stock(options, &network.reading, &mut journal)?;
        let mut query = route_query(network, options, stock.as_ref(), &mut journal)?;
        let split = network.split_for(&query)?;
        let network = split.as_ref().unwrap_or(network);
        let (start, step) = (Instant::now(), network.network().lengths().step());
        let mut points: Vec<Point> = Vec::new();
        // Whether the limit leaves out no route that is shorter than the last.
        let mut is_next = true;
        loop {
            let left = options.time_limit.saturating_sub(start.elapsed());
            let solver = solver.time_limit(left.mul_f64(TIME_SHARE));
            let mut plan = Kind::on(network, query.clone(), options)?.solve(&solver)?;
            if let Some(last) = points.last_mut() {
                let costs_more =
                    plan.status == Status::Infeasible || plan.lower_bound() > last.plan.cost();
                last.shortest_proved = is_next && costs_more;
            } else {
                journal.notices.extend(plan.notices.iter().cloned());
            }
            (plan.notices, plan.read) = (journal.notices.clone(), journal.summaries.clone());
            let Some(path) = plan.all_paths().first() else {
                let reason = plan.reason.filter(|_| points.is_empty());
                return Ok(Self { points, reason, journal });
            };
            let length = path.length.0.clone();
            let shortest =
                path.shortest_length.clone().map_or_else(|| length.clone(), |length| length.0);
            let is_stopped = plan.stop_reason.as_deref() == Some("interrupted");
            points.retain(|point| point.plan.cost() < plan.cost());
            points.push(Point { plan, shortest_proved: length <= shortest });
            if length <= shortest {
                return Ok(Self { points, reason: None, journal });
            }
            let goes_on = left > Duration::ZERO && !is_stopped;
            is_next = goes_on && step.is_some();
            let gap = step.clone().unwrap_or_else(|| &length * &Quantity::power_of_ten(-9));
            let limit =
                length.checked_sub(&gap).filter(|_| goes_on).unwrap_or_default().max(shortest);
            if let Command::Solve { max_length, .. } = &mut query.command {
                *max_length = Some(Exact(limit));
            }
        }
    }

    /// The plans from the cheapest to the shortest, each with whether it is proved that no shorter
    /// route costs as little.
    pub fn plans(&self) -> impl Iterator<Item = (&PlanFile, bool)> {
        self.points.iter().map(|point| (&point.plan, point.shortest_proved))
    }

    /// Why there is no plan at all, if there is none.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// Everything that was assumed.
    pub fn notices(&self) -> &[Notice] {
        &self.journal.notices
    }

    /// How each input was read.
    pub fn summaries(&self) -> &[Summary] {
        &self.journal.summaries
    }

    /// Writes JSON Lines of plans, a page with a plot, CSV, or for any other format a table.
    pub fn write(&self, format: ReportFormat, out: &mut dyn Write) -> io::Result<()> {
        tradeoff::write(&self.points, format, out)
    }
}
