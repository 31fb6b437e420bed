//! Bins that some optimal packing is sure to have, after Martello and Toth.

use crate::model::demand::{ClassPacking, Demand, pattern_of};
use crate::model::residual::ResidualDemand;

/// Splits off such bins, and returns them with the demand that is left.
///
/// A piece goes with the largest partner that fits when that fills the bin, or when no two
/// pieces fit beside it. Whatever else shared its bin could then swap with that partner.
pub(crate) fn reduce(demand: &Demand) -> (ClassPacking, Demand) {
    let mut residual = ResidualDemand::new(demand.clone());
    let mut fixed = ClassPacking::default();
    let mut smallest: Vec<usize> = demand.classes().collect();
    for class in demand.classes() {
        let room = demand.capacity - demand.sizes[class];
        while residual.demand.counts[class] > 0 {
            let mut partner = residual.largest_within(0, room);
            if partner == Some(class) && residual.demand.counts[class] == 1 {
                partner = residual.largest_within(class + 1, room);
            }
            let fills = partner.is_some_and(|partner| demand.sizes[partner] == room);
            if !fills
                && two_smallest(&residual.demand, &mut smallest).is_some_and(|sum| sum <= room)
            {
                break;
            }
            let pattern = pattern_of([class].into_iter().chain(partner));
            let repeat = residual.demand.most_repeats(&pattern);
            residual.demand.remove(&pattern, repeat);
            fixed.push(pattern, repeat);
        }
    }
    (fixed, residual.demand)
}

/// The size of the two smallest pieces together. Drops used-up classes from the end of `classes`.
fn two_smallest(demand: &Demand, classes: &mut Vec<usize>) -> Option<u64> {
    let mut pop_live =
        || std::iter::from_fn(|| classes.pop()).find(|&class| demand.counts[class] > 0);
    let first = pop_live()?;
    let second = pop_live();
    classes.extend(second.into_iter().chain([first]));
    let second = if demand.counts[first] > 1 { first } else { second? };
    Some(demand.sizes[first] + demand.sizes[second])
}
