//! What a route with joints costs where its path, or only its load, is known.

use super::duals::{Duals, Tariff};
use super::loads::Loads;
use super::path::LoadedPath;
use super::scale::ScaledJob;

/// Loads are put into between this many classes, and the more, the larger the job.
const FEWEST_CLASSES: u64 = 16;
const MOST_CLASSES: u64 = 400;
/// Where no labelling follows. The verifier has just as many, and so comes to the same bound.
const CLASSES_ALONE: u64 = 1000;
/// Cutting a path looks at no more than about this many places along one piece.
const MOST_PLACES: u64 = 256;

/// A finer grid of prices is not tabled whole.
const MOST_CELLS: u64 = 4096;

/// The least cost of a load is tabled for up to this many largest pieces.
const TABLED_PIECES: usize = 5;

/// The price of a piece and its joint, by the piece's load.
pub(crate) struct PieceTariff<'a> {
    pub tariff: Tariff<'a>,
    pub loads: &'a Loads<'a>,
    /// The price of each cell of the prices' grid, or of a coarser one.
    by_cell: Vec<u64>,
    /// [`LoadBound`] has this many classes.
    classes: u64,
    /// How many routes it prices.
    pub routes: u64,
}

impl<'a> PieceTariff<'a> {
    pub fn new(job: &'a ScaledJob<'a>, duals: &'a Duals) -> Self {
        let size = (job.network.arc_count() * job.routes.len()) as u64;
        let cells = duals.prices.cells().min(MOST_CELLS);
        let by_cell =
            (0..=cells).map(|cell| duals.prices.price(cell, cells) + duals.joint_price).collect();
        let tariff = Tariff::new(duals, job.capacity(), cells as usize + 1);
        Self {
            tariff,
            loads: &job.loads,
            by_cell,
            routes: job.routes.len() as u64,
            classes: if job.has_dense_places {
                CLASSES_ALONE
            } else {
                size.clamp(FEWEST_CLASSES, MOST_CLASSES)
            },
        }
    }

    /// A load that is too large for one piece must be that of a single arc, which is split.
    #[inline]
    pub fn cost(&self, load: u64) -> u64 {
        self.loads.weight_of(load).map_or(u64::MAX, |weight| self.tariff.cost(weight))
    }

    /// A cheap way to cut a path, as the load of each piece, and its cost.
    /// This dynamic program finds cells in floats, so it can miss the cheapest by a little.
    pub fn cut(&self, path: &LoadedPath, work: &mut u64) -> (Vec<u64>, u64) {
        let (sums, last_cell) =
            (path.places(self.loads.largest_load() / MOST_PLACES), self.by_cell.len() - 1);
        let per_cell = last_cell as f64 / self.loads.capacity() as f64 * (1.0 + 1e-12);
        let extra = self.loads.overhead();
        // For each place: the least cost up to a joint there, and the joint before.
        let mut best = vec![(0u64, 0); sums.len()];
        let mut first = 0;
        for end in 1..sums.len() {
            while first + 1 < end && sums[end] - sums[first] > self.loads.largest_load() {
                first += 1;
            }
            *work += 30 + 2 * (end - first) as u64;
            let last_arc = self.cost(sums[end] - sums[end - 1]);
            best[end] = (best[end - 1].0.saturating_add(last_arc), end - 1);
            for start in first..end - 1 {
                let cell =
                    ((sums[end] - sums[start] + extra) as i64 as f64 * per_cell) as i64 as usize;
                let price = self.by_cell[cell.min(last_cell)];
                let cost = best[start].0.saturating_add(price);
                if cost < best[end].0 {
                    best[end] = (cost, start);
                }
            }
        }
        let (mut loads, mut end) = (Vec::new(), sums.len() - 1);
        while end > 0 {
            loads.push(sums[end] - sums[best[end].1]);
            end = best[end].1;
        }
        loads.reverse();
        let cost = loads.iter().fold(0u64, |sum, &load| sum.saturating_add(self.cost(load)));
        (loads, cost)
    }
}

