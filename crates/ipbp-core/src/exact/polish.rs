//! Choosing among the plans with the fewest bins: the shortest path, and then few changes of bin.

use super::turns::take_turns;
use crate::search::bounds::cheap_bounds;
use crate::search::changes::fewer_changes;
use crate::search::control::{Control, Halted};
use crate::search::measure::{Measure, unpack};
use crate::search::packed_path::PackedPath;
use crate::search::pricing::price_paths;
use crate::search::run::Run;
use crate::search::tuning;

/// The first trial asks for a route that is shorter by one part in this many. A route that is
/// about this near to the shortest is worth only a little more work.
const NEAR_ENOUGH: u64 = 150;

/// Each trial that succeeds is followed by one that asks for this many times as much.
const BOLDNESS: u64 = 4;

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

fn least_step(length: u64) -> u64 {
    length / NEAR_ENOUGH + 1
}

fn is_near(least: u64, length: u64) -> bool {
    length - least < least_step(length) * 5 / 4
}

/// Lowers the length limit, with the exact solver held to the best plan's bins.
fn shorten(run: &mut Run<'_>, mut least: u64) -> Halted {
    let mut length = run.measure.path_length(&run.best.arcs);
    let is_small = run.measure.problem.network.arc_count() <= tuning::SMALL_NETWORK;
    if length <= least || (is_near(least, length) && !is_small) {
        return Ok(());
    }
    let control = Control { progress: &|_| (), on_plan: None, explains: false, ..*run.control };
    let mut measure = run.measure.clone();
    let corridor = run.reach.corridor(run.best.bin_count, &control)?;
    let allowed = tuning::SHORTENING_WORK
        + tuning::SHORTENING_PER_PATH_ARC * run.best.arcs.len() as u64
        + run.work / 2;
    let allowed = allowed.min(tuning::MOST_SHORTENING_WORK);
    let (mut work, mut step) = (0, least_step(length));
    let mut has_second_chance = true;
    while least < length {
        let (limit, most_work) = if is_near(least, length) {
            (length - 1, tuning::SHORTENING_WORK)
        } else {
            let half_way = (length - least).div_ceil(2);
            (length - step.min(half_way.max(least_step(length))), allowed)
        };
        if work >= most_work {
            break;
        }
        measure.limit = Some(limit);
        let mut trial = run.to_match(&measure, &control, &corridor);
        let spare_bins = try_to_match(&mut trial, most_work / tuning::TRIALS_PER_SHORTENING)?;
        work += trial.work;
        if trial.best.bin_count > run.best.bin_count {
            // With a bin to spare the search may just have been unlucky, and a much lower limit guides it better.
            if spare_bins >= 1.0
                && !is_near(least, length)
                && std::mem::take(&mut has_second_chance)
            {
                step = u64::MAX;
            } else {
                least = limit + 1;
            }
        } else {
            run.best = trial.best;
            length = run.measure.path_length(&run.best.arcs);
            // A trial that gave up may have set this too high.
            least = least.min(length);
            step = step.saturating_mul(BOLDNESS);
        }
    }
    Ok(())
}

/// Looks for a plan within a trial's limit. The trial's work then includes that of its searches.
/// If it gives up, it returns how many bins its best prices leave to spare.
fn try_to_match(trial: &mut Run<'_>, most_work: u64) -> Halted<f64> {
    let Some(corridor) = trial.corridor()? else { return Ok(0.0) };
    let guide = if trial.reach.is_by_weight {
        cheap_bounds(trial, true)?
    } else {
        let (control, prices) = (trial.control, trial.reach.priced.step.prices.clone());
        let (priced, _) = price_paths(&corridor, prices, &|| control.should_stop())
            .ok_or_else(|| control.reason())?;
        trial.steps.push(priced.step.clone());
        Some(priced)
    };
    let mut spare_bins = 0.0;
    if let Some(mut guide) = guide {
        take_turns(trial, &mut guide, most_work)?;
        if !trial.is_proved() {
            spare_bins = trial.lower as f64 - guide.fractional_bins();
        }
    }
    trial.work += (tuning::SEARCHES_FOR_CHEAP_BOUNDS * corridor.search_work()).min(most_work);
    Ok(spare_bins)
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
