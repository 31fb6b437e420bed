//! The anytime search for the cheapest packing into a stock.

use super::first::greedy;
use super::improver::Improver;
use super::prover::StockProver;
use crate::exact::engine::{Engine, StopReason};
use crate::lp::stock_lp::Proof;
use crate::mix::covering::NEVER;
use crate::model::budget::Budget;
use crate::model::demand::Demand;
use crate::model::inequality::Inequality;
use crate::model::stock::{Assigned, BinType, is_dominated};
use crate::model::tuning::work;
use crate::rounds::{EvenRounds, Rounds, Turn};

pub(crate) struct Found {
    pub best: Option<Assigned>,
    /// Proved, by `proof` or by a search.
    pub lower: u128,
    pub certified_bound: u128,
    pub proof: Proof,
    pub stop_reason: StopReason,
    pub work: u64,
}

pub(crate) fn cheapest_packing(engine: &Engine<'_>, types: &[BinType], demand: &Demand) -> Found {
    let mut needed = (0..types.len()).filter(|&bin| !is_dominated(types, bin));
    match (needed.next().map(|bin| types[bin]), needed.next()) {
        (Some(only), None) if only.quantity.is_none() && only.cost > 0 => {
            with_equal_bins(engine, types, demand, only.cost)
        }
        _ => take_turns(engine, types, demand),
    }
}

/// Where one type serves for all, a mix is just a number of bins, and the engine chooses that itself.
fn with_equal_bins(engine: &Engine<'_>, types: &[BinType], demand: &Demand, cost: u64) -> Found {
    let progress = |bins: u64, bound: u64| {
        (engine.progress)(bins.saturating_mul(cost), bound.saturating_mul(cost))
    };
    let (bounds, stop_reason) = Engine { progress: &progress, ..*engine }.search(demand, None);
    let prices = bounds.certified.prices;
    let price = |class: usize| u128::from(prices.price(demand.sizes[class], demand.capacity));
    let need = demand.classes().map(|class| price(class) * u128::from(demand.counts[class])).sum();
    let inequality = Inequality { worths: vec![prices.bin_price(); types.len()], need };
    Found {
        best: Assigned::new(types, demand, bounds.best),
        lower: u128::from(bounds.lower) * u128::from(cost),
        certified_bound: u128::from(bounds.certified.bins) * u128::from(cost),
        proof: Proof { prices, inequality },
        stop_reason,
        work: bounds.work,
    }
}

fn take_turns(engine: &Engine<'_>, types: &[BinType], demand: &Demand) -> Found {
    let mut best = greedy(types, demand);
    let mut prover = StockProver::new(*engine, types, demand);
    let mut improver = Improver::new(*engine, types, demand);
    let mut rounds = EvenRounds::new(Rounds {
        work: work::HEAD_START_PER_PIECE
            .saturating_mul(demand.pieces())
            .clamp(10_000, work::LONGEST_ROUND / 4),
        longest: work::LONGEST_ROUND,
        growth: 30,
        is_parallel: engine.threads > 1,
        stop: engine.stop,
    });
    let mut lower = prover.lower_bound();
    let stop_reason = loop {
        let below = best.as_ref().map_or(NEVER, |best| best.cost);
        let shown = |cost: u128| cost.try_into().unwrap_or(u64::MAX);
        (engine.progress)(shown(below), shown(lower.min(below)));
        if lower >= below {
            break StopReason::Optimal;
        } else if 2 * rounds.granted() >= engine.work_limit || (engine.stop)() {
            break StopReason::Stopped;
        }
        let solution = prover.solution.take();
        let improve = |budget: &mut Budget<'_>| {
            if let Some(solution) = solution.clone() {
                improver.follow(solution, budget);
            }
            improver.run(best.as_ref(), lower, budget)
        };
        let prove = |budget: &mut Budget<'_>, turn: Turn<'_>| {
            let found = prover.run(below, budget);
            // Its packing wins a tie, so nothing that the improver finds could matter now.
            turn.end_round_if(
                prover.lower_bound() >= found.as_ref().map_or(below, |found| found.cost),
            );
            found
        };
        let (improved, proved) = rounds.play(improve, prove);
        let known_below = proved.as_ref().map_or(below, |found| found.cost);
        lower = lower.max(prover.lower_bound().min(known_below));
        best = [proved, improved, best].into_iter().flatten().min_by_key(|found| found.cost);
    };
    let cost = best.as_ref().map_or(NEVER, |best| best.cost);
    Found {
        best,
        lower: lower.min(cost),
        certified_bound: prover.certified_bound,
        proof: prover.proof,
        stop_reason,
        work: 2 * rounds.granted(),
    }
}