/// A lower bound on the price of a load: what it would cost if joints could lie anywhere.
/// That is a covering knapsack, and so includes the joints that the load forces.
pub(crate) struct LoadBound {
    step: u64,
    /// The least price of each number of steps.
    table: Vec<u64>,
    /// The `(price, steps)` of each piece that can matter, and of the one that covers the most for its price.
    offers: Vec<(u64, u64)>,
    cheapest: (u64, u64),
    /// The price of one unit of load at that rate, in 2^-32ths and rounded down.
    rate: u128,
}

impl LoadBound {
    pub fn new(tariff: &PieceTariff<'_>, work: &mut u64) -> Self {
        let loads = tariff.loads;
        let step = loads.largest_load().div_ceil(tariff.classes).max(1);
        // A piece of less than n steps is taken to cover n, at the price of its smallest load.
        let class = |class: u64| (tariff.cost((class * step).max(1)), class + 1);
        let mut offers = Vec::from_iter((0..=loads.largest_load() / step).map(class));
        let mut table = vec![0u64; TABLED_PIECES * offers.len()];
        let whole_bin = (tariff.tariff.cost(loads.capacity()), loads.bin.div_ceil(step));
        offers.extend(loads.splits.then_some(whole_bin));
        // Of two pieces at one price only the larger can matter.
        offers.dedup_by(|larger, kept| {
            let is_as_cheap = larger.0 <= kept.0;
            if is_as_cheap {
                *kept = (larger.0, larger.1.max(kept.1));
            }
            is_as_cheap
        });
        *work += (table.len() * offers.len()) as u64;
        for steps in 1..table.len() {
            let with = |&(price, covered): &(u64, u64)| {
                price.saturating_add(table[steps.saturating_sub(covered as usize)])
            };
            table[steps] = offers.iter().map(with).min().unwrap_or(0);
        }
        let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
        let cheapest =
            offers.iter().copied().min_by(|a, b| product(a.0, b.1).cmp(&product(b.0, a.1)));
        let cheapest = cheapest.expect("there is a class for the smallest loads");
        let rate = (u128::from(cheapest.0) << 32) / product(cheapest.1, step);
        Self { step, table, offers, cheapest, rate }
    }

    /// No pieces that add up to this load or more cost less.
    #[inline]
    pub fn least(&self, load: u64) -> u64 {
        let at_best_rate =
            || (self.rate.saturating_mul(load.into()) >> 32).min(u64::MAX.into()) as u64;
        self.table.get(load.div_ceil(self.step) as usize).copied().unwrap_or_else(at_best_rate)
    }

    /// The loads of some pieces that cover this load at about its least price.
    pub fn cover(&self, load: u64) -> Vec<u64> {
        let (mut steps, mut loads) = (load.div_ceil(self.step) as usize, Vec::new());
        while steps > 0 {
            let rest = |covered: u64| steps.saturating_sub(covered as usize);
            let total =
                |&(price, covered): &(u64, u64)| price.saturating_add(self.table[rest(covered)]);
            let tabled = self
                .offers
                .iter()
                .copied()
                .take_while(|_| steps < self.table.len())
                .min_by_key(total);
            let (_, covered) = tabled.unwrap_or(self.cheapest);
            loads.push(((covered - 1) * self.step).max(1));
            steps = rest(covered);
        }
        loads
    }

    /// No pieces within this budget add up to more.
    pub fn most_load(&self, budget: u64) -> u64 {
        let tabled = self.table.partition_point(|&price| price <= budget);
        let (price, steps) = self.cheapest;
        let steps = if tabled < self.table.len() {
            Some(tabled as u128 - 1)
        } else {
            (u128::from(budget) * u128::from(steps)).checked_div(price.into())
        };
        let load = steps.and_then(|steps| steps.checked_mul(self.step.into())?.try_into().ok());
        load.unwrap_or(u64::MAX)
    }
}
