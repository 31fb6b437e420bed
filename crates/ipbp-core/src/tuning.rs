//! The weights by which the path searches count work, in the packer's units of roughly a nanosecond.
//!
//! They keep two searches that share a round about equally long on a release build. None of them
//! decides a fit or a bound, and `cargo xtask regress` shows whether a change finds worse plans.

/// Pricing a corridor's arcs and finding a shortest path: a fixed part, and one for each arc.
pub(crate) const SEARCH_START: u64 = 2000;
pub(crate) const SEARCH_PER_ARC: u64 = 50;

/// The first round, for each arc of the path: enough for the local search to settle an easy one.
pub(crate) const FIRST_ROUND_PER_ARC: u64 = 10_000;

/// Setting a label of a route with joints.
pub(crate) const LABEL: u64 = 100;

/// A search that is done early waits out the round, so rounds are short. But steps grow longer as
/// a run goes on, so a round is at least this part of the work so far.
pub(crate) const LONGEST_ROUND: u64 = 2_000_000;
pub(crate) const LEAST_ROUND_PART: u64 = 12;

/// Packing the first path gets the less of these, so it never costs more than finding the corridor.
pub(crate) const REPACKING_PER_PATH_ARC: u64 = 30_000;
pub(crate) const REPACKING_PER_NETWORK_ARC: u64 = 10;

/// The packer's first allowance for a path of the complete search.
pub(crate) const FIRST_PACKING_WORK: u64 = 2_000_000;

/// The complete search packs paths for this long before it first learns prices from one.
pub(crate) const PACKING_BEFORE_CUTS: u64 = 500_000;

/// Where the last LP came nowhere near another bin, the next waits this many rounds, doubled for
/// each finer level.
pub(crate) const ROUNDS_BEFORE_FINER_LP: u64 = 1;

/// Bins by which an LP's value may be off. It only ends an LP early.
pub(crate) const LP_TOLERANCE: f64 = 1e-6;

/// An LP that cannot prove another bin ends once it is within this many bins of its optimum,
/// and within this share of what it is short of that bin. The nearer it comes, the more its prices rule out.
pub(crate) const GOOD_ENOUGH_GAP: f64 = 0.03;
pub(crate) const GOOD_ENOUGH_GAP_SHARE: f64 = 0.25;

/// Looking for a shorter path gets these, and half of what the search for the fewest bins took.
/// They keep it within about the time of that search, and of starting the program.
pub(crate) const SHORTENING_WORK: u64 = 3_000_000;
pub(crate) const SHORTENING_PER_PATH_ARC: u64 = 100_000;
pub(crate) const MOST_SHORTENING_WORK: u64 = 200_000_000;

/// One trial of a lower limit gets this part of that work.
pub(crate) const TRIALS_PER_SHORTENING: u64 = 4;

/// About how many shortest paths the cheap bounds take.
pub(crate) const SEARCHES_FOR_CHEAP_BOUNDS: u64 = 10;

/// Turning a search's proof into a certificate gets this, and three times what the search took.
pub(crate) const CERTIFYING_WORK: u64 = 1_000_000_000;

/// A job that is proved with less work than this gets as much again for an LP, to raise its certificate.
pub(crate) const LATE_LP_WORK: u64 = 30_000_000;
/// Up to this many arcs, a route that is nearly the shortest is still worth shortening.
pub(crate) const SMALL_NETWORK: usize = 1000;

/// Handing one piece to the packer, and taking it back.
pub(crate) const PACKING_PER_PIECE: u64 = 500;
