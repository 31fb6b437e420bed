//! Runs the [`Repacker`] on a demand, for ever fewer bins.

use crate::heuristics::repacker::Repacker;
use crate::model::budget::Budget;
use crate::model::demand::{ClassPacking, Demand, pattern_of};

/// The search handles pieces one by one, so past this many it leaves them to the LP.
const MOST_PIECES: u64 = 200_000;

/// How fast loose pieces gain weight, in successive phases. Slow growth keeps bins nearly
/// perfect; fast growth changes how many pieces they hold.
const GROWTH_BY_PHASE: [f32; 4] = [0.0003, 0.3, 0.0002, 0.002];

pub(crate) struct LocalSearch {
    repacker: Repacker,
    phase: usize,
    steps_left: u64,
    pieces: u64,
}

impl LocalSearch {
    /// Starts from a packing of `demand`. `None` if there are too many pieces.
    pub fn new(demand: &Demand, start: &ClassPacking, seed: u64) -> Option<Self> {
        let pieces = demand.pieces();
        if pieces > MOST_PIECES {
            return None;
        }
        let bins = start
            .patterns
            .iter()
            .flat_map(|(pattern, repeat)| std::iter::repeat_n(pattern, *repeat as usize));
        let bins = bins.map(|pattern| {
            pattern.iter().flat_map(|&(class, count)| {
                std::iter::repeat_n((class, demand.sizes[class]), count as usize)
            })
        });
        Some(Self {
            repacker: Repacker::new(demand.capacity, bins, seed),
            phase: 0,
            steps_left: 100 + 2 * pieces,
            pieces,
        })
    }

    /// Aims for the bins of a mix, given as `(size, count)`. `None` if there are too many pieces.
    pub fn for_mix(demand: &Demand, bins: &[(u64, u64)], seed: u64) -> Option<Self> {
        let pieces = Some(demand.pieces()).filter(|&pieces| pieces <= MOST_PIECES)?;
        let sizes =
            bins.iter().flat_map(|&(size, count)| std::iter::repeat_n(size, count as usize));
        let each = demand.classes().flat_map(|class| {
            std::iter::repeat_n((class, demand.sizes[class]), demand.counts[class] as usize)
        });
        let repacker = Repacker::for_mix(sizes.collect(), each.collect(), seed);
        Some(Self { repacker, phase: 0, steps_left: 100 + 2 * pieces, pieces })
    }

    /// A packing into the bins that it aims for, if the budget finds one.
    pub fn fit(&mut self, budget: &mut Budget<'_>) -> Option<ClassPacking> {
        let mut found = self.repacker.packing();
        let mut counted = 0;
        while found.is_none() && !budget.is_over() {
            while found.is_none() && self.repacker.work() < counted + 20_000 {
                found = self.step();
            }
            budget.spend(self.repacker.work() - counted);
            counted = self.repacker.work();
        }
        found.map(class_packing)
    }

    /// The best packing into fewer than `below` bins that the budget finds. It stops at `enough`.
    pub fn run(
        &mut self,
        mut below: u64,
        enough: u64,
        budget: &mut Budget<'_>,
    ) -> Option<ClassPacking> {
        let mut best = None;
        self.repacker.aim_for(below.saturating_sub(1) as usize);
        while below > enough && !budget.is_over() {
            let start = self.repacker.work();
            while below > enough && self.repacker.work() - start < 20_000 {
                if let Some(bins) = self.step() {
                    below = bins.len() as u64;
                    self.repacker.aim_for(bins.len().saturating_sub(1));
                    best = Some(bins);
                }
            }
            budget.spend(self.repacker.work() - start);
        }
        best.map(class_packing)
    }

    fn step(&mut self) -> Option<Vec<Vec<usize>>> {
        if self.steps_left == 0 {
            self.phase += 1;
            let cycle = (self.phase / GROWTH_BY_PHASE.len()) as u32;
            self.steps_left = (100 + 2 * self.pieces) << (2 * cycle).min(8);
            self.repacker.reweigh(|_, plain| plain);
        }
        let has_gained = self.repacker.step(GROWTH_BY_PHASE[self.phase % GROWTH_BY_PHASE.len()]);
        self.steps_left -= u64::from(!has_gained);
        self.repacker.packing()
    }
}

fn class_packing(bins: Vec<Vec<usize>>) -> ClassPacking {
    let mut packed = ClassPacking::default();
    bins.into_iter().for_each(|bin| packed.push(pattern_of(bin), 1));
    packed
}
