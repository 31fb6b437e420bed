//! The complete search for a stock: the LP's bound, and then each mix that is cheap enough.

use super::first::volume_proofs;
use super::fit::fit;
use crate::exact::cover::Verdict;
use crate::exact::engine::Engine;
use crate::lp::configuration_lp::MOST_CLASSES;
use crate::lp::stock_lp::{Proof, Setting, StockLp};
use crate::mix::covering::{NEVER, certified_bound};
use crate::mix::queue::{Candidate, MixQueue};
use crate::model::budget::Budget;
use crate::model::demand::{ClassPattern, Demand};
use crate::model::stock::{Assigned, BinType, is_dominated};
use crate::model::tuning::{tolerance, work};

/// With more sizes than this, an LP with few knots goes first.
const FEW_CLASSES: usize = 60;
const COARSE_KNOTS: usize = 24;
const GRID_KNOTS: usize = 100;

enum Stage {
    /// Mixes are tried as the volume suggests them, for this much work.
    Guessing(u64),
    Coarse,
    Fine,
    Searching,
    /// The LP is testing this candidate.
    Testing(Candidate),
}

/// The prices of a solved LP, and the patterns that bind them.
#[derive(Clone)]
pub(super) struct LpSolution {
    pub proof: Proof,
    pub patterns: Vec<ClassPattern>,
}

pub(super) struct StockProver<'a> {
    engine: Engine<'a>,
    types: &'a [BinType],
    demand: &'a Demand,
    queue: MixQueue,
    stage: Stage,
    lp: Option<StockLp>,
    /// What a larger demand's LP has found, for this one's to start from.
    start: Option<LpSolution>,
    /// The best bound that one set of prices gives.
    pub certified_bound: u128,
    pub proof: Proof,
    /// Set whenever an LP for the least cost has been solved.
    pub solution: Option<LpSolution>,
}

impl<'a> StockProver<'a> {
    pub fn new(engine: Engine<'a>, types: &'a [BinType], demand: &'a Demand) -> Self {
        let most = |(position, bin): (usize, &BinType)| {
            let fitting = demand.classes().filter(|&class| demand.sizes[class] <= bin.capacity);
            let pieces: u64 = fitting.map(|class| demand.counts[class]).sum();
            if is_dominated(types, position) { 0 } else { bin.available().min(pieces) }
        };
        let costs = types.iter().map(|bin| bin.cost).collect();
        let queue = MixQueue::new(
            costs,
            types.iter().enumerate().map(most).collect(),
            engine.memory_limit / 2,
        );
        let proofs = volume_proofs(types, demand);
        let mut prover = Self {
            engine,
            types,
            demand,
            queue,
            stage: Stage::Guessing(work::GUESSES * first_effort(demand)),
            lp: None,
            start: None,
            certified_bound: 0,
            proof: proofs[0].clone(),
            solution: None,
        };
        proofs.into_iter().for_each(|proof| prover.add(proof));
        prover
    }

    /// Starts from what was found for a demand that includes this one.
    pub fn start_from(&mut self, mut solution: LpSolution) {
        let demand = self.demand;
        let price = |class: usize| {
            u128::from(solution.proof.prices.price(demand.sizes[class], demand.capacity))
        };
        solution.proof.inequality.need =
            demand.classes().map(|class| price(class) * u128::from(demand.counts[class])).sum();
        self.queue.add(solution.proof.inequality.clone());
        self.start = Some(solution);
    }

    /// Takes prices that have been checked for this demand.
    fn add(&mut self, proof: Proof) {
        let costs: Vec<u64> = self.types.iter().map(|bin| bin.cost).collect();
        let bound = certified_bound(
            &costs,
            self.types.iter().map(BinType::available).collect(),
            &proof.inequality,
        );
        self.queue.add(proof.inequality.clone());
        if bound > self.certified_bound {
            self.certified_bound = bound;
            self.proof = proof;
        }
    }

    /// No packing that is cheaper than the last `below` costs less than this.
    pub fn lower_bound(&self) -> u128 {
        let in_hand =
            if let Stage::Testing(candidate) = &self.stage { candidate.cost } else { NEVER };
        self.queue.lower_bound().min(in_hand).max(self.certified_bound)
    }

    /// Whether it has got past the LP for the least cost.
    pub fn is_searching(&self) -> bool {
        matches!(self.stage, Stage::Searching | Stage::Testing(_))
    }

    pub fn is_stuck(&self) -> bool {
        matches!(self.stage, Stage::Searching) && self.queue.is_stuck()
    }

    /// The best packing below `below` that the budget finds.
    pub fn run(&mut self, mut below: u128, budget: &mut Budget<'_>) -> Option<Assigned> {
        let mut best = None;
        while self.lower_bound() < below && !self.is_stuck() && !budget.is_over() {
            if let Some(found) = self.step(below, budget) {
                below = found.cost;
                best = Some(found);
            }
        }
        best
    }

