//! Listing the bins that a packing into a given number of bins could contain.

use crate::bounds::knapsack::Knapsack;
use crate::model::budget::Budget;
use crate::model::demand::{ClassPattern, Demand, total};
use crate::model::prices::ClassPrices;

/// What a bin must reach, by price and by size, for the other bins to have room for the rest.
pub(crate) struct Requirement {
    by_price: Knapsack,
    by_size: Knapsack,
    least_price: u64,
    least_size: u64,
    capacity: u64,
}

impl Requirement {
    /// `None` if the prices or the volume already show that `bins` are too few.
    pub fn new(
        demand: &Demand,
        prices: &ClassPrices,
        bins: u64,
        budget: &mut Budget<'_>,
    ) -> Option<Self> {
        let least = |prices: &ClassPrices| {
            Some(u128::from(prices.bin_price).saturating_sub(prices.slack(demand, bins)?) as u64)
        };
        let (least_price, least_size) = (least(prices)?, least(&ClassPrices::volume(demand))?);
        let (mut by_price, mut by_size) = (Knapsack::default(), Knapsack::default());
        budget.spend(
            by_price.load(demand, &prices.prices, |_| true)
                + by_size.load(demand, &demand.sizes, |_| true),
        );
        Some(Self { by_price, by_size, least_price, least_size, capacity: demand.capacity })
    }
}

/// A place in the list of such bins, which runs from the largest pieces to the smallest.
#[derive(Default)]
pub(crate) struct Cursor {
    /// Positions among the knapsack's entries, with counts.
    taken: Vec<(usize, u64)>,
    size: u64,
    price: u64,
    next: usize,
    only_with_largest: bool,
    pub is_at_end: bool,
}

impl Cursor {
    /// Lists only the bins that hold a piece of the largest size.
    pub fn with_largest() -> Self {
        Self { only_with_largest: true, ..Self::default() }
    }

    /// The next bin. `None` at the end, or when `steps` have run out.
    pub fn next(&mut self, need: &Requirement, steps: &mut u64) -> Option<ClassPattern> {
        let entries = &need.by_price.entries;
        while *steps > 0 && !self.is_at_end {
            *steps -= 1;
            let room = need.capacity - self.size;
            let position = need.by_price.first_fitting(self.next, room);
            if let Some(entry) = entries.get(position)
                && !(self.only_with_largest && self.taken.is_empty() && position > 0)
                && self.price + need.by_price.ceiling(position, room) >= need.least_price
                && self.size + need.by_size.ceiling(position, room) >= need.least_size
            {
                let count = if entry.count == 1 { 1 } else { entry.count.min(room / entry.size) };
                self.taken.push((position, count));
                (self.size, self.price) =
                    (self.size + count * entry.size, self.price + count * entry.price);
                self.next = position + 1;
                continue;
            }
            let qualifies = self.price >= need.least_price && self.size >= need.least_size;
            let pattern = qualifies.then(|| {
                self.taken
                    .iter()
                    .map(|&(position, count)| (entries[position].class, count))
                    .collect()
            });
            let Some((position, count)) = self.taken.pop() else {
                self.is_at_end = true;
                break;
            };
            self.taken.extend((count > 1).then_some((position, count - 1)));
            (self.size, self.price) =
                (self.size - entries[position].size, self.price - entries[position].price);
            self.next = position + 1;
            if pattern.is_some() {
                return pattern;
            }
        }
        None
    }
}

/// Whether a piece from outside could join the bin, or replace one or two of its pieces other
/// than one of class `kept`. A packing with this bin then gives one with a better bin for `kept`.
pub(crate) fn is_dominated(demand: &Demand, pattern: &[(usize, u64)], kept: usize) -> bool {
    let room = demand.capacity - total(pattern, &demand.sizes);
    let is_outside = |class: usize| {
        demand.counts[class]
            > pattern.iter().find(|entry| entry.0 == class).map_or(0, |entry| entry.1)
    };
    let has_outside = |least: u64, most: u64| {
        let first = demand.sizes.partition_point(|&size| size > most);
        (first..demand.sizes.len())
            .take_while(|&class| demand.sizes[class] >= least)
            .any(is_outside)
    };
    let movable = |&(class, count): &(usize, u64)| {
        Some((demand.sizes[class], count - u64::from(class == kept)))
            .filter(|&(_, count)| count > 0)
    };
    has_outside(1, room)
        || pattern.iter().enumerate().any(|(position, entry)| {
            movable(entry).is_some_and(|(size, count)| {
                let mut partners = pattern[position + 1..]
                    .iter()
                    .filter_map(movable)
                    .map(|(other, _)| other)
                    .chain((count > 1).then_some(size));
                has_outside(size + 1, size + room)
                    || partners.any(|other| has_outside(size + other, size + other + room))
            })
        })
}
