//! Pricing routes with joints: quickly along the paths that are known, and exactly by labelling.

use ipbp_graph::ArcId;

use crate::pricing::corridor::Corridor;
use crate::pricing::duals::Duals;
use crate::pricing::labelling::{Approach, Labelling};
use crate::pricing::path::LoadedPath;
use crate::pricing::pieces::{LoadBound, PieceTariff};
use crate::run::layout::Cargo;
use crate::run::round::Round;

/// A route keeps this many paths, those that were last of use.
const MOST_PATHS: usize = 8;

/// Each route's paths that have been cheapest at some prices.
#[derive(Clone)]
pub(crate) struct PathPool {
    pub paths: Vec<Vec<LoadedPath>>,
}

/// A way to lay a route: the loads of its pieces, and what they cost with a joint each.
pub(super) type Column = (Vec<u64>, u64);

impl PathPool {
    pub fn new(round: &Round<'_>) -> Self {
        let (run, job) = (round.run, round.run.job);
        let loaded = |path: &Vec<ArcId>| LoadedPath::new(job, path.clone());
        let own = |route| run.known_paths(route).into_iter().map(loaded).collect();
        Self { paths: (0..job.routes.len()).map(own).collect() }
    }

    /// A cheap way to lay a route on one of its paths. That path moves to the front.
    pub(super) fn cheapest(
        &mut self,
        route: usize,
        tariff: &PieceTariff<'_>,
        work: &mut u64,
    ) -> Column {
        let paths = &mut self.paths[route];
        let cuts = paths.iter().map(|path| tariff.cut(path, work)).enumerate();
        let (best, column) = cuts.min_by_key(|(_, cut)| cut.1).expect("a route has a path");
        paths[..=best].rotate_right(1);
        column
    }

    /// Finds each route's least cost in the whole network, and takes up the paths that beat its own.
    /// Returns the prices with those bounds. `None` if it was stopped.
    pub(super) fn price_exactly(
        &mut self,
        round: &Round<'_>,
        duals: &Duals,
        work: &mut u64,
    ) -> Option<Duals> {
        let (run, job) = (round.run, round.run.job);
        let tariff = PieceTariff::new(job, duals);
        let (bound, mut exact) = (LoadBound::new(&tariff, work), duals.clone());
        // The polish looks at plans that cost as much as the best, so these prices hold for those too.
        for (route, most_weight) in run.most_weights(run.upper).into_iter().enumerate() {
            let (_, known) = self.cheapest(route, &tariff, work);
            let Some(budget) = known.checked_sub(1) else {
                exact.least[route] = 0;
                continue;
            };
            let (least, paths) =
                match corridor(round, route, bound.most_load(budget).min(most_weight), work) {
                    Some(corridor) if corridor.is_empty() => (known, Vec::new()),
                    Some(corridor) => {
                        let approach = Approach::new(&corridor, round.stop, work)?;
                        let memory_limit = run.control.memory_limit / 4;
                        let mut search =
                            Labelling::new(job, &approach, (&tariff, &bound), budget, memory_limit);
                        let (least, walk) = search.cheapest(round.stop);
                        *work += search.work;
                        let light = approach
                            .light_path
                            .as_ref()
                            .filter(|_| walk.is_none() && least < known);
                        (
                            least,
                            walk.iter()
                                .chain(light)
                                .map(|path| corridor.in_network(path))
                                .collect(),
                        )
                    }
                    None => (bound.least(run.first.lightest.costs[route]), Vec::new()),
                };
            (!(round.stop)()).then_some(())?;
            exact.least[route] = least.saturating_sub(duals.joint_price);
            paths.into_iter().for_each(|walk| self.add(round, route, walk));
        }
        Some(exact)
    }

    fn add(&mut self, round: &Round<'_>, route: usize, walk: Vec<ArcId>) {
        let (job, paths) = (round.run.job, &mut self.paths[route]);
        let path = LoadedPath::new(job, Cargo::without_loops(job, route, &walk, &[]).0);
        if !path.can_be_cut(&job.loads) {
            return;
        }
        paths.retain(|known| *known != path);
        paths.insert(0, path);
        paths.truncate(MOST_PATHS);
    }
}

/// The arcs on a route's paths within its limit that have at most this load.
/// `None` if it was stopped, or if they are too many for the memory limit.
pub(crate) fn corridor(
    round: &Round<'_>,
    route: usize,
    most_load: u64,
    work: &mut u64,
) -> Option<Corridor> {
    let (job, control) = (round.run.job, round.control());
    let lightest = &round.run.first.lightest;
    let corridor =
        lightest.corridor(job, route, most_load, control.memory_limit / 2, &control).ok()?;
    *work += 4 * corridor.search_work();
    let corridor = Corridor { weight_is_length: false, ..corridor };
    corridor.within_limit(&control).ok()
}
