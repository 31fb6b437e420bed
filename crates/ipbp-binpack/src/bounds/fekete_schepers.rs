//! Lower bounds from the dual feasible functions of Fekete and Schepers.

use num_integer::gcd;

use crate::model::demand::Demand;
use crate::model::instance::Instance;
use crate::model::prices::{Bound, ClassPrices};

const LARGEST_ORDER: u64 = 20;

/// The best of the volume bound, Martello and Toth's L2, and the Fekete-Schepers bounds up to
/// order 20. It takes time linear in the number of distinct sizes.
///
/// ```
/// use ipbp_binpack::{Instance, lower_bound};
///
/// // Two of these fit a bin, though by volume nearly three do.
/// assert_eq!(lower_bound(&Instance::new(100, [(34, 12)])?).bins(), 6);
/// # Ok::<(), ipbp_binpack::Error>(())
/// ```
pub fn lower_bound(instance: &Instance) -> Bound {
    best_prices(&instance.demand, u64::MAX).bound(&instance.demand)
}

/// The function of this order, which rounds a size down to a multiple of 1/(order + 1) of a bin
/// and pays 1/order for each. Order 0 is the volume.
pub(crate) fn of_order(demand: &Demand, order: u64) -> ClassPrices {
    if order == 0 {
        return ClassPrices::volume(demand);
    }
    let (capacity, mut parts) = (u128::from(demand.capacity), order + 1);
    let price = |&size: &u64| {
        let scaled = u128::from(size) * u128::from(order + 1);
        // Sizes descend, so this stands in for a division.
        while u128::from(parts) * capacity > scaled {
            parts -= 1;
        }
        parts * if u128::from(parts) * capacity == scaled { order } else { order + 1 }
    };
    ClassPrices { prices: demand.sizes.iter().map(price).collect(), bin_price: order * (order + 1) }
}

/// Stops early at prices that prove `enough` bins.
pub(crate) fn best_prices(demand: &Demand, enough: u64) -> ClassPrices {
    // If all sizes share a factor, a bin can only be filled to a multiple of it.
    let factor = demand.classes().fold(0, |factor, class| gcd(factor, demand.sizes[class])).max(1);
    let mut best = ClassPrices {
        bin_price: demand.capacity - demand.capacity % factor,
        ..ClassPrices::volume(demand)
    };
    let mut best_merit = (best.bins(demand), best.fractional_bins(demand));
    for order in 0..=LARGEST_ORDER {
        if best_merit.0 >= enough {
            break;
        }
        let prices = with_best_threshold(demand, of_order(demand, order));
        let merit = (prices.bins(demand), prices.fractional_bins(demand));
        if merit > best_merit {
            (best, best_merit) = (prices, merit);
        }
    }
    best
}

/// For a threshold up to half a bin, pieces below it become free, and pieces that leave less
/// room than it cost a whole bin. Picks the threshold that raises the total most.
fn with_best_threshold(demand: &Demand, mut base: ClassPrices) -> ClassPrices {
    let Demand { capacity, sizes, counts } = demand;
    let (mut large, mut gain) = (0, 0i128);
    let mut best = (0, 0, sizes.len());
    for small in (0..sizes.len()).rev() {
        let threshold = sizes[small].min(capacity.div_ceil(2));
        while large < sizes.len() && sizes[large] > capacity - threshold {
            gain += i128::from(counts[large]) * i128::from(base.bin_price - base.prices[large]);
            large += 1;
        }
        if gain > best.0 {
            best = (gain, large, small + 1);
        }
        if small < large || threshold < sizes[small] {
            break;
        }
        gain -= i128::from(counts[small]) * i128::from(base.prices[small]);
    }
    base.prices[best.2..].fill(0);
    base.prices[..best.1].fill(base.bin_price);
    base
}
