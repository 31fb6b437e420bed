//! Searches of the whole network, kept so that later corridors need none of their own.
//!
//! Routes that start at one node, and pay the same for each arc, share one search.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashSet;
use ipbp_graph::{ArcId, Dijkstra, NodeId, ShortestPaths};

use super::corridor::{BYTES_PER_ARC, Corridor, for_near_arcs};
use super::corridors::Paths;
use super::duals::{Duals, Tariff, limit_share};
use super::scale::{ScaledJob, ScaledRoute};
use crate::control::{Control, Halted};
use crate::model::outcome::StopReason;
use crate::model::problem::may_take;

/// What a tree takes for each node that it has reached, with its unsettled neighbours.
const BYTES_PER_NODE: usize = 32;

/// A table of prices is worth making for up to this many sizes.
const MOST_TABULATED: usize = 1 << 16;

/// What a search pays for an arc.
#[derive(Clone, Copy)]
pub(crate) enum Metric<'a> {
    Length,
    Weight,
    /// The load, even of an arc that is too large to be used.
    Load,
    Priced(&'a Duals),
}

/// The least costs from one source, up to the farthest of its targets.
struct Tree<'a> {
    paths: ShortestPaths<'a>,
    radius: u64,
}

/// Each route's cheapest path through the whole network, whatever its length.
pub(crate) struct Reach<'a> {
    /// They hold for every arc, and have each route's bound.
    pub duals: Duals,
    /// Whether each arc costs its weight.
    pub is_by_weight: bool,
    pub paths: Paths,
    /// What each of the paths costs.
    pub costs: Vec<u64>,
    /// A route has none where the memory limit had no room for it.
    trees: Vec<Option<Arc<Tree<'a>>>>,
}

/// Why a search of the network has no result.
pub(crate) enum Failure {
    /// This route has no path.
    NoPath(usize),
    Halted(StopReason),
}

impl Failure {
    /// For a search that is known to find a path for every route, unless its costs overflow.
    pub fn reason(self) -> StopReason {
        if let Self::Halted(reason) = self { reason } else { StopReason::Finished }
    }
}

fn arc_cost<'a>(
    job: &'a ScaledJob<'_>,
    route: usize,
    metric: Metric<'a>,
) -> impl Fn(ArcId) -> Option<u64> + 'a {
    let own = &job.routes[route];
    let tariff = match metric {
        Metric::Priced(duals) => {
            let arcs = job.network.arc_count().min(MOST_TABULATED);
            Some((Tariff::new(duals, job.capacity(), arcs), duals.limit_prices[route]))
        }
        _ => None,
    };
    move |arc| {
        let weight = match metric {
            Metric::Load => may_take(job.network, own.source, arc).then(|| job.load(arc))?,
            _ => job.weight(own, arc)?,
        };
        Some(match (&tariff, metric) {
            (Some((tariff, 0)), _) => tariff.cost(weight),
            (Some((tariff, price)), _) => {
                tariff.cost(weight).saturating_add(limit_share(job.length(arc), own.limit, *price))
            }
            (None, Metric::Length) => job.length(arc),
            (None, _) => weight,
        })
    }
}

/// Searches from the source that `routes` share, until it has all their targets.
fn grow_tree<'a>(
    job: &ScaledJob<'a>,
    routes: &[usize],
    metric: Metric<'_>,
    stop: impl Fn() -> bool,
) -> Option<Tree<'a>> {
    let mut targets: HashSet<NodeId> =
        routes.iter().map(|&route| job.routes[route].target).collect();
    let search = Dijkstra::from(job.network.graph(), job.routes[routes[0]].source);
    let cost = arc_cost(job, routes[0], metric);
    let paths = match routes {
        [only] => search.until(job.routes[*only].target).run_or_stop(cost, stop),
        _ => search.run_until(cost, |node| targets.remove(&node) && targets.is_empty(), stop),
    }?;
    let radius = paths.settled().last().and_then(|node| paths.distance(node)).unwrap_or(0);
    Some(Tree { paths, radius })
}

