//! First-fit decreasing.

use crate::model::demand::{ClassPacking, ClassPattern, Demand};
use crate::model::instance::{Instance, Packing};
use crate::model::residual::ResidualDemand;

/// Packs by first-fit decreasing, which uses at most 11/9 OPT + 6/9 bins, and at most 3/2 OPT.
///
/// It takes O(n log n) time for n items, and makes O(n) patterns whatever the quantities.
///
/// ```
/// use ipbp_binpack::{Instance, first_fit_decreasing};
///
/// let instance = Instance::new(10, [(6, 1_000_000_000), (4, 1_000_000_000)])?;
/// let packing = first_fit_decreasing(&instance);
/// assert_eq!(packing.patterns()[0].items(), [(0, 1), (1, 1)]);
/// assert_eq!(packing.bin_count(), 1_000_000_000);
/// # Ok::<(), ipbp_binpack::Error>(())
/// ```
pub fn first_fit_decreasing(instance: &Instance) -> Packing {
    instance.packing(&ffd(&instance.demand))
}

/// Filling one bin at a time with the largest pieces that fit gives first fit's very bins,
/// and lets a bin be repeated for as long as its pieces last.
pub(crate) fn ffd(demand: &Demand) -> ClassPacking {
    let mut residual = ResidualDemand::new(demand.clone());
    let mut packed = ClassPacking::default();
    let mut largest = 0;
    while let Some(class) = residual.largest_within(largest, demand.capacity) {
        largest = class;
        let pattern = fill(&mut residual, largest, demand.capacity);
        let repeat = residual.demand.most_repeats(&pattern);
        residual.demand.remove(&pattern, repeat);
        packed.push(pattern, repeat);
    }
    packed
}

/// What first fit puts into `room` from the classes from `start` on.
pub(crate) fn fill(residual: &mut ResidualDemand, mut start: usize, mut room: u64) -> ClassPattern {
    let mut pattern = ClassPattern::new();
    while let Some(class) = residual.largest_within(start, room) {
        let size = residual.demand.sizes[class];
        let count = residual.demand.counts[class].min(room / size);
        pattern.push((class, count));
        room -= count * size;
        start = class + 1;
    }
    pattern
}

/// Adds the pieces of `small` by first fit: into the bins of `packed`, then into new ones.
/// They must be of later classes than those in the bins.
pub(crate) fn top_up(packed: ClassPacking, small: Demand) -> ClassPacking {
    let mut residual = ResidualDemand::new(small);
    let mut topped = ClassPacking::default();
    for (pattern, mut repeat) in packed.patterns {
        let room = residual.demand.capacity
            - crate::model::demand::total(&pattern, &residual.demand.sizes);
        while repeat > 0 {
            let extra = fill(&mut residual, 0, room);
            let times = if extra.is_empty() {
                repeat
            } else {
                residual.demand.most_repeats(&extra).min(repeat)
            };
            residual.demand.remove(&extra, times);
            topped.push([pattern.as_slice(), &extra].concat(), times);
            repeat -= times;
        }
    }
    topped.joined(ffd(&residual.demand))
}
