//! Loads as integers on a certificate's scale.
//!
//! Everything is rounded down, so whatever fits a bin in truth also fits here, on any scale.

use ipbp_graph::{Column, Gauge, Quantity, Rounding};

use super::bins::gross;
use super::rejection::Rejection;
use crate::model::problem::{Allowance, BinRules, Oversize};

const LARGEST_BIN: u64 = 1 << 61;

/// What an arc or an item puts into bins.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub whole_bins: u64,
    /// The remaining piece, with one kerf.
    pub size: u64,
}

pub(super) struct Sizes<'a> {
    scaled: Gauge<'a>,
    /// Each load counted in bins, rounded up.
    in_bins: Gauge<'a>,
    bin: u64,
    kerf: u64,
    splits: bool,
    /// A bin with one kerf, since n pieces have n - 1 cuts between them.
    pub capacity: u64,
}

impl<'a> Sizes<'a> {
    /// For reasoning about plans with at most `bins` bins.
    pub fn new(
        loads: &'a Column,
        rules: &BinRules,
        scale: &Quantity,
        bins: u64,
    ) -> Result<Self, Rejection> {
        let (factor, offset) = match &rules.allowance {
            Allowance::Fixed(amount) => (1.into(), amount.clone()),
            Allowance::Percent(_) => (gross(rules, 1.into()), 0.into()),
        };
        let per_bin =
            Quantity::from(1).checked_div(&rules.capacity).ok_or(Rejection::UnusableScale)?;
        let splits =
            rules.oversize == Oversize::Split && gross(rules, loads.largest()) > rules.capacity;
        let exact_bin = &rules.capacity * scale;
        let bin = match exact_bin.floor() {
            Some(bin @ 1..=LARGEST_BIN) if exact_bin.is_integer() || !splits => bin,
            // The size of a bin does not matter to plans that have none.
            _ if bins == 0 && !splits => LARGEST_BIN,
            _ => return Err(Rejection::UnusableScale),
        };
        let kerf = (&rules.kerf * scale).floor().unwrap_or(bin).min(bin);
        let gauge = |scale: &Quantity, rounding| {
            loads.gauge(&(&factor * scale), &(&offset * scale), rounding)
        };
        Ok(Self {
            scaled: gauge(scale, Rounding::Down),
            in_bins: gauge(&per_bin, Rounding::Up),
            bin,
            kerf,
            splits,
            capacity: bin + kerf,
        })
    }

    /// `None` for a load that no plan packs.
    pub fn of(&self, index: usize) -> Option<Load> {
        let load = self.scaled.get(index);
        if load == 0 {
            return Some(Load { whole_bins: 0, size: 0 });
        }
        if !self.splits {
            let fits = load < self.bin || self.in_bins.get(index) <= 1;
            return fits.then(|| Load { whole_bins: 0, size: load.min(self.bin) + self.kerf });
        }
        let whole_bins = (load - 1) / self.bin;
        Some(Load { whole_bins, size: load - whole_bins * self.bin + self.kerf })
    }
}
