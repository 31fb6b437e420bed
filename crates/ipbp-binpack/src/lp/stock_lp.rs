//! The price LP for bins of several types, and for pieces that are fixed or chosen from families.
//!
//! Its variables are the prices, and what a bin of each size is worth. It can ask for the least
//! cost of any mix, or test one mix. Either way it yields an inequality, checked in integers.

use std::ops::ControlFlow;

use super::backend::{LpVariable, Row};
use super::knots::Knots;
use super::price_lp::{FINE_UNIT, PriceLp};
use crate::model::budget::Budget;
use crate::model::demand::{ClassPattern, Demand, cell_of};
use crate::model::inequality::Inequality;
use crate::model::instance::Instance;
use crate::model::prices::Prices;
use crate::model::stock::{BinType, UNLIMITED};
use crate::model::tuning::tolerance;

/// A largest bin at the worst value for money is worth this much. The rest, up to 1, is room for
/// the rents of scarce types.
const TYPICAL_WORTH: f64 = 0.25;

/// Prices, with the inequality that they give.
#[derive(Clone, Debug)]
pub struct Proof {
    /// A price for each size, in a bin of the largest type.
    pub prices: Prices,
    /// It has a worth for each type, and then the price of a joint if there are families.
    pub inequality: Inequality,
}

/// One of the sets of pieces that a family offers.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// Each size with its count.
    pub pieces: Vec<(u64, u64)>,
    /// Its joints.
    pub joints: u64,
    /// By how much it breaks its family's side constraint, or keeps it if negative. The LP chooses
    /// a penalty of up to a typical bin for each unit.
    pub excess: f64,
    /// No set of its family costs less at the prices that it was found for.
    pub least_price: u128,
}

/// What the LP asks its oracle.
pub struct Question<'a> {
    /// A price for each size.
    pub prices: &'a Prices,
    /// The price of a joint.
    pub joint_price: u64,
    /// Each family's price for a unit of excess. There are none without side constraints.
    pub penalties: Vec<f64>,
}

/// Gives each family's cheapest set. `None` gives up.
pub type Oracle<'a> = &'a mut dyn FnMut(Question<'_>) -> Option<Vec<Selection>>;

/// The LP. Its *resources* are the bin types, and then the joints if there are families.
pub struct StockLp {
    model: PriceLp,
    capacity: u64,
    /// For each resource: its cost in the LP's unit, its quantity, and the variable of its worth.
    resources: Vec<(f64, u64, usize)>,
    families: usize,
    /// The mix that is being tested.
    mix: Option<Vec<u64>>,
    /// The best proof for the current aim.
    pub best: Option<Proof>,
    best_value: f64,
    /// How many questions the oracle has answered, and which of them gave the best proof.
    answers: usize,
    best_answer: usize,
    /// No more rounds will help: the LP is solved, or has failed.
    pub is_done: bool,
}

/// What a [`StockLp`] is about.
pub struct Setting<'a> {
    /// The stock.
    pub types: &'a [BinType],
    /// The number of families, and the cost of a joint. With no families, all the pieces are wanted.
    pub families: usize,
    /// Whether the families have side constraints.
    pub has_penalties: bool,
    /// What one joint costs.
    pub joint_cost: u64,
    /// About how many knots the prices have.
    pub knots: usize,
    /// Sizes, on the pieces' grid, that the knots should suit.
    pub typical: &'a [u64],
}

