//! Routes with their pieces in bins, in the form that the searches trade.

use std::cmp::Reverse;

use ipbp_binpack::internal::TypePicker;
use ipbp_binpack::{Packing, StockInstance};
use ipbp_graph::ArcId;

use super::courses::{Course, Traveller};
use super::scale::Scale;
use crate::model::job_plan::{JobBin, JobPiece};
use crate::model::problem::MAX_WHOLE_BINS;
use crate::search::changes::fewer_changes;
use crate::search::measure::unpack;

/// A pull: the position of its course, and its own in that.
pub(super) type PullId = (usize, usize);

#[derive(Clone)]
pub(super) struct Bin {
    pub bin_type: usize,
    pub pulls: Vec<PullId>,
    /// Whether it is a whole bin of its one pull.
    pub is_whole: bool,
}

#[derive(Clone)]
pub(super) struct Layout {
    pub courses: Vec<Course>,
    pub bins: Vec<Bin>,
    /// How many bins of each type, and then how many joints if they cost anything.
    pub mix: Vec<u64>,
    pub cost: u128,
}

/// Each pull with its whole bins and its size.
fn parts(courses: &[Course], capacity: u64) -> impl Iterator<Item = (PullId, (u64, u64))> + '_ {
    courses.iter().enumerate().flat_map(move |(course, pulls)| {
        pulls
            .iter()
            .enumerate()
            .map(move |(nth, pull)| ((course, nth), unpack(pull.weight, capacity)))
    })
}

impl Layout {
    /// `shared` has the pulls in each bin, apart from whole bins. `None` if the stock is too small.
    pub fn new(scale: &Scale<'_>, courses: Vec<Course>, shared: Vec<Vec<PullId>>) -> Option<Self> {
        let capacity = scale.capacity();
        let size = |&(course, pull): &PullId| unpack(courses[course][pull].weight, capacity).1;
        let mut loaded = Vec::new();
        for (pull, (whole_bins, _)) in parts(&courses, capacity) {
            (loaded.len() as u64 + whole_bins <= MAX_WHOLE_BINS).then_some(())?;
            loaded.extend((0..whole_bins).map(|_| (capacity, vec![pull], true)));
        }
        for mut pulls in shared {
            pulls.retain(|pull| size(pull) > 0);
            loaded
                .extend((!pulls.is_empty()).then(|| (pulls.iter().map(size).sum(), pulls, false)));
        }
        loaded.sort_by_key(|bin| Reverse(bin.0));

        let (mut picker, mut mix) = (TypePicker::new(&scale.types), vec![0; scale.types.len() + 1]);
        let mut bins = Vec::new();
        for (load, pulls, is_whole) in loaded {
            let (bin_type, _) = picker.take(load, 1)?;
            mix[bin_type] += 1;
            bins.push(Bin { bin_type, pulls, is_whole });
        }
        let pieces =
            |course: &Course| course.iter().map(|pull| pull.weight.div_ceil(capacity)).sum::<u64>();
        if scale.joint_cost > 0 {
            mix[scale.types.len()] =
                courses.iter().map(|course| pieces(course).saturating_sub(1)).sum();
        }
        let cost = scale
            .costs()
            .iter()
            .zip(&mix)
            .map(|(&cost, &count)| u128::from(cost) * u128::from(count))
            .sum();
        Some(Self { courses, bins, mix, cost })
    }

    /// The pieces of some courses, for the packer. The last item stands for all the whole bins.
    pub fn instance(
        scale: &Scale<'_>,
        courses: &[Course],
        mix: Option<&[u64]>,
    ) -> Option<StockInstance> {
        let parts = || parts(courses, scale.capacity()).map(|(_, parts)| parts);
        let whole = (scale.capacity(), parts().map(|(whole_bins, _)| whole_bins).sum());
        let types = scale
            .types
            .iter()
            .enumerate()
            .map(|(position, bin)| mix.map_or(*bin, |mix| bin.limited_to(mix[position])));
        StockInstance::new(types, parts().map(|(_, size)| (size, 1)).chain([whole])).ok()
    }

