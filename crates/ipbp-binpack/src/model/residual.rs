//! The pieces that are still to be packed, searchable by size.

use crate::model::demand::{ClassPacking, ClassPattern, Demand};

pub(crate) struct ResidualDemand {
    pub demand: Demand,
    /// For a class that has run out, a later class to try. Shortened as it is followed.
    skip: Vec<usize>,
}

impl ResidualDemand {
    pub fn new(demand: Demand) -> Self {
        Self { skip: (1..=demand.sizes.len()).collect(), demand }
    }

    /// Moves up to `repeat` bins of `pattern` into `packed`. Where a class has run out, the next
    /// smaller piece takes its place.
    pub fn place_with_substitutes(
        &mut self,
        packed: &mut ClassPacking,
        pattern: &[(usize, u64)],
        mut repeat: u64,
    ) {
        while repeat > 0 {
            let mut filled = ClassPattern::new();
            for &(place, mut wanted) in pattern {
                while wanted > 0
                    && let Some(class) = self.next_beside(&filled, place)
                {
                    let taken =
                        filled.last().filter(|last| last.0 == class).map_or(0, |last| last.1);
                    let count = wanted.min(self.demand.counts[class] - taken);
                    filled.truncate(filled.len() - usize::from(taken > 0));
                    filled.push((class, taken + count));
                    wanted -= count;
                }
            }
            let times = self.demand.most_repeats(&filled).min(repeat);
            if times == 0 {
                break;
            }
            self.demand.remove(&filled, times);
            packed.push(filled, times);
            repeat -= times;
        }
    }

    /// The first class from `place` on that has a piece beyond those in `filled`.
    fn next_beside(&mut self, filled: &[(usize, u64)], place: usize) -> Option<usize> {
        let start = match filled.last() {
            Some(&(last, count)) => {
                place.max(last + usize::from(count == self.demand.counts[last]))
            }
            None => place,
        };
        self.largest_within(start, u64::MAX)
    }

    /// The first class from `start` on that has a piece of at most `room`.
    pub fn largest_within(&mut self, start: usize, room: u64) -> Option<usize> {
        let Demand { sizes, counts, .. } = &self.demand;
        let mut class = match sizes.get(start) {
            Some(&size) if size <= room => start,
            _ if sizes.last().is_none_or(|&smallest| smallest > room) => return None,
            _ => start + sizes.get(start..)?.partition_point(|&size| size > room),
        };
        while *counts.get(class)? == 0 {
            let next = self.skip[class];
            if counts.get(next) == Some(&0) {
                self.skip[class] = self.skip[next];
            }
            class = next;
        }
        Some(class)
    }
}
