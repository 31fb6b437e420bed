//! How many digits a report shows, and the pieces as a crew cuts them.

use std::borrow::Cow;

use ipbp_core::Quantity;
use ipbp_graph::{Notation, Units};

use crate::plan::file::{Bin, PlanFile};
use crate::plan::numbers::Amount;
use crate::words::nearest;

/// How to tell amounts that a person wrote from those that were measured or computed.
#[derive(Clone, Copy)]
struct Rule {
    /// Written amounts have a common denominator of at most this, and keep all their digits.
    finest_written: u64,
    /// Others get this many digits in the largest of them, and at least one decimal place.
    digits: i16,
    /// Whether a denominator like 3 can be the user's, and not that of a share which was computed.
    has_thirds: bool,
}

/// Hundredths and a tape measure's fractions pass for written. A map's millimetres do not.
const OF_ROUTES: Rule = Rule { finest_written: 128, digits: 4, has_thirds: true };
/// Items are rarely measured, so four decimals pass for written, as in 23.0625 inches.
const OF_ITEMS: Rule = Rule { finest_written: 10_000, digits: 5, has_thirds: true };

/// The decimal places of 1/8192, which has the most of any written amount.
const MOST_PLACES: i16 = 13;

/// After this many finer steps, an amount is left exact.
const MOST_REFINEMENTS: usize = 12;

/// Rounding changes an amount by at most one part in this many.
const PARTS: u64 = 100;

/// The step to which some amounts are rounded.
pub struct Precision {
    step: Quantity,
    /// What a finer step is divided by.
    base: u64,
}

impl Precision {
    fn new(amounts: &[Quantity], units: Units, rule: Rule) -> Self {
        let places = |denominator: &Quantity| {
            (0..=MOST_PLACES).find(|&places| {
                Quantity::power_of_ten(places)
                    .checked_div(denominator)
                    .is_some_and(|ratio| ratio.is_integer())
            })
        };
        let is_written = |denominator: &Quantity| {
            *denominator <= rule.finest_written.into()
                && (rule.has_thirds || places(denominator).is_some())
        };
        let denominator = amounts
            .iter()
            .all(|amount| is_written(&Quantity::common_denominator([amount])))
            .then(|| Quantity::common_denominator(amounts))
            .filter(is_written);
        let Some(denominator) = denominator else {
            let largest = amounts.iter().max().map_or(1.0, Quantity::to_f64);
            let exponent = largest.log10().floor().clamp(-300.0, 300.0) as i16 + 1 - rule.digits;
            return Self { step: Quantity::power_of_ten(exponent.min(-1)), base: 10 };
        };
        let fraction = Quantity::from(1).checked_div(&denominator).unwrap_or_default();
        match places(&denominator).filter(|_| units.notation == Notation::Decimal) {
            Some(places) => Self { step: Quantity::power_of_ten(-places), base: 10 },
            None => Self { step: fraction, base: 2 },
        }
    }

    /// For the lengths along a plan's routes.
    pub fn of_lengths(plan: &PlanFile) -> Self {
        let lengths = plan.all_paths().iter().map(|path| path.length.0.clone());
        let mut lengths = Vec::from_iter(lengths);
        // A total may have fewer digits than its parts.
        let arcs = plan.all_paths().iter().flat_map(|path| &path.arcs);
        lengths.extend(arcs.map(|arc| arc.length.0.clone()));
        lengths.extend(plan.query.joint_every.iter().map(|step| step.0.clone()));
        Self::new(&lengths, plan.query.length_units, OF_ROUTES)
    }

    /// For a plan's pieces. The digits that a percentage adds do not count.
    fn of_pieces(plan: &PlanFile) -> Self {
        let allowance = &plan.query.allowance;
        let share = &allowance.amount.amount * &Quantity::power_of_ten(-2);
        let factor = if allowance.is_percent { &share + &1.into() } else { 1.into() };
        let pieces = plan.all_bins().iter().flat_map(|bin| &bin.items);
        let amounts =
            Vec::from_iter(pieces.filter_map(|piece| piece.amount().checked_div(&factor)));
        let rule = if plan.all_paths().is_empty() { OF_ITEMS } else { OF_ROUTES };
        let has_shares = plan.query.joint_every.is_some() || !plan.query.splits.is_empty();
        let has_thirds = !has_shares && factor == 1.into();
        Self::new(&amounts, plan.query.load_units, Rule { has_thirds, ..rule })
    }

    fn steps(&self) -> impl Iterator<Item = Quantity> + '_ {
        let finer = |step: &Quantity| step.checked_div(&self.base.into());
        std::iter::successors(Some(self.step.clone()), finer).take(MOST_REFINEMENTS)
    }

    /// An amount too small for the step keeps two digits.
    pub fn nearest(&self, amount: &Quantity) -> Quantity {
        let step = self.steps().find(|step| step * &10.into() <= *amount);
        step.map_or_else(|| amount.clone(), |step| nearest(amount, &step))
    }

    /// The amount rounded up, to a step that is at least `refinements` times finer.
    fn up(&self, amount: &Quantity, refinements: usize) -> Quantity {
        let rounded = |step: Quantity| Some(&step * &amount.checked_div(&step)?.ceil()?.into());
        let is_near = |rounded: &Quantity| rounded * &PARTS.into() <= amount * &(PARTS + 1).into();
        self.steps()
            .skip(refinements)
            .filter_map(rounded)
            .find(is_near)
            .unwrap_or_else(|| amount.clone())
    }

    /// A bin with its pieces rounded up, to the coarsest step at which they still fit it. `None` if they stay as they are.
    fn rounded(&self, bin: &Bin, max_piece: Option<&Quantity>) -> Option<Bin> {
        if bin.items.iter().all(|piece| self.up(piece.amount(), 0) == *piece.amount()) {
            return None;
        }
        let room = &bin.load.0 + &bin.offcut.as_ref()?.0;
        (0..MOST_REFINEMENTS).find_map(|refinements| {
            let mut rounded = bin.clone();
            for amount in rounded
                .items
                .iter_mut()
                .filter_map(|piece| piece.load.as_mut().or(piece.size.as_mut()))
            {
                amount.0 = self.up(&amount.0, refinements);
            }
            let load: Quantity =
                rounded.items.iter().map(|piece| piece.amount() * &piece.times().into()).sum();
            let can_be_pulled = max_piece
                .is_none_or(|most| rounded.items.iter().all(|piece| piece.amount() <= most));
            let offcut = room.checked_sub(&load).filter(|_| can_be_pulled)?;
            Some(Bin { load: Amount(load), offcut: Some(Amount(offcut)), ..rounded })
        })
    }
}

/// The plan with each piece rounded up to a length that can be measured out. Every bin still fits.
pub fn as_cut(plan: &PlanFile) -> Cow<'_, PlanFile> {
    let (precision, mut cut) = (Precision::of_pieces(plan), Cow::Borrowed(plan));
    let max_piece = plan.query.max_piece.as_ref().map(|most| &most.0);
    for (position, bin) in plan.all_bins().iter().enumerate() {
        if let Some(rounded) = precision.rounded(bin, max_piece) {
            cut.to_mut().bins.get_or_insert_default()[position] = rounded;
        }
    }
    cut
}