impl StockLp {
    /// `pool` has all the pieces, on a grid of its own capacity to the largest bin.
    pub(crate) fn on(pool: Demand, setting: &Setting<'_>) -> Self {
        let Setting { types, families, .. } = *setting;
        let capacity = types.iter().map(|bin| bin.capacity).max().unwrap_or(1);
        let level_of = |bin: &BinType| cell_of(bin.capacity, capacity, pool.capacity);
        let mut levels: Vec<u64> = types.iter().map(level_of).collect();
        levels.sort_unstable();
        levels.dedup();
        // Families choose few of the pool's sizes, so most knots go to those.
        let even = if families == 0 { setting.knots / 2 } else { 6 + setting.knots / 10 };
        let knots = Knots::with_even_steps(&pool, setting.typical, [setting.knots, even], &levels);

        let full_cost = |bin: &BinType| {
            bin.cost as f64 * (capacity as f64 / bin.capacity.max(1) as f64).min(8.0)
        };
        let dearest = types.iter().map(full_cost).fold(setting.joint_cost.max(1) as f64, f64::max);
        let cost_unit = dearest / TYPICAL_WORTH;
        let resource = |bin: &BinType| {
            let level = levels.partition_point(|&level| level < level_of(bin));
            (bin.cost as f64 / cost_unit, bin.available(), knots.len() + level)
        };
        let mut resources: Vec<_> = types.iter().map(resource).collect();
        let joint = (setting.joint_cost as f64 / cost_unit, UNLIMITED, knots.len() + levels.len());
        resources.extend((families > 0).then_some(joint));

        // After the knots: the levels' worths, a joint's, the resources' rents, the families' prices,
        // and their penalties.
        let share = LpVariable { worth: 0.0, bounds: (0.0, 1.0) };
        let mut extra = vec![share; levels.len() + 1 + resources.len()];
        extra.extend(vec![LpVariable { worth: 1.0, bounds: (0.0, 1e7) }; families]);
        extra.extend(vec![share; if setting.has_penalties { families } else { 0 }]);
        let mut model = PriceLp::new(pool, knots, &extra, true, FINE_UNIT);
        model.levels = levels;
        if families == 0 {
            model.prefer_central();
        }
        let mut lp = Self {
            model,
            capacity,
            resources,
            families,
            mix: None,
            best: None,
            best_value: 0.0,
            answers: 0,
            best_answer: 0,
            is_done: false,
        };
        lp.add_first_rows();
        lp.aim_at(None);
        lp
    }

    /// An LP for families. `pool` has every piece that their sets can have together. With none,
    /// they can have any.
    pub fn for_families(pool: Option<&Instance>, cells: u64, setting: &Setting<'_>) -> Self {
        let capacity = setting.types.iter().map(|bin| bin.capacity).max().unwrap_or(1);
        let (cells, has_any_sizes) = (cells.min(capacity), pool.is_none());
        let any = || Demand::from_sorted(cells, (1..=cells).rev().map(|size| (size, cells)));
        let pool = pool.map_or_else(any, |pool| pool.demand.on_grid(cells));
        let typical: Vec<u64> =
            setting.typical.iter().map(|&size| cell_of(size, capacity, pool.capacity)).collect();
        let mut lp = Self::on(pool, &Setting { typical: &typical, ..*setting });
        lp.model.has_any_sizes = has_any_sizes;
        lp
    }

    fn first_rent(&self) -> usize {
        self.model.knot_count() + self.model.levels.len() + 1
    }

    /// The rows that [`Self::aim_at`] rewrites come first among those that are added here.
    fn add_first_rows(&mut self) {
        let first_level = self.model.knot_count();
        for _ in 0..self.resources.len() + 1 {
            self.model.lp.add(Row { terms: Vec::new(), limit: 0.0 });
        }
        for level in first_level + 1..first_level + self.model.levels.len() {
            self.model.lp.add(Row { terms: vec![(level - 1, 1.0), (level, -1.0)], limit: 0.0 });
        }
        self.model.lp.load_all_at_start();
    }

    /// Starts on the least cost of any mix, or on the question whether one mix can hold the pieces.
    pub fn aim_at(&mut self, mix: Option<&[u64]>) {
        let (first_rent, knots) = (self.first_rent(), self.model.knot_count());
        let demand = &self.model.demand;
        let all: ClassPattern =
            demand.classes().map(|class| (class, demand.counts[class])).collect();
        let wanted = if self.families == 0 { self.model.terms(&all) } else { Vec::new() };
        let pieces = demand.counts.iter().fold(0u64, |sum, &count| sum.saturating_add(count));
        self.mix = mix.map(<[u64]>::to_vec);
        let mix_row = mix.map(|mix| self.mix_row(mix));
        let resources = &self.resources;
        self.model.lp.edit(|variables, rows| {
            wanted.iter().for_each(|&(knot, worth)| variables[knot].worth = worth);
            // The rows that keep the prices in order come before these.
            let rows = &mut rows[knots.saturating_sub(1)..];
            for (position, &(cost, quantity, worth)) in resources.iter().enumerate() {
                // A type can be worth more than it costs only by a rent, which all its bins earn.
                let rent = first_rent + position;
                let is_scarce = quantity < UNLIMITED && mix.is_none();
                variables[rent].worth =
                    if is_scarce { -(quantity.min(pieces) as f64) } else { 0.0 };
                variables[rent].bounds.1 = if is_scarce || mix.is_some() { 1.0 } else { 0.0 };
                rows[position] = Row { terms: vec![(worth, 1.0), (rent, -1.0)], limit: cost };
            }
            rows[resources.len()] =
                mix_row.unwrap_or(Row { terms: vec![(first_rent, 1.0)], limit: 1.0 });
        });
        self.model.lp.keep_loaded(knots.saturating_sub(1)..knots + self.resources.len());
        self.is_done = false;
        self.best_value = f64::MIN;
        let start = self
            .best
            .take()
            .map(|proof| proof.prices)
            .unwrap_or_else(|| Prices::volume(self.capacity));
        self.centre_on(&start);
    }

