//! What is asked: a network, two nodes, a length limit, and how loads go into bins.

use ipbp_graph::{ArcId, Column, Gauge, Network, NodeId, Quantity, Rounding};

/// The most bins that [`Oversize::Split`] may fill with single arcs in one plan.
pub const MAX_WHOLE_BINS: u64 = 1_000_000;

/// The most places for a joint that one arc may have.
pub(crate) const MAX_PLACES: u64 = 1_000_000_000;

/// The most pieces that a route may be forced to have, where joints lie inside arcs.
pub(crate) const MAX_PIECES: u64 = 20_000;

/// Why a problem cannot be solved as it is put. A problem with no plan is not an error.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An end of the path is not in the network.
    #[error("the network has no node {0}")]
    UnknownNode(NodeId),
    /// The capacity is zero.
    #[error("the capacity must be above zero")]
    ZeroCapacity,
    /// Under [`Oversize::Error`], the arc or item with this index is larger than a bin.
    #[error("the load at index {0} is larger than a bin")]
    Oversize(usize),
    /// Splitting would fill more than [`MAX_WHOLE_BINS`].
    #[error(
        "splitting would fill more than the limit of {MAX_WHOLE_BINS} whole bins; check the capacity and its unit"
    )]
    TooManyWholeBins,
    /// This row of the stock is limited and has no material, in a job that has several.
    #[error(
        "row {0} of the stock is limited and has no material, and the job has several materials"
    )]
    SharedRow(usize),
    /// An algorithm for equal bins was asked to pack routes, or to choose among bins.
    #[error("this packer needs items, and equal bins without limit for each material")]
    NeedsEqualBins,
    /// The packer refused its input.
    #[error(transparent)]
    Packing(#[from] ipbp_binpack::Error),
    /// Places for joints were given without a cost for joints, or a largest piece without routes.
    #[error("places for joints need a joint cost, and a largest piece needs routes")]
    PlacesNeedJoints,
    /// [`Oversize::Split`] was asked for beside places for joints, or a largest piece.
    #[error(
        "splitting puts joints by a rule of its own, and excludes places for joints and a largest piece"
    )]
    SplitWithPlaces,
    /// The step between places for joints is zero, or gives one arc too many.
    #[error(
        "the step between joints must be above zero, and give no arc more than {MAX_PLACES} places"
    )]
    StepTooSmall,
    /// With joints inside arcs, some route would have more pieces than the searches can handle.
    #[error(
        "a route would have more than the limit of {MAX_PIECES} pieces; check the sizes and their unit"
    )]
    TooManyPieces,
    /// Costs for arcs were given for items, or not for each arc.
    #[error("costs for arcs need routes, and one cost for each arc")]
    ArcCostsDoNotSuit,
    /// Shared loads were asked for beside items, a rule for joints, or several materials.
    #[error("shared loads need routes of one material, in which each arc is a piece")]
    SharedLoadsDoNotSuit,
}

/// Extra load for each arc or item that has any.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Allowance {
    /// The same amount for each.
    Fixed(Quantity),
    /// This percentage of its load.
    Percent(Quantity),
}

/// What to do with a load that, with its allowance, is larger than a bin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Oversize {
    /// The arc cannot be used, or the item is left out.
    #[default]
    Skip,
    /// It fills whole bins until the rest fits one. The allowance is added once, before that.
    Split,
    /// The problem is refused.
    Error,
}

/// The bins, and how loads go into them.
///
/// ```
/// use ipbp_core::{Allowance, BinRules};
///
/// let mut rules = BinRules::new(500);
/// rules.allowance = Allowance::Percent(10.into());
/// assert_eq!(rules.split(&1000.into()), (2, 100.into()));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BinRules {
    /// The size of a bin.
    pub capacity: Quantity,
    /// What is lost between two pieces in one bin.
    pub kerf: Quantity,
    /// What is added to each load that is not zero. Lengths are not affected.
    pub allowance: Allowance,
    /// What happens to loads that are larger than a bin.
    pub oversize: Oversize,
}

impl BinRules {
    /// Bins of this size, with no kerf and no allowance.
    pub fn new(capacity: impl Into<Quantity>) -> Self {
        Self {
            capacity: capacity.into(),
            kerf: Quantity::default(),
            allowance: Allowance::Fixed(Quantity::default()),
            oversize: Oversize::Skip,
        }
    }

    /// The same rules for a bin that holds no more than one largest piece.
    pub(crate) fn for_pieces(&self, max_piece: Option<&Quantity>) -> Self {
        let capacity = max_piece.map_or(&self.capacity, |most| most.min(&self.capacity)).clone();
        Self { capacity, ..self.clone() }
    }

    /// The factor and the offset that the allowance applies to a load.
    pub(crate) fn allowance_terms(&self) -> (Quantity, Quantity) {
        match &self.allowance {
            Allowance::Fixed(amount) => (1.into(), amount.clone()),
            Allowance::Percent(percent) => {
                (&(percent * &Quantity::power_of_ten(-2)) + &1.into(), 0.into())
            }
        }
    }

