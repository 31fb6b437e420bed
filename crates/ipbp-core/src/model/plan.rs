//! A path, its bins, and the proof of its lower bound.

use ipbp_binpack::Prices;
use ipbp_graph::{Quantity, Step};

/// What a bin holds of one arc, named by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Piece {
    /// Its load, or what is left of that after its whole bins.
    Load(usize),
    /// A part of a split arc that fills the bin.
    WholeBin(usize),
}

impl Piece {
    /// The arc's index.
    pub fn arc(self) -> usize {
        let (Self::Load(arc) | Self::WholeBin(arc)) = self;
        arc
    }
}

/// A path and a packing of its arcs. It is plain data: [`verify`](crate::verify) says whether it holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Plan {
    /// The path, in the order of travel.
    pub path: Vec<Step>,
    /// The pieces in each bin.
    pub bins: Vec<Vec<Piece>>,
    /// No plan has fewer bins.
    pub lower_bound: u64,
    /// The proof of the lower bound, or of as much of it as did not take a search.
    pub certificate: Certificate,
}

impl Plan {
    /// A plan as it was stored.
    pub fn new(
        path: Vec<Step>,
        bins: Vec<Vec<Piece>>,
        lower_bound: u64,
        certificate: Certificate,
    ) -> Self {
        Self { path, bins, lower_bound, certificate }
    }

    /// The number of bins.
    pub fn bin_count(&self) -> u64 {
        self.bins.len() as u64
    }

    /// Whether the bins meet the lower bound.
    pub fn is_optimal(&self) -> bool {
        self.bin_count() == self.lower_bound
    }
}

/// A proof that fewer than [`Self::bound`] bins are not enough.
///
/// Loads and lengths are scaled to integers and rounded down. Starting from the arcs that a path
/// within the limit and the volume of that many bins can use, each step removes the arcs that are
/// on no path that is cheap enough at its prices. In the end no path is left.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Certificate {
    /// The number of bins that it proves necessary.
    pub bound: u64,
    /// What loads, the capacity and the kerf are multiplied by.
    pub load_scale: Quantity,
    /// What lengths and their limit are multiplied by.
    pub length_scale: Quantity,
    /// The steps, in order.
    pub steps: Vec<PriceStep>,
}

impl Certificate {
    /// A certificate as it was stored.
    pub fn new(
        bound: u64,
        load_scale: Quantity,
        length_scale: Quantity,
        steps: Vec<PriceStep>,
    ) -> Self {
        Self { bound, load_scale, length_scale, steps }
    }
}

/// One step of a [`Certificate`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PriceStep {
    /// A price for each size. It need only hold for the arcs that earlier steps have left.
    pub prices: Prices,
    /// The price of the whole length limit. Each arc pays for its share, rounded down.
    pub limit_price: u64,
    /// Whether the check ends here, by showing that no one path keeps all the budgets so far and
    /// the limit itself. That is stronger than removing arcs by one budget at a time.
    #[cfg_attr(feature = "serde", serde(default))]
    pub is_exact: bool,
}

impl PriceStep {
    /// A step as it was stored.
    pub fn new(prices: Prices, limit_price: u64) -> Self {
        Self { prices, limit_price, is_exact: false }
    }
}
