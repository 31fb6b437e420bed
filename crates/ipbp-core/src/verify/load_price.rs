//! The least that a load can cost when it is cut into pieces at any points.

use super::sizes::Sizes;

/// The table covers this many largest pieces.
const TABLED_PIECES: usize = 5;
const LARGEST_LOAD: u128 = 1 << 62;

/// Loads are counted in steps. A piece of less than n steps is taken to cover n, at the price of
/// its smallest load. So no true pieces cost less than these.
pub(super) struct LoadPrice {
    step: u128,
    /// The least price of each number of steps.
    table: Vec<u128>,
    /// The price and the load of the piece that covers the most for its price.
    best_rate: (u128, u128),
    /// A second bound, which is exact where each size is its own price: what a unit of load and a
    /// joint cost at least, and the most load between two joints.
    linear: [u128; 3],
}

impl LoadPrice {
    /// `price` gives the price of a piece and its joint by its load, and never falls.
    /// `whole_bin` is the same for a whole bin of a split arc.
    pub fn new(
        sizes: &Sizes<'_>,
        classes: u64,
        price: impl Fn(u64) -> u128,
        whole_bin: u128,
        [per_load, per_joint]: [u128; 2],
    ) -> Self {
        let step = sizes.largest_load().div_ceil(classes).max(1);
        let class = |class: u64| (price((class * step).max(1)), class as usize + 1);
        let mut pieces = Vec::from_iter((0..=sizes.largest_load() / step).map(class));
        let mut table = vec![0; TABLED_PIECES * pieces.len()];
        pieces.extend(sizes.splits.then(|| (whole_bin, sizes.bin.div_ceil(step) as usize)));
        for steps in 1..table.len() {
            let with =
                |&(price, covered): &(u128, usize)| price + table[steps.saturating_sub(covered)];
            table[steps] = pieces.iter().map(with).min().unwrap_or(0);
        }
        let rates = pieces.iter().map(|&(price, covered)| (price, covered as u128));
        let (price, steps) = rates
            .min_by(|a, b| a.0.saturating_mul(b.1).cmp(&b.0.saturating_mul(a.1)))
            .unwrap_or((0, 1));
        let longest = if sizes.splits { sizes.bin } else { sizes.largest_load().max(1) };
        let step = u128::from(step);
        Self {
            step,
            table,
            best_rate: (price, steps * step),
            linear: [per_load, per_joint, longest.into()],
        }
    }

    pub fn least(&self, load: u128) -> u128 {
        let (load, [per_load, per_joint, longest]) = (load.min(LARGEST_LOAD), self.linear);
        let tabled = self.table.get(load.div_ceil(self.step) as usize).copied();
        let at_best_rate = || {
            (load.saturating_mul(self.best_rate.0) / self.best_rate.1)
                .max(self.table[self.table.len() - 1])
        };
        tabled
            .unwrap_or_else(at_best_rate)
            .max(load * per_load + load.div_ceil(longest) * per_joint)
    }

    /// No pieces within this budget add up to more.
    pub fn most_load(&self, budget: u128) -> u128 {
        if self.least(LARGEST_LOAD) <= budget {
            return u128::MAX - 1;
        }
        let (mut within, mut beyond) = (0, LARGEST_LOAD);
        while beyond - within > 1 {
            let middle = within.midpoint(beyond);
            if self.least(middle) <= budget { within = middle } else { beyond = middle }
        }
        within
    }
}
