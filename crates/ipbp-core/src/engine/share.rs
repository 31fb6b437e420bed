//! One material's share of a job's plan.

use ipbp_graph::{Quantity, Step};

use crate::model::job_plan::{JobBin, MaterialProof, Obstacle};
use crate::model::outcome::{Event, StopReason};
use crate::model::section::InnerJoint;
use crate::pricing::corridors::Paths;
use crate::pricing::scale::ScaledJob;

pub(super) struct Laid {
    pub route: usize,
    pub path: Vec<Step>,
    pub shortest_length: Quantity,
}

impl Laid {
    /// One for each route whose ends differ.
    pub fn all(job: &ScaledJob<'_>, paths: &Paths, shortest: &Paths) -> Vec<Self> {
        let laid = |nth: usize| Self {
            route: job.routes[nth].position,
            path: job.steps(&paths[nth]),
            shortest_length: job.exact_length(&shortest[nth]),
        };
        (0..job.routes.len()).map(laid).collect()
    }
}

pub(super) struct Share {
    pub routes: Vec<Laid>,
    pub bins: Vec<JobBin>,
    pub inner_joints: Vec<InnerJoint>,
    pub cost: Quantity,
    pub lower_bound: Quantity,
    pub bound_with_joints_anywhere: Option<Quantity>,
    pub proof: MaterialProof,
    pub stop_reason: StopReason,
    pub is_rounded: bool,
    pub events: Vec<Event>,
}

/// How the search for one material ended.
pub(super) enum Ending {
    Planned(Box<Share>),
    Infeasible(Obstacle),
    Unknown,
}

impl Ending {
    /// For a search that found no plan. `is_proved` says whether it has shown that there is none.
    pub fn without_plan(is_proved: bool, proof: MaterialProof) -> Self {
        if !is_proved {
            return Self::Unknown;
        }
        let material = proof.material;
        Self::Infeasible(Obstacle::TooLittleStock {
            material,
            proof: proof.bound.is_none().then(|| Box::new(proof)),
        })
    }

    /// Whether more time could change it.
    pub fn is_open(&self) -> bool {
        match self {
            Self::Planned(share) => share.stop_reason == StopReason::TimeLimit,
            Self::Infeasible(_) => false,
            Self::Unknown => true,
        }
    }

    /// The better of two searches' plans, with the better of their bounds.
    pub fn improved_by(self, later: Self) -> Self {
        match (self, later) {
            (Self::Planned(earlier), Self::Planned(later))
                if later.stop_reason != StopReason::Optimal =>
            {
                let (mut kept, other) =
                    if earlier.cost < later.cost { (earlier, later) } else { (later, earlier) };
                kept.lower_bound = kept.lower_bound.max(other.lower_bound);
                if other.proof.bound > kept.proof.bound {
                    kept.proof = other.proof;
                }
                Self::Planned(kept)
            }
            (earlier, Self::Unknown) => earlier,
            (_, later) => later,
        }
    }
}
