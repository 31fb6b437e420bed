//! A validated problem, and its packings in the caller's own item numbers.

use std::cmp::Reverse;

use crate::model::demand::{ClassPacking, ClassPattern, Demand};

/// The largest capacity, and the most pieces in all.
const LIMIT: u64 = 1 << 62;

/// The most that one bin may cost.
pub const MAX_COST: u64 = (1 << 63) - 1;

/// The largest 1/ε that is accepted.
pub const MAX_INVERSE_EPSILON: u32 = 100;

/// Why an input is not a packing problem.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The capacity is zero, or above 2^62.
    #[error("the capacity must be between 1 and 2^62")]
    Capacity,
    /// The item at this position is larger than a bin.
    #[error("item {0} is larger than a bin")]
    Oversize(usize),
    /// The quantities add up to more than 2^62.
    #[error("the quantities add up to more than the limit of 2^62 pieces")]
    TooManyPieces,
    /// 1/ε is outside `2..=`[`MAX_INVERSE_EPSILON`].
    #[error("1/ε must be between 2 and the limit of {MAX_INVERSE_EPSILON}")]
    Epsilon,
    /// The stock has no bin types, or one of them costs more than [`MAX_COST`].
    #[error("the stock needs at least one bin type, and every cost must be below 2^63")]
    Stock,
}

/// Items to pack into bins of one capacity. Items of size zero go into no bin.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(crate) demand: Demand,
    /// The `(item, quantity)` pairs that need a bin, in the order of their classes.
    members: Vec<(usize, u64)>,
}

impl Instance {
    /// Takes `(size, quantity)` pairs. An item is known by its position among them.
    pub fn new(capacity: u64, items: impl IntoIterator<Item = (u64, u64)>) -> Result<Self, Error> {
        if !(1..=LIMIT).contains(&capacity) {
            return Err(Error::Capacity);
        }
        let (mut sorted, mut pieces) = (Vec::new(), 0u64);
        for (item, (size, quantity)) in
            items.into_iter().enumerate().filter(|(_, (size, quantity))| *size > 0 && *quantity > 0)
        {
            if size > capacity {
                return Err(Error::Oversize(item));
            }
            pieces = pieces
                .checked_add(quantity)
                .filter(|&sum| sum <= LIMIT)
                .ok_or(Error::TooManyPieces)?;
            sorted.push((size, item, quantity));
        }
        sorted.sort_by_key(|&(size, ..)| Reverse(size));
        Ok(Self {
            demand: Demand::from_sorted(
                capacity,
                sorted.iter().map(|&(size, _, quantity)| (size, quantity)),
            ),
            members: sorted.into_iter().map(|(_, item, quantity)| (item, quantity)).collect(),
        })
    }

    /// The size of a bin.
    pub fn capacity(&self) -> u64 {
        self.demand.capacity
    }

    /// Deals each class's pieces out to the items of that size.
    pub(crate) fn packing(&self, packed: &ClassPacking) -> Packing {
        self.typed_packing(packed.patterns.iter().map(|(pattern, repeat)| (pattern, *repeat, 0)))
    }

    /// The same for patterns that each have a repeat and a bin type.
    pub(crate) fn typed_packing<'a>(
        &self,
        lots: impl ExactSizeIterator<Item = (&'a ClassPattern, u64, usize)>,
    ) -> Packing {
        let mut left = self.members.clone();
        let mut next = Vec::with_capacity(self.demand.counts.len());
        let mut member = 0;
        for &count in &self.demand.counts {
            next.push(member);
            let mut dealt = 0;
            while dealt < count {
                dealt += left[member].1;
                member += 1;
            }
        }
        let mut patterns = Vec::with_capacity(lots.len());
        for (pattern, mut repeat, bin_type) in lots {
            while repeat > 0 {
                // As many bins as the current items fill alike, or else one that mixes items.
                let times = pattern
                    .iter()
                    .map(|&(class, count)| left[next[class]].1 / count)
                    .fold(repeat, u64::min)
                    .max(1);
                let mut items = Vec::with_capacity(pattern.len());
                for &(class, mut count) in pattern {
                    while count > 0 {
                        let (item, quantity) = &mut left[next[class]];
                        let taken = count.min(*quantity);
                        items.push((*item, taken));
                        *quantity -= taken * times;
                        count -= taken;
                        next[class] += usize::from(*quantity == 0);
                    }
                }
                patterns.push(Pattern { items, repeat: times, bin_type });
                repeat -= times;
            }
        }
        Packing { bin_count: patterns.iter().map(Pattern::repeat).sum(), patterns }
    }
}

/// The contents of a bin, and how many bins are filled that way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Pattern {
    items: Vec<(usize, u64)>,
    repeat: u64,
    #[cfg_attr(feature = "serde", serde(default))]
    bin_type: usize,
}

impl Pattern {
    /// The `(item, count)` pairs in one bin, largest item first.
    pub fn items(&self) -> &[(usize, u64)] {
        &self.items
    }

    /// The position of the bin's type in the stock. It is 0 where all bins are equal.
    pub fn bin_type(&self) -> usize {
        self.bin_type
    }

    /// The number of such bins.
    pub fn repeat(&self) -> u64 {
        self.repeat
    }
}

/// Bins that hold each item exactly as often as its quantity says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Packing {
    patterns: Vec<Pattern>,
    bin_count: u64,
}

impl Packing {
    /// The ways in which bins are filled.
    pub fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }

    /// The number of bins.
    pub fn bin_count(&self) -> u64 {
        self.bin_count
    }
}
