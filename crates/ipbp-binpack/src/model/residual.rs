//! The pieces that are still to be packed, searchable by size.

use crate::model::demand::Demand;

pub(crate) struct ResidualDemand {
    pub demand: Demand,
    /// For a class that has run out, a later class to try. Shortened as it is followed.
    skip: Vec<usize>,
}

impl ResidualDemand {
    pub fn new(demand: Demand) -> Self {
        Self { skip: (1..=demand.sizes.len()).collect(), demand }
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
