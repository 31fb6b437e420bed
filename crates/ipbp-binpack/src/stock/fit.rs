//! Whether pieces fit a mix of bins, asked as a question about equal bins.

use crate::exact::cover::Verdict;
use crate::exact::engine::Engine;
use crate::heuristics::local_search::LocalSearch;
use crate::model::budget::Budget;
use crate::model::demand::{ClassPacking, Demand};
use crate::model::stock::BinType;
use crate::model::tuning::work;

/// The prover joins in once the local search has had this many head starts.
const HEAD_STARTS_ALONE: u64 = 8;

const FEW_PIECES: u64 = 12;

/// Decides whether `demand` fits `mix`, with about `effort` work.
pub(crate) fn fit(
    engine: &Engine<'_>,
    types: &[BinType],
    demand: &Demand,
    mix: &[u64],
    effort: u64,
    budget: &mut Budget<'_>,
) -> Verdict {
    let pieces = demand.pieces();
    let mut bins: Vec<(u64, u64)> =
        types.iter().zip(mix).map(|(bin, &count)| (bin.capacity, count)).collect();
    bins.retain(|&(capacity, count)| capacity > 0 && count > 0);
    // No packing needs more bins than it has pieces, and the largest serve best.
    bins.sort_unstable_by(|a, b| b.cmp(a));
    let mut count = 0;
    for bin in &mut bins {
        bin.1 = bin.1.min(pieces - count);
        count += bin.1;
    }
    let largest = bins.first().map_or(0, |bin| bin.0);
    if demand.classes().next().is_some_and(|class| demand.sizes[class] > largest) {
        return Verdict::Refuted;
    }
    let alone = HEAD_STARTS_ALONE * work::HEAD_START_PER_PIECE * pieces.min(1 << 30);
    let mut allowance = Budget::new(effort.min(alone.max(effort / 2)), budget.stop);
    let found = LocalSearch::for_mix(demand, &bins, engine.seed)
        .and_then(|mut search| search.fit(&mut allowance));
    budget.spend(allowance.spent + work::GREEDY_START);
    match found {
        Some(packed) => Verdict::Packed(packed),
        // A few pieces are decided sooner than they are searched.
        None if allowance.spent >= effort && pieces > FEW_PIECES => Verdict::Undecided,
        None => decide(&Engine { work_limit: effort / 2, ..*engine }, demand, &bins, budget),
    }
}

/// Makes unequal bins equal. Each becomes a large bin that already holds a *filler*, which leaves
/// just its own size free. A filler is over half a large bin, so no two share one.
/// `bins` are `(size, count)` pairs, largest first.
fn decide(
    engine: &Engine<'_>,
    demand: &Demand,
    bins: &[(u64, u64)],
    budget: &mut Budget<'_>,
) -> Verdict {
    let largest = bins.first().map_or(0, |bin| bin.0);
    let count = bins.iter().map(|bin| bin.1).sum();
    let are_equal = bins.iter().all(|&(capacity, count)| capacity == largest || count == 0);
    let large_bin = 2 * largest + 1;
    let own = demand.classes().map(|class| (demand.sizes[class], demand.counts[class]));
    let equal = if are_equal {
        Demand::from_sorted(largest.max(1), own)
    } else {
        let sizes = bins.iter().rev().map(|&(capacity, count)| (large_bin - capacity, count));
        Demand::from_sorted(large_bin, sizes.chain(own))
    };

    let engine = Engine {
        threads: 1,
        searches_locally: false,
        stop: budget.stop,
        progress: &|_, _| (),
        ..*engine
    };
    let (bounds, _) = engine.search(&equal, Some(count));
    budget.spend(bounds.work);
    if bounds.best.bins > count {
        return if bounds.lower > count { Verdict::Refuted } else { Verdict::Undecided };
    }
    let mut packed = ClassPacking::default();
    for (pattern, repeat) in bounds.best.patterns {
        let pieces = pattern.into_iter().filter(|&(class, _)| equal.sizes[class] <= largest);
        packed.push(
            pieces
                .filter_map(|(class, count)| Some((demand.class_of(equal.sizes[class])?, count)))
                .collect(),
            repeat,
        );
    }
    Verdict::Packed(packed)
}
