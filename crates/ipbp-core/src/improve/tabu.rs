//! A tabu search over the path and its packing at once.
//!
//! Many paths are nearly as cheap as the cheapest. While the packer's tabu search runs, the path
//! takes detours among those, towards sizes that the packer has found easy to place.

use fastrand::Rng;
use ipbp_binpack::parts::Repacker;
use ipbp_graph::ArcId;

use super::detours::{Detour, Neighbourhood, PlacedPath};
use crate::control::Stop;
use crate::pricing::corridor::sum;
use crate::pricing::duals::Duals;
use crate::pricing::stock::{Mix, Stock};

/// The search handles bins one by one.
const MOST_BINS: u64 = 200_000;

/// How fast loose pieces gain weight, and by how much of a bin a detour may typically be worse.
#[derive(Clone, Copy)]
struct Phase {
    growth: f32,
    temperature: f32,
}

const PHASES: [Phase; 4] = [
    Phase { growth: 0.01, temperature: 0.004 },
    Phase { growth: 0.002, temperature: 0.001 },
    Phase { growth: 0.05, temperature: 0.02 },
    Phase { growth: 0.0004, temperature: 0.003 },
];
const PHASE_STEPS_PER_ARC: u64 = 30;
const DETOURS_PER_STEP: usize = 6;

/// What the packer learns is pooled over this many ranges of sizes, and counts this much.
const SIZE_RANGES: usize = 40;
const DIFFICULTY_WEIGHT: f32 = 2.0;
const STEPS_BETWEEN_UPDATES: u64 = 16;

/// Sums over a path, or the most that they may be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Totals {
    weight: u64,
    length: u64,
    price: u64,
    whole_bins: u64,
}

impl Totals {
    fn of(nearby: &Neighbourhood, arcs: &[ArcId]) -> Self {
        let corridor = &nearby.corridor;
        Self {
            weight: sum(arcs, &corridor.weights),
            length: sum(arcs, &corridor.lengths),
            price: sum(arcs, &nearby.prices),
            whole_bins: arcs.iter().map(|&arc| corridor.whole_bins(arc)).sum(),
        }
    }

    fn fields(self) -> [u64; 4] {
        [self.weight, self.length, self.price, self.whole_bins]
    }

    fn exchanged(self, old: Self, new: Self) -> Self {
        let [weight, length, price, whole_bins] = std::array::from_fn(|field| {
            self.fields()[field]
                .saturating_sub(old.fields()[field])
                .saturating_add(new.fields()[field])
        });
        Self { weight, length, price, whole_bins }
    }

    /// Whether each sum is within the larger of two limits.
    fn is_within(self, first: Self, second: Self) -> bool {
        (0..4)
            .all(|field| self.fields()[field] <= first.fields()[field].max(second.fields()[field]))
    }
}

/// The bins that a search aims for. The whole bins of split arcs take the largest.
enum Bins {
    Equal(u64),
    /// Their sizes, largest first.
    Mix(Vec<u64>),
}

pub(crate) struct TabuSearch {
    nearby: Neighbourhood,
    /// It always keeps the limits of its legs.
    path: PlacedPath,
    totals: Totals,
    leg_lengths: Vec<u64>,
    bins: Bins,
    allowed: Totals,
    repacker: Repacker,
    /// By how much the packer's weights have grown overall, and how much more in each range of sizes.
    inflation: f32,
    difficulty: [f32; SIZE_RANGES],
    detour: Detour,
    rng: Rng,
    work: u64,
    steps: u64,
    phases_begun: u64,
    phase_end: u64,
}

