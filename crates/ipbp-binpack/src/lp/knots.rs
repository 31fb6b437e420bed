//! Prices that are piecewise linear in the size. Each knot's price is a variable of an LP.

use crate::model::demand::Demand;

pub(crate) struct Knots {
    /// Ascending.
    sizes: Vec<u64>,
    /// The price that a knot's variable stands for at 1. It is less than a bin for tiny sizes,
    /// which keeps the coefficients of their rows moderate.
    scales: Vec<f64>,
    capacity: u64,
    /// Whether the last knot is half a bin, and a larger piece costs a bin less the room beside it.
    is_mirrored: bool,
}

impl Knots {
    fn new(sizes: Vec<u64>, capacity: u64, is_mirrored: bool) -> Self {
        let scale = |&size: &u64| (size as f64 / capacity as f64 * 1000.0).min(1.0);
        Self { scales: sizes.iter().map(scale).collect(), sizes, capacity, is_mirrored }
    }

    /// About `count` knots that span a demand's sizes, placed to suit those in `typical`.
    /// `levels` are the sizes of the bins, if they differ.
    pub fn spanning(demand: &Demand, typical: &[u64], count: usize, levels: &[u64]) -> Self {
        Self::with_even_steps(demand, typical, [count, (count / 2).max(1)], levels)
    }

    /// The same, where `counts[1]` of the `counts[0]` knots are at even steps.
    pub fn with_even_steps(
        demand: &Demand,
        typical: &[u64],
        counts: [usize; 2],
        levels: &[u64],
    ) -> Self {
        let count = counts[0];
        let sizes = demand.classes().rev().map(|class| demand.sizes[class]).collect();
        let halves = levels.iter().take(count / 4).flat_map(|&level| [level, level / 2]);
        let jumps = (2..=4).map(|parts| demand.capacity / parts).chain(halves);
        Self::new(choose(sizes, typical.to_vec(), counts, jumps), demand.capacity, false)
    }

    /// The same with knots up to half a bin only, which set the prices of the larger sizes too.
    ///
    /// Where every size is plentiful, some best prices are of this kind. No two pieces then cost
    /// more than a bin, so the LP needs no row for them, and it has half the variables.
    pub fn mirrored(demand: &Demand, typical: &[u64], count: usize) -> Self {
        let capacity = demand.capacity;
        let half = capacity.div_ceil(2);
        let smallest = demand.classes().next_back().map_or(half, |class| demand.sizes[class]);
        let fold = |size: u64| {
            let folded = size.min(capacity.saturating_sub(size));
            // Room that no piece fits is worth nothing, and needs no knot.
            (smallest..half).contains(&folded).then_some(folded)
        };
        let mut sizes: Vec<u64> =
            demand.classes().filter_map(|class| fold(demand.sizes[class])).collect();
        sizes.sort_unstable();
        sizes.dedup();
        let typical = typical.iter().filter_map(|&size| fold(size)).collect();
        let mut knots =
            choose(sizes, typical, [count, (count / 2).max(1)], [capacity / 3, capacity / 4]);
        knots.push(half);
        Self::new(knots, capacity, true)
    }

    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    /// The variable of the knot at this size, if there is one.
    pub fn at(&self, size: u64) -> Option<usize> {
        self.sizes.binary_search(&size).ok()
    }

    pub fn scale(&self, knot: usize) -> f64 {
        self.scales[knot]
    }

    /// The most bins that a knot can cost.
    pub fn most_price(&self) -> f64 {
        if self.is_mirrored { 0.5 } else { 1.0 }
    }

    /// The price of `(size, count)` pieces, as a linear form in the knots' variables.
    pub fn terms(&self, pieces: impl Iterator<Item = (u64, u64)>) -> Vec<(usize, f64)> {
        // A pattern touches few of the knots, so only those are listed.
        let mut terms: Vec<(usize, f64)> = Vec::new();
        let mut add = |knot: usize, count: f64| {
            let factor = count * self.scales[knot];
            match terms.binary_search_by_key(&knot, |term| term.0) {
                Ok(position) => terms[position].1 += factor,
                Err(position) => terms.insert(position, (knot, factor)),
            }
        };
        for (size, count) in pieces {
            if self.is_mirrored && 2 * size > self.capacity {
                add(self.len() - 1, 2.0 * count as f64);
                self.interpolate(self.capacity - size, -(count as f64), &mut add);
            } else {
                self.interpolate(size, count as f64, &mut add);
            }
        }
        terms.retain(|(_, factor)| factor.abs() > 1e-12);
        terms
    }

