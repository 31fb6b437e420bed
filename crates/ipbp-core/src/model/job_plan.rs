//! A plan for a whole job, its certificate, and the reasons why there may be none.

use std::ops::Range;

use ipbp_binpack::Prices;
use ipbp_graph::{Network, Quantity, Step};

use super::ground::GroundProof;
use super::job::JobProblem;
use super::no_plan::NoPlan;
use super::outcome::{Event, StopReason};
use super::plan::Certificate;
use super::section::{InnerJoint, Section};

/// What a bin holds of one item or route.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum JobPiece {
    /// Pieces of an item, or of what is left of it after its whole bins.
    Item {
        /// The item's position.
        item: usize,
        /// How many.
        count: u64,
        /// Whether it is instead a part of a split item that fills the bin.
        whole_bin: bool,
    },
    /// A stretch of a route.
    Pull {
        /// The route's position.
        route: usize,
        /// Its positions among that route's [sections](JobPlan::sections), which are the steps of its
        /// path unless a joint lies inside one.
        steps: Range<usize>,
        /// Whether it is a part of a split arc that fills the bin.
        whole_bin: bool,
    },
}

/// Bins of one row of the stock that are filled alike.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct JobBin {
    /// The row's position.
    pub row: usize,
    /// The number of such bins. It is 1 for routes.
    pub repeat: u64,
    /// The contents of each.
    pub pieces: Vec<JobPiece>,
}

impl JobBin {
    /// A bin as it was stored.
    pub fn new(row: usize, repeat: u64, pieces: Vec<JobPiece>) -> Self {
        Self { row, repeat, pieces }
    }
}

/// A plan for a [`JobProblem`]. It is plain data: [`verify::job`](crate::verify::job) says whether it holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct JobPlan {
    /// Each route's path, in the order of travel.
    pub paths: Vec<Vec<Step>>,
    /// The bins.
    pub bins: Vec<JobBin>,
    /// No plan costs less.
    pub lower_bound: Quantity,
    /// For each material, the proof of as much of its bound as did not take a search.
    pub certificate: Vec<MaterialProof>,
    /// The joints that lie inside arcs, route by route and in the order of travel.
    #[cfg_attr(feature = "serde", serde(default))]
    pub inner_joints: Vec<InnerJoint>,
    /// For a job with ground costs or shared loads, the proof of what all its materials cost together.
    /// Its bound adds to those of `certificate`.
    #[cfg_attr(feature = "serde", serde(default))]
    pub ground_proof: Option<GroundProof>,
}

impl JobPlan {
    /// A route's path, cut at its inner joints.
    pub fn sections(&self, network: &Network, route: usize) -> Vec<Section> {
        let joints = &self.inner_joints;
        let first = joints.partition_point(|joint| joint.route < route);
        let mut joints = joints[first..].iter().take_while(|joint| joint.route == route).peekable();
        let mut sections = Vec::new();
        for (position, &step) in self.paths.get(route).into_iter().flatten().enumerate() {
            let mut start = None;
            while let Some(InnerJoint { distance, .. }) =
                joints.next_if(|joint| joint.step == position)
            {
                let start = start.replace(distance.clone()).unwrap_or_default();
                sections.push(Section { step, part: Some(start..distance.clone()) });
            }
            let part =
                start.map(|start| start..network.lengths().get(step.arc).unwrap_or_default());
            sections.push(Section { step, part });
        }
        sections
    }

    /// The number of bins.
    pub fn bin_count(&self) -> u64 {
        self.bins.iter().fold(0, |sum, bin| sum.saturating_add(bin.repeat))
    }

    /// The number of joints in each route.
    pub fn joints(&self) -> Vec<u64> {
        let mut pieces = vec![0u64; self.paths.len()];
        for piece in self.bins.iter().flat_map(|bin| &bin.pieces) {
            if let JobPiece::Pull { route, .. } = piece
                && let Some(count) = pieces.get_mut(*route)
            {
                *count += 1;
            }
        }
        pieces.into_iter().map(|count| count.saturating_sub(1)).collect()
    }

    /// The cost of its bins, its joints and its ground.
    pub fn cost(&self, job: &JobProblem<'_>) -> Quantity {
        self.cost_parts(job).into_iter().sum()
    }

    /// The same in those three parts.
    pub fn cost_parts(&self, job: &JobProblem<'_>) -> [Quantity; 3] {
        let mut used = vec![0u64; job.stock.len()];
        for bin in self.bins.iter().filter(|bin| bin.row < job.stock.len()) {
            used[bin.row] = used[bin.row].saturating_add(bin.repeat);
        }
        let bins = job.stock.iter().zip(used).map(|(row, count)| &row.cost * &count.into());
        let ground = job.arc_costs.map(|costs| costs.sum(self.streets(job).into_keys()));
        [
            bins.sum(),
            &job.joint_cost() * &self.joints().iter().sum::<u64>().into(),
            ground.unwrap_or_default(),
        ]
    }
}

