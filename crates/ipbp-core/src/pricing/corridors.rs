//! The corridors of all of a material's routes.
//!
//! A search over all routes at once runs on their *chain*: the corridors in a row, each one's target
//! being the next one's source. A path through the chain is a path for every route.

use std::sync::{Arc, OnceLock};

use ipbp_binpack::Instance;
use ipbp_graph::{ArcId, Digraph, NodeId};

use super::corridor::{Corridor, Leg};
use super::duals::Duals;
use super::larac::larac;
use super::loads::unpack;
use super::scale::ScaledJob;
use crate::control::{Control, Halted, Stop};

/// A path for each route.
pub(crate) type Paths = Vec<Vec<ArcId>>;

#[derive(Clone, Default)]
pub(crate) struct Corridors {
    pub each: Vec<Arc<Corridor>>,
    total_limit: Option<u64>,
    chain: OnceLock<Arc<Corridor>>,
}

impl Corridors {
    pub fn new(job: &ScaledJob<'_>, each: impl IntoIterator<Item = Arc<Corridor>>) -> Self {
        Self { each: each.into_iter().collect(), total_limit: job.total_limit, ..Self::default() }
    }

    pub fn arc_count(&self) -> usize {
        self.each.iter().map(|corridor| corridor.origins.len()).sum()
    }

    /// Whether some route has no arc left.
    pub fn is_blocked(&self) -> bool {
        self.each.iter().any(|corridor| corridor.is_empty())
    }

    /// The work of pricing the arcs and finding each route's cheapest path.
    pub fn search_work(&self) -> u64 {
        self.each.iter().map(|corridor| corridor.search_work()).sum()
    }

    /// Leaves each route the arcs on its paths within a budget. `limit` gives a route's costs and
    /// their budget, if it has any. `None` if no arc goes.
    pub fn narrowed(
        &self,
        control: &Control<'_>,
        limit: impl Fn(usize, &Corridor) -> Option<(Vec<u64>, u64)>,
    ) -> Halted<Option<Self>> {
        let (mut each, mut has_changed) = (self.each.clone(), false);
        for (route, corridor) in each.iter_mut().enumerate() {
            let Some((costs, budget)) = limit(route, corridor) else { continue };
            if let Some(narrower) = corridor.narrowed(&costs, budget, control)? {
                (*corridor, has_changed) = (Arc::new(narrower), true);
            }
        }
        Ok(has_changed.then(|| Self { each, total_limit: self.total_limit, ..Self::default() }))
    }

    /// The part that paths through the chain with this start use.
    pub fn starting_with(&self, start: &[ArcId]) -> Self {
        let narrow = |(corridor, start): (&Arc<Corridor>, Vec<ArcId>)| {
            if start.is_empty() {
                Arc::clone(corridor)
            } else {
                Arc::new(corridor.starting_with(&start))
            }
        };
        let each = self.each.iter().zip(self.split(start)).map(narrow).collect();
        Self { each, total_limit: self.total_limit, ..Self::default() }
    }

    /// Runs LARAC for each route, and notes its bound in `duals`. Returns the routes' cheap paths.
    /// `None` if it was stopped, or if some route has no path.
    pub fn price(&self, duals: &mut Duals, stop: Stop<'_>) -> Option<Paths> {
        let price = |(route, corridor): (usize, &Arc<Corridor>)| {
            let cheapest = larac(corridor, &duals.plain_costs(corridor), stop)?;
            (duals.least[route], duals.limit_prices[route]) =
                (cheapest.least, cheapest.limit_price);
            Some(cheapest.path)
        };
        self.each.iter().enumerate().map(price).collect()
    }

    pub fn keep_limits(&self, paths: &Paths) -> bool {
        self.each.iter().zip(paths).all(|(corridor, path)| corridor.keeps_limit(path))
    }

    pub fn in_network(&self, paths: &Paths) -> Paths {
        self.each.iter().zip(paths).map(|(corridor, path)| corridor.in_network(path)).collect()
    }

