//! The anytime exact solver. It goes from cheap steps to dear ones, and ends when plan and bound meet.

use super::focus::Focus;
use super::polish::polish;
use super::rounds::take_turns;
use crate::bound::cheap::cheap_bounds;
use crate::control::{Control, Halted};
use crate::model::outcome::StopReason;
use crate::paper::three_halves::three_halves;
use crate::prove::certifier::certify;
use crate::run::first_plan::quick_plan;
use crate::run::state::Run;
use crate::tuning::{REPACKING_PER_NETWORK_ARC, REPACKING_PER_PATH_ARC};
use ipbp_binpack::internal::Budget;

/// Solves within the run's own limits, and then polishes the plan within those of `control`.
pub(crate) fn solve<'a>(run: &mut Run<'a>, control: &'a Control<'a>) -> Halted {
    let ending = search(run);
    run.control = control;
    if control.polishes {
        run.timed("polish", polish);
    }
    run.log.close(control);
    ending
}

fn search(run: &mut Run<'_>) -> Halted {
    run.timed("first plans", first_plans);

    // First prices: from a part of the network if that is large, and else without an LP.
    let mut focus = (Focus::pays(run) && run.control.work_limit > 0)
        .then(|| run.timed("focus", Focus::run))
        .transpose()?;
    let best_duals = run.timed("first bounds and corridors", |run| match &focus {
        Some(_) => Ok(run.corridors()?.map(|_| run.reach.duals.clone())),
        None => cheap_bounds(run, true),
    });
    match (&best_duals, &mut focus) {
        (Err(StopReason::MemoryLimit), Some(focus)) => {
            run.timed("focus", |run| focus.improve_plan(run, true))?
        }
        (Err(StopReason::MemoryLimit), None) => repack(run, u64::MAX),
        _ => {}
    }
    let Some(mut best_duals) = best_duals? else { return Ok(()) };

    if run.job.is_papers_problem() && 2 * run.upper > 3 * run.lower {
        match run.timed("Algorithm 1", three_halves) {
            // Its labels are freed again, and the searches below need far fewer.
            Err(StopReason::MemoryLimit) => {}
            ending => ending?,
        }
    }

    // The local search beside the prover, until they meet.
    take_turns(run, &mut best_duals, None, run.control.work_limit)?;

    if run.proof.bound < run.lower && run.control.spent.is_none() {
        run.timed("certifying", |run| certify(run, &best_duals));
    }
    Ok(())
}

/// The lightest paths, and the exact packer on the best paths so far.
fn first_plans(run: &mut Run<'_>) {
    if run.first.light != run.first.shortest && !run.is_proved() {
        run.offer(quick_plan(run.job, &run.first.light), "lightest path");
    }
    // On a large network, packing the paths in hand is far cheaper than finding the corridors.
    let network_arcs = (run.job.network.arc_count() * run.job.routes.len()) as u64;
    repack(
        run,
        (REPACKING_PER_PATH_ARC * run.path_arcs()).min(REPACKING_PER_NETWORK_ARC * network_arcs),
    );
}

fn repack(run: &mut Run<'_>, work: u64) {
    let Some(best) = run.best.as_ref().filter(|_| !run.is_proved()) else { return };
    let (control, stop) = (run.control, || run.control.should_stop());
    let plan = best.cargo.clone().pack(run.job, control, work, &mut Budget::new(work, &stop));
    run.offer(plan, "exact packing of that path");
}
