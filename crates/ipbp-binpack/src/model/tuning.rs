//! The tolerances of the LPs, and the weights by which work is counted.
//!
//! None of them decides a fit or a bound. A poor value costs time, or a weaker bound.

/// Amounts of a bin below which floats are taken to be equal. microlp's own tolerance is 1e-8.
/// Each is set by how many solves' errors can add up in the figure that it is compared with.
pub(crate) mod tolerance {
    /// A row counts as violated past this. It is below microlp's, so that no violation is missed.
    pub const ROW: f64 = 1e-9;
    /// For a figure from one solve: the gap of a solved LP, or a frequency that is zero.
    pub const SOLVED: f64 = 1e-7;
    /// For a figure that two solves must agree on: a binding row, or a whole frequency.
    pub const BINDING: f64 = 1e-6;
    /// The gap at which an LP over paths is solved. Its prices are coarser integers.
    pub const FAMILY_SOLVED: f64 = 1e-5;
    /// For a figure that should survive a small change of the LP: a pattern worth keeping.
    pub const NEAR: f64 = 1e-4;
    /// By how much central prices may fall short of the best ones, and still take their place.
    pub const CENTRAL: f64 = 1e-3;
}

/// What each kind of step counts for. A unit is roughly a nanosecond of a release build, so that
/// two searches that are given equal work take about equal time. Changing one changes which plan
/// a run finds, and `cargo xtask regress` shows whether that is worse.
pub(crate) mod work {
    /// A pivot of the simplex, for each row and variable.
    pub const PIVOT_PER_ENTRY: u64 = 110;
    /// Setting a solve up and factorising, in pivots.
    pub const SOLVE_IN_PIVOTS: u64 = 6;
    /// An iteration of the interior-point method: the cube of the variables over this, and a part for each row.
    pub const CUBES_PER_UNIT: u64 = 8;
    pub const INTERIOR_ROW: u64 = 1000;
    /// Testing one row or listed pattern against a point.
    pub const ROW_TEST: u64 = 10;
    /// Making a row of a pattern that an LP starts from.
    pub const STARTING_PATTERN: u64 = 400;
    /// A node of the knapsack's branch and bound.
    pub const KNAPSACK_NODE: u64 = 8;
    /// A step of listing patterns, and keeping one.
    pub const LISTING_STEP: u64 = 15;
    pub const LISTED_PATTERN: u64 = 60;
    /// A step of listing branches, which also tests them for dominance.
    pub const BRANCHING_STEP: u64 = 50;
    /// A pass of first fit and the cheap bounds: a fixed part, and one for each size.
    pub const GREEDY_START: u64 = 1000;
    pub const GREEDY_PER_CLASS: u64 = 200;
    /// The same at a node of the search, which also prices the sizes.
    pub const NODE_PER_CLASS: u64 = 300;
    /// A step of the covering knapsack over bin types.
    pub const COVERING_STEP: u64 = 60;
    /// How many head starts are spent on the mixes that the volume suggests, before any LP.
    pub const GUESSES: u64 = 3;
    /// The local search's head start, for each piece.
    pub const HEAD_START_PER_PIECE: u64 = 3000;
    /// The local search's work on what a step of a dive leaves, for each piece.
    pub const DIVE_SEARCH_PER_PIECE: u64 = 50_000;
    /// Guessing bins of three pieces, and packing what one guess leaves.
    pub const TRIPLES: u64 = 1_000_000_000;
    pub const REST_OF_TRIPLES: u64 = 1_000_000;
    /// Rounds are short enough to pass news on soon, and long enough to repay starting a thread.
    pub const LONGEST_ROUND: u64 = 20_000_000;
    pub const SHORTEST_PARALLEL_ROUND: u64 = 500_000;
    /// Where steps grow ever longer, a round is at least this part of all the work so far.
    pub const LEAST_ROUND_PART: u64 = 4;
}
