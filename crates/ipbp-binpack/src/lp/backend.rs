//! The one place that runs microlp. Its results are proposals, and any of them may be missing.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, SolveOutcome, Variable};

use crate::model::budget::Budget;
use crate::model::tuning::{tolerance, work};

/// microlp hands back control this often, so that a stop is noticed.
const SLICE: Duration = Duration::from_millis(20);

/// `terms · x <= limit`, with each variable at most once.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub terms: Vec<(usize, f64)>,
    pub limit: f64,
}

impl Row {
    pub fn excess(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(variable, factor)| factor * point[variable]).sum::<f64>()
            - self.limit
    }
}

/// A variable's worth in the objective, and its finite bounds. With those, every basis can be
/// made dual feasible, and microlp needs only its dual simplex.
#[derive(Clone, Copy)]
pub(crate) struct LpVariable {
    pub worth: f64,
    pub bounds: (f64, f64),
}

/// Runs `call` to its end. `None` on a stop, a numerical failure, or a simplex that cycles.
fn finish(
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

/// A maximisation whose rows arrive over time. Only rows that bind, or lately did, are in the
/// simplex: microlp factorises anew for each row that it is given, at a cost that grows with the rows.
pub(crate) struct RowLp {
    columns: Vec<LpVariable>,
    variables: Vec<Variable>,
    pub rows: Vec<Row>,
    is_loaded: Vec<bool>,
    loaded: usize,
    solution: Option<Solution>,
    pub point: Vec<f64>,
}

impl RowLp {
    pub fn new(columns: Vec<LpVariable>, rows: Vec<Row>) -> Self {
        let (is_loaded, loaded, point) =
            (vec![true; rows.len()], rows.len(), vec![0.0; columns.len()]);
        Self { columns, variables: Vec::new(), rows, is_loaded, loaded, solution: None, point }
    }

    /// Adds a row, to be loaded when the point violates it, and returns its position.
    pub fn add(&mut self, row: Row) -> usize {
        self.rows.push(row);
        self.is_loaded.push(false);
        self.rows.len() - 1
    }

    /// Puts every row so far into the first solve.
    pub fn load_all_at_start(&mut self) {
        self.is_loaded.fill(true);
        (self.loaded, self.solution) = (self.rows.len(), None);
    }

    /// Changes variables and rows for the next solve, which starts from the rows that bind now.
    pub fn edit(&mut self, change: impl FnOnce(&mut [LpVariable], &mut [Row])) {
        if self.solution.take().is_some() {
            self.unload_slack_rows();
        }
        change(&mut self.columns, &mut self.rows);
    }

    /// Puts these rows into the next solve.
    pub fn keep_loaded(&mut self, rows: Range<usize>) {
        self.is_loaded[rows].fill(true);
        self.loaded = self.is_loaded.iter().filter(|&&is_loaded| is_loaded).count();
        self.solution = None;
    }

    pub fn is_solved(&self) -> bool {
        self.solution.is_some()
    }

    pub fn objective(&self) -> f64 {
        self.columns.iter().zip(&self.point).map(|(column, value)| column.worth * value).sum()
    }

    /// Loads up to `most` of the rows that the point violates. Returns how many, or `None` on failure.
    pub fn improve(&mut self, most: usize, budget: &mut Budget<'_>) -> Option<usize> {
        if self.solution.is_none() {
            self.rebuild(budget)?;
        }
        let mut violated: Vec<(f64, usize)> = (0..self.rows.len())
            .filter(|&row| !self.is_loaded[row])
            .map(|row| (self.rows[row].excess(&self.point), row))
            .filter(|&(excess, _)| excess > tolerance::ROW)
            .collect();
        budget.spend(work::ROW_TEST * self.rows.len() as u64);
        violated.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let mut count = 0;
        for (_, row) in violated {
            if count == most || (budget.stop)() {
                return Some(most);
            }
            if self.rows[row].excess(&self.point) > tolerance::ROW {
                self.load(row, budget)?;
                count += 1;
            }
        }
        if count > 0 && self.loaded > 4 * self.columns.len() + 60 {
            self.unload_slack_rows();
            self.rebuild(budget)?;
        }
        Some(count)
    }

    fn expression(&self, row: usize) -> Vec<(Variable, f64)> {
        self.rows[row]
            .terms
            .iter()
            .map(|&(variable, factor)| (self.variables[variable], factor))
            .collect()
    }

    fn load(&mut self, row: usize, budget: &mut Budget<'_>) -> Option<()> {
        self.is_loaded[row] = true;
        self.loaded += 1;
        let (solution, expression, limit) =
            (self.solution.take()?, self.expression(row), self.rows[row].limit);
        let pivots = solution.stats().lp_iterations;
        let call = || solution.add_constraint(expression, ComparisonOp::Le, limit);
        match finish(call, pivots, self.loaded + self.columns.len(), budget) {
            Some(solution) => self.adopt(solution),
            None if (budget.stop)() => None,
            // Rounding errors build up over warm starts, and a cold one often gets past them.
            None => self.rebuild(budget),
        }
    }

    fn unload_slack_rows(&mut self) {
        let mut slack: Vec<f64> = self.rows.iter().map(|row| -row.excess(&self.point)).collect();
        let by_row = slack.clone();
        slack.sort_unstable_by(f64::total_cmp);
        let kept = slack
            .get(2 * self.columns.len())
            .map_or(f64::INFINITY, |slack| slack.max(tolerance::SOLVED));
        for (is_loaded, slack) in self.is_loaded.iter_mut().zip(by_row) {
            *is_loaded &= slack <= kept;
        }
        self.loaded = self.is_loaded.iter().filter(|&&is_loaded| is_loaded).count();
    }

    fn rebuild(&mut self, budget: &mut Budget<'_>) -> Option<()> {
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        problem.set_time_limit(SLICE);
        // microlp's tolerances are absolute, so a very large objective is scaled down.
        let scale = self.columns.iter().map(|column| column.worth / 1000.0).fold(1.0, f64::max);
        self.variables = self
            .columns
            .iter()
            .map(|column| problem.add_var(column.worth / scale, column.bounds))
            .collect();
        for row in (0..self.rows.len()).filter(|&row| self.is_loaded[row]) {
            problem.add_constraint(self.expression(row), ComparisonOp::Le, self.rows[row].limit);
        }
        let solution = finish(|| problem.solve(), 0, self.loaded + self.columns.len(), budget)?;
        self.adopt(solution)
    }

    fn adopt(&mut self, solution: Solution) -> Option<()> {
        self.point =
            self.variables.iter().map(|&variable| solution.var_value_raw(variable)).collect();
        self.solution = Some(solution);
        self.point.iter().all(|value| value.is_finite()).then_some(())
    }
}
