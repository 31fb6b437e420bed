//! Bins of several sizes, costs and quantities.

use std::cmp::Reverse;

use super::demand::{ClassPacking, ClassPattern, Demand, total};
use super::instance::{Error, Instance, MAX_COST};

/// Stands for no limit. It is more than any packing has bins.
pub(crate) const UNLIMITED: u64 = 1 << 62;

/// A kind of bin that the stock has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct BinType {
    /// Its size.
    pub capacity: u64,
    /// What one costs. It may be zero.
    pub cost: u64,
    /// How many there are. `None` is no limit.
    pub quantity: Option<u64>,
}

impl BinType {
    /// A type of which there are any number.
    pub fn new(capacity: u64, cost: u64) -> Self {
        Self { capacity, cost, quantity: None }
    }

    /// The same, of which there are this many.
    #[must_use]
    pub fn limited_to(self, quantity: u64) -> Self {
        Self { quantity: Some(quantity), ..self }
    }

    /// How many there are, where no limit counts as 2^62.
    #[doc(hidden)]
    pub fn available(&self) -> u64 {
        self.quantity.unwrap_or(UNLIMITED).min(UNLIMITED)
    }
}

/// Items to pack into a stock of bins, at the least cost.
#[derive(Clone, Debug)]
pub struct StockInstance {
    /// The items, in bins of the largest type.
    pub(crate) items: Instance,
    pub(crate) types: Vec<BinType>,
}

impl StockInstance {
    /// Takes `(size, quantity)` pairs. Each must fit the largest type, and no type may be larger than 2^60.
    pub fn new(
        types: impl IntoIterator<Item = BinType>,
        items: impl IntoIterator<Item = (u64, u64)>,
    ) -> Result<Self, Error> {
        let types: Vec<BinType> = types.into_iter().collect();
        if types.is_empty() || types.iter().any(|bin| bin.cost > MAX_COST) {
            return Err(Error::Stock);
        }
        let largest =
            types.iter().map(|bin| bin.capacity).max().filter(|&largest| largest <= 1 << 60);
        Ok(Self { items: Instance::new(largest.ok_or(Error::Capacity)?, items)?, types })
    }
}

/// Gives bins the cheapest types that hold them.
///
/// The fullest bin must choose first. Any type that it could take would hold the later bins too,
/// so no exchange of types can then make the result cheaper.
pub struct TypePicker<'a> {
    types: &'a [BinType],
    by_cost: Vec<usize>,
    left: Vec<u64>,
}

impl<'a> TypePicker<'a> {
    /// The whole stock is available.
    pub fn new(types: &'a [BinType]) -> Self {
        let mut by_cost: Vec<usize> = (0..types.len()).collect();
        // Of equally cheap types the smallest goes first, which leaves the long ones in stock.
        by_cost.sort_by_key(|&bin_type| (types[bin_type].cost, types[bin_type].capacity));
        Self { types, by_cost, left: types.iter().map(BinType::available).collect() }
    }

    /// A type for bins of this load, and how many of the `wanted` it has.
    pub fn take(&mut self, load: u64, wanted: u64) -> Option<(usize, u64)> {
        let holds =
            |&&bin_type: &&usize| self.left[bin_type] > 0 && self.types[bin_type].capacity >= load;
        let &bin_type = self.by_cost.iter().find(holds)?;
        let count = wanted.min(self.left[bin_type]);
        self.left[bin_type] -= count;
        Some((bin_type, count))
    }
}

/// Bins of one type that are filled alike.
#[derive(Clone, Debug)]
pub(crate) struct Lot {
    pub pattern: ClassPattern,
    pub repeat: u64,
    pub bin_type: usize,
}

/// A packing whose bins have types.
#[derive(Clone, Debug, Default)]
pub(crate) struct Assigned {
    pub lots: Vec<Lot>,
    pub cost: u128,
}

impl Assigned {
    /// Gives the bins the cheapest types that hold them. `None` if the stock is too small.
    pub fn new(types: &[BinType], demand: &Demand, packed: ClassPacking) -> Option<Self> {
        let mut picker = TypePicker::new(types);
        let mut patterns = packed.merged().patterns;
        patterns.sort_by_cached_key(|(pattern, _)| Reverse(total(pattern, &demand.sizes)));
        let mut assigned = Self::default();
        for (pattern, mut wanted) in patterns {
            let load = total(&pattern, &demand.sizes);
            while wanted > 0 {
                let (bin_type, repeat) = picker.take(load, wanted)?;
                wanted -= repeat;
                assigned.cost += u128::from(repeat) * u128::from(types[bin_type].cost);
                assigned.lots.push(Lot { pattern: pattern.clone(), repeat, bin_type });
            }
        }
        assigned.lots.sort_by(|a, b| (a.bin_type, &a.pattern).cmp(&(b.bin_type, &b.pattern)));
        Some(assigned)
    }

    pub fn untyped(&self) -> ClassPacking {
        let mut packed = ClassPacking::default();
        self.lots.iter().for_each(|lot| packed.push(lot.pattern.clone(), lot.repeat));
        packed
    }

    /// How many bins of each type it has.
    pub fn mix(&self, type_count: usize) -> Vec<u64> {
        let mut mix = vec![0; type_count];
        self.lots.iter().for_each(|lot| mix[lot.bin_type] += lot.repeat);
        mix
    }
}

/// Whether an unlimited type is as large and as cheap, so that no packing needs this one.
pub fn is_dominated(types: &[BinType], bin_type: usize) -> bool {
    let own = types[bin_type];
    let rank = |bin: &BinType, position: usize| {
        (bin.cost, Reverse(bin.capacity), bin.quantity.is_some(), position)
    };
    types.iter().enumerate().any(|(other, bin)| {
        bin.quantity.is_none()
            && bin.capacity >= own.capacity
            && rank(bin, other) < rank(&own, bin_type)
    })
}
