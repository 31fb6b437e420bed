//! The anytime exact solver. It goes from cheap steps to dear ones, and ends when plan and bound meet.
//!
//! After the cheap steps, a search for plans and a prover work in rounds of counted work.

use std::sync::Arc;

use ipbp_binpack::internal::{Rounds, Turn};

use super::certifier::certify;
use super::detours::Planner;
use super::focus::Focus;
use super::prover::Prover;
use super::round::Round;
use crate::model::outcome::StopReason;
use crate::paper::three_halves::three_halves;
use crate::search::bounds::cheap_bounds;
use crate::search::control::Halted;
use crate::search::first_plan::FirstPlan;
use crate::search::pricing::Priced;
use crate::search::run::Run;
use crate::search::tuning::{
    FIRST_ROUND_PER_ARC, LONGEST_ROUND, REPACKING_PER_NETWORK_ARC, REPACKING_PER_PATH_ARC,
};

pub(crate) fn exact(run: &mut Run<'_>, first: &FirstPlan<'_>) -> Halted {
    if let Some(route) = first.lightest.clone() {
        run.offer(route, "lightest path");
    }
    // On a large network, packing the path in hand is far cheaper than finding the corridor.
    let (path_arcs, network_arcs) =
        (run.best.arcs.len() as u64, run.measure.problem.network.arc_count() as u64);
    repack(run, (REPACKING_PER_PATH_ARC * path_arcs).min(REPACKING_PER_NETWORK_ARC * network_arcs));
    let mut focus = Focus::pays(run).then(|| Focus::run(run, &first.shortest.arcs)).transpose()?;
    let guide = match &focus {
        Some(_) => run.corridor().map(|corridor| corridor.map(|_| run.reach.priced.clone())),
        None => cheap_bounds(run, true),
    };
    match (&guide, &mut focus) {
        (Err(StopReason::MemoryLimit), Some(focus)) => focus.improve_plan(run, true)?,
        (Err(StopReason::MemoryLimit), None) => repack(run, u64::MAX),
        _ => {}
    }
    let Some(mut guide) = guide? else { return Ok(()) };
    if 2 * run.best.bin_count > 3 * run.lower {
        match three_halves(run) {
            // Its labels are freed again, and the searches below need far fewer.
            Err(StopReason::MemoryLimit) => {}
            ending => ending?,
        }
    }
    take_turns(run, &mut guide, u64::MAX)?;
    if run.certificate.bound < run.lower {
        certify(run, &guide);
    }
    Ok(())
}

/// Gives the best plan's path to the exact packer.
fn repack(run: &mut Run<'_>, work: u64) {
    if run.is_proved() {
        return;
    }
    let (control, cargo) = (run.control, run.measure.cargo(&run.best.arcs));
    let stop = || control.should_stop();
    let packer = control.packer(&stop).work_limit(work);
    run.offer(cargo.packed(packer.solve(&cargo.instance).packing()), "exact packing of that path");
}

/// Ends once the run is proved, or has done `most_work`.
pub(super) fn take_turns(run: &mut Run<'_>, guide: &mut Priced, most_work: u64) -> Halted {
    let control = run.control;
    let mut planner = Planner::new(control.seed);
    let mut prover = Prover::new(control, !run.warm_start.paths.is_empty());
    let mut rounds = Rounds {
        work: (FIRST_ROUND_PER_ARC * run.best.arcs.len() as u64).min(LONGEST_ROUND),
        longest: LONGEST_ROUND,
        growth: 50,
        is_parallel: control.own_threads() > 1,
        stop: &|| control.should_stop(),
    };
    while let Some(corridor) = run.corridor()? {
        control.check()?;
        if run.work >= most_work {
            break;
        }
        run.work += rounds.work;
        let round = Round {
            corridor: &corridor,
            guide,
            warm_start: &run.warm_start,
            goal: run.goal(),
            lower: run.lower,
            work: 0,
            stop: rounds.stop,
        };
        let plan = |turn: Turn<'_>| {
            let route = planner.run(&round.for_turn(turn))?;
            turn.end_round_if(route.bin_count <= round.lower);
            Some(route)
        };
        let prove = |turn: Turn<'_>| {
            let findings = prover.run(&round.for_turn(turn));
            turn.end_round_if(findings.lower_bound() > round.goal);
            findings
        };
        let (planned, findings) = rounds.play(plan, prove);
        if let Some(route) = planned {
            run.offer(route, "local search with detours");
        }
        if run.is_proved() {
            // The prover was cut short at no fixed point, so what it found must not show.
            break;
        }
        if let Some((route, stage)) = findings.route {
            run.offer(route, stage);
        }
        if let Some(priced) = findings.priced {
            run.certify(priced.bins(), Some(&priced.step), "LP prices");
            if let Some(warm_start) = findings.warm_start {
                run.warm_start = Arc::new(warm_start);
                if !run.steps.contains(&priced.step) {
                    run.steps.push(priced.step.clone());
                }
            }
            if priced.fractional_bins() > guide.fractional_bins() {
                *guide = priced;
            }
        }
        // The search for plans would otherwise wait through most of the LP's next step.
        rounds.work = rounds.work.max(findings.lp_work);
        run.raise(findings.searched_bound, "complete search");
    }
    Ok(())
}
