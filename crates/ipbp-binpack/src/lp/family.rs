//! Prices for a family of item sets, of which any one may be chosen and packed.

use std::cmp::Reverse;
use std::fmt;
use std::ops::ControlFlow;

use crate::bounds::fekete_schepers::of_order;
use crate::lp::backend::{LpVariable, Row};
use crate::lp::knots::Knots;
use crate::lp::price_lp::PriceLp;
use crate::model::budget::Budget;
use crate::model::demand::{ClassPattern, Demand, cell_of, pattern_of};
use crate::model::instance::{Error, Instance};
use crate::model::prices::Prices;
use crate::model::tuning::tolerance;

/// A price of one bin. It leaves room in 64 bits for sums over billions of bins.
const UNIT: u64 = 720_720 << 8;

/// Each new set moves the prices far, so most rows that are violated now would never bind.
const ROWS_PER_ROUND: usize = 4;

/// One set of the family.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Member {
    /// The sizes of its items.
    pub sizes: Vec<u64>,
    /// Bins that it needs besides.
    pub whole_bins: u64,
    /// By how much it breaks a side constraint, or keeps it if negative. The LP chooses a penalty
    /// between 0 and 1 bins for each unit.
    pub excess: f64,
}

/// Finds prices under which even the cheapest set of a family is dear.
///
/// The caller supplies the cheapest set for given prices, so the family can be far too large to
/// list. Every [`Prices`] that the caller sees has been checked in integers against all bins that
/// the pool can fill. The cheapest set's price is so a lower bound for the whole family.
pub struct FamilyLp {
    model: PriceLp,
    capacity: u64,
    best: f64,
    work: u64,
}

impl FamilyLp {
    /// `pool` has every item that a set can have. Sizes are put on a grid of `cells` to a bin, and
    /// prices are linear between about `knots` of them, placed to suit the sizes in `typical`.
    pub fn new(pool: &Instance, cells: u64, knots: usize, typical: &[u64]) -> Result<Self, Error> {
        let (capacity, demand) = (pool.capacity(), pool.demand.on_grid(cells.min(1 << 14)));
        if demand.capacity == 0 {
            return Err(Error::Capacity);
        }
        let typical: Vec<u64> =
            typical.iter().map(|&size| cell_of(size, capacity, demand.capacity)).collect();
        let knots = Knots::mirrored(&demand, &typical, knots);
        let (value, penalty) = (
            LpVariable { worth: 1.0, bounds: (0.0, 1e7) },
            LpVariable { worth: 0.0, bounds: (0.0, 1.0) },
        );
        let mut model = PriceLp::new(demand, knots, &[value, penalty], true, UNIT);
        model.rows_per_round = ROWS_PER_ROUND;
        Ok(Self { model, capacity, best: f64::MIN, work: 0 })
    }

    /// Tells the LP of a set. It needs at least one that keeps the side constraint.
    /// Returns whether the set is too cheap at the LP's current prices.
    pub fn add(&mut self, member: &Member) -> bool {
        add_member(&mut self.model, self.capacity, member)
    }

    /// Starts from prices that hold for the pool and prove `bound`, and from bins that bound an
    /// earlier LP. The sets so far are taken to bind too.
    #[doc(hidden)]
    pub fn start_from(&mut self, prices: &Prices, penalty: f64, bound: f64, bins: &[Vec<u64>]) {
        let (cells, bin_price) = (self.model.demand.capacity, prices.bin_price() as f64);
        let price = |cell: u64| prices.price(cell, cells) as f64 / bin_price;
        self.model.stability_centre = self.model.knots.point_of(price);
        self.model.stability_centre.extend([bound, penalty]);
        self.best = bound;
        self.model.start_with_bins(bins, self.capacity);
    }

    /// The sizes in each bin that limits the prices now.
    #[doc(hidden)]
    pub fn binding_bins(&self) -> Vec<Vec<u64>> {
        self.model.binding_bins(self.capacity)
    }

