//! The configuration LP of Gilmore and Gomory, for one demand.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use crate::lp::frequencies::frequencies;
use crate::lp::knots::Knots;
use crate::lp::price_lp::{FINE_UNIT, PriceLp};
use crate::model::budget::Budget;
use crate::model::demand::{ClassPattern, Demand};
use crate::model::prices::{Bound, ClassPrices};
use crate::model::tuning::tolerance;

/// Past this many distinct sizes, an LP with a price for each is too slow.
pub(crate) const MOST_CLASSES: usize = 1000;

/// Column generation, one round at a time. Every round leaves a bound that is checked in integers.
pub(crate) struct ConfigurationLp {
    model: PriceLp,
    ordered: bool,
    pub best: ClassPrices,
    pub bound: Bound,
    /// No more rounds will help: the LP is solved, or has failed.
    pub is_done: bool,
}

impl ConfigurationLp {
    /// With at most about `knots` variables, starting from patterns that are known to be good.
    pub fn new(
        demand: &Demand,
        knots: usize,
        ordered: bool,
        start: impl IntoIterator<Item = ClassPattern>,
    ) -> Self {
        let sizes: Vec<u64> = demand.classes().map(|class| demand.sizes[class]).collect();
        Self::on(
            PriceLp::new(
                demand.clone(),
                Knots::spanning(demand, &sizes, knots, &[]),
                &[],
                ordered,
                FINE_UNIT,
            ),
            demand,
            ordered,
            start,
        )
    }

    /// The full LP for the packings that contain none of the `excluded` bins.
    pub fn without(
        demand: &Demand,
        excluded: BTreeSet<ClassPattern>,
        start: impl IntoIterator<Item = ClassPattern>,
    ) -> Self {
        let mut model = PriceLp::new(
            demand.clone(),
            Knots::spanning(demand, &[], MOST_CLASSES, &[]),
            &[],
            true,
            FINE_UNIT,
        );
        model.exclude(excluded);
        Self::on(model, demand, true, start)
    }

    fn on(
        mut model: PriceLp,
        demand: &Demand,
        ordered: bool,
        start: impl IntoIterator<Item = ClassPattern>,
    ) -> Self {
        for pattern in start {
            model.add_pattern(demand.trimmed(&pattern));
        }
        model.lp.load_all_at_start();
        let best = ClassPrices::volume(demand);
        Self { model, ordered, bound: best.bound(demand), best, is_done: demand.pieces() == 0 }
    }

    /// Has a large LP solved by the interior-point method. That is much faster, and is done once the bound
    /// can rise no more, so its prices may be a little short of the best.
    pub fn roughly(mut self) -> Self {
        self.model.prefer_central();
        self
    }

    /// Starts from `prices` instead of the volume, if they are better.
    pub fn centre_on(&mut self, prices: &ClassPrices) {
        let demand = &self.model.demand;
        if prices.fractional_bins(demand) > self.best.fractional_bins(demand) {
            let class_of = |size: u64| demand.sizes.partition_point(|&other| other > size);
            self.model.stability_centre = self
                .model
                .knots
                .point_of(|size| prices.prices[class_of(size)] as f64 / prices.bin_price as f64);
            (self.best, self.bound) = (prices.clone(), prices.bound(demand));
        }
    }

    pub fn round(&mut self, budget: &mut Budget<'_>) {
        let mut is_cut_off = false;
        let has_moved = self.model.round(self.gap(), budget, |model, checked| {
            let demand = &model.demand;
            is_cut_off = checked.is_cut_off;
            if checked.classes.fractional_bins(demand) > self.best.fractional_bins(demand) {
                let shrink = FINE_UNIT as f64 / checked.classes.bin_price as f64;
                model.stability_centre = checked.point.iter().map(|value| value * shrink).collect();
                self.bound = Bound { bins: checked.classes.bins(demand), prices: checked.curve };
                self.best = checked.classes;
            }
            if is_cut_off { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let spare = if self.model.is_central {
            self.bound.bins as f64 - self.model.lp.ceiling()
        } else {
            0.0
        };
        self.is_done = !has_moved.is_some_and(|has_moved| has_moved || is_cut_off)
            || self.gap() < spare.max(tolerance::SOLVED);
    }

    /// A round for an LP that is solved. Where many prices are optimal, it looks for some in the middle
    /// of that set, at which fewer bins cost as much as the dearest. Returns whether it could go on.
    pub fn spread(&mut self, budget: &mut Budget<'_>) -> bool {
        let least = self.best.fractional_bins(&self.model.demand) - tolerance::CENTRAL;
        let mut can_go_on = false;
        self.model.is_central = true;
        self.model.round(tolerance::NEAR, budget, |model, checked| {
            if checked.classes.fractional_bins(&model.demand) > least {
                self.best = checked.classes;
            } else {
                can_go_on = checked.is_cut_off;
            }
            ControlFlow::Break(())
        });
        can_go_on
    }

    /// How much further the bound could rise, in bins.
    pub fn gap(&self) -> f64 {
        self.model.lp.ceiling() - self.best.fractional_bins(&self.model.demand)
    }

    /// Whether more rounds could still prove more than `bins`.
    pub fn could_exceed(&self, bins: u64) -> bool {
        !self.is_done && self.model.lp.ceiling() > bins as f64 + tolerance::SOLVED
    }

    /// Patterns to start the LP of a part of this demand from.
    pub fn good_patterns(&self) -> Vec<ClassPattern> {
        self.model.patterns_within(tolerance::NEAR)
    }

    /// The primal solution: patterns with how often each is used, most used first. With ordered
    /// prices, a piece may stand in a larger one's place, so these need not cover the demand.
    pub fn frequencies(&self, budget: &mut Budget<'_>) -> Option<Vec<(ClassPattern, f64)>> {
        // A central solution is spread over many patterns, and serves while most of it is whole.
        if let Some(used) = self.model.used_patterns()
            && used.iter().map(|(_, uses)| uses.floor()).sum::<f64>() > self.bound.bins as f64 / 2.0
        {
            return Some(used);
        }
        let binding = self.model.patterns_within(tolerance::BINDING);
        let patterns = binding.into_iter().chain(self.model.single_size_patterns()).collect();
        frequencies(&self.model.demand, patterns, &[], self.ordered, budget)
    }
}
