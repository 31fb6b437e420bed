//! The first packing into a stock, and the first inequalities.

use num_integer::gcd;

use crate::heuristics::ffd::fill;
use crate::lp::stock_lp::Proof;
use crate::model::demand::{ClassPacking, Demand, total};
use crate::model::inequality::Inequality;
use crate::model::prices::Prices;
use crate::model::residual::ResidualDemand;
use crate::model::stock::{Assigned, BinType};

/// First-fit decreasing, where each bin is of the type that holds the most for its cost, or else
/// of the type that it fills best. `None` if the stock runs out both ways.
pub(super) fn greedy(types: &[BinType], demand: &Demand) -> Option<Assigned> {
    let by_cost = first_fit(types, demand, |bin| bin.cost as f64 + 1e-9 * bin.capacity as f64);
    by_cost.or_else(|| first_fit(types, demand, |bin| bin.capacity as f64))
}

fn first_fit(types: &[BinType], demand: &Demand, expense: fn(&BinType) -> f64) -> Option<Assigned> {
    let mut residual = ResidualDemand::new(demand.clone());
    let mut left: Vec<u64> = types.iter().map(BinType::available).collect();
    let mut packed = ClassPacking::default();
    let mut largest = 0;
    while let Some(class) = residual.largest_within(largest, demand.capacity) {
        largest = class;
        let usable = (0..types.len())
            .filter(|&bin| left[bin] > 0 && types[bin].capacity >= demand.sizes[class]);
        let fillings = usable.map(|bin| {
            let pattern = fill(&mut residual, class, types[bin].capacity);
            (expense(&types[bin]) / total(&pattern, &demand.sizes) as f64, bin, pattern)
        });
        let (_, bin, pattern) = fillings.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let repeat = residual.demand.most_repeats(&pattern).min(left[bin]);
        residual.demand.remove(&pattern, repeat);
        left[bin] -= repeat;
        packed.push(pattern, repeat);
    }
    Assigned::new(types, demand, packed)
}

/// The volume of all the pieces, and for some sizes of bin, that of the pieces which are too large for it.
pub(super) fn volume_proofs(types: &[BinType], demand: &Demand) -> Vec<Proof> {
    const MOST_THRESHOLDS: usize = 16;
    let (Some(largest), Some(smallest)) = (demand.classes().next(), demand.classes().next_back())
    else {
        return vec![volume_above(types, demand, 0)];
    };
    let mut thresholds: Vec<u64> = types.iter().map(|bin| bin.capacity).collect();
    thresholds
        .retain(|threshold| (demand.sizes[smallest]..demand.sizes[largest]).contains(threshold));
    thresholds.sort_unstable_by(|a, b| b.cmp(a));
    thresholds.dedup();
    let stride = thresholds.len().div_ceil(MOST_THRESHOLDS).max(1);
    let thresholds = [0].into_iter().chain(thresholds.into_iter().step_by(stride));
    thresholds.map(|threshold| volume_above(types, demand, threshold)).collect()
}

fn volume_above(types: &[BinType], demand: &Demand, threshold: u64) -> Proof {
    let prices: Vec<u64> =
        demand.sizes.iter().map(|&size| if size > threshold { size } else { 0 }).collect();
    let sizes = || demand.classes().map(|class| prices[class]).filter(|&size| size > 0);
    // If the sizes share a factor, a bin can only be filled to a multiple of it.
    let factor = sizes().fold(0, gcd).max(1);
    let smallest = sizes().next_back().unwrap_or(0);
    let worth = |bin: &BinType| {
        if bin.capacity < smallest { 0 } else { bin.capacity - bin.capacity % factor }
    };
    Proof {
        prices: Prices::of_classes(demand, &prices, demand.capacity),
        inequality: Inequality {
            worths: types.iter().map(worth).collect(),
            need: demand.value(&prices),
        },
    }
}
