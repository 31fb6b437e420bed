//! The search for cheaper plans for a material's routes, from the best so far downwards.

use fastrand::Rng;
use ipbp_binpack::internal::{Budget, Inequality};

use super::fitting::{Ground, Site};
use super::lanes::cheapest_within_limit;
use super::layout::Layout;
use crate::exact::roamer::Roamer;
use crate::search::measure::unpack;
use crate::search::tuning::FIRST_ROUND_PER_ARC;

/// How many mixes near the best one are drawn, to choose the roomiest from.
const MIXES_DRAWN: usize = 60;

pub(super) struct Improver<'a> {
    site: Site<'a>,
    ground: Option<(Ground, Roamer)>,
    /// A plan that is as cheap as the best, and that moves on while that stands still.
    current: Option<Layout>,
    attempts: u64,
    roaming_work: u64,
    rerouting_work: u64,
    rng: Rng,
}

impl<'a> Improver<'a> {
    pub fn new(site: Site<'a>) -> Self {
        let rng = Rng::with_seed(site.control.seed);
        Self {
            site,
            ground: None,
            current: None,
            attempts: 0,
            roaming_work: 0,
            rerouting_work: 0,
            rng,
        }
    }

    pub fn learn(&mut self, ground: Ground) {
        let roamer = ground.roamer(self.rng.fork());
        self.ground = Some((ground, roamer));
        self.attempts = 0;
    }

    /// The best plan that the budget finds, if it is cheaper than `best`. It stops at `enough`.
    pub fn run(
        &mut self,
        best: Option<&Layout>,
        enough: u128,
        inequalities: &[Inequality],
        budget: &mut Budget<'_>,
    ) -> Option<Layout> {
        let mut found: Option<Layout> = None;
        while let Some(best) =
            found.as_ref().or(best).filter(|best| best.cost > enough && !budget.is_over())
        {
            let before = budget.spent;
            budget.spend(1000);
            let attempt = if self.ground.is_none() {
                // Until there are prices, the paths in hand can only be packed better.
                self.attempts += 1;
                self.site.pack(
                    best.courses.clone(),
                    self.effort(best) << self.attempts.min(20),
                    budget,
                )
            } else if self.roaming_work <= self.rerouting_work {
                let attempt = self.roam(best, inequalities, budget);
                self.roaming_work += budget.spent - before;
                attempt
            } else {
                let attempt = self.reroute(best, budget);
                self.rerouting_work += budget.spent - before;
                attempt
            };
            found = attempt.filter(|attempt| attempt.cost < best.cost).or(found);
        }
        found
    }

    fn effort(&self, best: &Layout) -> u64 {
        FIRST_ROUND_PER_ARC * best.courses.iter().map(|course| course.len() as u64).sum::<u64>()
    }

    fn roam(
        &mut self,
        best: &Layout,
        inequalities: &[Inequality],
        budget: &mut Budget<'_>,
    ) -> Option<Layout> {
        self.attempts += 1;
        // Most attempts are short, and every so often one is twice as long as any before.
        let work = (4 * self.effort(best)) << self.attempts.trailing_zeros().min(20);
        let mix = self.cheaper_mix(best, inequalities);
        budget.spend((20 * MIXES_DRAWN * best.mix.len() * inequalities.len()) as u64);
        let (ground, roamer) = self.ground.as_mut()?;
        let found = self.site.roam(ground, roamer, &mix?, u64::MAX, work, budget)?;
        // The same pieces may fit a cheaper mix still.
        let repacked = self.site.pack(found.courses.clone(), self.effort(best), budget);
        Some(repacked.filter(|repacked| repacked.cost < found.cost).unwrap_or(found))
    }

