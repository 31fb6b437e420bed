//! The local search and the prover work side by side, in rounds of counted work.

use std::sync::Arc;
use std::time::Instant;

use ipbp_binpack::internal::{Rounds, Turn};

use crate::control::Halted;
use crate::improve::local_search::LocalSearch;
use crate::model::outcome::StopReason;
use crate::pricing::duals::Duals;
use crate::pricing::stock::Mix;
use crate::prove::prover::{Findings, Prover};
use crate::run::round::Round;
use crate::run::state::Run;
use crate::tuning::{FIRST_ROUND_PER_ARC, LEAST_ROUND_PART, LONGEST_ROUND};

/// Ends once the run is proved, or has done `most_work`. `guess` is a mix to try first.
pub(crate) fn take_turns(
    run: &mut Run<'_>,
    best_duals: &mut Duals,
    guess: Option<Mix>,
    most_work: u64,
) -> Halted {
    let control = run.control;
    let (mut local_search, mut prover) = (LocalSearch::new(control.seed), Prover::new(run, guess));
    let mut rounds = Rounds {
        work: (FIRST_ROUND_PER_ARC * run.path_arcs()).min(LONGEST_ROUND),
        longest: LONGEST_ROUND,
        growth: 50,
        is_parallel: control.own_threads() > 1,
        stop: &|| control.should_stop(),
    };
    while let Some(corridors) = run.timed("first bounds and corridors", Run::corridors)? {
        control.check()?;
        if prover.is_stuck() {
            return Err(StopReason::MemoryLimit);
        } else if run.work >= most_work {
            break;
        }
        run.work += rounds.work;
        let work = rounds.work;
        let round =
            Round { run, corridors: &corridors, duals: best_duals, work: 0, stop: rounds.stop };
        let (part, start) = (LocalSearch::name(&round), Instant::now());
        let improve = |turn: Turn<'_>| {
            let plan = local_search.run(&round.for_turn(turn));
            turn.end_round_if(plan.as_ref().is_some_and(|plan| plan.cost <= round.run.lower));
            (plan, start.elapsed())
        };
        let prove = |turn: Turn<'_>| {
            let (start, findings) = (Instant::now(), prover.run(&round.for_turn(turn)));
            let priced =
                findings.duals.as_ref().map_or(0, |duals| duals.bound(&round.run.job.stock));
            turn.end_round_if(priced.max(findings.searched_bound) >= round.run.upper);
            (findings, start.elapsed())
        };
        let ((plan, improving), (findings, proving)) = rounds.play(improve, prove);
        run.log.add_time(part, improving);
        run.log.add_time(findings.part, proving);
        run.offer(plan, part);
        if run.is_proved() {
            // The prover was cut short at no fixed point, so what it found must not show.
            break;
        }
        run.work += findings.long_work.saturating_sub(work);
        // The local search would otherwise wait through most of the prover's next step.
        rounds.work = rounds.work.max(findings.long_work).max(run.work / LEAST_ROUND_PART);
        take_findings(run, best_duals, findings);
    }
    Ok(())
}

fn take_findings(run: &mut Run<'_>, best_duals: &mut Duals, findings: Findings) {
    run.offer(findings.plan, findings.part);
    if let Some(duals) = findings.duals {
        run.take_prices(&duals, run.needs_wide_prices(), "LP prices");
        if findings.warm_start.is_some() {
            run.add_step(&duals);
        }
        if duals.value(&run.job.stock) > best_duals.value(&run.job.stock) {
            *best_duals = duals;
        }
    }
    if let Some(warm_start) = findings.warm_start {
        run.warm_start = Arc::new(warm_start);
    }
    run.raise(findings.searched_bound, findings.part);
}