    /// From a packing of [`Self::instance`].
    pub fn packed(scale: &Scale<'_>, courses: Vec<Course>, packing: &Packing) -> Option<Self> {
        let pulls: Vec<PullId> = parts(&courses, scale.capacity()).map(|(pull, _)| pull).collect();
        let bins = packing.patterns().iter().map(|pattern| {
            pattern.items().iter().filter_map(|&(item, _)| pulls.get(item).copied()).collect()
        });
        Self::new(scale, courses, bins.collect())
    }

    pub fn path(&self, course: usize) -> Vec<ArcId> {
        self.courses[course].iter().flat_map(|pull| &pull.arcs).copied().collect()
    }

    pub fn length(&self, travellers: &[Traveller<'_>]) -> u64 {
        travellers
            .iter()
            .enumerate()
            .map(|(course, traveller)| traveller.length_of(&self.path(course)))
            .sum()
    }

    /// The same bins, with neighbouring pieces together more often.
    pub fn with_fewer_changes(self, scale: &Scale<'_>) -> Self {
        let shared: Vec<&Bin> = self.bins.iter().filter(|bin| !bin.is_whole).collect();
        let mut pulls: Vec<(PullId, usize)> = shared
            .iter()
            .enumerate()
            .flat_map(|(number, bin)| bin.pulls.iter().map(move |&pull| (pull, number)))
            .collect();
        pulls.sort_unstable();
        let size = |&((course, pull), _): &(PullId, usize)| {
            unpack(self.courses[course][pull].weight, scale.capacity()).1
        };
        let follows: Vec<bool> =
            (0..pulls.len()).map(|nth| nth > 0 && pulls[nth - 1].0.0 == pulls[nth].0.0).collect();
        let capacities: Vec<u64> =
            shared.iter().map(|bin| scale.types[bin.bin_type].capacity).collect();
        let mut bins = pulls.iter().map(|pull| pull.1).collect();
        fewer_changes(&Vec::from_iter(pulls.iter().map(size)), &follows, &capacities, &mut bins);
        let mut regrouped = vec![Vec::new(); shared.len()];
        pulls.iter().zip(bins).for_each(|(pull, bin)| regrouped[bin].push(pull.0));
        Self::new(scale, self.courses.clone(), regrouped).unwrap_or(self)
    }

    /// The bins in the order in which the routes first need them, each in the order of travel.
    pub fn job_bins(&self, scale: &Scale<'_>, travellers: &[Traveller<'_>]) -> Vec<JobBin> {
        let stretches: Vec<_> = self
            .courses
            .iter()
            .zip(travellers)
            .map(|(course, traveller)| stretches(course, traveller))
            .collect();
        let mut bins = self.bins.clone();
        bins.iter_mut().for_each(|bin| bin.pulls.sort_unstable());
        bins.sort_by_key(|bin| (bin.pulls[0], !bin.is_whole));
        let job_bin = |bin: Bin| {
            let piece = |&(course, pull): &PullId| JobPiece::Pull {
                route: travellers[course].route,
                steps: stretches[course][pull].clone(),
                whole_bin: bin.is_whole,
            };
            JobBin::new(scale.rows[bin.bin_type], 1, bin.pulls.iter().map(piece).collect())
        };
        bins.into_iter().map(job_bin).collect()
    }
}

/// The steps of each pull. Where pieces run through several arcs, they take in the unloaded arcs beside them.
fn stretches(course: &Course, traveller: &Traveller<'_>) -> Vec<std::ops::Range<usize>> {
    let takes_more = |pull: usize| {
        traveller.has_pulls() && (1..=traveller.scale.capacity()).contains(&course[pull].weight)
    };
    let mut stretches: Vec<std::ops::Range<usize>> = Vec::new();
    let (mut last_loaded, mut covered, mut end) = (None, 0, 0);
    for (position, pull) in course.iter().enumerate() {
        let start = if takes_more(position) { covered } else { end };
        end += pull.arcs.len();
        stretches.push(start..end);
        if pull.weight > 0 {
            (last_loaded, covered) = (Some(position), end);
        } else if let Some(last) = last_loaded.filter(|&last| takes_more(last)) {
            (stretches[last].end, covered) = (end, end);
        }
    }
    stretches
}