impl TabuSearch {
    /// Starts at a path, which `repacker` may have packed. It must be given an aim.
    pub fn new(
        nearby: Neighbourhood,
        arcs: Vec<ArcId>,
        repacker: Option<Repacker>,
        rng: Rng,
    ) -> Self {
        let corridor = &nearby.corridor;
        let mut leg_lengths = vec![0; corridor.legs.len()];
        for (arc, leg) in arcs.iter().filter_map(|&arc| Some((arc, corridor.leg_of(arc)?))) {
            leg_lengths[leg] += corridor.lengths[arc];
        }
        Self {
            totals: Totals::of(&nearby, &arcs),
            path: PlacedPath::new(corridor, arcs),
            leg_lengths,
            bins: Bins::Equal(0),
            allowed: Totals::default(),
            repacker: repacker.unwrap_or_else(|| Repacker::for_mix(Vec::new(), Vec::new(), 0)),
            nearby,
            inflation: 1.0,
            difficulty: [0.0; SIZE_RANGES],
            detour: Detour::default(),
            rng,
            work: 0,
            steps: 0,
            phases_begun: 0,
            phase_end: 0,
        }
    }

    pub fn path(&self) -> &[ArcId] {
        &self.path.arcs
    }

    pub fn work(&self) -> u64 {
        self.work + self.repacker.work()
    }

    /// Aims for the bins of a mix, within the corridor's limit.
    pub fn aim_at(&mut self, stock: &Stock, mix: &Mix, duals: &Duals) {
        let (corridor, sizes) = (&self.nearby.corridor, stock.sizes(mix));
        let largest = sizes.iter().filter(|&&(size, _)| size == corridor.capacity);
        let limit_prices = duals.limit_prices.iter().copied().fold(0, u64::saturating_add);
        self.allowed = Totals {
            weight: stock.room(mix),
            length: corridor.limit.unwrap_or(u64::MAX),
            price: duals.total_budget(mix).saturating_sub(limit_prices),
            whole_bins: largest.map(|&(_, count)| count).fold(0, u64::saturating_add),
        };
        self.bins = if stock.is_equal() {
            Bins::Equal(mix.bins[0])
        } else {
            // A free type may be unlimited, and no path needs that many bins.
            let most = (2 * (self.path.arcs.len() as u64 + self.totals.whole_bins)).min(MOST_BINS);
            let each =
                |(size, count): (u64, u64)| std::iter::repeat_n(size, count.min(most) as usize);
            Bins::Mix(sizes.into_iter().flat_map(each).collect())
        };
        self.set_bins();
    }

    fn set_bins(&mut self) {
        let (corridor, whole_bins) = (&self.nearby.corridor, self.totals.whole_bins);
        match &self.bins {
            Bins::Equal(bins) => self.repacker.aim_for(bins.saturating_sub(whole_bins) as usize),
            Bins::Mix(sizes) => {
                let pieces = self
                    .path
                    .arcs
                    .iter()
                    .map(|&arc| (arc, corridor.size(arc)))
                    .filter(|piece| piece.1 > 0);
                let shared = sizes.iter().copied().skip(whole_bins as usize).collect();
                self.work += self.repacker.work();
                self.repacker = Repacker::for_mix(shared, pieces.collect(), self.rng.u64(..));
                // The new packer needs its weights, which a new phase gives it.
                self.phase_end = self.steps;
            }
        }
    }

    /// Goes on until its aim is met, or its work reaches `end`. Returns the arcs in each shared bin.
    pub fn search(&mut self, end: u64, stop: Stop<'_>) -> Option<Vec<Vec<ArcId>>> {
        while self.work() < end && !(self.steps.is_multiple_of(8) && stop()) {
            self.step();
            // The price only steers. A path that is packed is good at any price.
            let is_allowed =
                Totals { price: 0, ..self.totals }.is_within(self.allowed, self.allowed);
            if let Some(bins) = is_allowed.then(|| self.repacker.packing()).flatten() {
                return Some(bins);
            }
        }
        None
    }

