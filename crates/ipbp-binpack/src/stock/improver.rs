//! The search for cheaper packings into a stock: keep most bins, and solve for the rest.
//!
//! The bins that are kept come by turns from the best packing and from the LP's solution.

use fastrand::Rng;

use super::first::greedy;
use super::fit::fit;
use super::prover::{LpSolution, StockProver};
use crate::exact::cover::Verdict;
use crate::exact::engine::Engine;
use crate::lp::frequencies::frequencies;
use crate::mix::covering::NEVER;
use crate::model::budget::Budget;
use crate::model::demand::{ClassPacking, ClassPattern, Demand, total};
use crate::model::residual::ResidualDemand;
use crate::model::stock::{Assigned, BinType};
use crate::model::tuning::{tolerance, work};

/// The first work for each piece of the part that is solved.
const EFFORT_PER_PIECE: u64 = 20_000;

pub(super) struct Improver<'a> {
    engine: Engine<'a>,
    types: &'a [BinType],
    demand: &'a Demand,
    /// What the latest LP has found.
    solution: Option<LpSolution>,
    /// The price of each class.
    prices: Vec<u64>,
    /// The whole bins of the LP's solution.
    rounded: Option<Assigned>,
    attempts: u64,
    rng: Rng,
}

impl<'a> Improver<'a> {
    pub fn new(engine: Engine<'a>, types: &'a [BinType], demand: &'a Demand) -> Self {
        let rng = Rng::with_seed(engine.seed);
        Self {
            engine,
            types,
            demand,
            solution: None,
            prices: demand.sizes.clone(),
            rounded: None,
            attempts: 0,
            rng,
        }
    }

    /// Takes note of an LP's prices and patterns.
    pub fn follow(&mut self, solution: LpSolution, budget: &mut Budget<'_>) {
        let demand = self.demand;
        self.prices = demand
            .sizes
            .iter()
            .map(|&size| solution.proof.prices.price(size, demand.capacity))
            .collect();
        let whole = self.round(self.types, demand, &solution.patterns, budget);
        self.rounded = whole.and_then(|whole| Assigned::new(self.types, demand, whole));
        self.solution = Some(solution);
        self.attempts = 0;
    }

    /// The whole bins of the LP's solution over `patterns`, or else one of its much-used bins.
    fn round(
        &mut self,
        types: &[BinType],
        demand: &Demand,
        patterns: &[ClassPattern],
        budget: &mut Budget<'_>,
    ) -> Option<ClassPacking> {
        patterns.first()?;
        let singles = demand.classes().map(|class| vec![(class, 1)]);
        let used = frequencies(
            demand,
            patterns.iter().cloned().chain(singles).collect(),
            types,
            true,
            budget,
        )?;
        let (mut rest, mut whole) = (ResidualDemand::new(demand.clone()), ClassPacking::default());
        for (pattern, frequency) in &used {
            rest.place_with_substitutes(
                &mut whole,
                pattern,
                (frequency + tolerance::BINDING) as u64,
            );
        }
        // With many bins to go, several are fixed at once, since each step takes an LP.
        let skipped = if self.attempts > 1 { self.rng.usize(..3) } else { 0 };
        let wanted = (1 + used.len() as u64 / 12).saturating_sub(whole.bins);
        for (pattern, _) in used.iter().cycle().skip(skipped).take(wanted as usize) {
            if rest.demand.most_repeats(pattern) > 0 || whole.bins == 0 {
                rest.place_with_substitutes(&mut whole, pattern, 1);
            }
        }
        Some(whole).filter(|whole| whole.bins > 0)
    }

    /// The best packing that the budget finds, if it is cheaper than `best`. It stops at `enough`.
    pub fn run(
        &mut self,
        best: Option<&Assigned>,
        enough: u128,
        budget: &mut Budget<'_>,
    ) -> Option<Assigned> {
        let mut found: Option<Assigned> = None;
        loop {
            let best = found.as_ref().or(best);
            if best.is_some_and(|best| best.cost <= enough) || budget.is_over() {
                return found;
            }
            self.attempts += 1;
            found = self.attempt(best, budget).or(found);
        }
    }

    fn attempt(&mut self, best: Option<&Assigned>, budget: &mut Budget<'_>) -> Option<Assigned> {
        // Most attempts are short, and every so often one is twice as long as any before.
        let patience = 1 << (self.attempts / 2 + 1).trailing_zeros().min(30);
        let below = best.map_or(NEVER, |best| best.cost);
        let (mut kept, freed) = match (&self.rounded, best) {
            (Some(rounded), _) if self.attempts == 1 => (rounded.clone(), 0),
            (Some(rounded), _) if self.attempts % 2 == 1 => (rounded.clone(), self.rng.u64(1..24)),
            (_, Some(best)) => {
                (best.clone(), self.rng.u64(3..12) + self.rng.u64(..12 * patience.min(8)))
            }
            (_, None) => return self.fit_into_everything(budget),
        };
        self.free_bins(&mut kept, freed);
        self.dive(kept, below, patience, budget)
    }

