//! The anytime exact solver. It goes from cheap steps to dear ones, and ends when plan and bound meet.
//!
//! After the cheap steps, a search for plans and a prover work in rounds, and compare notes
//! between them. A round is a fixed amount of counted work, so the result does not depend on
//! whether the two run side by side or one after the other.

mod detours;
mod enumeration;
mod landscape;
mod path_lp;
mod prover;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::bounds::{Priced, cheap_bounds, volume_within_limit};
use crate::control::{Halted, Stop};
use crate::corridor::{BYTES_PER_ARC, Corridor};
use crate::outcome::StopReason;
use crate::route::Route;
use crate::run::Run;
use crate::three_halves::three_halves;
use detours::Planner;
use prover::Prover;

/// Work is counted in the packer's units, of roughly a nanosecond.
const FIRST_ROUND_PER_ARC: u64 = 10_000;
const REPACKING_PER_PATH_ARC: u64 = 30_000;
const REPACKING_PER_NETWORK_ARC: u64 = 10;
const LONGEST_ROUND: u64 = 8_000_000;

/// What both sides know during a round.
struct Round<'a> {
    corridor: &'a Arc<Corridor>,
    /// The prices with the best bound so far.
    guide: &'a Priced,
    /// The most bins that a better plan can have.
    goal: u64,
    lower: u64,
    work: u64,
    stop: Stop<'a>,
}

/// `lightest` is the first plan's other candidate.
pub(crate) fn exact(run: &mut Run<'_>, lightest: Option<Route>) -> Halted {
    lightest.into_iter().for_each(|route| run.offer(route, "lightest path"));
    let may_not_fit =
        run.measure.problem.network.graph().arc_count() * BYTES_PER_ARC > run.control.memory_limit;
    if may_not_fit
        && run.measure.limit.is_some()
        && !run.measure.weight_is_length
        && !run.is_proved()
    {
        volume_within_limit(run)?;
    }
    // On a large network, packing the path in hand is far cheaper than finding the corridor.
    let (path_arcs, network_arcs) =
        (run.best.arcs.len() as u64, run.measure.problem.network.arc_count() as u64);
    repack(run, (REPACKING_PER_PATH_ARC * path_arcs).min(REPACKING_PER_NETWORK_ARC * network_arcs));
    let guide = cheap_bounds(run, true);
    if matches!(guide, Err(StopReason::MemoryLimit)) {
        repack(run, u64::MAX);
    }
    let Some(guide) = guide? else { return Ok(()) };
    if 2 * run.best.bin_count > 3 * run.lower {
        match three_halves(run) {
            // Its labels are freed again, and the searches below need far fewer.
            Err(StopReason::MemoryLimit) => {}
            ending => ending?,
        }
    }
    take_turns(run, guide)
}

/// Gives the best plan's path to the exact packer.
fn repack(run: &mut Run<'_>, work: u64) {
    if run.is_proved() {
        return;
    }
    let (control, cargo) = (run.control, run.measure.cargo(&run.best.arcs));
    let stop = || control.should_stop();
    let packer = ipbp_binpack::Solver::new()
        .seed(control.seed)
        .work_limit(work)
        .memory_limit(control.memory_limit)
        .stop_when(&stop);
    run.offer(cargo.packed(packer.solve(&cargo.instance).packing()), "exact packing of that path");
}

fn take_turns(run: &mut Run<'_>, mut guide: Priced) -> Halted {
    let control = run.control;
    let (mut planner, mut prover) = (Planner::new(control.seed), Prover::new(control));
    let mut work = (FIRST_ROUND_PER_ARC * run.best.arcs.len() as u64).min(LONGEST_ROUND);
    while let Some(corridor) = run.corridor()? {
        control.check()?;
        // Either side may cut the other short, but only when that cannot change the plan.
        let is_over = AtomicBool::new(false);
        let stop = || is_over.load(Relaxed) || control.should_stop();
        let round = Round {
            corridor: &corridor,
            guide: &guide,
            goal: run.goal(),
            lower: run.lower,
            work,
            stop: &stop,
        };
        let (planned, findings) = control.join(
            || {
                planner
                    .run(&round)
                    .inspect(|route| _ = is_over.fetch_or(route.bin_count <= round.lower, Relaxed))
            },
            || {
                let findings = prover.run(&round);
                is_over.fetch_or(findings.lower_bound() > round.goal, Relaxed);
                findings
            },
        );
        planned.into_iter().for_each(|route| run.offer(route, "local search with detours"));
        if run.is_proved() {
            // The prover was cut short at no fixed point, so what it found must not show.
            break;
        }
        findings.route.into_iter().for_each(|(route, stage)| run.offer(route, stage));
        if let Some(priced) = findings.priced {
            run.certify(priced.bins(), Some(&priced.step), "LP prices");
            if findings.is_final {
                run.steps.push(priced.step.clone());
            }
            if priced.fractional_bins() > guide.fractional_bins() {
                guide = priced;
            }
        }
        run.raise(findings.searched_bound, "complete search");
        work = (work + work / 2).min(LONGEST_ROUND);
    }
    Ok(())
}