    /// Prices may be scaled freely, so a mix is tested with its own worth held fixed.
    fn mix_row(&self, mix: &[u64]) -> Row {
        let mut factors = vec![0.0; self.first_rent()];
        let bins = mix.iter().map(|&count| count as f64).sum::<f64>().max(1.0);
        self.resources
            .iter()
            .zip(mix)
            .for_each(|(&(.., worth), &count)| factors[worth] += count as f64 / bins);
        let share =
            |(level, &size): (usize, &u64)| factors[self.model.knot_count() + level] * size as f64;
        let volume = self.model.levels.iter().enumerate().map(share).sum::<f64>()
            / self.model.demand.capacity as f64;
        let limit = TYPICAL_WORTH * volume.max(0.01);
        Row { terms: factors.into_iter().enumerate().filter(|term| term.1 > 0.0).collect(), limit }
    }

    /// Starts smoothing from these prices.
    pub fn centre_on(&mut self, prices: &Prices) {
        let cells = self.model.demand.capacity;
        let share = |cell: u64| {
            TYPICAL_WORTH * prices.price(cell, cells) as f64 / prices.bin_price() as f64
        };
        let mut centre = self.model.knots.point_of(share);
        centre.extend(
            self.model.levels.iter().map(|&level| TYPICAL_WORTH * level as f64 / cells as f64),
        );
        centre.resize(self.model.stability_centre.len(), 0.0);
        self.model.stability_centre = centre;
    }

    /// Starts from the bins that bound an earlier LP. The sets so far are taken to bind too.
    pub fn start_with_bins(&mut self, bins: &[Vec<u64>]) {
        self.model.start_with_bins(bins, self.capacity);
    }

    /// The sizes in each bin that limits the prices now.
    pub fn binding_bins(&self) -> Vec<Vec<u64>> {
        self.model.binding_bins(self.capacity)
    }

    /// Forgets the best proof, whose oracle had overlooked some cheaper sets.
    pub fn revise(&mut self) {
        (self.best, self.best_value, self.is_done) = (None, f64::MIN, false);
    }

    /// How many answers ago the oracle gave the one that the best proof rests on. The last is 0.
    pub fn age_of_best(&self) -> usize {
        self.answers - self.best_answer
    }

    /// Starts from patterns that are known to be good.
    pub(crate) fn add_patterns(&mut self, patterns: impl IntoIterator<Item = ClassPattern>) {
        for pattern in patterns {
            let pattern = self.model.demand.trimmed(&pattern);
            self.model.add_pattern(pattern);
        }
        self.model.lp.load_all_at_start();
    }

    pub(crate) fn good_patterns(&self, slack: f64) -> Vec<ClassPattern> {
        self.model.patterns_within(slack)
    }

    /// Tells the LP of a set for each family. It needs that before its first round.
    pub fn add_selections(&mut self, selections: &[Selection]) {
        let first_family = self.first_rent() + self.resources.len();
        add_selections(&mut self.model, self.capacity, first_family, selections);
    }

