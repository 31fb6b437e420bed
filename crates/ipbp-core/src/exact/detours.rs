//! A local search over the path and its packing at once.
//!
//! Many paths are nearly as cheap as the cheapest. While the packer's tabu search runs, the path
//! takes detours among those, towards sizes that the packer has found easy to place.

use std::sync::Arc;

use fastrand::Rng;
use ipbp_binpack::first_fit_decreasing;
use ipbp_binpack::parts::Repacker;
use ipbp_graph::ArcId;

use super::landscape::{Detour, Landscape, PlacedPath};
use super::round::Round;
use crate::search::bounds::price_paths;
use crate::search::corridor::sum;
use crate::search::packed_path::PackedPath;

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
const STEPS_BETWEEN_LESSONS: u64 = 16;

/// A guide must raise the bound by this much of a bin to be worth starting again for.
const WORTH_RESTARTING: f64 = 0.02;

/// Keeps a search going from round to round, for as long as its corridor and guide are current.
pub(super) struct Planner {
    rng: Rng,
    search: Option<(DetourSearch, f64)>,
}

impl Planner {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), search: None }
    }

    /// The best plan within the round's goal that its work finds.
    pub fn run(&mut self, round: &Round<'_>) -> Option<PackedPath> {
        let bound = round.guide.fractional_bins();
        self.search.take_if(|(search, guided_by)| {
            !Arc::ptr_eq(&search.land.corridor, round.corridor)
                || bound > *guided_by + WORTH_RESTARTING
        });
        if self.search.is_none() {
            self.search = Some((DetourSearch::new(round, self.rng.fork())?, bound));
        }
        self.search.as_mut()?.0.run(round)
    }
}

/// Sums over a path.
#[derive(Clone, Copy)]
struct Totals {
    weight: u64,
    length: u64,
    price: u64,
    whole_bins: u64,
}

impl Totals {
    fn of(land: &Landscape, arcs: &[ArcId]) -> Self {
        let corridor = &land.corridor;
        let whole_bins = arcs.iter().map(|&arc| corridor.whole_bins(arc)).sum();
        Self {
            weight: sum(arcs, &corridor.weights),
            length: sum(arcs, &corridor.lengths),
            price: sum(arcs, &land.prices),
            whole_bins,
        }
    }

    fn exchanged(self, old: Self, new: Self) -> Self {
        let after = |field: fn(Self) -> u64| (field(self) - field(old)).saturating_add(field(new));
        Self {
            weight: after(|sums| sums.weight),
            length: after(|sums| sums.length),
            price: after(|sums| sums.price),
            whole_bins: after(|sums| sums.whole_bins),
        }
    }
}

struct DetourSearch {
    land: Landscape,
    /// It always keeps the length limit.
    path: PlacedPath,
    totals: Totals,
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

impl DetourSearch {
    fn new(round: &Round<'_>, mut rng: Rng) -> Option<Self> {
        let corridor = round.corridor;
        let (_, arcs) = price_paths(&**corridor, round.guide.step.prices.clone(), round.stop)
            .filter(|(_, arcs)| corridor.keeps_limit(arcs))?;
        let land = Landscape::new(corridor, &round.guide.step, round.stop)?;
        let packing = first_fit_decreasing(&corridor.cargo(&arcs).instance);
        let bins = packing.patterns().iter().map(|pattern| {
            pattern.items().iter().map(|&(item, _)| (arcs[item], corridor.size(arcs[item])))
        });
        Some(Self {
            repacker: Repacker::new(corridor.capacity, bins, rng.u64(..)),
            totals: Totals::of(&land, &arcs),
            path: PlacedPath::new(corridor, arcs),
            land,
            inflation: 1.0,
            difficulty: [0.0; SIZE_RANGES],
            detour: Detour::default(),
            rng,
            work: 0,
            steps: 0,
            phases_begun: 0,
            phase_end: 0,
        })
    }

    fn run(&mut self, round: &Round<'_>) -> Option<PackedPath> {
        let (mut goal, mut best) = (round.goal, None);
        let end = self.work + self.repacker.work() + round.work;
        self.aim_for(goal);
        while self.work + self.repacker.work() < end
            && !(self.steps.is_multiple_of(8) && (round.stop)())
        {
            self.step(goal);
            let Some(route) = self.route().filter(|route| route.bin_count <= goal) else {
                continue;
            };
            if route.bin_count <= round.lower {
                return Some(route);
            }
            goal = route.bin_count - 1;
            self.aim_for(goal);
            best = Some(route);
        }
        best
    }