    /// Does one round. `cheapest` gets prices and a penalty, and returns the set that is cheapest
    /// under them, or `None` to give up. Returns whether another round could raise the bound.
    pub fn round(
        &mut self,
        stop: &(dyn Fn() -> bool + Sync),
        mut cheapest: impl FnMut(&Prices, f64) -> Option<Member>,
    ) -> bool {
        let mut budget = Budget::new(u64::MAX, stop);
        let (mut is_cut_off, mut has_given_up) = (false, false);
        let has_moved =
            self.model.round(self.ceiling() - self.best, &mut budget, |model, checked| {
                let bin_price = checked.classes.bin_price as f64;
                let point: Vec<f64> =
                    checked.point.iter().map(|value| value * UNIT as f64 / bin_price).collect();
                let penalty = point[model.knot_count() + 1].max(0.0);
                let Some(member) = cheapest(&checked.curve, penalty) else {
                    has_given_up = true;
                    return ControlFlow::Break(());
                };
                let pieces = pieces(model, self.capacity, &member);
                let price: f64 = pieces
                    .iter()
                    .map(|&(class, count)| count as f64 * checked.classes.prices[class] as f64)
                    .sum();
                let value = member.whole_bins as f64 + price / bin_price + penalty * member.excess;
                if value > self.best {
                    self.best = value;
                    model.stability_centre = point;
                }
                is_cut_off = add_member(model, self.capacity, &member) | checked.is_cut_off;
                if is_cut_off { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        self.work += budget.spent;
        let can_rise = !has_given_up && has_moved.is_some_and(|has_moved| has_moved || is_cut_off);
        can_rise && self.ceiling() - self.best > tolerance::FAMILY_SOLVED
    }

    /// About the most that this LP's bound can come to.
    pub fn ceiling(&self) -> f64 {
        self.model.lp.ceiling()
    }

    /// The work done so far, in units of roughly a nanosecond that are the same on every run.
    pub fn work(&self) -> u64 {
        self.work
    }
}

impl fmt::Debug for FamilyLp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FamilyLp")
            .field("best", &self.best)
            .field("work", &self.work)
            .finish_non_exhaustive()
    }
}

/// A set's items as classes of the model, whose sizes are on a grid over `capacity`.
fn pieces(model: &PriceLp, capacity: u64, member: &Member) -> ClassPattern {
    let demand = &model.demand;
    let class_of = |&size: &u64| demand.class_of(cell_of(size, capacity, demand.capacity));
    pattern_of(member.sizes.iter().filter_map(class_of))
}

/// Adds the row that keeps the LP's value at or below the set's price. Returns whether it is violated.
fn add_member(model: &mut PriceLp, capacity: u64, member: &Member) -> bool {
    let value = model.knot_count();
    let price = model.terms(&pieces(model, capacity, member));
    let mut terms: Vec<_> = price.into_iter().map(|(knot, factor)| (knot, -factor)).collect();
    terms.push((value, 1.0));
    terms.extend(Some((value + 1, -member.excess)).filter(|_| member.excess.is_normal()));
    let row = Row { terms, limit: member.whole_bins as f64 };
    let is_violated = row.excess(&model.lp.point) > tolerance::SOLVED;
    model.lp.add(row);
    is_violated
}

impl Prices {
    /// The Fekete-Schepers function of this order, from 1, which holds for any items. It rounds a
    /// size down to a multiple of 1/(order + 1) of a bin, and pays 1/order of a bin for each.
    pub fn fekete_schepers(capacity: u64, order: u8) -> Self {
        let (cells, order) = (capacity.clamp(1, 5040), u64::from(order.max(1)));
        let steps = (0..=order + 1).rev().map(|step| step * cells / (order + 1));
        let mut sizes: Vec<u64> = steps
            .flat_map(|cell| [cell + 1, cell, cell.saturating_sub(1)])
            .filter(|&cell| cell <= cells)
            .collect();
        sizes.sort_unstable_by_key(|&cell| Reverse(cell));
        let demand = Demand::from_sorted(cells, sizes.into_iter().map(|cell| (cell, 1)));
        let prices = of_order(&demand, order);
        Self::of_classes(&demand, &prices.prices, prices.bin_price)
    }
}
