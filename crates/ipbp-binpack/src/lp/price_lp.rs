//! The dual of the configuration LP: prices as high as the bins allow.
//!
//! The prices are its variables, and each pattern that a knapsack finds too dear becomes a row.
//! That suits the simplex, which gives no duals and takes no new columns, but restarts warm after a new row.
use std::collections::BTreeSet;
use std::ops::ControlFlow;

use crate::bounds::any_sizes::AnySizes;
use crate::bounds::knapsack::Knapsack;
use crate::bounds::variety::varied_patterns;
use crate::lp::backend::{LpVariable, Row, RowLp};
use crate::lp::knots::Knots;
use crate::model::budget::Budget;
use crate::model::demand::{ClassPattern, Demand, cell_of, pattern_of, total};
use crate::model::prices::{ClassPrices, Prices};
use crate::model::tuning::{tolerance, work};

/// A price of one bin, as an integer. It is divisible by 1 to 16, so that common fractions are exact.
pub(crate) const FINE_UNIT: u64 = 720_720 << 22;

/// From this many knots on, the interior-point method is faster than the simplex.
const FEWEST_CENTRAL: usize = 120;

/// It solves each round's LP to within this share of the gap.
const ACCURACY: f64 = 0.05;

/// Of a central solution, this many patterns for each knot count as binding.
const MOST_USED: usize = 3;

const ROWS_PER_ROUND: usize = 40;

/// The share of the way from the best prices so far to the LP's at which prices are tried first.
const STEP_TOWARDS_LP: f64 = 0.3;

/// The shares for a round that is to raise the bound. Only the LP's own point can show it solved.
const SMOOTHING: [f64; 2] = [STEP_TOWARDS_LP, 1.0];

/// Its first variables are the prices of its knots.
pub(crate) struct PriceLp {
    pub demand: Demand,
    pub knots: Knots,
    /// The distinct sizes of the bins, ascending. The variables after the knots' are what a bin of
    /// each is worth. If there are none, all bins are equal and worth 1.
    pub levels: Vec<u64>,
    pub lp: RowLp,
    /// The best feasible point so far, which smoothing pulls the LP's points towards.
    pub stability_centre: Vec<f64>,
    /// Each pattern row, with its position in the LP.
    patterns: Vec<(ClassPattern, usize)>,
    known: BTreeSet<ClassPattern>,
    knapsack: Knapsack,
    unit: u64,
    /// Whether the interior-point method solves it.
    pub is_central: bool,
    /// Whether the demand has any number of every size. It needs levels.
    pub has_any_sizes: bool,
    /// The most rows that the simplex takes on between two checks.
    pub rows_per_round: usize,
    last_gap: f64,
}

/// Integer prices near a point of the LP, with a bin price that a knapsack has checked.
pub(crate) struct Checked {
    pub curve: Prices,
    pub classes: ClassPrices,
    /// The point, as it was before rounding.
    pub point: Vec<f64>,
    /// Whether a pattern was found that cuts off the LP's own point.
    pub is_cut_off: bool,
    /// The most that the contents of a bin of each level are worth.
    pub worths: Vec<u64>,
}