    /// A load with its allowance.
    pub fn with_allowance(&self, load: &Quantity) -> Quantity {
        match &self.allowance {
            Allowance::Fixed(amount) if amount.is_zero() => load.clone(),
            _ if load.is_zero() => load.clone(),
            _ => {
                let (factor, offset) = self.allowance_terms();
                &(load * &factor) + &offset
            }
        }
    }

    /// The whole bins that a load fills if it is split, and the rest, allowance included.
    /// The rest is zero only for a load of zero.
    pub fn split(&self, load: &Quantity) -> (u64, Quantity) {
        let gross = self.with_allowance(load);
        if gross <= self.capacity {
            return (0, gross);
        }
        let whole = gross
            .checked_div(&self.capacity)
            .and_then(|bins| bins.ceil())
            .map_or(u64::MAX, |bins| bins - 1);
        (whole, gross.checked_sub(&(&self.capacity * &whole.into())).unwrap_or_default())
    }

    /// What is left of a bin that holds this many pieces of this total size. `None` if it overflows.
    pub fn offcut(&self, pieces: u64, load: &Quantity) -> Option<Quantity> {
        if self.kerf.is_zero() {
            return self.capacity.checked_sub(load);
        }
        self.capacity.checked_sub(&(load + &(&self.kerf * &pieces.saturating_sub(1).into())))
    }
}

/// An instance of the integrated path and bin packing problem.
///
/// ```
/// use ipbp_core::{Algorithm, BinRules, NetworkBuilder, Outcome, Problem, Solver};
///
/// let mut builder = NetworkBuilder::new();
/// builder.add_arc("u", "v", 60)?;
/// let network = builder.build();
/// let problem = Problem::new(&network, 0, 1, BinRules::new(100)).with_max_length(50);
/// let Outcome::Infeasible(why) = Solver::new().solve(&problem, Algorithm::Auto)? else { panic!() };
/// assert_eq!(why.shortest_length, Some(60.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem<'a> {
    /// The network.
    pub network: &'a Network,
    /// Where the path starts.
    pub source: NodeId,
    /// Where it ends.
    pub target: NodeId,
    /// How its arcs' loads are packed.
    pub rules: BinRules,
    /// The most that its arcs' lengths may add up to.
    pub max_length: Option<Quantity>,
}

impl<'a> Problem<'a> {
    /// A problem with no limit on the path's length.
    pub fn new(network: &'a Network, source: NodeId, target: NodeId, rules: BinRules) -> Self {
        Self { network, source, target, rules, max_length: None }
    }

    /// The same problem with a limit on the path's length.
    #[must_use]
    pub fn with_max_length(self, max_length: impl Into<Quantity>) -> Self {
        Self { max_length: Some(max_length.into()), ..self }
    }

    /// The indices of the arcs that are larger than a bin. It takes constant time if there are none.
    pub fn oversize_arcs(&self) -> impl Iterator<Item = usize> + '_ {
        oversize(self.network.loads(), &self.rules)
    }

    /// The exact length of the arcs with these indices.
    pub fn length_of(&self, arcs: impl IntoIterator<Item = usize>) -> Quantity {
        self.network.lengths().sum(arcs)
    }
}

/// False for an arc out of a node that a path from `source` may not pass through.
#[inline]
pub(crate) fn may_take(network: &Network, source: NodeId, arc: ArcId) -> bool {
    let is_barred = |(tail, _)| tail != source && network.is_endpoint_only(tail);
    !network.has_endpoint_only_nodes() || !network.graph().ends(arc).is_some_and(is_barred)
}

/// Each load, with its allowance, counted in bins and rounded up.
pub(crate) fn in_bins<'a>(loads: &'a Column, rules: &BinRules) -> Gauge<'a> {
    let (factor, offset) = rules.allowance_terms();
    let per_bin =
        |amount: &Quantity| amount.checked_div(&rules.capacity).unwrap_or_else(|| u64::MAX.into());
    loads.gauge(&per_bin(&factor), &per_bin(&offset), Rounding::Up)
}

/// Tells exactly whether the load at an index is larger than a bin.
pub(crate) fn is_oversize<'a>(
    loads: &'a Column,
    rules: &BinRules,
) -> impl Fn(usize) -> bool + use<'a> {
    let bins = in_bins(loads, rules);
    let has_any = rules.with_allowance(&loads.largest()) > rules.capacity;
    move |index| has_any && bins.get(index) > 1
}

/// The indices of the loads that are larger than a bin.
pub(crate) fn oversize<'a>(
    loads: &'a Column,
    rules: &BinRules,
) -> impl Iterator<Item = usize> + use<'a> {
    let (is_oversize, has_any) =
        (is_oversize(loads, rules), rules.with_allowance(&loads.largest()) > rules.capacity);
    (0..if has_any { loads.len() } else { 0 }).filter(move |&index| is_oversize(index))
}
