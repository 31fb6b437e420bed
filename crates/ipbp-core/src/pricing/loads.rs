//! Exact loads as 64-bit integers.
//!
//! They are scaled by a common denominator. Where that would overflow they are rounded: down,
//! which keeps every bound true, or up, which keeps every plan true.

use ipbp_graph::{Column, Gauge, Quantity, Rounding};

use crate::model::problem::{BinRules, Error, MAX_WHOLE_BINS, Oversize, in_bins, oversize};

/// No simple path's weight or length is scaled past this.
pub(crate) const HEADROOM: u64 = 1 << 60;

/// `exact` if `total` on that scale keeps within the headroom. Otherwise the largest power of ten
/// times `base` that does, and `false`.
pub(crate) fn choose_scale(
    exact: Option<Quantity>,
    base: &Quantity,
    total: &Quantity,
) -> (Quantity, bool) {
    let fits = |scale: &Quantity| scale * total <= HEADROOM.into();
    if let Some(scale) = exact.filter(fits) {
        return (scale, true);
    }
    let estimate = (HEADROOM as f64 / (base * total).to_f64()).log10().clamp(-300.0, 300.0) as i16;
    let mut scales =
        (-1000..=estimate + 1).rev().map(|exponent| base * &Quantity::power_of_ten(exponent));
    (scales.find(fits).unwrap_or_else(|| base.clone()), false)
}

/// What the scale of some loads must leave room for.
#[derive(Clone, Copy)]
pub(crate) struct Usage<'a> {
    /// Sums of up to this many weights must not overflow.
    pub terms: usize,
    /// Whether a bin that is larger than any such sum may be capped.
    pub caps_bin: bool,
    /// Whether several loads can make one piece, which then takes a fixed allowance once.
    pub joins_loads: bool,
    pub max_piece: Option<&'a Quantity>,
    pub division: Division<'a>,
}

/// Whether a load can be cut, and into what.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Division<'a> {
    None,
    /// Into multiples of this, and a rest.
    Steps(&'a Quantity),
    /// Into shares that have no common scale.
    Shares,
}

impl Usage<'_> {
    /// Any number of items may share a bin, and each is a piece.
    pub const ITEMS: Self = Self {
        terms: 1,
        caps_bin: false,
        joins_loads: false,
        max_piece: None,
        division: Division::None,
    };
}

/// Loads, as the *weights* that are packed.
///
/// A piece's *size* is its load with its allowance and one kerf, and bins are one kerf larger to
/// match. A weight is that size, plus one capacity for each whole bin of a split load.
#[derive(Clone)]
pub(crate) struct Loads<'a> {
    gauge: Gauge<'a>,
    /// The part of the allowance that the gauge has not added yet.
    allowance: u64,
    /// Where rounding could hide that a load is too large: each load in largest pieces, rounded up.
    in_bins: Option<Gauge<'a>>,
    pub scale: Quantity,
    pub is_exact: bool,
    /// A bin without the extra kerf.
    pub bin: u64,
    /// The largest piece, with its allowance.
    piece: u64,
    pub kerf: u64,
    pub splits: bool,
    /// Whether some load is too large to be used.
    pub skips: bool,
    /// No weight is more.
    pub heaviest: u64,
}