impl PriceLp {
    /// `knots` must span the demand's sizes. `extra` variables follow those of the knots.
    /// The objective is the demand's total price unless there are any. `ordered` asks for prices
    /// that rise with the size, which costs little and spares the LP most of its rounds.
    pub fn new(
        demand: Demand,
        knots: Knots,
        extra: &[LpVariable],
        ordered: bool,
        unit: u64,
    ) -> Self {
        let ordering = (1..if ordered { knots.len() } else { 0 })
            .map(|knot| Row {
                terms: vec![(knot - 1, knots.scale(knot - 1) / knots.scale(knot)), (knot, -1.0)],
                limit: 0.0,
            })
            .collect();
        let lp = RowLp::new(Vec::new(), Vec::new());
        let mut model = Self {
            demand,
            knots,
            levels: Vec::new(),
            lp,
            stability_centre: Vec::new(),
            patterns: Vec::new(),
            known: BTreeSet::new(),
            knapsack: Knapsack::default(),
            unit,
            is_central: false,
            has_any_sizes: false,
            rows_per_round: ROWS_PER_ROUND,
            last_gap: f64::INFINITY,
        };
        let variable = |knot: usize| LpVariable {
            worth: 0.0,
            bounds: (0.0, (model.knots.most_price() / model.knots.scale(knot)).min(1.0)),
        };
        let mut columns: Vec<_> = (0..model.knots.len()).map(variable).collect();
        for class in model.demand.classes() {
            if let Some(knot) = model.knots.at(model.demand.sizes[class]) {
                let most = 1.0 / (model.alone(class)[0].1 as f64 * model.knots.scale(knot));
                columns[knot].bounds.1 = columns[knot].bounds.1.min(most);
            }
        }
        if extra.is_empty() {
            let all: ClassPattern =
                model.demand.classes().map(|class| (class, model.demand.counts[class])).collect();
            model.terms(&all).into_iter().for_each(|(knot, worth)| columns[knot].worth = worth);
        }
        columns.extend(extra);
        model.stability_centre =
            model.knots.point_of(|size| size as f64 / model.demand.capacity as f64);
        model.stability_centre.resize(columns.len(), 0.0);
        model.lp = RowLp::new(columns, ordering);
        model
    }

    /// As many pieces of one class as a bin takes.
    fn alone(&self, class: usize) -> ClassPattern {
        vec![(
            class,
            self.demand.counts[class].min(self.demand.capacity / self.demand.sizes[class]),
        )]
    }

    /// Lets the prices ignore these bins.
    pub fn exclude(&mut self, patterns: BTreeSet<ClassPattern>) {
        self.known.extend(patterns.iter().cloned());
        self.knapsack.excluded = patterns;
    }

    pub fn knot_count(&self) -> usize {
        self.knots.len()
    }

    /// The price of some pieces, as a linear form in the knots' variables.
    pub fn terms(&self, pieces: &[(usize, u64)]) -> Vec<(usize, f64)> {
        self.knots.terms(pieces.iter().map(|&(class, count)| (self.demand.sizes[class], count)))
    }

    /// Adds a pattern's row, and says whether it is new and cuts off the LP's point.
    pub fn add_pattern(&mut self, pattern: ClassPattern) -> bool {
        if pattern.is_empty() || !self.known.insert(pattern.clone()) {
            return false;
        }
        let mut row = Row { terms: self.terms(&pattern), limit: 1.0 };
        if !self.levels.is_empty() {
            let load = total(&pattern, &self.demand.sizes);
            row.terms.push((
                self.knots.len() + self.levels.partition_point(|&level| level < load),
                -1.0,
            ));
            row.limit = 0.0;
        }
        let is_violated = row.excess(&self.lp.point) > tolerance::ROW;
        self.patterns.push((pattern, self.lp.add(row)));
        is_violated
    }

    /// A round of Wentges smoothing. It solves the LP, and checks points between the stability
    /// centre and the LP's own.
    fn smoothed_round(
        &mut self,
        budget: &mut Budget<'_>,
        mut judge: impl FnMut(&mut Self, Checked) -> ControlFlow<()>,
    ) -> Option<bool> {
        let has_moved = self.lp.improve(self.rows_per_round, budget)? > 0;
        for share in SMOOTHING {
            let pairs = self.lp.point.iter().zip(&self.stability_centre);
            let point = pairs.map(|(outer, inner)| share * outer + (1.0 - share) * inner).collect();
            let checked = self.check(point, budget);
            if judge(self, checked).is_break() {
                break;
            }
        }
        Some(has_moved)
    }

    /// Has the interior-point method solve it from now on, if it is large enough to gain by that.
    pub fn prefer_central(&mut self) {
        self.is_central = self.knots.len() >= FEWEST_CENTRAL;
    }

