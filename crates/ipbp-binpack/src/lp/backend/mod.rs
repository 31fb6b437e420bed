//! The one interface to the LP solvers. Their results are proposals, and any of them may be missing.

mod interior;
mod simplex;

use std::ops::Range;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, Variable};

use crate::model::budget::Budget;
use crate::model::tuning::{tolerance, work};
pub(crate) use simplex::solve_once;
use simplex::{SLICE, finish};

/// The interior-point method keeps this many rows for each variable, beside the new ones.
const ROWS_KEPT: usize = 4;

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

/// A maximisation whose rows arrive over time. Only rows that bind, or lately did, go to the solver.
///
/// [`Self::improve`] runs the simplex, which factorises anew for each row that it is given, and so
/// suits few variables. [`Self::improve_all`] runs the interior-point method.
pub(crate) struct RowLp {
    columns: Vec<LpVariable>,
    variables: Vec<Variable>,
    pub rows: Vec<Row>,
    is_loaded: Vec<bool>,
    loaded: usize,
    solution: Option<Solution>,
    pub point: Vec<f64>,
    /// After the interior-point method: each row's dual value, and about the most that the objective can be.
    central: Option<(Vec<f64>, f64)>,
}

impl RowLp {
    pub fn new(columns: Vec<LpVariable>, rows: Vec<Row>) -> Self {
        let (is_loaded, loaded, point) =
            (vec![true; rows.len()], rows.len(), vec![0.0; columns.len()]);
        Self {
            columns,
            variables: Vec::new(),
            rows,
            is_loaded,
            loaded,
            solution: None,
            point,
            central: None,
        }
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
        self.central = None;
        change(&mut self.columns, &mut self.rows);
    }

    /// Puts these rows into the next solve.
    pub fn keep_loaded(&mut self, rows: Range<usize>) {
        self.is_loaded[rows].fill(true);
        self.loaded = self.is_loaded.iter().filter(|&&is_loaded| is_loaded).count();
        self.solution = None;
    }

    pub fn is_solved(&self) -> bool {
        self.solution.is_some() || self.central.is_some()
    }

    /// A row's dual value, if the last solve gave one.
    pub fn dual(&self, row: usize) -> Option<f64> {
        self.central.as_ref().map(|(duals, _)| duals.get(row).copied().unwrap_or(0.0))
    }

    /// Solves anew with every row that the point violates, to within about `accuracy`.
    pub fn improve_all(&mut self, accuracy: f64, budget: &mut Budget<'_>) -> Option<()> {
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        if let Some((duals, _)) = &self.central {
            let slack: Vec<f64> = self.rows.iter().map(|row| -row.excess(&self.point)).collect();
            // A row matters by its dual value, and by how near it is to binding.
            let rank = |row: usize| {
                slack[row].max(tolerance::ROW)
                    / duals.get(row).map_or(1.0, |dual| dual.max(tolerance::ROW))
            };
            let (mut new, mut old): (Vec<usize>, Vec<usize>) = order.iter().partition(|&&row| {
                !self.is_loaded[row] && (row >= duals.len() || slack[row] < 0.0)
            });
            old.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
            new.extend(old.into_iter().take(ROWS_KEPT * self.columns.len()));
            order = new;
        }
        budget.spend(10 * work::ROW_TEST * self.rows.len() as u64);
        let rows: Vec<&Row> = order.iter().map(|&row| &self.rows[row]).collect();
        let central = interior::solve(&self.columns, &rows, accuracy, budget)?;
        let mut duals = vec![0.0; self.rows.len()];
        self.is_loaded.fill(false);
        for (&row, dual) in order.iter().zip(central.duals) {
            (self.is_loaded[row], duals[row]) = (true, dual);
        }
        self.loaded = order.len();
        self.point = central.point;
        self.central = Some((duals, central.ceiling));
        self.solution = None;
        Some(())
    }

    /// About the most that the objective can come to. It is infinite before a solve.
    pub fn ceiling(&self) -> f64 {
        if let Some((_, ceiling)) = self.central {
            return ceiling;
        }
        if self.solution.is_none() {
            return f64::INFINITY;
        }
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
        (self.solution, self.central) = (Some(solution), None);
        self.point.iter().all(|value| value.is_finite()).then_some(())
    }
}
