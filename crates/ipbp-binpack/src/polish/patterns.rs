//! Fewer distinct patterns.
//!
//! A basic solution of the LP over a packing's own patterns uses no more of them than there are
//! sizes. Its whole bins are kept, and the pieces that they leave are fitted into the other bins.

use crate::exact::cover::Verdict;
use crate::exact::engine::Engine;
use crate::lp::configuration_lp::MOST_CLASSES;
use crate::lp::frequencies::frequencies;
use crate::model::budget::Budget;
use crate::model::demand::{ClassPacking, Demand};
use crate::model::stock::{Assigned, BinType};
use crate::model::tuning::tolerance;
use crate::stock::fit::fit;

const EFFORT_PER_PIECE: u64 = 100_000;

pub(super) fn fewer(
    engine: &Engine<'_>,
    types: &[BinType],
    demand: &Demand,
    mut best: Assigned,
    budget: &mut Budget<'_>,
) -> Assigned {
    let classes = demand.sizes.len();
    // Rounding adds about a pattern for every four sizes, so a packing near that cannot gain.
    if 2 * best.lots.len() <= 3 * classes || classes > MOST_CLASSES {
        return best;
    }
    let mix = best.mix(types.len());
    let own: Vec<BinType> =
        types.iter().zip(&mix).map(|(bin, &count)| bin.limited_to(count)).collect();
    let patterns =
        best.untyped().merged().patterns.into_iter().map(|(pattern, _)| pattern).collect();
    let Some(used) = frequencies(demand, patterns, &own, false, budget) else { return best };
    for least_repeat in [1, 2, 3] {
        let (mut rest, mut whole) = (demand.clone(), ClassPacking::default());
        for (pattern, frequency) in &used {
            let repeat = ((frequency + tolerance::BINDING) as u64).min(rest.most_repeats(pattern));
            if repeat >= least_repeat {
                rest.place_into(&mut whole, pattern, repeat);
            }
        }
        let Some(kept) = Assigned::new(&own, demand, whole.clone()) else { break };
        let left: Vec<u64> =
            mix.iter().zip(kept.mix(types.len())).map(|(all, used)| all - used).collect();
        let effort = EFFORT_PER_PIECE.saturating_mul(rest.pieces());
        if let Verdict::Packed(packed) = fit(engine, types, &rest, &left, effort, budget) {
            let found = Assigned::new(types, demand, whole.joined(packed));
            best = found.filter(|found| found.lots.len() < best.lots.len()).unwrap_or(best);
            break;
        }
        if budget.is_over() {
            break;
        }
    }
    best
}