    fn step(&mut self) {
        if self.steps == self.phase_end {
            self.phase_end += PHASE_STEPS_PER_ARC
                * self.path.arcs.len() as u64
                * (1 + self.phases_begun / PHASES.len() as u64);
            self.phases_begun += 1;
            let worth = &self.nearby.worth;
            self.repacker.reweigh(|arc, plain| worth[arc] + 0.005 * plain * plain);
        }
        if self.steps.is_multiple_of(STEPS_BETWEEN_UPDATES) {
            self.update_difficulty();
        }
        self.steps += 1;
        let phase = PHASES[(self.phases_begun - 1) as usize % PHASES.len()];
        if !self.repacker.step(phase.growth) {
            (0..DETOURS_PER_STEP).for_each(|_| self.try_detour(phase.temperature));
        }
    }

    fn size_range(&self, arc: ArcId) -> usize {
        let share = self.nearby.corridor.size(arc).saturating_sub(1) as f32
            / self.nearby.corridor.capacity as f32;
        ((share * SIZE_RANGES as f32) as usize).min(SIZE_RANGES - 1)
    }

    fn update_difficulty(&mut self) {
        // A range with few pieces counts as having this much more of average difficulty.
        const PRIOR: f32 = 0.1;
        let (mut weights, mut worths) = ([0.0; SIZE_RANGES], [0.0; SIZE_RANGES]);
        for (arc, weight) in self.repacker.weights() {
            weights[self.size_range(arc)] += weight;
            worths[self.size_range(arc)] += self.nearby.worth[arc];
        }
        self.work += 200 + 5 * self.path.arcs.len() as u64;
        self.inflation = (weights.iter().sum::<f32>() + 1e-6) / (worths.iter().sum::<f32>() + 1e-6);
        self.difficulty = std::array::from_fn(|range| {
            (weights[range] / self.inflation + PRIOR) / (worths[range] + PRIOR) - 1.0
        });
    }

    fn try_detour(&mut self, temperature: f32) {
        let is_complete = self.nearby.draw(&self.path, &mut self.detour, &mut self.rng);
        self.work += 40 + 60 * self.detour.arcs.len() as u64;
        if !is_complete {
            return;
        }
        let (nearby, corridor) = (&self.nearby, &self.nearby.corridor);
        let (old, new) =
            (&self.path.arcs[self.detour.start..self.detour.end], &self.detour.arcs[..]);
        let cost = |arcs: &[ArcId]| {
            arcs.iter()
                .map(|&arc| {
                    nearby.costs[arc]
                        + DIFFICULTY_WEIGHT
                            * nearby.worth[arc]
                            * self.difficulty[self.size_range(arc)]
                })
                .sum::<f32>()
        };
        let totals = self.totals.exchanged(Totals::of(nearby, old), Totals::of(nearby, new));
        // A path that is too long must give way even at some cost.
        let lowers_excess =
            totals.length < self.totals.length && self.totals.length > self.allowed.length;
        let heat = if lowers_excess { temperature.max(0.1) } else { temperature };
        if cost(new) - cost(old) > -heat * (1.0 - self.rng.f32()).ln() {
            return;
        }
        // A path that the volume or the prices rule out is only taken on the way down.
        if !totals.is_within(self.totals, self.allowed) {
            return;
        }
        if let Some(leg) = corridor.leg_of(old[0]) {
            let length = self.leg_lengths[leg] + totals.length - self.totals.length;
            if corridor.legs[leg].limit.is_some_and(|limit| length > limit) {
                return;
            }
            self.leg_lengths[leg] = length;
        }
        old.iter().for_each(|&arc| self.repacker.remove(arc));
        for &arc in new.iter().filter(|&&arc| corridor.size(arc) > 0) {
            let weight =
                nearby.worth[arc] * self.inflation * (1.0 + self.difficulty[self.size_range(arc)]);
            self.repacker.add(arc, corridor.size(arc), weight);
        }
        self.path.take(&self.detour);
        debug_assert_eq!(totals, Totals::of(nearby, &self.path.arcs));
        self.work += 3 * self.path.arcs.len() as u64;
        if std::mem::replace(&mut self.totals, totals).whole_bins != totals.whole_bins {
            self.set_bins();
        }
    }
}