    /// Shares `count` out between the knots on either side of `size`. Below the first, sizes are free.
    fn interpolate(&self, size: u64, count: f64, add: &mut impl FnMut(usize, f64)) {
        let above = self.sizes.partition_point(|&knot| knot < size);
        if self.sizes[above] == size {
            add(above, count);
        } else if let Some(below) = above.checked_sub(1) {
            let share =
                (size - self.sizes[below]) as f64 / (self.sizes[above] - self.sizes[below]) as f64;
            add(below, (1.0 - share) * count);
            add(above, share * count);
        }
    }

    /// The point at which each knot costs `price(size)` bins.
    pub fn point_of(&self, price: impl Fn(u64) -> f64) -> Vec<f64> {
        let variable = |(&size, scale): (&u64, &f64)| price(size).min(self.most_price()) / scale;
        self.sizes.iter().zip(&self.scales).map(variable).collect()
    }

    /// A point as `(size, price)` pairs, ascending, where a bin costs `unit`.
    pub fn curve(&self, point: &[f64], unit: u64) -> Vec<(u64, u64)> {
        let integer = |knot: usize| {
            let bins = (point[knot] * self.scales[knot]).clamp(0.0, self.most_price());
            (self.sizes[knot], (bins * unit as f64).round() as u64)
        };
        let mut curve: Vec<_> = (0..self.len()).map(integer).collect();
        let Some(middle) = curve.pop_if(|_| self.is_mirrored) else { return curve };
        let (capacity, bin_price) = (self.capacity, 2 * middle.1);
        let mirror =
            |&(size, price): &(u64, u64)| (capacity - size, bin_price.saturating_sub(price));
        let upper: Vec<_> = curve.iter().rev().map(mirror).collect();
        curve.extend(capacity.is_multiple_of(2).then_some(middle));
        curve.extend(upper);
        curve.extend([(capacity + 1 - self.sizes[0], bin_price), (capacity, bin_price)]);
        curve.dedup();
        curve
    }
}

/// About `count` of the ascending `sizes`: at quantiles of `typical`, at even steps, and on both
/// sides of each size at which good prices jump. All of them if they are few.
fn choose(
    sizes: Vec<u64>,
    mut typical: Vec<u64>,
    [count, even_steps]: [usize; 2],
    jumps: impl IntoIterator<Item = u64>,
) -> Vec<u64> {
    let (Some(&smallest), Some(&largest)) = (sizes.first(), sizes.last()) else { return sizes };
    if sizes.len() <= count {
        return sizes;
    }
    typical.sort_unstable();
    let steps = count.saturating_sub(even_steps + count % 2).max(1);
    let quantiles =
        (0..steps).filter_map(|step| typical.get(step * typical.len() / steps).copied());
    let even = (0..=even_steps).map(|step| {
        smallest
            + (u128::from(largest - smallest) * step as u128 / even_steps.max(1) as u128) as u64
    });
    let mut positions: Vec<usize> =
        quantiles.chain(even).map(|size| sizes.partition_point(|&other| other < size)).collect();
    for jump in jumps {
        let above = sizes.partition_point(|&size| size <= jump);
        positions.extend([above.saturating_sub(1), above]);
    }
    let mut knots: Vec<u64> =
        positions.into_iter().map(|position| sizes[position.min(sizes.len() - 1)]).collect();
    knots.sort_unstable();
    knots.dedup();
    knots
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::model::prices::Prices;

    #[test]
    fn mirrored_rows_and_prices_agree_and_a_full_pair_costs_one_bin() {
        const UNIT: u64 = 1 << 30;
        let mut rng = Rng::with_seed(1);
        for _ in 0..2000 {
            let capacity = rng.u64(1..60);
            let sizes = (1..=capacity).rev().filter(|_| rng.u8(..3) > 0);
            let demand = Demand::from_sorted(capacity, sizes.map(|size| (size, 2)));
            let knots = Knots::mirrored(&demand, &demand.sizes, rng.usize(1..12));
            let point: Vec<f64> = (1..knots.len()).map(|_| rng.f64() / 2.0).chain([0.5]).collect();
            let prices = Prices::new(capacity, knots.curve(&point, UNIT), UNIT);
            let price = |size: u64| prices.price(size, capacity) as f64 / UNIT as f64;
            for &size in &demand.sizes {
                let terms = knots.terms([(size, 1)].into_iter());
                let by_row: f64 = terms.iter().map(|&(knot, factor)| factor * point[knot]).sum();
                assert!((by_row - price(size)).abs() < 1e-6, "{demand:?} {size}");
                assert!(
                    (price(size) + price(capacity - size) - 1.0).abs() < 1e-6,
                    "{demand:?} {size}"
                );
            }
        }
    }
}