impl<'a> Loads<'a> {
    pub fn new(
        loads: &'a Column,
        rules: &BinRules,
        usage: Usage<'_>,
        rounding: Rounding,
    ) -> Result<Self, Error> {
        let BinRules { capacity, kerf, .. } = rules;
        if capacity.is_zero() {
            return Err(Error::ZeroCapacity);
        }
        if let Some(index) =
            (rules.oversize == Oversize::Error).then(|| oversize(loads, rules).next()).flatten()
        {
            return Err(Error::Oversize(index));
        }
        let largest = rules.with_allowance(&loads.largest());
        let splits = rules.oversize == Oversize::Split && largest > *capacity;
        let whole_bins = if splits { rules.split(&loads.largest()).0 } else { 0 };
        if whole_bins > MAX_WHOLE_BINS {
            return Err(Error::TooManyWholeBins);
        }
        // A kerf as wide as the bin already keeps all pieces apart.
        let kerf = kerf.min(capacity);
        let terms = (whole_bins + 1).saturating_mul(usage.terms as u64);
        let heaviest =
            if usage.division == Division::None { (&largest).min(capacity) } else { &largest };
        let sum = &(heaviest + kerf) * &terms.into();
        let total = if usage.caps_bin {
            sum
        } else {
            sum.max(&(capacity + kerf) * &(whole_bins + 1).into())
        };

        let (factor, offset) = rules.allowance_terms();
        let exact = loads.step().filter(|_| usage.division != Division::Shares).map(|step| {
            // Whole loads fit a capacity exactly when they fit it rounded down, so it need not be whole itself.
            let step = &step * &factor;
            let must_be_whole = (splits || *capacity < step).then_some(capacity);
            let part =
                if let Division::Steps(part) = usage.division { part * &factor } else { 0.into() };
            Quantity::common_denominator(
                [&step, &offset, kerf, &part].into_iter().chain(must_be_whole),
            )
        });
        // Where loads are rounded, the capacity is kept whole, so that a load of just one bin is exact.
        let (mut scale, is_exact) =
            choose_scale(exact, &Quantity::common_denominator([capacity]), &total);
        if let Some(ticks) = (&scale * capacity).floor().filter(|_| !is_exact) {
            scale = Quantity::from(ticks.max(1)).checked_div(capacity).unwrap_or(scale);
        }
        let rounded = |amount: &Quantity| {
            let scaled = amount * &scale;
            let whole = if rounding == Rounding::Up { scaled.ceil() } else { scaled.floor() };
            whole.unwrap_or(4 * HEADROOM)
        };
        let (for_load, for_piece) =
            if usage.joins_loads { (0.into(), offset) } else { (offset, 0.into()) };
        let bin =
            (capacity * &scale).floor().map_or(2 * HEADROOM, |bin| bin.clamp(1, 2 * HEADROOM));
        let kerf = rounded(kerf).min(HEADROOM);
        let one_piece = rules.for_pieces(usage.max_piece);
        let skips = !splits && largest > one_piece.capacity;
        Ok(Self {
            gauge: loads.gauge(&(&factor * &scale), &(&for_load * &scale), rounding),
            allowance: rounded(&for_piece),
            in_bins: (!is_exact && skips).then(|| in_bins(loads, &one_piece)),
            bin,
            piece: usage.max_piece.and_then(|most| (most * &scale).floor()).unwrap_or(bin).min(bin),
            skips,
            kerf,
            heaviest: (bin + kerf).saturating_mul(whole_bins + 1),
            scale,
            is_exact,
            splits,
        })
    }

    pub fn capacity(&self) -> u64 {
        self.bin + self.kerf
    }

    /// The capacity of a bin of this size, with one kerf.
    pub fn capacity_of(&self, size: &Quantity) -> u64 {
        (size * &self.scale).floor().map_or(self.bin, |size| size.min(self.bin)) + self.kerf
    }

    #[cold]
    fn is_rounded_to_fit(&self, index: usize) -> bool {
        self.in_bins.as_ref().is_some_and(|bins| bins.get(index) > 1)
    }

    /// The largest load that one piece can have.
    pub fn largest_load(&self) -> u64 {
        self.piece.saturating_sub(self.allowance)
    }

    /// What a piece weighs beside its load.
    pub fn overhead(&self) -> u64 {
        self.kerf + self.allowance
    }

    /// The largest load of a piece that fits this much room.
    pub fn load_within(&self, room: u64) -> u64 {
        room.saturating_sub(self.overhead()).min(self.largest_load())
    }

    #[inline]
    pub fn load(&self, index: usize) -> u64 {
        self.gauge.get(index)
    }

    /// The weight of a piece of this load. `None` if it is too large to be packed.
    #[inline]
    pub fn weight_of(&self, load: u64) -> Option<u64> {
        match load.saturating_add(self.allowance) {
            _ if load == 0 => Some(0),
            gross if gross <= self.piece => Some(gross + self.kerf),
            gross => self.splits.then(|| gross + gross.div_ceil(self.bin) * self.kerf),
        }
    }

    /// The weight of the load at an index, as a piece of its own. `None` if it cannot be used.
    #[inline]
    pub fn weight(&self, index: usize) -> Option<u64> {
        let weight = self.weight_of(self.load(index))?;
        (weight != self.piece + self.kerf || !self.is_rounded_to_fit(index)).then_some(weight)
    }
}

/// The whole bins in a weight, and the size of the piece that is left.
#[inline]
pub(crate) fn unpack(weight: u64, capacity: u64) -> (u64, u64) {
    if weight <= capacity {
        (0, weight)
    } else {
        ((weight - 1) / capacity, (weight - 1) % capacity + 1)
    }
}
