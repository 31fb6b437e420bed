//! Running Clarabel, which starts cold, takes many rows at once, and gives a central point.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use clarabel::solver::{DefaultInfo, DefaultSolution, DefaultSolver, IPSolver, SolverStatus};
use good_lp::{Expression, ProblemVariables, SolverModel, variable};

use super::{LpVariable, Row};
use crate::model::budget::{Budget, Stop};
use crate::model::tuning::work;

const MOST_ITERATIONS: u32 = 60;

/// How often the stop rule is asked during a solve.
const POLL: Duration = Duration::from_millis(5);

pub(super) struct Central {
    pub point: Vec<f64>,
    /// Each row's dual value.
    pub duals: Vec<f64>,
    /// About the most that the objective can come to.
    pub ceiling: f64,
}

/// Clarabel's callback cannot borrow the stop rule, so a second thread passes a stop on to it.
fn run_until_stopped(
    mut solver: DefaultSolver<f64>,
    stop: Stop<'_>,
) -> Option<DefaultSolution<f64>> {
    let (is_stopped, (finish, finished)) = (Arc::new(AtomicBool::new(stop())), channel::<()>());
    let seen = Arc::clone(&is_stopped);
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| seen.load(Relaxed));
    std::thread::scope(|scope| {
        let watch = move || {
            while finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                is_stopped.fetch_or(stop(), Relaxed);
            }
        };
        // Where no thread can be had, the solve just runs to its end.
        let _ = std::thread::Builder::new().spawn_scoped(scope, watch);
        let _finish_on_leaving = finish;
        solver.solve();
    });
    use SolverStatus::{AlmostDualInfeasible, AlmostSolved, DualInfeasible, Solved};
    let has_point = matches!(
        solver.solution.status,
        Solved | AlmostSolved | AlmostDualInfeasible | DualInfeasible
    );
    has_point.then_some(solver.solution)
}

/// Maximises to within about `accuracy` of the optimum.
pub(super) fn solve(
    columns: &[LpVariable],
    rows: &[&Row],
    accuracy: f64,
    budget: &mut Budget<'_>,
) -> Option<Central> {
    let scale = columns.iter().map(|column| column.worth.abs()).sum::<f64>().max(1.0)
        / columns.len() as f64;
    let mut definitions = ProblemVariables::new();
    let variables = definitions.add_vector(variable(), columns.len());
    let form = |terms: &[(usize, f64)]| {
        terms.iter().map(|&(at, factor)| factor * variables[at]).sum::<Expression>()
    };
    let worths: Vec<_> = columns.iter().map(|column| column.worth / scale).enumerate().collect();
    let mut model = definitions.maximise(form(&worths)).using(good_lp::clarabel);
    for row in rows {
        model.add_constraint(form(&row.terms).leq(row.limit));
    }
    for (&variable, column) in variables.iter().zip(columns) {
        model.add_constraint(Expression::from(variable).geq(column.bounds.0));
        model.add_constraint(Expression::from(variable).leq(column.bounds.1));
    }
    let gap = accuracy / scale;
    model
        .settings()
        .max_iter(MOST_ITERATIONS)
        .tol_gap_abs(gap)
        .tol_gap_rel(0.0)
        .tol_feas((gap / columns.len() as f64).clamp(1e-9, 1e-3))
        .equilibrate_enable(false)
        .iterative_refinement_enable(gap < 1e-3);
    let run = || run_until_stopped(model.try_into_solver().ok()?, budget.stop);
    let solution = catch_unwind(AssertUnwindSafe(run)).ok()??;
    let size = columns.len() as u64;
    budget.spend(
        u64::from(solution.iterations + 2)
            * (size.pow(3) / work::CUBES_PER_UNIT + work::INTERIOR_ROW * rows.len() as u64),
    );
    let within =
        |(value, column): (&f64, &LpVariable)| value.clamp(column.bounds.0, column.bounds.1);
    let central = Central {
        point: solution.x.iter().zip(columns).map(within).collect(),
        duals: solution.z[..rows.len()].iter().map(|dual| dual * scale).collect(),
        ceiling: -scale * solution.obj_val.min(solution.obj_val_dual),
    };
    let is_finite = central.point.iter().chain([&central.ceiling]).all(|value| value.is_finite());
    is_finite.then_some(central)
}
