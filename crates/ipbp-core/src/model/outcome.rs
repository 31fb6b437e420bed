//! What a run returns.

use std::time::Duration;

use ipbp_graph::{Quantity, Step};

use crate::model::no_plan::NoPlan;
use crate::model::plan::Plan;

/// How a run ended.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Outcome {
    /// There is a plan.
    Solved(Box<Solution>),
    /// It is proved that there is none.
    Infeasible(NoPlan),
    /// Neither was shown. This takes numbers too fine for 64 bits, and a path that is within
    /// their rounding of the limit or the capacity.
    Unknown,
}

impl Outcome {
    /// The solution, if there is a plan.
    pub fn solution(&self) -> Option<&Solution> {
        match self {
            Self::Solved(solution) => Some(solution),
            _ => None,
        }
    }
}

/// A plan, and how it came about.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Solution {
    /// The best plan that was found.
    pub plan: Plan,
    /// Why the search ended.
    pub stop_reason: StopReason,
    /// The strongest statement that holds for the plan, beside its lower bound.
    pub guarantee: Guarantee,
    /// The bins that the shortest path needs under first-fit decreasing.
    pub shortest_path_bins: u64,
    /// The length of that path.
    pub shortest_length: Quantity,
    /// Whether the numbers were too fine for 64 bits and were rounded for the search.
    /// The plan and its bound hold for the exact numbers all the same.
    pub is_rounded: bool,
    /// What was tried, if [`Solver::explain`](crate::Solver::explain) was set.
    pub events: Vec<Event>,
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum StopReason {
    /// The plan meets the lower bound.
    Optimal,
    /// The algorithm ran to its end.
    Finished,
    /// The time limit.
    TimeLimit,
    /// The caller's stop rule.
    Interrupted,
    /// The memory limit.
    MemoryLimit,
}

/// How far from the optimum, OPT, a plan can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Guarantee {
    /// It has OPT bins.
    Optimal,
    /// It has at most 3/2 OPT.
    ThreeHalves,
    /// It has at most (1 + `excess` / `inverse_epsilon`) OPT + `constant`.
    #[non_exhaustive]
    Asymptotic {
        /// 7 for Algorithm 2, and 1 for packing alone.
        excess: u32,
        /// 1/ε.
        inverse_epsilon: u32,
        /// The additive constant.
        constant: u64,
    },
    /// It has at most 11/9 OPT + 6/9, as first-fit decreasing does.
    FirstFitDecreasing,
    /// The algorithm's guarantee was not established. Only the lower bound holds.
    BoundOnly,
}

impl Guarantee {
    /// An asymptotic guarantee if the algorithm or the bound has established it.
    pub(crate) fn asymptotic(
        excess: u32,
        inverse_epsilon: u32,
        constant: u64,
        is_proved: bool,
        [bins, bound]: [u64; 2],
    ) -> Self {
        let (k, beyond) = (u128::from(inverse_epsilon), u128::from(bins.saturating_sub(constant)));
        if is_proved || k * beyond <= (k + u128::from(excess)) * u128::from(bound) {
            Self::Asymptotic { excess, inverse_epsilon, constant }
        } else {
            Self::BoundOnly
        }
    }
}

/// Something that a run tried or found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Event {
    /// A stage ended, or improved on the bins or the bound.
    #[non_exhaustive]
    Stage {
        /// The stage, in words for people. The wording may change.
        name: &'static str,
        /// The best plan's bins after it.
        bins: u64,
        /// The lower bound after it.
        lower_bound: u64,
    },
    /// A stage of a job improved on a material's plan or bound.
    #[non_exhaustive]
    JobStage {
        /// The material.
        material: usize,
        /// The stage, in words for people. The wording may change.
        name: &'static str,
        /// The cost of the material's best plan after it, if there is one.
        cost: Option<Quantity>,
        /// Its lower bound after it. `None` says that there is no plan.
        lower_bound: Option<Quantity>,
    },
    /// A stage improved on the plan or the bound of a job with ground costs or shared loads.
    #[non_exhaustive]
    GroundStage {
        /// The stage, in words for people. The wording may change.
        name: &'static str,
        /// The cost of the best plan after it, if there is one.
        cost: Option<Quantity>,
        /// The lower bound after it.
        lower_bound: Quantity,
    },
    /// How long one part of the exact solver worked in all. Two parts can work side by side.
    #[non_exhaustive]
    Time {
        /// The part, in words for people. The wording may change.
        name: &'static str,
        /// The time.
        spent: Duration,
    },
    /// Algorithm 1's path for one number of long arcs.
    #[non_exhaustive]
    Candidate {
        /// The paper's n₁.
        long_arcs: u64,
        /// The path.
        path: Vec<Step>,
        /// What became of it.
        fate: Fate,
    },
    /// Algorithm 1 left out this many long arcs and more, and paths too heavy to save a bin.
    SkippedFrom(u64),
    /// The tightest choice that gives Algorithm 2's path.
    #[non_exhaustive]
    WinningChoice {
        /// The paper's n.
        long_arcs: u64,
        /// The groups that are not empty, largest loads first.
        groups: Vec<Group>,
    },
    /// The size of Algorithm 2's search. Counts of choices can pass 64 bits, and so are floats.
    #[non_exhaustive]
    Choices {
        /// The choices of n and the groups.
        total: f64,
        /// Those for which a dynamic program was run.
        tried: u64,
        /// Those that were shown unable to win, or to give a path that another gave.
        pruned: f64,
    },
    /// No choice of Algorithm 2 gave fewer bins than the first plan.
    FirstPlanStood,
}

/// What became of a candidate path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Fate {
    /// It was packed into this many bins.
    Packed(u64),
    /// It was discarded for its length.
    TooLong,
}

/// One of Algorithm 2's groups of long arcs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Group {
    /// The number of the path's arcs in it.
    pub count: u64,
    /// The largest of their loads.
    pub largest: Quantity,
    /// The smallest of their loads.
    pub smallest: Quantity,
}