    /// Solves the LP by whichever method it has, and checks points until `judge` has seen enough.
    /// `gap` is how far the objective is from the best checked value.
    /// Returns whether the LP's point has moved, or `None` if the LP failed.
    ///
    /// Central points need no smoothing, and each round adds a pattern for every size.
    pub fn round(
        &mut self,
        gap: f64,
        budget: &mut Budget<'_>,
        mut judge: impl FnMut(&mut Self, Checked) -> ControlFlow<()>,
    ) -> Option<bool> {
        if !self.is_central {
            return self.smoothed_round(budget, judge);
        }
        let gap = gap.min(self.demand.volume() as f64 / self.demand.capacity as f64 / 20.0);
        if self.lp.improve_all((ACCURACY * gap).max(tolerance::SOLVED), budget).is_none() {
            self.is_central = false;
            return Some(true);
        }
        let checked = self.check(self.lp.point.clone(), budget);
        _ = judge(self, checked);
        // With no new row, a more exact solve is still worth it while that narrows the gap.
        Some(gap < std::mem::replace(&mut self.last_gap, gap) / 2.0)
    }

    /// The patterns that the interior-point method uses, most used first. `None` after the simplex.
    pub fn used_patterns(&self) -> Option<Vec<(ClassPattern, f64)>> {
        let used =
            self.patterns.iter().map(|(pattern, row)| Some((pattern.clone(), self.lp.dual(*row)?)));
        let mut used: Vec<_> =
            used.collect::<Option<_>>().filter(|used: &Vec<_>| !used.is_empty())?;
        used.sort_by(|a, b| b.1.total_cmp(&a.1));
        Some(used)
    }

    /// Rounds `point` to integer prices and checks them, keeping the patterns that are too dear.
    fn check(&mut self, point: Vec<f64>, budget: &mut Budget<'_>) -> Checked {
        let (capacity, unit) = (self.demand.capacity, self.unit);
        let mut knots = self.knots.curve(&point, unit);
        if !self.levels.is_empty() {
            // Searches for paths rely on prices that never fall, which the LP keeps only nearly.
            (1..knots.len()).for_each(|knot| knots[knot].1 = knots[knot].1.max(knots[knot - 1].1));
        }
        let curve = Prices::new(capacity, knots.clone(), unit);
        let prices: Vec<u64> =
            self.demand.sizes.iter().map(|&size| curve.price(size, capacity)).collect();
        let by_size = self
            .has_any_sizes
            .then(|| Vec::from_iter([0].into_iter().chain(prices.iter().rev().copied())));
        let table = by_size
            .as_ref()
            .map(|by_size| (by_size, AnySizes::new(by_size, knots.iter().map(|knot| knot.0))));
        // A free piece matters only in that it makes an excluded bin into one that is not.
        let keeps_free = !self.knapsack.excluded.is_empty();
        self.knapsack.has_short_rows = !self.is_central;
        budget.spend(match &table {
            Some((_, table)) => table.work(),
            None => {
                self.knapsack.load(&self.demand, &prices, |class| keeps_free || prices[class] > 0)
            }
        });

        let (mut worths, mut is_cut_off) = (Vec::new(), false);
        for level in 0..self.levels.len().max(1) {
            let (room, worth) = match self.levels.get(level) {
                Some(&room) => (
                    room,
                    (point[self.knots.len() + level].clamp(0.0, 1.0) * unit as f64).round() as u64,
                ),
                None => (capacity, unit),
            };
            if let Some((by_size, table)) = &table {
                for sizes in table.dear_bins(by_size, room, worth) {
                    budget.spend(work::STARTING_PATTERN);
                    is_cut_off |= self.add_pattern(pattern_of(
                        sizes.iter().map(|size| (capacity - size) as usize),
                    ));
                }
                worths.push(table.ceiling(room));
                continue;
            }
            let (dearest, cuts_off) = self.add_dear_patterns(room, worth, budget);
            worths.push(if self.levels.is_empty() {
                dearest
            } else {
                dearest.min(self.knapsack.ceiling(0, room))
            });
            is_cut_off |= cuts_off;
            let varied =
                self.is_central.then(|| varied_patterns(&self.knapsack, room, worth, budget));
            for pattern in
                varied.into_iter().flatten().step_by(self.levels.len().div_ceil(2).max(1))
            {
                is_cut_off |= self.add_pattern(pattern);
            }
        }
        let bin_price = worths[worths.len() - 1].max(1);
        Checked {
            curve: Prices::new(capacity, knots, bin_price),
            classes: ClassPrices { prices, bin_price },
            point,
            is_cut_off,
            worths,
        }
    }