    fn aim_for(&mut self, goal: u64) {
        self.repacker.aim_for(goal.saturating_sub(self.totals.whole_bins) as usize);
    }

    fn route(&mut self) -> Option<PackedPath> {
        let bins = self.repacker.packing()?;
        let in_network =
            |arcs: &Vec<ArcId>| arcs.iter().map(|&arc| self.land.corridor.origins[arc]).collect();
        Some(PackedPath {
            arcs: in_network(&self.path.arcs),
            bins: bins.iter().map(in_network).collect(),
            bin_count: bins.len() as u64 + self.totals.whole_bins,
        })
    }

    fn step(&mut self, goal: u64) {
        if self.steps == self.phase_end {
            self.phase_end += PHASE_STEPS_PER_ARC
                * self.path.arcs.len() as u64
                * (1 + self.phases_begun / PHASES.len() as u64);
            self.phases_begun += 1;
            let worth = &self.land.worth;
            self.repacker.reweigh(|arc, plain| worth[arc] + 0.005 * plain * plain);
        }
        if self.steps.is_multiple_of(STEPS_BETWEEN_LESSONS) {
            self.learn();
        }
        self.steps += 1;
        let phase = PHASES[(self.phases_begun - 1) as usize % PHASES.len()];
        if !self.repacker.step(phase.growth) {
            (0..DETOURS_PER_STEP).for_each(|_| self.try_detour(goal, phase.temperature));
        }
    }

    fn size_range(&self, arc: ArcId) -> usize {
        let share = self.land.corridor.size(arc).saturating_sub(1) as f32
            / self.land.corridor.capacity as f32;
        ((share * SIZE_RANGES as f32) as usize).min(SIZE_RANGES - 1)
    }

    fn learn(&mut self) {
        // A range with few pieces counts as having this much more of average difficulty.
        const PRIOR: f32 = 0.1;
        let (mut weights, mut worths) = ([0.0; SIZE_RANGES], [0.0; SIZE_RANGES]);
        for (arc, weight) in self.repacker.weights() {
            weights[self.size_range(arc)] += weight;
            worths[self.size_range(arc)] += self.land.worth[arc];
        }
        self.work += 200 + 5 * self.path.arcs.len() as u64;
        self.inflation = (weights.iter().sum::<f32>() + 1e-6) / (worths.iter().sum::<f32>() + 1e-6);
        self.difficulty = std::array::from_fn(|range| {
            (weights[range] / self.inflation + PRIOR) / (worths[range] + PRIOR) - 1.0
        });
    }

    fn try_detour(&mut self, goal: u64, temperature: f32) {
        let is_complete = self.land.wander(&self.path, &mut self.detour, &mut self.rng);
        self.work += 40 + 60 * self.detour.arcs.len() as u64;
        if !is_complete {
            return;
        }
        let (land, corridor) = (&self.land, &self.land.corridor);
        let (old, new) =
            (&self.path.arcs[self.detour.start..self.detour.end], &self.detour.arcs[..]);
        let cost = |arcs: &[ArcId]| {
            arcs.iter()
                .map(|&arc| {
                    land.costs[arc]
                        + DIFFICULTY_WEIGHT
                            * land.worth[arc]
                            * self.difficulty[self.size_range(arc)]
                })
                .sum::<f32>()
        };
        if cost(new) - cost(old) > -temperature * (1.0 - self.rng.f32()).ln() {
            return;
        }
        // A path that the volume or the guide rules out is only taken on the way down.
        let totals = self.totals.exchanged(Totals::of(land, old), Totals::of(land, new));
        if corridor.limit.is_some_and(|limit| totals.length > limit)
            || totals.weight > self.totals.weight.max(goal.saturating_mul(corridor.capacity))
            || totals.price > self.totals.price.max(goal.saturating_mul(land.bin_price))
        {
            return;
        }
        old.iter().for_each(|&arc| self.repacker.remove(arc));
        for &arc in new.iter().filter(|&&arc| corridor.size(arc) > 0) {
            let weight =
                land.worth[arc] * self.inflation * (1.0 + self.difficulty[self.size_range(arc)]);
            self.repacker.add(arc, corridor.size(arc), weight);
        }
        self.path.take(&self.detour);
        self.work += 3 * self.path.arcs.len() as u64;
        if std::mem::replace(&mut self.totals, totals).whole_bins != totals.whole_bins {
            self.aim_for(goal);
        }
    }
}
