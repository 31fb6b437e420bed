//! The plan that every algorithm starts from: the shortest paths, packed by first-fit decreasing.

use std::sync::Arc;

use super::layout::{Cargo, Layout, cheaper};
use crate::control::Control;
use crate::pricing::corridors::Paths;
use crate::pricing::duals::Duals;
use crate::pricing::pieces::LoadedPath;
use crate::pricing::reach::{Failure, Metric, Reach};
use crate::pricing::scale::ScaledJob;

/// There is no plan without a path for each route. So the searches for those go on past a stop
/// until they have settled this many nodes, which takes a fraction of a second.
const GRACE: usize = 1_000_000;

/// Each route's first paths.
#[derive(Clone)]
pub(crate) struct FirstPaths<'a> {
    /// They keep their limits.
    pub shortest: Arc<Paths>,
    pub shortest_lengths: Vec<u64>,
    /// The search by weight, whatever the length.
    pub lightest: Arc<Reach<'a>>,
}

impl<'a> FirstPaths<'a> {
    pub fn new(job: &ScaledJob<'a>, control: &Control<'_>) -> Result<Self, Failure> {
        let search = |metric| Reach::new(job, metric, GRACE, control);
        let (lightest, shortest) = if job.weight_is_length {
            (search(Metric::Weight)?, None)
        } else {
            let (lightest, shortest) = control.join(
                || search(Metric::Weight),
                || search(Metric::Length).map(|reach| reach.paths),
            );
            (lightest?, Some(shortest?))
        };
        let shortest = shortest.unwrap_or_else(|| lightest.paths.clone());
        let shortest_lengths = Vec::from_iter(shortest.iter().map(|path| job.path_length(path)));
        let is_too_long = |&route: &usize| {
            job.routes[route].limit.is_some_and(|limit| shortest_lengths[route] > limit)
        };
        match (0..job.routes.len()).find(is_too_long) {
            Some(route) => Err(Failure::NoPath(route)),
            None => Ok(Self {
                shortest: Arc::new(shortest),
                shortest_lengths,
                lightest: Arc::new(lightest),
            }),
        }
    }

    /// Each route's lightest path if that keeps its limit, and else its shortest.
    pub fn light_paths(&self, job: &ScaledJob<'_>) -> Paths {
        let choose = |route: usize| {
            let lightest = &self.lightest.paths[route];
            if job.keeps_limit(&job.routes[route], lightest) {
                lightest
            } else {
                &self.shortest[route]
            }
        };
        (0..job.routes.len()).map(choose).cloned().collect()
    }

    /// Packs the shortest paths. What that costs shows which quantities of the stock cannot bind,
    /// and `job` is relieved of those.
    pub fn first_plan(&mut self, job: &mut ScaledJob<'a>) -> Option<Layout> {
        let plan = quick_plan(job, &self.shortest)?;
        if job.stock.types.iter().all(|bin| bin.quantity.is_none()) {
            return Some(plan);
        }
        let stock = job.stock_within(plan.cost);
        if stock == job.stock {
            return Some(plan);
        }
        job.stock = stock;
        let reach = Arc::get_mut(&mut self.lightest).expect("no run has started yet");
        reach.duals = Duals { least: reach.costs.clone(), ..Duals::volume(job, 1) };
        let groups = plan.groups();
        cheaper(quick_plan(job, &self.shortest), Layout::new(job, plan.cargo, groups))
    }
}

/// Packs paths by first-fit decreasing. Where joints count, it first cuts them as late as it can.
pub(crate) fn quick_plan(job: &ScaledJob<'_>, paths: &Paths) -> Option<Layout> {
    if job.pieces_are_arcs {
        return Cargo::of_arcs(job, paths.clone()).first_fit_decreasing(job);
    }
    let cut_for = |capacity: u64| {
        let mut cargo = Cargo::default();
        for arcs in paths {
            let path = LoadedPath::new(job, arcs.clone());
            let next = |&start: &usize| {
                let end = || path.farthest(start, job.loads.load_within(capacity)).max(start + 1);
                (start < arcs.len()).then(end)
            };
            cargo.add_route(job, arcs.clone(), std::iter::successors(next(&0), next));
        }
        cargo.first_fit_decreasing(job)
    };
    let endless = job.stock.types.iter().filter(|bin| bin.quantity.is_none());
    cut_for(job.capacity()).or_else(|| cut_for(endless.map(|bin| bin.capacity).max()?))
}