    /// Every piece that the routes can have together, which is what prices must hold for.
    pub fn pool(&self, job: &ScaledJob<'_>) -> Instance {
        pool_of(
            job,
            self.each.iter().flat_map(|corridor| &corridor.weights).map(|&weight| (weight, 1)),
        )
    }

    /// What each arc of the chain costs.
    pub fn costs(&self, duals: &Duals) -> Vec<u64> {
        let each = self.each.iter().enumerate();
        each.map(|(route, corridor)| duals.costs(route, corridor)).collect::<Vec<_>>().concat()
    }

    pub fn chain(&self) -> &Arc<Corridor> {
        match &self.each[..] {
            [only] => only,
            _ => self.chain.get_or_init(|| Arc::new(self.in_a_row())),
        }
    }

    fn in_a_row(&self) -> Corridor {
        let (mut ends, mut legs) = (Vec::new(), Vec::new());
        // Node 0 is the source and node 1 the target, as in every corridor.
        let (mut source, mut first_free) = (0, 2);
        for (route, corridor) in self.each.iter().enumerate() {
            let target = if route + 1 == self.each.len() { 1 } else { first_free + 1 };
            let renumbered =
                |node: NodeId| *[source, target].get(node).unwrap_or(&(first_free + node));
            legs.push(Leg { first_arc: ends.len(), limit: corridor.limit });
            ends.extend(
                corridor.graph.arcs().map(|(tail, head)| (renumbered(tail), renumbered(head))),
            );
            (source, first_free) = (target, first_free + corridor.graph.node_count());
        }
        let joined = |values: fn(&Corridor) -> &[u64]| {
            self.each.iter().flat_map(|corridor| values(corridor)).copied().collect()
        };
        Corridor {
            graph: Digraph::new(first_free, ends).expect("the memory limit keeps corridors small"),
            origins: self.each.iter().flat_map(|corridor| &corridor.origins).copied().collect(),
            weights: joined(|corridor| &corridor.weights),
            lengths: joined(|corridor| &corridor.lengths),
            limit: self.total_limit,
            legs,
            ..*self.each[0]
        }
    }

    fn first_arcs(&self) -> impl Iterator<Item = ArcId> + '_ {
        let advance = |next: &mut usize, corridor: &Arc<Corridor>| {
            Some(std::mem::replace(next, *next + corridor.origins.len()))
        };
        self.each.iter().scan(0, advance)
    }

    /// The routes' paths as one path through the chain.
    pub fn join(&self, paths: &Paths) -> Vec<ArcId> {
        let legs = paths.iter().zip(self.first_arcs());
        legs.flat_map(|(path, first)| path.iter().map(move |arc| first + arc)).collect()
    }

    /// The reverse of [`Self::join`].
    pub fn split(&self, mut path: &[ArcId]) -> Paths {
        let leg = |(corridor, first): (&Arc<Corridor>, ArcId)| {
            let own;
            (own, path) =
                path.split_at(path.partition_point(|&arc| arc < first + corridor.origins.len()));
            own.iter().map(|arc| arc - first).collect()
        };
        self.each.iter().zip(self.first_arcs()).map(leg).collect()
    }
}

/// The pieces that some `(weight, count)` pairs make.
pub(crate) fn pool_of(job: &ScaledJob<'_>, weights: impl Iterator<Item = (u64, u64)>) -> Instance {
    let (capacity, mut has_whole_bins) = (job.capacity(), false);
    let mut pieces = Vec::new();
    for (weight, count) in weights {
        has_whole_bins |= weight > capacity;
        pieces.push((unpack(weight, capacity).1, count));
    }
    // In the paper's problem a whole bin costs the bin price, and so needs no check.
    pieces.push((capacity, u64::from(has_whole_bins && !job.is_papers_problem())));
    instance(capacity, pieces)
}

/// Sizes that come from [`unpack`] always make a valid instance.
pub(crate) fn instance(capacity: u64, items: impl IntoIterator<Item = (u64, u64)>) -> Instance {
    Instance::new(capacity, items)
        .expect("the scale keeps sizes within the capacity, and that within the packer's limit")
}
