//! A reduction for demands that must fill every bin to the brim.

use crate::model::demand::{ClassPacking, Demand, pattern_of};

/// Past this, a subset sum is too slow to be worth trying.
const LARGEST_CAPACITY: u64 = 1 << 18;

/// Whether some of the pieces add up to `sum`, with `counts(class)` of each.
fn can_make(demand: &Demand, sum: u64, counts: impl Fn(usize) -> u64) -> bool {
    let mut reached = vec![0u64; sum as usize / 64 + 1];
    reached[0] = 1;
    for class in demand.classes().rev() {
        let size = demand.sizes[class];
        let (words, bits) = (size as usize / 64, size % 64);
        for _ in 0..counts(class).min(sum / size) {
            for word in (words..reached.len()).rev() {
                let carried = if bits > 0 && word > words {
                    reached[word - words - 1] >> (64 - bits)
                } else {
                    0
                };
                reached[word] |= reached[word - words] << bits | carried;
            }
        }
        if reached[sum as usize / 64] >> (sum % 64) & 1 == 1 {
            return true;
        }
    }
    false
}

/// The pieces of `other` beside one of `class`.
fn left_beside(demand: &Demand, class: usize, other: usize) -> u64 {
    demand.counts[other].saturating_sub(u64::from(other == class))
}

/// Each two more pieces that fill a bin with one of `class`.
pub(crate) fn partners(demand: &Demand, class: usize) -> impl Iterator<Item = [usize; 2]> {
    let room = demand.capacity - demand.sizes[class];
    let left = move |other: usize| left_beside(demand, class, other);
    demand.classes().filter_map(move |first| {
        let second = demand.class_of(room.checked_sub(demand.sizes[first])?)?;
        (first <= second && left(first) > 0 && left(second) > u64::from(first == second))
            .then_some([first, second])
    })
}

/// The only partners of a piece, if every way to fill its bin uses the size of one of them.
/// The rest of such a bin is then as large as the other one, and can change places with it.
fn forced_partners(demand: &Demand, class: usize) -> Option<[usize; 2]> {
    let mut pairs = partners(demand, class);
    let only = pairs.next().filter(|_| pairs.next().is_none())?;
    let left = |other| if only.contains(&other) { 0 } else { left_beside(demand, class, other) };
    (!can_make(demand, demand.capacity - demand.sizes[class], left)).then_some(only)
}

/// Bins that a packing with no waste has, if there is such a packing, and the demand that they leave.
pub(crate) fn forced_bins(demand: &Demand, stop: &dyn Fn() -> bool) -> (ClassPacking, Demand) {
    let (mut fixed, mut rest) = (ClassPacking::default(), demand.clone());
    let mut has_changed = demand.capacity <= LARGEST_CAPACITY;
    while std::mem::take(&mut has_changed) {
        for class in (0..rest.sizes.len()).take_while(|_| !stop()) {
            if rest.counts[class] > 0
                && let Some([first, second]) = forced_partners(&rest, class)
            {
                let pattern = pattern_of([class, first, second]);
                let repeat = rest.most_repeats(&pattern);
                rest.place_into(&mut fixed, &pattern, repeat);
                has_changed = true;
            }
        }
    }
    (fixed, rest)
}