/// A proof of the least that one material costs. Materials share nothing, so their bounds add up.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MaterialProof {
    /// The material.
    pub material: usize,
    /// The cost that it proves necessary. `None` says that no cost is enough.
    pub bound: Option<Quantity>,
    /// How it does so.
    pub argument: Argument,
}

impl MaterialProof {
    /// A proof as it was stored.
    pub fn new(material: usize, bound: Option<Quantity>, argument: Argument) -> Self {
        Self { material, bound, argument }
    }
}

/// The two kinds of [`MaterialProof`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Argument {
    /// So many of the largest bins are needed, and none costs less than the cheapest.
    /// It is for items, or for one route whose arcs are its pieces.
    EqualBins(Certificate),
    /// The pieces are worth more than any bins and joints that cost less than the bound.
    Priced(Valuation),
}

/// Prices for a material's pieces, and what its bins are worth at those prices.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Valuation {
    /// What loads, sizes, the allowance and the kerf are multiplied by, to be rounded down.
    pub load_scale: Quantity,
    /// The same for lengths and their limits.
    pub length_scale: Quantity,
    /// The same for costs.
    pub cost_scale: Quantity,
    /// A price for each size, in the material's largest bin.
    pub prices: Prices,
    /// For each row that serves the material, the most that a bin's contents are worth.
    pub worths: Vec<u64>,
    /// The price of a joint.
    pub joint_price: u64,
    /// For each route of the material, the least that its pieces and joints are worth.
    /// For an uncut route, the least load that it has.
    pub least: Vec<u64>,
    /// For each route, a price for its length limit at which `least` is quick to confirm.
    /// It is only a hint, and may be empty.
    #[cfg_attr(feature = "serde", serde(default))]
    pub limit_prices: Vec<u64>,
}

impl Valuation {
    /// Prices on scales of 1, with no bins and no routes yet.
    pub fn new(prices: Prices) -> Self {
        let one = || Quantity::from(1);
        Self {
            load_scale: one(),
            length_scale: one(),
            cost_scale: one(),
            prices,
            worths: Vec::new(),
            joint_price: 0,
            least: Vec::new(),
            limit_prices: Vec::new(),
        }
    }
}

/// A plan for a job, and how it came about.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct JobSolution {
    /// The best plan that was found.
    pub plan: JobPlan,
    /// Its cost.
    pub cost: Quantity,
    /// Why the search ended.
    pub stop_reason: StopReason,
    /// The length of each route's shortest path.
    pub shortest_lengths: Vec<Quantity>,
    /// As [`Solution::is_rounded`](crate::Solution::is_rounded).
    pub is_rounded: bool,
    /// Where joints may lie only at nodes: a quick bound on the cost if they could lie anywhere.
    pub bound_with_joints_anywhere: Option<Quantity>,
    /// With ground costs or shared loads: what the plan costs in which each route takes its shortest path.
    pub cost_of_shortest_routes: Option<Quantity>,
    /// What was tried for the routes, if [`Solver::explain`](crate::Solver::explain) was set.
    pub events: Vec<Event>,
}

/// What stands in the way of a plan for a job.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Obstacle {
    /// A route has no path.
    NoPath {
        /// The route's position.
        route: usize,
        /// Why not.
        why: NoPlan,
    },
    /// A route must be one piece, and is larger than every bin.
    TooLarge {
        /// The route's position.
        route: usize,
        /// The load of its lightest path, with the allowance.
        load: Quantity,
    },
    /// The stock of a material does not hold its pieces.
    TooLittleStock {
        /// The material.
        material: usize,
        /// The proof, unless that took a search.
        proof: Option<Box<MaterialProof>>,
    },
    /// Each path of a route has a stretch that is too large for a piece, and has no place for a joint.
    #[non_exhaustive]
    NoJointPlace {
        /// The route's position.
        route: usize,
        /// The heaviest such stretch of its shortest path.
        stretch: Vec<Section>,
    },
}

/// How a job's run ended.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum JobOutcome {
    /// There is a plan.
    Solved(Box<JobSolution>),
    /// It is proved that there is none.
    Infeasible(Obstacle),
    /// No plan was found for this material, and it is not proved that there is none.
    Unknown(usize),
}

impl JobOutcome {
    /// The solution, if there is a plan.
    pub fn solution(&self) -> Option<&JobSolution> {
        match self {
            Self::Solved(solution) => Some(solution),
            _ => None,
        }
    }
}
