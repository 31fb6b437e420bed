//! Choosing among the plans with the fewest bins: the shortest path, and then few changes of bin.

use super::turns::take_turns;
use crate::search::bounds::{cheap_bounds, price_paths};
use crate::search::changes::fewer_changes;
use crate::search::control::{Control, Halted};
use crate::search::corridor::Corridor;
use crate::search::measure::{Measure, unpack};
use crate::search::packed_path::PackedPath;
use crate::search::run::Run;
use crate::search::tuning;

/// A range of lengths is halved until it is within one part in this many. Then the lengths just
/// below the best are tried, which can prove it the shortest.
const NEAR_ENOUGH: u64 = 400;

pub(crate) fn polish(run: &mut Run<'_>, shortest: &PackedPath) {
    let before = run.measure.path_length(&run.best.arcs);
    // Whatever stops it, the plan so far stands.
    let _ = shorten(run, run.measure.path_length(&shortest.arcs));
    if !run.control.should_stop() {
        keep_bins_together(run.measure, &mut run.best);
    }
    if run.measure.path_length(&run.best.arcs) < before {
        run.show_plan();
    }
}

/// Bisects on the length limit, with the exact solver held to the best plan's bins.
fn shorten(run: &mut Run<'_>, mut least: u64) -> Halted {
    let mut length = run.measure.path_length(&run.best.arcs);
    if length <= least {
        return Ok(());
    }
    let control = Control { progress: &|_| (), on_plan: None, explains: false, ..*run.control };
    let mut measure = run.measure.clone();
    measure.limit = Some(length - 1);
    // Good prices leave far less of a large network than the length does.
    let mut corridor = match &run.network_prices {
        Some(step) => Corridor::within(
            run.measure,
            run.measure.costs(step),
            step.budget(run.best.bin_count),
            &control,
        )?,
        None => Corridor::within(
            &measure,
            |arc| measure.weight(arc).map(|_| measure.length(arc)),
            length - 1,
            &control,
        )?,
    };
    if let Some(lighter) =
        corridor.narrowed(&corridor.weights, corridor.most_weight(run.best.bin_count), &control)?
    {
        corridor = lighter;
    }
    let allowed = tuning::SHORTENING_WORK
        + tuning::SHORTENING_PER_PATH_ARC * run.best.arcs.len() as u64
        + run.work / 2;
    let allowed = allowed.min(tuning::MOST_SHORTENING_WORK);
    let mut work = 0;
    while least < length && work < allowed {
        let is_near = (length - least).saturating_mul(NEAR_ENOUGH) <= length;
        let limit = if is_near { length - 1 } else { least + (length - least) / 2 };
        measure.limit = Some(limit);
        let mut trial = Run::to_match(&measure, &control, &run.best, &corridor);
        let first_corridor = trial.corridor()?;
        let guide = match (&run.network_prices, &first_corridor) {
            (Some(step), Some(first)) => {
                let (priced, _) =
                    price_paths(&**first, step.prices.clone(), &|| control.should_stop())
                        .ok_or_else(|| control.reason())?;
                trial.steps.push(priced.step.clone());
                Some(priced)
            }
            _ => cheap_bounds(&mut trial, true)?,
        };
        if let Some(mut guide) = guide {
            take_turns(&mut trial, &mut guide, allowed / 5)?;
        }
        let searches = first_corridor
            .as_ref()
            .map_or(0, |first| tuning::SEARCHES_FOR_CHEAP_BOUNDS * first.search_work());
        // A small corridor is always worth several trials.
        let most = if run.network_prices.is_some() { u64::MAX } else { allowed / 8 };
        work += trial.work + (corridor.search_work() + searches).min(most);
        if trial.best.bin_count > run.best.bin_count {
            least = limit + 1;
            continue;
        }
        run.best = trial.best;
        length = measure.path_length(&run.best.arcs);
        if let Some(shorter) =
            corridor.narrowed(&corridor.lengths, length.saturating_sub(1), &control)?
        {
            corridor = shorter;
        }
    }
    Ok(())
}

fn keep_bins_together(measure: &Measure<'_>, plan: &mut PackedPath) {
    let bin_of = plan.bin_of_each_arc();
    let find =
        |arc| bin_of.binary_search_by_key(arc, |entry| entry.0).ok().map(|found| bin_of[found]);
    let (arcs, mut bins): (Vec<_>, Vec<_>) = plan.arcs.iter().filter_map(find).unzip();
    let parts: Vec<_> = arcs
        .iter()
        .map(|&arc| unpack(measure.weight(arc).unwrap_or(0), measure.capacity()))
        .collect();
    let sizes: Vec<u64> = parts.iter().map(|part| part.1).collect();
    let follows: Vec<bool> = parts.iter().map(|part| part.0 == 0).collect();
    fewer_changes(&sizes, &follows, &vec![measure.capacity(); plan.bins.len()], &mut bins);

    let mut regrouped = vec![Vec::new(); plan.bins.len()];
    arcs.into_iter().zip(bins).for_each(|(arc, bin)| regrouped[bin].push(arc));
    regrouped.retain(|arcs| !arcs.is_empty());
    plan.bin_count -= (plan.bins.len() - regrouped.len()) as u64;
    plan.bins = regrouped;
}
