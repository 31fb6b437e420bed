//! A path with the places at which it can be cut. A place is known by the load before it.

use ipbp_graph::ArcId;

use super::loads::Loads;
use super::places::Spaced;
use super::scale::ScaledJob;

#[derive(Clone, PartialEq)]
pub(crate) struct LoadedPath {
    pub arcs: Vec<ArcId>,
    /// The load up to each of its nodes.
    pub sums: Vec<u64>,
    pub length: u64,
    /// Ascending, from its start to its end.
    places: Vec<Spaced>,
}

impl LoadedPath {
    pub fn new(job: &ScaledJob<'_>, arcs: Vec<ArcId>) -> Self {
        let (mut sums, mut places) =
            (Vec::with_capacity(arcs.len() + 1), Vec::with_capacity(arcs.len() + 1));
        sums.push(0);
        places.push(Spaced::one(0));
        for (step, &arc) in arcs.iter().enumerate() {
            let (before, own) = (sums[step], job.places_of(arc));
            sums.push(before + own.load);
            places
                .extend(own.inside.map(|inside| Spaced { first: before + inside.first, ..inside }));
            if step + 1 == arcs.len() || job.ends_at_a_place(arc) {
                places.push(Spaced::one(before + own.load));
            }
        }
        Self { length: job.path_length(&arcs), arcs, sums, places }
    }

    pub fn load(&self) -> u64 {
        self.sums[self.arcs.len()]
    }

    /// The last place at or before a load.
    #[inline]
    pub fn place_before(&self, load: u64) -> u64 {
        let own = &self.places[self.places.partition_point(|own| own.first <= load) - 1];
        own.first + own.nth_within(load) * own.step
    }

    /// The first place at or after a load, which must be within the path's.
    #[inline]
    pub fn place_after(&self, load: u64) -> u64 {
        let own = &self.places[self.places.partition_point(|own| own.last() < load)];
        let place = own.first + own.nth_within(load) * own.step;
        if place < load { place + own.step } else { place }
    }

    /// Its distinct places. Of those inside an arc it keeps the first, the last, and one in each `spacing`.
    pub fn places(&self, spacing: u64) -> Vec<u64> {
        let mut places = Vec::with_capacity(self.places.len());
        for own in &self.places {
            if own.step > 0 {
                let stride = own.step * (spacing / own.step).max(1);
                places.extend(
                    (0..(own.last() - own.first).div_ceil(stride))
                        .map(|nth| own.first + nth * stride),
                );
            }
            places.push(own.last());
        }
        places.dedup();
        places
    }

    /// Whether a piece reaches from each place to the next. Each arc must be one that the route can use.
    pub fn can_be_cut(&self, loads: &Loads<'_>) -> bool {
        self.places.windows(2).all(|pair| loads.weight_of(pair[1].first - pair[0].last()).is_some())
    }
}

impl ScaledJob<'_> {
    /// Whether a route can take a path of arcs that it can use: it keeps the limit, and can be cut.
    pub fn can_lay(&self, route: usize, path: &[ArcId]) -> bool {
        let can_be_cut = || LoadedPath::new(self, path.to_vec()).can_be_cut(&self.loads);
        self.keeps_limit(&self.routes[route], path) && (!self.places.skip_nodes() || can_be_cut())
    }
}
