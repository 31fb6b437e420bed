//! A problem's exact numbers as 64-bit integers.
//!
//! They are scaled by a common denominator. Where that would overflow they are rounded: down,
//! which keeps every bound true, or up, which keeps every plan true.

use ipbp_graph::{ArcId, Column, Gauge, Quantity, Rounding};

use crate::model::problem::{
    Allowance, BinRules, Error, MAX_WHOLE_BINS, Oversize, Problem, in_bins, oversize,
};

/// No simple path's weight or length is scaled past this.
const HEADROOM: u64 = 1 << 60;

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

/// Loads, as the *weights* that are packed.
///
/// A piece's *size* is its load with its allowance and one kerf, and bins are one kerf larger to
/// match. A weight is that size, plus one capacity for each whole bin of a split load.
#[derive(Clone)]
pub(crate) struct Weights<'a> {
    gauge: Gauge<'a>,
    /// Where rounding could hide that a load is larger than a bin: each load in bins, rounded up.
    in_bins: Option<Gauge<'a>>,
    pub scale: Quantity,
    pub is_exact: bool,
    /// A bin without the extra kerf.
    bin: u64,
    kerf: u64,
    splits: bool,
}

impl<'a> Weights<'a> {
    /// Sums of up to `terms` weights will not overflow, and a bin that is larger than any such
    /// sum is capped. Without `terms`, any number of weights may share a bin, which is never capped.
    pub fn new(
        loads: &'a Column,
        rules: &BinRules,
        terms: Option<usize>,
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
        let piece = if terms.is_some() { (&largest).min(capacity) } else { capacity };
        let total = &(piece + kerf) * &((whole_bins + 1) * terms.unwrap_or(1) as u64).into();

        let (factor, offset) = rules.allowance_terms();
        let exact = loads.step().map(|step| {
            // Whole loads fit a capacity exactly when they fit it rounded down, so it need not be whole itself.
            let step = &step * &factor;
            let must_be_whole = (splits || *capacity < step).then_some(capacity);
            Quantity::common_denominator([&step, &offset, kerf].into_iter().chain(must_be_whole))
        });
        // Where loads are rounded, the capacity is kept whole, so that a load of just one bin is exact.
        let (mut scale, is_exact) =
            choose_scale(exact, &Quantity::common_denominator([capacity]), &total);
        if let Some(ticks) = (&scale * capacity).floor().filter(|_| !is_exact) {
            scale = Quantity::from(ticks.max(1)).checked_div(capacity).unwrap_or(scale);
        }
        let kerf = kerf * &scale;
        Ok(Self {
            gauge: loads.gauge(&(&factor * &scale), &(&offset * &scale), rounding),
            in_bins: (!is_exact && !splits && largest > *capacity).then(|| in_bins(loads, rules)),
            bin: (capacity * &scale).floor().map_or(2 * HEADROOM, |bin| bin.clamp(1, 2 * HEADROOM)),
            kerf: if rounding == Rounding::Up { kerf.ceil() } else { kerf.floor() }
                .unwrap_or(HEADROOM),
            scale,
            is_exact,
            splits,
        })
    }

    pub fn capacity(&self) -> u64 {
        self.bin + self.kerf
    }

    #[cold]
    fn is_rounded_to_fit(&self, index: usize) -> bool {
        self.in_bins.as_ref().is_some_and(|bins| bins.get(index) > 1)
    }

    /// `None` if the load is too large to be used.
    #[inline]
    pub fn get(&self, index: usize) -> Option<u64> {
        match self.gauge.get(index) {
            0 => Some(0),
            load if load == self.bin && self.is_rounded_to_fit(index) => None,
            load if load <= self.bin => Some(load + self.kerf),
            load => self.splits.then(|| load + ((load - 1) / self.bin + 1) * self.kerf),
        }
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

/// A problem's arcs as integers. Nothing is stored for an arc, so making one takes constant time.
#[derive(Clone)]
pub(crate) struct Measure<'a> {
    pub problem: &'a Problem<'a>,
    pub weights: Weights<'a>,
    lengths: Gauge<'a>,
    pub length_scale: Quantity,
    /// `None` if no path can break it.
    pub limit: Option<u64>,
    /// Whether each arc's weight is its length, as in the paper.
    pub weight_is_length: bool,
    pub is_exact: bool,
}

impl<'a> Measure<'a> {
    pub fn new(problem: &'a Problem<'a>, rounding: Rounding) -> Result<Self, Error> {
        let Problem { network, rules, max_length, .. } = problem;
        if let Some(node) =
            [problem.source, problem.target].into_iter().find(|&node| node >= network.node_count())
        {
            return Err(Error::UnknownNode(node));
        }
        let terms = network.node_count().min(network.arc_count()) + 1;
        let weights = Weights::new(network.loads(), rules, Some(terms), rounding)?;
        let (Allowance::Fixed(allowance) | Allowance::Percent(allowance)) = &rules.allowance;
        let weight_is_length = !network.has_loads() && rules.kerf.is_zero() && allowance.is_zero();
        let (length_scale, lengths_are_exact) = if weight_is_length {
            (weights.scale.clone(), true)
        } else {
            let longest = network.lengths().largest();
            let longest = max_length
                .as_ref()
                .filter(|limit| !limit.is_zero())
                .map_or(&longest, |limit| limit.min(&longest));
            let exact = network.lengths().step().map(|step| Quantity::common_denominator([&step]));
            choose_scale(exact, &1.into(), &(longest * &(2 * terms as u64).into()))
        };
        Ok(Self {
            lengths: network.lengths().gauge(&length_scale, &0.into(), rounding),
            limit: max_length
                .as_ref()
                .and_then(|limit| (limit * &length_scale).floor())
                .filter(|&limit| limit <= HEADROOM),
            is_exact: weights.is_exact && (lengths_are_exact || max_length.is_none()),
            problem,
            weights,
            length_scale,
            weight_is_length,
        })
    }

    pub fn capacity(&self) -> u64 {
        self.weights.capacity()
    }

    /// The most that the path of a plan with this many bins can weigh.
    pub fn most_weight(&self, bins: u64) -> u64 {
        most_weight(bins, self.capacity(), self.limit, self.weight_is_length)
    }

    pub fn path_length(&self, path: &[ArcId]) -> u64 {
        path.iter().fold(0, |sum, &arc| sum.saturating_add(self.length(arc)))
    }

    /// `None` if the arc cannot be used.
    #[inline]
    pub fn weight(&self, arc: ArcId) -> Option<u64> {
        let network = self.problem.network;
        self.weights.get(network.arc_index(arc)).filter(|_| self.problem.may_take(arc))
    }

    /// An arc that is longer than the limit counts as just over it.
    #[inline]
    pub fn length(&self, arc: ArcId) -> u64 {
        self.lengths
            .get(self.problem.network.arc_index(arc))
            .min(self.limit.map_or(u64::MAX, |limit| limit + 1))
    }
}

impl Problem<'_> {
    /// False for an arc out of a node that paths may not pass through.
    #[inline]
    pub(crate) fn may_take(&self, arc: ArcId) -> bool {
        let is_barred = |(tail, _)| tail != self.source && self.network.is_endpoint_only(tail);
        !self.network.has_endpoint_only_nodes()
            || !self.network.graph().ends(arc).is_some_and(is_barred)
    }
}

pub(crate) fn most_weight(
    bins: u64,
    capacity: u64,
    limit: Option<u64>,
    weight_is_length: bool,
) -> u64 {
    let weight_limit = limit.filter(|_| weight_is_length);
    bins.saturating_mul(capacity).min(weight_limit.unwrap_or(u64::MAX - 1))
}