    pub fn step(&mut self, below: u128, budget: &mut Budget<'_>) -> Option<Assigned> {
        let before = budget.spent;
        let mut found = None;
        self.stage = match std::mem::replace(&mut self.stage, Stage::Searching) {
            Stage::Guessing(0) => self.start_lp(),
            Stage::Guessing(left) => {
                found = self
                    .queue
                    .next(below, budget)
                    .and_then(|candidate| self.try_mix(candidate, budget));
                Stage::Guessing(left.saturating_sub(budget.spent - before))
            }
            stage @ (Stage::Coarse | Stage::Fine) => self.price(stage, budget),
            Stage::Searching => match (self.queue.next(below, budget), &mut self.lp) {
                (Some(candidate), Some(lp)) if !candidate.is_tested && candidate.attempts > 0 => {
                    lp.aim_at(Some(&candidate.mix));
                    Stage::Testing(candidate)
                }
                (candidate, _) => {
                    found = candidate.and_then(|candidate| self.try_mix(candidate, budget));
                    Stage::Searching
                }
            },
            Stage::Testing(candidate) => self.test(candidate, budget),
        };
        found
    }

    fn try_mix(&mut self, candidate: Candidate, budget: &mut Budget<'_>) -> Option<Assigned> {
        let effort = first_effort(self.demand).saturating_mul(1 << candidate.attempts.min(40));
        let engine = Engine {
            seed: self.engine.seed.wrapping_add(candidate.attempts.into()),
            ..self.engine
        };
        match fit(&engine, self.types, self.demand, &candidate.mix, effort, budget) {
            Verdict::Packed(packed) => return Assigned::new(self.types, self.demand, packed),
            Verdict::Refuted => {}
            Verdict::Undecided => self.queue.put_back(candidate),
        }
        None
    }

    fn new_lp(&self, pool: Demand, knots: usize) -> StockLp {
        let typical = pool.classes().map(|class| pool.sizes[class]).collect::<Vec<_>>();
        StockLp::on(
            pool,
            &Setting {
                types: self.types,
                families: 0,
                has_penalties: false,
                joint_cost: 0,
                knots,
                typical: &typical,
            },
        )
    }

    fn start_lp(&mut self) -> Stage {
        let demand = self.demand.clone();
        let (mut lp, stage) = match demand.classes().count() {
            classes if classes > MOST_CLASSES => {
                (self.new_lp(demand.on_grid(MOST_CLASSES as u64), GRID_KNOTS), Stage::Fine)
            }
            classes if classes > FEW_CLASSES && self.start.is_none() => {
                (self.new_lp(demand, COARSE_KNOTS), Stage::Coarse)
            }
            _ => (self.new_lp(demand, MOST_CLASSES), Stage::Fine),
        };
        if let Some(LpSolution { proof, patterns }) = self.start.take() {
            lp.add_patterns(patterns);
            lp.centre_on(&proof.prices);
        }
        self.lp = Some(lp);
        stage
    }

    fn price(&mut self, stage: Stage, budget: &mut Budget<'_>) -> Stage {
        let Some(mut lp) = self.lp.take() else { return Stage::Searching };
        lp.round(budget, &mut |_| None);
        let is_coarse = matches!(stage, Stage::Coarse);
        if !(lp.is_done || (is_coarse && lp.gap() < 0.01)) {
            self.lp = Some(lp);
            return stage;
        }
        if let Some(proof) = lp.best.clone() {
            self.add(proof.clone());
            // On a grid, the LP's patterns are not of our classes.
            let is_on_grid = self.demand.classes().count() > MOST_CLASSES;
            let patterns = if is_on_grid { Vec::new() } else { lp.good_patterns(tolerance::NEAR) };
            self.solution = Some(LpSolution { proof, patterns });
        }
        if !is_coarse {
            self.lp = Some(lp);
            return Stage::Searching;
        }
        // Patterns from coarse prices are a start for the fine LP, and too poor to round.
        self.start = self.solution.clone();
        self.solution.iter_mut().for_each(|solution| solution.patterns.clear());
        if self.start.is_some() { self.start_lp() } else { Stage::Searching }
    }

    fn test(&mut self, mut candidate: Candidate, budget: &mut Budget<'_>) -> Stage {
        if let Some(lp) = &mut self.lp {
            lp.round(budget, &mut |_| None);
            if !lp.has_tested() {
                return Stage::Testing(candidate);
            }
            if let Some(proof) =
                lp.best.clone().filter(|proof| !proof.inequality.admits(&candidate.mix))
            {
                self.add(proof);
            }
        }
        candidate.is_tested = true;
        self.queue.put_back(candidate);
        Stage::Searching
    }
}

/// The work of a first attempt at a mix: the local search's head start.
fn first_effort(demand: &Demand) -> u64 {
    work::HEAD_START_PER_PIECE.saturating_mul(demand.pieces()).clamp(10_000, work::LONGEST_ROUND)
}