    /// Solves for the pieces that `kept` leaves. While that is undecided, it keeps more bins from their LP.
    fn dive(
        &mut self,
        mut kept: Assigned,
        mut below: u128,
        patience: u64,
        budget: &mut Budget<'_>,
    ) -> Option<Assigned> {
        let (mut best, mut solution) = (None, self.solution.clone());
        while kept.cost < below && !(budget.stop)() {
            budget.spend(
                work::GREEDY_START
                    + work::GREEDY_PER_CLASS * (self.demand.sizes.len() + kept.lots.len()) as u64,
            );
            let (mut rest, mut types) = (self.demand.clone(), self.types.to_vec());
            for lot in &kept.lots {
                rest.remove(&lot.pattern, lot.repeat);
                types[lot.bin_type].quantity =
                    types[lot.bin_type].quantity.map(|quantity| quantity - lot.repeat);
            }
            let mut prover =
                StockProver::new(Engine { seed: self.rng.u64(..), ..self.engine }, &types, &rest);
            if let Some(solution) = solution {
                prover.start_from(solution);
            }
            let effort = EFFORT_PER_PIECE.saturating_mul(rest.pieces().min(1000)) * patience;
            let mut end = u64::MAX;
            let mut found = greedy(&types, &rest);
            loop {
                if let Some(found) = found.filter(|found| kept.cost + found.cost < below) {
                    best = Assigned::new(
                        self.types,
                        self.demand,
                        kept.untyped().joined(found.untyped()),
                    );
                    below = best.as_ref().map_or(below, |best| best.cost);
                }
                let allowed = if below == NEVER { NEVER } else { below.saturating_sub(kept.cost) };
                if prover.lower_bound() >= allowed || prover.is_stuck() || (budget.stop)() {
                    return best;
                }
                if prover.is_searching() {
                    end = end.min(budget.spent + effort);
                }
                if budget.spent >= end {
                    break;
                }
                found = prover.step(allowed, budget);
            }
            solution = prover.solution.take();
            let more = solution
                .as_ref()
                .and_then(|solution| self.round(&types, &rest, &solution.patterns, budget));
            match more.and_then(|more| {
                Assigned::new(self.types, self.demand, kept.untyped().joined(more))
            }) {
                Some(more) => kept = more,
                None => break,
            }
        }
        best
    }

    /// Takes `count` bins out. About half are those that give the least for their cost.
    fn free_bins(&mut self, kept: &mut Assigned, count: u64) {
        let prices = &self.prices;
        let worths: Vec<f64> =
            kept.lots.iter().map(|lot| total(&lot.pattern, prices) as f64).collect();
        let cost = |lot: usize| self.types[kept.lots[lot].bin_type].cost as f64;
        let worth: f64 =
            kept.lots.iter().zip(&worths).map(|(lot, worth)| lot.repeat as f64 * worth).sum();
        let rate = kept.cost as f64 / worth.max(1.0);
        let mut by_loss: Vec<(f64, usize)> =
            (0..kept.lots.len()).map(|lot| (rate * worths[lot] - cost(lot), lot)).collect();
        self.rng.shuffle(&mut by_loss);
        by_loss.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut next_worst = 0;
        for _ in 0..count.min(4 * kept.lots.len() as u64) {
            next_worst += usize::from(self.rng.u8(..4) == 0);
            let rank = if self.rng.bool() { next_worst } else { self.rng.usize(..by_loss.len()) };
            let lot = &mut kept.lots[by_loss[rank % by_loss.len()].1];
            if lot.repeat > 0 {
                lot.repeat -= 1;
                kept.cost -= u128::from(self.types[lot.bin_type].cost);
            }
            next_worst += usize::from(rank == next_worst && lot.repeat == 0);
        }
    }

    /// With no packing yet, any will do.
    fn fit_into_everything(&mut self, budget: &mut Budget<'_>) -> Option<Assigned> {
        let mix: Vec<u64> = self.types.iter().map(BinType::available).collect();
        let effort = work::SHORTEST_PARALLEL_ROUND.saturating_mul(self.attempts);
        let engine = Engine { seed: self.rng.u64(..), ..self.engine };
        match fit(&engine, self.types, self.demand, &mix, effort, budget) {
            Verdict::Packed(packed) => Assigned::new(self.types, self.demand, packed),
            _ => None,
        }
    }
}
