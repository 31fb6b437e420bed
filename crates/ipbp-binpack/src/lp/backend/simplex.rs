//! Running microlp, which gives a vertex and restarts warm.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use microlp::{Problem, Solution, SolveOutcome};

use crate::model::budget::Budget;
use crate::model::tuning::work;

/// microlp hands back control this often, so that a stop is noticed.
pub(super) const SLICE: Duration = Duration::from_millis(20);

/// Runs `call` to its end. `None` on a stop, a numerical failure, or a simplex that cycles.
pub(super) fn finish(
    call: impl FnOnce() -> Result<SolveOutcome, microlp::Error>,
    pivots_before: u64,
    size: usize,
    budget: &mut Budget<'_>,
) -> Option<Solution> {
    let most_pivots = 5000 + 20 * size as u64;
    let (mut pivots, stop) = (0, budget.stop);
    let run = || {
        let mut outcome = call().ok()?;
        for resumes in 0.. {
            // Each pause counts as a pivot. Leaving those out keeps the work the same on every run.
            pivots = outcome.stats().lp_iterations.saturating_sub(pivots_before + resumes);
            if pivots > most_pivots || (outcome.solution().is_none() && stop()) {
                return None;
            }
            if outcome.solution().is_some() {
                break;
            }
            outcome = outcome.resume().ok()?;
        }
        outcome.into_solution().ok()
    };
    let solution = catch_unwind(AssertUnwindSafe(run)).ok().flatten();
    budget.spend(
        (pivots.min(most_pivots) + work::SOLVE_IN_PIVOTS) * size as u64 * work::PIVOT_PER_ENTRY,
    );
    solution
}

/// Solves a model once, and returns its variables' values.
pub(crate) fn solve_once(
    mut problem: Problem,
    size: usize,
    budget: &mut Budget<'_>,
) -> Option<Vec<f64>> {
    problem.set_time_limit(SLICE);
    finish(|| problem.solve(), 0, size, budget)
        .map(|solution| solution.iter().map(|(_, value)| value).collect())
}
