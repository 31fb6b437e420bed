//! The state of a run with ground costs: the best plan, the best bound, and the streets that have been tried.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use foldhash::HashMap;
use ipbp_binpack::internal::Budget;
use ipbp_graph::Quantity;

use super::design::{Design, Paths};
use super::subnetwork::{pack_shared, solve_on};
use crate::control::{Control, Progress};
use crate::model::ground::GroundProof;
use crate::model::job::JobProblem;
use crate::model::job_plan::{JobOutcome, JobSolution, MaterialProof};
use crate::model::outcome::Event;
use crate::model::problem::Error;
use crate::run::log::Log;

/// Setting the engine up: a fixed part, one for each arc that it gets, and one for each of the network.
const SETUP_WORK: [u64; 3] = [150_000, 1500, 3];

/// What the engine has found within some streets.
#[derive(Clone)]
struct Trial {
    /// No plan that takes just these streets costs less. `None` says that there is none.
    bound: Option<Quantity>,
    work: u64,
}

pub(super) struct GroundRun<'a> {
    pub exact: &'a JobProblem<'a>,
    pub control: Control<'a>,
    /// Its cost includes the ground.
    pub best: Option<Box<JobSolution>>,
    pub lower: Quantity,
    /// The part of that bound that the verifier can recheck.
    pub proof: (Vec<MaterialProof>, Option<GroundProof>),
    certified: Quantity,
    trials: HashMap<Vec<usize>, Trial>,
    free_memory: usize,
    pub log: Log,
}

impl<'a> GroundRun<'a> {
    pub fn new(exact: &'a JobProblem<'a>, control: &Control<'a>) -> Self {
        Self {
            exact,
            control: *control,
            best: None,
            lower: Quantity::default(),
            proof: (Vec::new(), None),
            certified: Quantity::default(),
            trials: HashMap::default(),
            free_memory: control.memory_limit / 8,
            log: Log::default(),
        }
    }

    pub fn upper(&self) -> Option<&Quantity> {
        self.best.as_ref().map(|best| &best.cost)
    }

    /// Whether a plan of this cost would be better than the best.
    pub fn is_open(&self, cost: &Quantity) -> bool {
        self.upper().is_none_or(|upper| cost < upper)
    }

    pub fn is_proved(&self) -> bool {
        !self.is_open(&self.lower)
    }

    fn note(&mut self, name: &'static str) {
        let cost = self.upper().cloned();
        (self.control.progress)(Progress::of_costs(
            cost.as_ref().map_or(f64::INFINITY, Quantity::to_f64),
            self.lower.to_f64(),
        ));
        self.log.events.extend(self.control.explains.then(|| Event::GroundStage {
            name,
            cost,
            lower_bound: self.lower.clone(),
        }));
    }

    /// Takes a plan of the engine's, if it is better once its ground is paid for.
    pub fn offer(&mut self, mut solution: Box<JobSolution>, stage: &'static str) {
        solution.cost = solution.plan.cost(self.exact);
        debug_assert!(solution.cost >= self.certified, "{stage} beats the certificate");
        if self.is_open(&solution.cost) {
            self.best = Some(solution);
            self.note(stage);
        }
    }

    /// Takes a bound for the plans that are better than the best.
    pub fn raise(&mut self, bound: Quantity, stage: &'static str) {
        let bound = self.upper().into_iter().cloned().fold(bound, Quantity::min);
        if bound > self.lower {
            self.lower = bound;
            self.note(stage);
        }
    }

    /// Takes proofs whose bounds add up.
    pub fn certify(
        &mut self,
        of_materials: Vec<MaterialProof>,
        of_ground: GroundProof,
        stage: &'static str,
    ) {
        let bound = &of_materials.iter().filter_map(|proof| proof.bound.clone()).sum::<Quantity>()
            + &of_ground.bound;
        debug_assert!(self.upper().is_none_or(|upper| bound <= *upper), "{stage}");
        if bound > self.certified {
            (self.certified, self.proof) = (bound.clone(), (of_materials, Some(of_ground)));
        }
        self.raise(bound, stage);
    }

    /// Runs the engine for this much work, with nothing to report.
    pub fn with_engine<T>(
        &self,
        work: u64,
        budget: &mut Budget<'_>,
        solve: impl FnOnce(&Control<'_>) -> T,
    ) -> T {
        let spent = AtomicU64::new(0);
        let polishes = self.control.polishes && work > 0;
        let result = solve(&Control {
            progress: &|_| (),
            explains: false,
            polishes,
            work_limit: work,
            spent: Some(&spent),
            ..self.control
        });
        budget.spend(spent.load(Relaxed));
        result
    }

    /// Has the engine plan within the streets of some paths, unless it has had as much work for those.
    /// Returns a bound on the plans that take just those streets, or `None` if there are none.
    pub fn try_streets(
        &mut self,
        design: &Design<'_>,
        paths: &Paths,
        work: u64,
        stage: &'static str,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Quantity>, Error> {
        let (exact, mut streets) = (self.exact, design.streets_of(paths));
        let is_free = |street: usize| !exact.shared_loads && design.is_free(street);
        streets.retain(|&street| !is_free(street));
        budget.spend(SETUP_WORK[2] * design.ground.len() as u64);
        let is_enough = |trial: &&Trial| {
            trial.work >= work || trial.bound.as_ref().is_none_or(|bound| !self.is_open(bound))
        };
        if let Some(trial) = self.trials.get(&streets).filter(is_enough) {
            return Ok(trial.bound.clone());
        }
        let outcome = if exact.shared_loads {
            self.with_engine(work, budget, |control| pack_shared(design, paths, control))
        } else {
            // Streets that cost nothing are always open to it.
            let is_open = |&arc: &usize| {
                is_free(design.street(arc)) || streets.binary_search(&design.street(arc)).is_ok()
            };
            let arcs = Vec::from_iter(
                (0..design.ground.len()).filter(is_open).filter(|&arc| !design.is_spare(arc)),
            );
            budget.spend(SETUP_WORK[1] * arcs.len().saturating_sub(streets.len()) as u64);
            self.with_engine(work, budget, |control| solve_on(design, &arcs, control))
        };
        budget.spend(
            SETUP_WORK[0] + SETUP_WORK[1] * paths.iter().map(|path| path.len() as u64).sum::<u64>(),
        );
        let ground =
            exact.arc_costs.map(|costs| costs.sum(streets.iter().copied())).unwrap_or_default();
        let bound = match outcome? {
            JobOutcome::Solved(solution) => {
                let bound = &ground + &solution.plan.lower_bound;
                self.offer(solution, stage);
                Some(bound)
            }
            JobOutcome::Unknown(_) => Some(ground),
            JobOutcome::Infeasible(_) => None,
        };
        // A full table only costs repeats.
        if let Some(left) = self
            .free_memory
            .checked_sub(200 + 8 * streets.len())
            .filter(|_| !self.control.should_stop())
        {
            self.free_memory = left;
            self.trials.insert(streets, Trial { bound: bound.clone(), work });
        }
        Ok(bound)
    }
}