    /// A mix near the best plan's that costs less, and that the inequalities leave much room in.
    fn cheaper_mix(&mut self, best: &Layout, inequalities: &[Inequality]) -> Option<Vec<u64>> {
        let scale = self.site.scale;
        let costs = scale.costs();
        let most = |kind: usize| scale.types.get(kind).map_or(u64::MAX, |bin| bin.available());
        let paid: Vec<usize> =
            (0..costs.len()).filter(|&kind| costs[kind] > 0 && most(kind) > 0).collect();
        paid.first()?;
        let cost = |mix: &[u64]| {
            costs
                .iter()
                .zip(mix)
                .map(|(&cost, &count)| u128::from(cost) * u128::from(count))
                .sum::<u128>()
        };
        let room = |mix: &[u64]| {
            let in_bins = |inequality: &Inequality| {
                let largest = inequality.worths.iter().copied().max().unwrap_or(0).max(1);
                (inequality.worth_of(mix) as f64 - inequality.need as f64) / largest as f64
            };
            inequalities.iter().map(in_bins).fold(f64::MAX, f64::min)
        };
        let draw = |_| {
            let mut mix: Vec<u64> = (0..costs.len())
                .map(|kind| {
                    if costs[kind] == 0 && kind < scale.types.len() {
                        most(kind).min(1 << 30)
                    } else {
                        best.mix[kind]
                    }
                })
                .collect();
            for _ in 0..self.rng.usize(..6) {
                let kind = paid[self.rng.usize(..paid.len())];
                mix[kind] = (mix[kind] + 1).min(most(kind));
            }
            for _ in 0..64 {
                let kind = paid[self.rng.usize(..paid.len())];
                mix[kind] -= u64::from(mix[kind] > 0 && cost(&mix) >= best.cost);
            }
            (room(&mix) * (0.5 + self.rng.f64()), mix)
        };
        let drawn =
            (0..MIXES_DRAWN).map(draw).filter(|(room, mix)| *room >= 0.0 && cost(mix) < best.cost);
        drawn.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, mix)| mix)
    }

    /// Takes out a route or two, and lays each anew where its pieces add least to the others' bins.
    fn reroute(&mut self, best: &Layout, budget: &mut Budget<'_>) -> Option<Layout> {
        let (site, (ground, _)) = (self.site, self.ground.as_ref()?);
        let current = self
            .current
            .take()
            .filter(|current| current.cost <= best.cost)
            .unwrap_or_else(|| best.clone());
        let (course, lane) = &ground.lanes.lanes[self.rng.usize(..ground.lanes.lanes.len())];
        let added = self.site.added_costs(&current, *course);

        // The prices know what a piece is worth in the long run, and the bins what it costs just now.
        let (share, noise) = (self.rng.f64(), 0.1 * self.rng.f64().powi(2));
        let (priced, scale) = (ground.guide.tariff().costs(lane), site.scale);
        let rate = current.cost as f64 / ground.guide.proof.inequality.need.max(1) as f64;
        let unit = current.cost.max(1) as f64 / 1e12;
        let cost = |arc: usize| {
            let (whole_bins, size) = unpack(lane.weights[arc], lane.capacity);
            let of = |size: u64| {
                added
                    .iter()
                    .find(|&&(room, _)| room >= size)
                    .map_or(2.0 * current.cost as f64, |entry| entry.1 as f64)
                    + scale.joint_cost as f64
            };
            let now =
                if size == 0 { 0.0 } else { of(size) + whole_bins as f64 * of(lane.capacity) };
            ((share * now + (1.0 - share) * rate * priced[arc] as f64)
                * (1.0 + noise * self.rng.f64())
                / unit)
                .min(1e15) as u64
        };
        let costs: Vec<u64> = (0..lane.origins.len()).map(cost).collect();
        budget.spend(lane.search_work());
        let found = cheapest_within_limit(lane, &costs, site.control.memory_limit / 4, budget.stop)
            .and_then(|(path, _)| {
                let pulls =
                    path.iter().map(|&arc| ground.lanes.arcs_of(lane.origins[arc])).collect();
                let mut courses = current.courses.clone();
                courses[*course] = site.travellers[*course].course(pulls);
                site.pack(courses, self.effort(best) / 2, budget)
            });
        self.current = Some(found.filter(|found| found.cost <= current.cost).unwrap_or(current));
        self.current.clone()
    }
}

impl Site<'_> {
    /// For pieces up to each size, the least that one adds to the bins of the other routes. It is ascending.
    fn added_costs(&self, layout: &Layout, course: usize) -> Vec<(u64, u64)> {
        let types = &self.scale.types;
        let mut left: Vec<u64> = types.iter().map(|bin| bin.available()).collect();
        let mut kept = vec![(0, 0)];
        for bin in &layout.bins {
            let others = bin.pulls.iter().filter(|pull| pull.0 != course);
            let size = |&(course, pull): &(usize, usize)| {
                unpack(layout.courses[course][pull].weight, self.scale.capacity()).1
            };
            let load: u64 = others
                .map(|pull| if bin.is_whole { self.scale.capacity() } else { size(pull) })
                .sum();
            if load > 0 {
                left[bin.bin_type] -= 1;
                let holds = types
                    .iter()
                    .zip(&left)
                    .filter(|(other, left)| other.capacity >= load && **left > 0);
                kept.push((
                    load,
                    holds.map(|(other, _)| other.cost).fold(types[bin.bin_type].cost, u64::min),
                ));
            }
        }
        let mut added = Vec::new();
        for (load, paid) in kept {
            let open =
                types.iter().zip(&left).filter(|(bin, left)| **left > 0 && bin.capacity > load);
            added.extend(open.map(|(bin, _)| (bin.capacity - load, bin.cost.saturating_sub(paid))));
        }
        added.sort_unstable_by_key(|&(room, cost)| (cost, std::cmp::Reverse(room)));
        let mut largest = 0;
        added.retain(|&(room, _)| room > largest && std::mem::replace(&mut largest, room) < room);
        added
    }
}
