//! Prices for sizes: the form that every lower bound takes. The literature calls them dual values.

use crate::model::demand::{Demand, cell_of};

/// A price for each size, under which no bin's contents cost more than [`Self::bin_price`].
/// The total price of the items over the bin price is then a lower bound on the bins.
///
/// A size is first put on a grid, as `size * cells / capacity` rounded down. Its price is read
/// off the line through the knots on either side, rounded down, and is zero outside the knots.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Prices {
    cells: u64,
    #[cfg_attr(feature = "serde", serde(deserialize_with = "sorted"))]
    knots: Vec<(u64, u64)>,
    bin_price: u64,
}

impl Prices {
    /// Prices as they were stored. Nothing is checked: they prove a bound only once a knapsack
    /// has shown that no bin costs more than `bin_price`.
    pub fn new(cells: u64, mut knots: Vec<(u64, u64)>, bin_price: u64) -> Self {
        knots.sort_unstable();
        Self { cells, knots, bin_price }
    }

    /// Each size is its own price.
    pub fn volume(capacity: u64) -> Self {
        Self::new(capacity, vec![(0, 0), (capacity, capacity)], capacity)
    }

    /// A price for each class, without the knots that lie on a flat or a diagonal run.
    pub(crate) fn of_classes(demand: &Demand, prices: &[u64], bin_price: u64) -> Self {
        let mut knots: Vec<(u64, u64)> = Vec::new();
        for knot in demand.classes().rev().map(|class| (demand.sizes[class], prices[class])) {
            if let [.., a, b] = knots[..]
                && ([a, b].iter().all(|other| other.1 == knot.1)
                    || [a, b, knot].iter().all(|(size, price)| size == price))
            {
                knots.pop();
            }
            knots.push(knot);
        }
        Self { cells: demand.capacity, knots, bin_price }
    }

    /// The number of grid cells to a bin.
    pub fn cells(&self) -> u64 {
        self.cells
    }

    /// The `(cell, price)` knots, ascending.
    pub fn knots(&self) -> &[(u64, u64)] {
        &self.knots
    }

    /// The most that a bin's contents cost.
    pub fn bin_price(&self) -> u64 {
        self.bin_price
    }

    /// The price of `size` in a bin of `capacity`.
    pub fn price(&self, size: u64, capacity: u64) -> u64 {
        let cell = cell_of(size, capacity, self.cells);
        let above = self.knots.partition_point(|&(knot, _)| knot < cell);
        match (above.checked_sub(1).map(|below| self.knots[below]), self.knots.get(above)) {
            (_, Some(&(knot, price))) if knot == cell => price,
            (Some((low, low_price)), Some(&(high, high_price))) => {
                let weighted = u128::from(low_price) * u128::from(high - cell)
                    + u128::from(high_price) * u128::from(cell - low);
                (weighted / u128::from(high - low)) as u64
            }
            _ => 0,
        }
    }
}

/// A lower bound on the number of bins, and the prices that prove it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Bound {
    pub(crate) bins: u64,
    pub(crate) prices: Prices,
}

impl Bound {
    /// No packing has fewer bins.
    pub fn bins(&self) -> u64 {
        self.bins
    }

    /// The proof.
    pub fn prices(&self) -> &Prices {
        &self.prices
    }
}

/// A price for each class of a demand, checked against every bin that it can fill.
#[derive(Clone, Debug)]
pub(crate) struct ClassPrices {
    pub prices: Vec<u64>,
    pub bin_price: u64,
}

impl ClassPrices {
    pub fn volume(demand: &Demand) -> Self {
        Self { prices: demand.sizes.clone(), bin_price: demand.capacity }
    }

    pub fn bins(&self, demand: &Demand) -> u64 {
        demand.value(&self.prices).div_ceil(self.bin_price.into()) as u64
    }

    /// The bound before it is rounded up. It steers searches and proves nothing.
    pub fn fractional_bins(&self, demand: &Demand) -> f64 {
        demand.value(&self.prices) as f64 / self.bin_price as f64
    }

    /// How far the bins of a packing into `bins` fall short of the bin price, all together.
    /// `None` shows that there is no such packing.
    pub fn slack(&self, demand: &Demand, bins: u64) -> Option<u128> {
        (u128::from(bins) * u128::from(self.bin_price)).checked_sub(demand.value(&self.prices))
    }

    pub fn bound(&self, demand: &Demand) -> Bound {
        Bound {
            bins: self.bins(demand),
            prices: Prices::of_classes(demand, &self.prices, self.bin_price),
        }
    }
}

#[cfg(feature = "serde")]
fn sorted<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<(u64, u64)>, D::Error> {
    let mut knots: Vec<(u64, u64)> = serde::Deserialize::deserialize(deserializer)?;
    knots.sort_unstable();
    Ok(knots)
}