    /// Does one round.
    pub fn round(&mut self, budget: &mut Budget<'_>, oracle: Oracle<'_>) {
        let (first_rent, knots) = (self.first_rent(), self.model.knot_count());
        let first_family = first_rent + self.resources.len();
        let aim = self.mix.as_ref().map(|mix| self.mix_row(mix));
        let (mut is_cut_off, mut has_given_up) = (false, false);
        let has_moved = self.model.round(self.gap() * TYPICAL_WORTH, budget, |model, checked| {
            let joint_price =
                (checked.point[first_rent - 1].clamp(0.0, 1.0) * FINE_UNIT as f64) as u64;
            let mut need = model.demand.value(&checked.classes.prices);
            is_cut_off = checked.is_cut_off;
            if self.families > 0 {
                let penalties = checked.point[first_family + self.families..].iter();
                let penalties = penalties.map(|share| share * TYPICAL_WORTH * FINE_UNIT as f64);
                let question = Question {
                    prices: &checked.curve,
                    joint_price,
                    penalties: penalties.collect(),
                };
                let Some(selections) = oracle(question) else {
                    has_given_up = true;
                    return ControlFlow::Break(());
                };
                self.answers += 1;
                need = selections.iter().map(|selection| selection.least_price).sum();
                is_cut_off |= add_selections(model, self.capacity, first_family, &selections);
            }
            let mut point = checked.point;
            for (level, &worth) in checked.worths.iter().chain([&joint_price]).enumerate() {
                point[knots + level] = worth as f64 / FINE_UNIT as f64;
            }
            let (value, scale) =
                value_of(&self.resources, aim.as_ref(), &point, need as f64 / FINE_UNIT as f64);
            if value > self.best_value {
                let worth = |&(.., variable): &(f64, u64, usize)| {
                    checked.worths.get(variable - knots).copied().unwrap_or(joint_price)
                };
                let inequality =
                    Inequality { worths: self.resources.iter().map(worth).collect(), need };
                self.best = Some(Proof { prices: checked.curve, inequality });
                (self.best_value, self.best_answer) = (value, self.answers);
                model.stability_centre =
                    point.iter().map(|value| (value * scale).min(1.0)).collect();
            }
            if is_cut_off { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let can_rise = !has_given_up && has_moved.is_some_and(|has_moved| has_moved || is_cut_off);
        let enough = if self.model.is_central { tolerance::NEAR } else { tolerance::SOLVED };
        self.is_done = !can_rise || self.gap() < enough;
    }

    /// How much further the LP's value could rise, in largest bins.
    pub fn gap(&self) -> f64 {
        (self.objective() - self.best_value) / TYPICAL_WORTH
    }

    fn objective(&self) -> f64 {
        self.model.lp.ceiling()
    }

    /// Whether the test of a mix has gone far enough: the mix holds the pieces in fractions, or
    /// the best prices refute it nearly as well as any could.
    pub fn has_tested(&self) -> bool {
        let Some(mix) = &self.mix else { return false };
        let held =
            self.mix_row(mix).limit * mix.iter().map(|&count| count as f64).sum::<f64>().max(1.0);
        let excess = self.objective() - held;
        self.is_done || excess < tolerance::SOLVED || self.best_value - held > 0.7 * excess
    }
}

/// The LP's value for prices that are worth `need`, and the factor by which to scale them for that.
/// `point` has each level's true worth. It steers the LP, and proves nothing.
fn value_of(
    resources: &[(f64, u64, usize)],
    mix_row: Option<&Row>,
    point: &[f64],
    need: f64,
) -> (f64, f64) {
    if let Some(row) = mix_row {
        let scale = row.limit / (row.excess(point) + row.limit).max(tolerance::ROW);
        return (need * scale, scale);
    }
    let mut offers: Vec<(f64, f64)> = resources
        .iter()
        .filter(|&&(_, _, worth)| point[worth] > 0.0)
        .map(|&(cost, quantity, worth)| (cost / point[worth], quantity as f64 * point[worth]))
        .collect();
    offers.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut cost, mut left) = (0.0, need);
    for (rate, supply) in offers {
        if supply >= left {
            return (cost + rate * left, rate);
        }
        cost += rate * supply;
        left -= supply;
    }
    // The whole stock is too little at these prices, which settles everything.
    (if left > 0.0 { f64::MAX } else { cost }, 1.0)
}

/// Adds the rows that keep each family's price at or below its set's. Returns whether any is violated.
fn add_selections(
    model: &mut PriceLp,
    capacity: u64,
    first_family: usize,
    selections: &[Selection],
) -> bool {
    let joint = model.knot_count() + model.levels.len();
    let mut is_violated = false;
    for (family, selection) in selections.iter().enumerate() {
        let demand = &model.demand;
        let class_of = |&(size, count): &(u64, u64)| {
            Some((demand.class_of(cell_of(size, capacity, demand.capacity))?, count))
        };
        let pieces: ClassPattern = selection.pieces.iter().filter_map(class_of).collect();
        let mut terms: Vec<_> =
            model.terms(&pieces).into_iter().map(|(knot, factor)| (knot, -factor)).collect();
        terms.extend((selection.joints > 0).then_some((joint, -(selection.joints as f64))));
        terms.push((first_family + family, 1.0));
        if selection.excess.is_normal() {
            let penalty = first_family + selections.len() + family;
            terms.push((penalty, -TYPICAL_WORTH * selection.excess));
        }
        let row = Row { terms, limit: 0.0 };
        if !model.lp.is_solved() {
            model.lp.add(row);
            model.lp.load_all_at_start();
        } else if row.excess(&model.lp.point) > tolerance::SOLVED {
            model.lp.add(row);
            is_violated = true;
        }
    }
    is_violated
}
