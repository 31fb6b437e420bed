//! Loads and lengths as integers on a proof's scales.
//!
//! Everything is rounded down, so whatever fits a bin in truth also fits here, on any scale.

use ipbp_graph::{Column, Gauge, Quantity, Rounding};

use super::bins::gross;
use super::places::{Parts, Steps};
use crate::model::job::{JobProblem, Wanted};
use crate::model::problem::{Allowance, BinRules, Oversize, Problem};

const LARGEST_BIN: u64 = 1 << 61;

/// Past this, a scaled limit is treated as none, which only weakens the argument.
pub(super) const LARGEST_LIMIT: u64 = 1 << 62;

/// What a piece puts into bins.
#[derive(Clone, Copy, Default)]
pub(super) struct Load {
    pub whole_bins: u64,
    /// The remaining piece, with one kerf.
    pub size: u64,
}

/// When a fixed allowance is added. Either way is sound.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Added {
    /// To each load, before that is rounded.
    ToLoads,
    /// To each piece, which may have several loads, and after both are rounded.
    ToPieces,
}

pub(super) struct Sizes<'a> {
    scaled: Gauge<'a>,
    /// Each load counted in largest pieces, rounded up.
    in_bins: Gauge<'a>,
    /// What is still to be added to a piece.
    allowance: u64,
    /// The largest piece, with its allowance.
    piece: u64,
    steps: Option<Steps<'a>>,
    /// The largest bin, without the extra kerf.
    pub bin: u64,
    pub kerf: u64,
    pub splits: bool,
    /// That bin with one kerf, since n pieces have n - 1 cuts between them.
    pub capacity: u64,
}

/// What the allowance multiplies a load by, and what it adds.
fn allowance_terms(rules: &BinRules) -> (Quantity, Quantity) {
    match &rules.allowance {
        Allowance::Fixed(amount) => (1.into(), amount.clone()),
        Allowance::Percent(_) => (gross(rules, 1.into()), 0.into()),
    }
}

/// Each load with its allowance, in this unit and rounded up.
fn counted_in<'a>(unit: &Quantity, loads: &'a Column, rules: &BinRules) -> Option<Gauge<'a>> {
    let (factor, offset) = allowance_terms(rules);
    Some(loads.gauge(&factor.checked_div(unit)?, &offset.checked_div(unit)?, Rounding::Up))
}

impl<'a> Sizes<'a> {
    /// `None` if the scale does not suit the bin. That does not matter to plans which have no bins.
    pub fn new(
        loads: &'a Column,
        rules: &BinRules,
        scale: &Quantity,
        added: Added,
        has_bins: bool,
    ) -> Option<Self> {
        let (factor, offset) = allowance_terms(rules);
        let splits =
            rules.oversize == Oversize::Split && gross(rules, loads.largest()) > rules.capacity;
        let exact_bin = &rules.capacity * scale;
        let bin = match exact_bin.floor() {
            Some(bin @ 1..=LARGEST_BIN) if exact_bin.is_integer() || !splits => bin,
            _ if !has_bins && !splits => LARGEST_BIN,
            _ => return None,
        };
        let kerf = (&rules.kerf * scale).floor().unwrap_or(bin).min(bin);
        let (for_loads, for_pieces) = match added {
            Added::ToLoads => (&offset * scale, 0),
            Added::ToPieces => (0.into(), (&offset * scale).floor().unwrap_or(u64::MAX)),
        };
        Some(Self {
            scaled: loads.gauge(&(&factor * scale), &for_loads, Rounding::Down),
            in_bins: counted_in(&rules.capacity, loads, rules)?,
            piece: bin,
            steps: None,
            allowance: for_pieces,
            bin,
            kerf,
            splits,
            capacity: bin + kerf,
        })
    }

    /// The same for a job's material, with its largest piece and its places.
    pub fn of_job(
        job: &JobProblem<'a>,
        material: usize,
        scale: &Quantity,
        added: Added,
    ) -> Option<Self> {
        let rules = job.rules_for(material);
        let mut sizes = Self::new(job.loads(), &rules, scale, added, true)?;
        if let Some(most) = job.max_piece.as_ref().filter(|&most| *most < rules.capacity) {
            (sizes.piece, sizes.in_bins) =
                ((most * scale).floor()?, counted_in(most, job.loads(), &rules)?);
        }
        if let (Some(step), Wanted::Routes { network, .. }) = (&job.joint_every, &job.wanted) {
            sizes.steps = Steps::new(network, step, &(&allowance_terms(&rules).0 * scale));
        }
        Some(sizes)
    }

    /// `None` for an arc with no place inside it.
    pub fn parts(&self, index: usize) -> Option<Parts> {
        self.steps.as_ref()?.parts(index, self.scaled.get(index))
    }

    pub fn load(&self, index: usize) -> u64 {
        self.parts(index).map_or_else(|| self.scaled.get(index), |parts| parts.load())
    }

    /// The largest load that one piece can have.
    pub fn largest_load(&self) -> u64 {
        self.piece.saturating_sub(self.allowance)
    }

    /// A piece of this load, split if it must be.
    pub fn piece(&self, load: u64) -> Load {
        if load == 0 {
            return Load::default();
        }
        let gross = load.saturating_add(self.allowance);
        let whole_bins = (gross - 1) / self.bin;
        Load { whole_bins, size: gross - whole_bins * self.bin + self.kerf }
    }

    /// The load at an index as a piece of its own, or the largest of its parts. `None` for one that no plan packs.
    pub fn of(&self, index: usize) -> Option<Load> {
        if let Some(Parts { each, rest, .. }) = self.parts(index) {
            return Some(each.max(rest))
                .filter(|&load| load <= self.largest_load())
                .map(|load| self.piece(load));
        }
        let load = self.load(index);
        if self.splits || load < self.largest_load() {
            return Some(self.piece(load));
        }
        (self.in_bins.get(index) <= 1).then(|| self.piece(load.min(self.largest_load())))
    }

    /// What a piece takes of the bins in all.
    pub fn weight(&self, load: Load) -> u128 {
        u128::from(load.whole_bins) * u128::from(self.capacity) + u128::from(load.size)
    }
}

/// A problem's lengths and their limit.
pub(super) struct Lengths<'a> {
    scaled: Gauge<'a>,
    pub limit: Option<u128>,
}

impl<'a> Lengths<'a> {
    pub fn new(problem: &Problem<'a>, scale: &Quantity) -> Self {
        let limit = problem.max_length.as_ref().and_then(|limit| (limit * scale).floor());
        Self {
            scaled: problem.network.lengths().gauge(scale, &0.into(), Rounding::Down),
            limit: limit.filter(|&limit| limit <= LARGEST_LIMIT).map(u128::from),
        }
    }

    pub fn of(&self, index: usize) -> u128 {
        self.scaled.get(index).into()
    }

    /// An arc's share of a price for the whole limit. A path within the limit pays no more than that price.
    pub fn share(&self, index: usize, price: u64) -> u128 {
        self.limit
            .and_then(|limit| (self.of(index) * u128::from(price)).checked_div(limit))
            .unwrap_or(0)
    }
}
