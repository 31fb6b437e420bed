//! The plan that every algorithm starts from: the shortest paths, packed by first-fit decreasing.

use std::sync::Arc;

use ipbp_graph::ArcId;

use super::cuttable::shortest_cuttable_path;
use super::layout::{Cargo, Layout, cheaper};
use crate::control::Control;
use crate::model::job::Joints;
use crate::pricing::corridors::Paths;
use crate::pricing::duals::Duals;
use crate::pricing::larac::restricted_shortest_path;
use crate::pricing::path::LoadedPath;
use crate::pricing::reach::{Failure, Metric, Reach};
use crate::pricing::scale::ScaledJob;

/// There is no plan without a path for each route. So the searches for those go on past a stop
/// until they have settled this many nodes, which takes a fraction of a second.
pub(crate) const GRACE: usize = 1_000_000;

/// Each route's first paths.
#[derive(Clone)]
pub(crate) struct FirstPaths<'a> {
    /// They keep their limits, and can be cut.
    pub shortest: Arc<Paths>,
    pub shortest_lengths: Vec<u64>,
    /// The search by weight, whatever the length.
    pub lightest: Arc<Reach<'a>>,
    /// The lightest paths that are known to do the same, and a weight that no such path is below.
    pub light: Arc<Paths>,
    pub least_weights: Vec<u64>,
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
        let mut shortest = shortest.unwrap_or_else(|| lightest.paths.clone());
        for (route, path) in shortest.iter_mut().enumerate() {
            if !job.keeps_limit(&job.routes[route], path) {
                return Err(Failure::NoPath(route));
            } else if !job.can_lay(route, path) {
                *path = shortest_cuttable_path(job, route, control)?;
            }
        }
        let routes = Vec::from_iter(0..job.routes.len());
        let light_path =
            |&route: &usize| light_path(job, &lightest, route, &shortest[route], control);
        let (light, least_weights) = control.map(&routes, light_path).into_iter().unzip();
        Ok(Self {
            shortest_lengths: shortest.iter().map(|path| job.path_length(path)).collect(),
            shortest: Arc::new(shortest),
            lightest: Arc::new(lightest),
            light: Arc::new(light),
            least_weights,
        })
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

/// A path that a route can take, and a weight that none is below. The two agree, unless it is stopped,
/// where a route's cost depends on its load alone: where it is uncut, or can be cut nearly anywhere.
fn light_path<'a>(
    job: &ScaledJob<'a>,
    lightest: &Reach<'a>,
    route: usize,
    shortest: &[ArcId],
    control: &Control<'_>,
) -> (Vec<ArcId>, u64) {
    let (load, least) = (job.path_load(shortest), lightest.costs[route]);
    let is_exact = job.has_dense_places || *job.exact.joints() == Joints::Forbidden;
    if is_exact && load == least {
        return (shortest.to_vec(), least);
    } else if job.can_lay(route, &lightest.paths[route]) {
        return (lightest.paths[route].clone(), least);
    }
    let (memory_limit, stop) = (control.memory_limit / 4, || control.should_stop());
    let search = || {
        let corridor = lightest.corridor(job, route, load, memory_limit, control).ok()?;
        let cheapest = restricted_shortest_path(&corridor, &corridor.weights, memory_limit, &stop)?;
        let path =
            Some(corridor.in_network(&cheapest.path)).filter(|path| job.can_lay(route, path));
        Some((path.unwrap_or_else(|| shortest.to_vec()), cheapest.least))
    };
    is_exact.then(search).flatten().unwrap_or_else(|| (shortest.to_vec(), least))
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
            let next = |&start: &u64| {
                let farthest =
                    || path.place_before(start.saturating_add(job.loads.load_within(capacity)));
                (start < path.load()).then(|| farthest().max(path.place_after(start + 1)))
            };
            cargo.add_route(job, arcs.clone(), std::iter::successors(next(&0), next));
        }
        cargo.first_fit_decreasing(job)
    };
    let endless = job.stock.types.iter().filter(|bin| bin.quantity.is_none());
    cut_for(job.capacity()).or_else(|| cut_for(endless.map(|bin| bin.capacity).max()?))
}
