//! An order of items, and a plan for it.

use ipbp_graph::Column;

use crate::model::plan::Certificate;
use crate::model::problem::BinRules;
use crate::model::problem::oversize;

/// Items to pack, each known by its position.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Order<'a> {
    /// Their sizes.
    pub sizes: &'a Column,
    /// Their quantities. An item past the end of these has 1.
    pub quantities: &'a [u64],
    /// How they are packed.
    pub rules: BinRules,
}

impl<'a> Order<'a> {
    /// An order of these items.
    pub fn new(sizes: &'a Column, quantities: &'a [u64], rules: BinRules) -> Self {
        Self { sizes, quantities, rules }
    }

    /// How many of an item are wanted.
    pub fn quantity(&self, item: usize) -> u64 {
        self.quantities.get(item).copied().unwrap_or(1)
    }

    /// The items that are wanted and larger than a bin.
    pub fn oversize_items(&self) -> impl Iterator<Item = usize> + '_ {
        oversize(self.sizes, &self.rules).filter(|&item| self.quantity(item) > 0)
    }
}

/// What a bin holds of one item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Cut {
    /// Pieces of the item, or of what is left of it after its whole bins.
    Pieces {
        /// The item's position.
        item: usize,
        /// How many.
        count: u64,
    },
    /// A part of this split item that fills the bin.
    WholeBin(usize),
}

/// The contents of a bin, and how many bins are filled that way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Pattern {
    /// The contents.
    pub cuts: Vec<Cut>,
    /// The number of bins.
    pub repeat: u64,
}

impl Pattern {
    /// A pattern as it was stored.
    pub fn new(cuts: Vec<Cut>, repeat: u64) -> Self {
        Self { cuts, repeat }
    }
}

/// A plan for an [`Order`]. It is plain data: [`verify`](crate::verify) says whether it holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct CutList {
    /// The bins.
    pub patterns: Vec<Pattern>,
    /// No packing has fewer bins.
    pub lower_bound: u64,
    /// The proof of the lower bound, or of as much of it as did not take a search.
    pub certificate: Certificate,
}

impl CutList {
    /// A cut list as it was stored.
    pub fn new(patterns: Vec<Pattern>, lower_bound: u64, certificate: Certificate) -> Self {
        Self { patterns, lower_bound, certificate }
    }

    /// The number of bins.
    pub fn bin_count(&self) -> u64 {
        self.patterns.iter().fold(0, |sum, pattern| sum.saturating_add(pattern.repeat))
    }

    /// Whether the bins meet the lower bound.
    pub fn is_optimal(&self) -> bool {
        self.bin_count() == self.lower_bound
    }
}