    /// Adds patterns that fit `room` and cost more than `worth`. Returns a price that no such
    /// pattern exceeds, and whether one cuts off the LP's point.
    fn add_dear_patterns(&mut self, room: u64, worth: u64, budget: &mut Budget<'_>) -> (u64, bool) {
        let mut effort = 100;
        loop {
            let pricing = self.knapsack.dear_patterns(room, worth, effort);
            budget.spend(pricing.work);
            let most = (4 * ROWS_PER_ROUND / self.levels.len().max(1)).max(ROWS_PER_ROUND / 2);
            let stride = pricing.patterns.len().div_ceil(most).max(1);
            let mut is_cut_off = false;
            for pattern in pricing.patterns.into_iter().step_by(stride) {
                is_cut_off |= self.add_pattern(pattern);
            }
            if is_cut_off
                || pricing.is_exact
                || effort * self.knapsack.entries.len() as u64 > 2_000_000
            {
                return (pricing.bin_price, is_cut_off);
            }
            effort *= 16;
        }
    }

    /// The patterns that cost within `slack` of a bin at the LP's point.
    pub fn patterns_within(&self, slack: f64) -> Vec<ClassPattern> {
        if let Some(used) = self.used_patterns() {
            return used
                .into_iter()
                .take(MOST_USED * self.knots.len())
                .map(|(pattern, _)| pattern)
                .collect();
        }
        let tight = self
            .patterns
            .iter()
            .filter(|(_, row)| self.lp.rows[*row].excess(&self.lp.point) > -slack);
        tight.map(|(pattern, _)| pattern.clone()).collect()
    }

    /// The sizes in each bin that limits the prices now, where a whole bin is `capacity`.
    pub fn binding_bins(&self, capacity: u64) -> Vec<Vec<u64>> {
        let least_size = |class: usize| {
            let scaled = u128::from(self.demand.sizes[class]) * u128::from(capacity);
            scaled.div_ceil(self.demand.capacity.into()) as u64
        };
        let sizes = |pattern: ClassPattern| {
            let each = |(class, count)| std::iter::repeat_n(least_size(class), count as usize);
            pattern.into_iter().flat_map(each).collect()
        };
        self.patterns_within(tolerance::NEAR).into_iter().map(sizes).collect()
    }

    /// Loads the binding bins of an earlier LP, and every other row so far, for the first solve.
    pub fn start_with_bins(&mut self, bins: &[Vec<u64>], capacity: u64) {
        for sizes in bins {
            let demand = &self.demand;
            // A size that has left the pool gives its place to the next smaller one.
            let class_of = |&size: &u64| {
                let cell = cell_of(size, capacity, demand.capacity);
                Some(demand.sizes.partition_point(|&other| other > cell))
                    .filter(|&class| class < demand.sizes.len())
            };
            let pattern = demand.trimmed(&pattern_of(sizes.iter().filter_map(class_of)));
            if total(&pattern, &demand.sizes) <= demand.capacity {
                self.add_pattern(pattern);
            }
        }
        self.lp.load_all_at_start();
    }

    /// The patterns that the variables' upper bounds stand for.
    pub fn single_size_patterns(&self) -> impl Iterator<Item = ClassPattern> + '_ {
        self.demand.classes().map(|class| self.alone(class))
    }
}
