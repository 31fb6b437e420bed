//! Choosing among the cheapest plans: the shortest routes, and then few changes of bin.

use super::rounds::take_turns;
use crate::bound::cheap::cheap_bounds;
use crate::control::{Control, Halted};
use crate::improve::changes::fewer_changes;
use crate::pricing::scale::ScaledJob;
use crate::pricing::stock::Mix;
use crate::run::layout::Layout;
use crate::run::state::Run;
use crate::tuning;

/// The first trial asks for routes that are shorter by one part in this many. Routes that are
/// about this near to the shortest are worth only a little more work.
const NEAR_ENOUGH: u64 = 150;

/// Each trial that succeeds is followed by one that asks for this many times as much.
const BOLDNESS: u64 = 4;

pub(super) fn polish(run: &mut Run<'_>) {
    let length = |run: &Run<'_>| run.best.as_ref().map(|best| best.length(run.job));
    let Some(before) = length(run) else { return };
    // Whatever stops it, the plan so far stands.
    let _ = shorten(run, before);
    if !run.control.should_stop() {
        let tidier = run.best.as_ref().and_then(|best| with_fewer_changes(run.job, best));
        run.replace_plan(tidier);
    }
    if length(run) < Some(before) {
        run.show_plan();
    }
}

fn least_step(length: u64) -> u64 {
    length / NEAR_ENOUGH + 1
}

fn is_near(least: u64, length: u64) -> bool {
    length - least < least_step(length) * 5 / 4
}

/// The job with a limit on all its routes together. Each route's own limit follows from that.
fn limited<'a>(job: &ScaledJob<'a>, shortest: &[u64], total: u64) -> ScaledJob<'a> {
    let (mut job, spare) = (job.clone(), total - shortest.iter().sum::<u64>());
    job.total_limit = Some(total).filter(|_| job.routes.len() > 1);
    for (route, shortest) in job.routes.iter_mut().zip(shortest) {
        route.limit = Some(route.limit.unwrap_or(u64::MAX).min(shortest + spare));
    }
    job
}

/// Lowers a limit on the length, with the exact solver held to the best plan's cost.
fn shorten(run: &mut Run<'_>, mut length: u64) -> Halted {
    let shortest = run.first.shortest_lengths.clone();
    let mut least: u64 = shortest.iter().sum();
    let is_small = run.job.network.arc_count() <= tuning::SMALL_NETWORK;
    if length <= least || (is_near(least, length) && !is_small) {
        return Ok(());
    }
    let control = Control { progress: &|_| (), explains: false, ..*run.control };
    let corridors = run.corridors_within(run.upper, &control)?;
    let allowed =
        tuning::SHORTENING_WORK + tuning::SHORTENING_PER_PATH_ARC * run.path_arcs() + run.work / 2;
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
        let job = limited(run.job, &shortest, limit);
        let mut trial = run.to_match(&job, &control, &corridors);
        let mix = run.best.as_ref().map(|best| job.stock.with_free(&best.mix));
        let spare_bins = try_to_match(&mut trial, mix, most_work / tuning::TRIALS_PER_SHORTENING)?;
        work += trial.work;
        if let Some(shorter) = trial.best {
            length = shorter.length(run.job);
            run.replace_plan(Some(shorter));
            // A trial that gave up may have set this too high.
            least = least.min(length);
            step = step.saturating_mul(BOLDNESS);
        } else if spare_bins >= 1.0
            && !is_near(least, length)
            && std::mem::take(&mut has_second_chance)
        {
            // With a bin to spare the search may just have been unlucky, and a much lower limit steers it better.
            step = u64::MAX;
        } else {
            least = limit + 1;
        }
    }
    Ok(())
}

/// Looks for a plan within a trial's limit. The trial's work then includes that of its searches.
/// If it gives up, it returns how many bins its best prices leave to spare.
fn try_to_match(trial: &mut Run<'_>, mix: Option<Mix>, most_work: u64) -> Halted<f64> {
    let Some(corridors) = trial.corridors()? else { return Ok(0.0) };
    let duals = if trial.reach.is_by_weight {
        cheap_bounds(trial, true)?
    } else {
        let (control, mut duals) = (trial.control, trial.reach.duals.clone());
        corridors.price(&mut duals, &|| control.should_stop()).ok_or_else(|| control.reason())?;
        trial.add_step(&duals);
        Some(duals)
    };
    let mut spare_bins = 0.0;
    if let Some(mut duals) = duals {
        take_turns(trial, &mut duals, mix, most_work)?;
        if !trial.is_proved() {
            spare_bins = trial.in_bins(trial.lower) - duals.value(&trial.job.stock);
        }
    }
    trial.work += (tuning::SEARCHES_FOR_CHEAP_BOUNDS * corridors.search_work()).min(most_work);
    Ok(spare_bins)
}

/// The same bins, with neighbouring pieces together more often.
fn with_fewer_changes(job: &ScaledJob<'_>, plan: &Layout) -> Option<Layout> {
    let in_bins = plan.bins.iter().enumerate();
    let mut placed = Vec::from_iter(
        in_bins.flat_map(|(nth, bin)| bin.pieces.iter().map(move |&piece| (piece, nth))),
    );
    placed.sort_unstable();
    let (positions, mut bins): (Vec<_>, Vec<_>) = placed.into_iter().unzip();
    let pieces = Vec::from_iter(positions.iter().map(|&position| &plan.cargo.pieces[position]));
    let sizes = Vec::from_iter(pieces.iter().map(|piece| piece.size));
    let follows = |nth: usize| {
        nth > 0 && pieces[nth - 1].route == pieces[nth].route && pieces[nth].whole_bins == 0
    };
    let capacities =
        Vec::from_iter(plan.bins.iter().map(|bin| job.stock.types[bin.bin_type].capacity));
    fewer_changes(&sizes, &Vec::from_iter((0..pieces.len()).map(follows)), &capacities, &mut bins);

    let mut groups = vec![Vec::new(); plan.bins.len()];
    positions.into_iter().zip(bins).for_each(|(piece, bin)| groups[bin].push(piece));
    Layout::new(job, plan.cargo.clone(), groups)
}