/// The routes that can share a search.
fn groups(job: &ScaledJob<'_>, metric: Metric<'_>) -> Vec<Vec<usize>> {
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (route, &ScaledRoute { source, limit, .. }) in job.routes.iter().enumerate() {
        let price = if let Metric::Priced(duals) = metric { duals.limit_prices[route] } else { 0 };
        groups.entry((source, price, limit.filter(|_| price > 0))).or_default().push(route);
    }
    groups.into_values().collect()
}

impl<'a> Reach<'a> {
    /// It ignores the stop rule until it has made one search and settled `grace` nodes.
    pub fn new(
        job: &ScaledJob<'a>,
        metric: Metric<'_>,
        grace: usize,
        control: &Control<'_>,
    ) -> Result<Self, Failure> {
        let count = job.routes.len();
        let mut reach = Self {
            duals: if let Metric::Priced(duals) = metric {
                duals.clone()
            } else {
                Duals::volume(job, 1)
            },
            is_by_weight: matches!(metric, Metric::Weight),
            paths: vec![Vec::new(); count],
            costs: vec![0; count],
            trees: vec![None; count],
        };
        let mut settled = 0;
        for routes in groups(job, metric) {
            let stop = || settled >= grace && control.should_stop();
            let tree = (!stop()).then(|| grow_tree(job, &routes, metric, stop)).flatten();
            let tree = Arc::new(tree.ok_or_else(|| Failure::Halted(control.reason()))?);
            let is_kept = settled * BYTES_PER_NODE <= control.memory_limit / 4;
            settled += tree.paths.settled().len();
            for route in routes {
                let target = job.routes[route].target;
                let found = tree.paths.path(target).zip(tree.paths.distance(target));
                (reach.paths[route], reach.costs[route]) = found.ok_or(Failure::NoPath(route))?;
                reach.duals.least[route] =
                    reach.costs[route].saturating_sub(reach.duals.limit_prices[route]);
                reach.trees[route] = is_kept.then(|| Arc::clone(&tree));
            }
        }
        Ok(reach)
    }

    /// A lower bound on the cost from a route's source to each node, if its search was kept.
    pub fn costs_to_come(&self, route: usize) -> Option<impl Fn(NodeId) -> u64 + '_> {
        let tree = self.trees[route].as_ref()?;
        Some(|node| tree.paths.distance(node).unwrap_or(tree.radius))
    }

    /// Calls `found` with each arc on a walk that costs at most `slack` more than a route's cheapest,
    /// and with a lower bound on how much more. A few arcs far from the source may be on no such walk.
    pub fn for_near_arcs(
        &self,
        job: &ScaledJob<'a>,
        route: usize,
        slack: u64,
        control: &Control<'_>,
        found: impl FnMut(ArcId, u64),
    ) -> Halted {
        let metric = if self.is_by_weight { Metric::Weight } else { Metric::Priced(&self.duals) };
        let regrown = || grow_tree(job, &[route], metric, || control.should_stop()).map(Arc::new);
        let tree = self.trees[route].clone().or_else(regrown).ok_or_else(|| control.reason())?;
        let from_source = |node| Some(tree.paths.distance(node).unwrap_or(tree.radius));
        let (ends, cost) = (job.routes[route].ends(), arc_cost(job, route, metric));
        for_near_arcs(job.network.graph(), ends, from_source, cost, slack, control, found)
    }

    /// A corridor with each of a route's paths that costs at most `budget`, in `memory_limit` bytes.
    pub fn corridor(
        &self,
        job: &ScaledJob<'a>,
        route: usize,
        budget: u64,
        memory_limit: usize,
        control: &Control<'_>,
    ) -> Halted<Corridor> {
        let (mut origins, most) = (Vec::new(), memory_limit / BYTES_PER_ARC);
        if let Some(slack) = budget.checked_sub(self.costs[route]) {
            self.for_near_arcs(job, route, slack, control, |arc, _| {
                if origins.len() <= most {
                    origins.push(arc);
                }
            })?;
        }
        if origins.len() > most {
            return Err(StopReason::MemoryLimit);
        }
        origins.sort_unstable();
        Ok(Corridor::of_arcs(job, &job.routes[route], origins))
    }
}
