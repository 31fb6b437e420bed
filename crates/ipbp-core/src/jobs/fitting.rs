//! Looking for courses whose pieces fit a given mix: by local search, or through all of them.

use std::collections::HashMap;
use std::sync::Arc;

use fastrand::Rng;
use ipbp_binpack::Fit;
use ipbp_binpack::internal::{Budget, Proof};
use ipbp_graph::ArcId;

use super::courses::{Course, Traveller};
use super::lanes::{Lanes, PieceTariff};
use super::layout::Layout;
use super::scale::Scale;
use crate::exact::landscape::Landscape;
use crate::exact::path_walk::{PathWalk, Verdict};
use crate::exact::roamer::{Roamer, Totals};
use crate::model::plan::PriceStep;
use crate::search::control::Control;
use crate::search::corridor::Corridor;

/// The local search keeps to paths that cost at most this share of a bin more than the cheapest.
const ROAMING_SLACK: f64 = 0.6;

/// The complete search is held to this many sets of prices.
const MOST_LIMITS: usize = 8;

/// The local search handles bins one by one.
const MOST_BINS: u64 = 200_000;

/// What every search for one material's routes works with.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub scale: &'a Scale<'a>,
    pub travellers: &'a [Traveller<'a>],
    /// A course for each route. Those of the routes that need no piece are final.
    pub first_courses: &'a [Course],
    pub control: &'a Control<'a>,
}

/// Prices that hold for a material's lanes.
#[derive(Clone)]
pub(super) struct Guide {
    pub proof: Proof,
    /// The least that each lane's path costs at [`Self::tariff`].
    pub least: Vec<u64>,
}

impl Guide {
    pub fn tariff(&self) -> PieceTariff<'_> {
        PieceTariff {
            prices: &self.proof.prices,
            joint_price: self.proof.inequality.worths.last().copied().unwrap_or(0),
        }
    }

    /// By how much the paths of a plan in this mix can cost more than the cheapest.
    pub fn slack(&self, mix: &[u64]) -> u64 {
        self.proof
            .inequality
            .worth_of(mix)
            .saturating_sub(self.proof.inequality.need)
            .try_into()
            .unwrap_or(u64::MAX)
    }

    /// The most that a path through the chain can cost in this mix.
    fn budget(&self, mix: &[u64]) -> u64 {
        self.least.iter().fold(self.slack(mix), |sum, &least| sum.saturating_add(least))
    }
}

/// The lanes as the local search sees them.
#[derive(Clone)]
pub(super) struct Ground {
    pub lanes: Lanes,
    pub guide: Guide,
    land: Arc<Landscape>,
    start: Vec<ArcId>,
}

impl Site<'_> {
    /// Packs courses at as little cost as this much work finds.
    pub fn pack(&self, courses: Vec<Course>, work: u64, budget: &mut Budget<'_>) -> Option<Layout> {
        let instance = Layout::instance(self.scale, &courses, None)?;
        let solution = self.control.packer(budget.stop).work_limit(work).solve_stock(&instance);
        budget.spend(
            solution.work() + 500 * courses.iter().map(|course| course.len() as u64).sum::<u64>(),
        );
        Layout::packed(self.scale, courses, solution.packing()?)
    }

    /// `most_length` makes the search prefer short paths. `None` if it was stopped.
    pub fn ground(
        &self,
        lanes: &Lanes,
        guide: &Guide,
        most_length: Option<u64>,
        budget: &mut Budget<'_>,
    ) -> Option<Ground> {
        let (tariff, prices) = (guide.tariff(), &guide.proof.prices);
        let slack = (ROAMING_SLACK * prices.bin_price() as f64) as u64;
        let lanes = lanes
            .narrowed(tariff, |lane| guide.least[lane].saturating_add(slack), self.control)
            .ok()?;
        let paths = lanes.cheapest(tariff, self.control.memory_limit / 4, budget.stop)?;
        let start = lanes.in_chain(paths.into_iter().map(|(path, _)| path));
        let chain = Arc::new(lanes.chain(most_length)?);
        let length_price = (guide.proof.inequality.need / 4).min(1 << 60) as u64;
        let land = Landscape::new(
            &chain,
            &PriceStep::new(prices.clone(), length_price),
            tariff.joint_price,
            budget.stop,
        )?;
        budget.spend(6 * lanes.search_work());
        Some(Ground { lanes, guide: guide.clone(), land: Arc::new(land), start })
    }

    /// The most pieces that a mix allows, where joints cost anything.
    fn most_pieces(&self, lanes: &Lanes, mix: &[u64]) -> u64 {
        if self.scale.joint_cost > 0 {
            mix[mix.len() - 1].saturating_add(lanes.lanes.len() as u64)
        } else {
            u64::MAX
        }
    }

    fn room(&self, mix: &[u64]) -> u64 {
        self.scale
            .types
            .iter()
            .zip(mix)
            .fold(0, |room, (bin, &count)| room.saturating_add(bin.capacity.saturating_mul(count)))
    }

    /// Has the local search look for this much work.
    pub fn roam(
        &self,
        ground: &Ground,
        roamer: &mut Roamer,
        mix: &[u64],
        most_length: u64,
        work: u64,
        budget: &mut Budget<'_>,
    ) -> Option<Layout> {
        let counts = self.scale.types.iter().zip(mix);
        // A free row may be unlimited, and no path needs that many bins.
        let pieces: u64 = roamer.path().iter().map(|&arc| ground.land.corridor.pieces(arc)).sum();
        let most = |count: u64| count.min(MOST_BINS).min(2 * pieces) as usize;
        let mut sizes: Vec<u64> = counts
            .flat_map(|(bin, &count)| std::iter::repeat_n(bin.capacity, most(count)))
            .collect();
        sizes.sort_unstable_by(|a, b| b.cmp(a));
        let allowed = Totals {
            weight: self.room(mix),
            length: most_length,
            price: ground.guide.budget(mix),
            pieces: self.most_pieces(&ground.lanes, mix),
            ..Totals::ANY
        };
        let before = roamer.work();
        roamer.aim_for_mix(sizes, allowed);
        let bins = roamer.search(roamer.work().saturating_add(work), budget.stop);
        budget.spend(roamer.work() - before);
        let (bins, mut courses) = (bins?, self.first_courses.to_vec());
        let pulls = ground.lanes.follow(
            &ground.land.corridor,
            roamer.path(),
            self.travellers,
            &mut courses,
        );
        let pull_of: HashMap<_, _> = roamer.path().iter().zip(pulls).collect();
        Layout::new(
            self.scale,
            courses,
            bins.iter().map(|arcs| arcs.iter().map(|arc| pull_of[arc]).collect()).collect(),
        )
    }

    /// Goes through every course that the `guides` leave for a mix, for this much work.
    pub fn enumerate(
        &self,
        lanes: &Lanes,
        guides: &[Guide],
        mix: &[u64],
        most_length: Option<u64>,
        work: u64,
        budget: &mut Budget<'_>,
    ) -> Verdict<Layout> {
        let stop = budget.stop;
        let Some(mut walk) = self.walk(lanes, guides, mix, most_length, budget) else {
            return Verdict::Undecided;
        };
        let verdict = walk.run(work, stop, |walk, path, allowance| {
            let mut courses = self.first_courses.to_vec();
            lanes.follow(&walk.corridor, path, self.travellers, &mut courses);
            let Some(instance) = Layout::instance(self.scale, &courses, Some(mix)) else {
                return Verdict::Refuted;
            };
            let (fit, work) =
                self.control.packer(stop).work_limit(allowance / 32).fits_stock(&instance);
            walk.work += work + 300 * path.len() as u64;
            match fit {
                Fit::Yes(packing) => Layout::packed(self.scale, courses, &packing)
                    .map_or(Verdict::Undecided, Verdict::Found),
                Fit::No => Verdict::Refuted,
                Fit::Unknown => Verdict::Undecided,
            }
        });
        budget.spend(walk.work);
        verdict
    }

    fn walk(
        &self,
        lanes: &Lanes,
        guides: &[Guide],
        mix: &[u64],
        most_length: Option<u64>,
        budget: &mut Budget<'_>,
    ) -> Option<PathWalk> {
        let mut tightest: Vec<&Guide> = guides.iter().collect();
        let in_bins = |guide: &Guide| {
            guide.slack(mix) as f64
                / (guide.proof.prices.bin_price() + guide.tariff().joint_price) as f64
        };
        tightest.sort_by(|a, b| in_bins(a).total_cmp(&in_bins(b)));
        tightest.truncate(MOST_LIMITS);
        let first = *tightest.first()?;
        budget.spend(3 * lanes.search_work());
        let lanes = lanes
            .narrowed(
                first.tariff(),
                |lane| first.least[lane].saturating_add(first.slack(mix)),
                self.control,
            )
            .ok()?;
        let chain: Arc<Corridor> = Arc::new(lanes.chain(most_length)?);
        budget.spend(lanes.search_work() * (tightest.len() as u64 + 3));
        let mut walk = PathWalk::new(
            &chain,
            first.tariff().costs(&chain),
            first.budget(mix),
            self.control.memory_limit / 4,
            budget.stop,
        )?;
        for guide in &tightest[1..] {
            walk.add_limit(guide.tariff().costs(&chain), guide.budget(mix), budget.stop)?;
        }
        walk.add_limit(chain.weights.clone(), self.room(mix), budget.stop)?;
        let pieces = (0..chain.origins.len()).map(|arc| chain.pieces(arc)).collect();
        walk.add_limit(pieces, self.most_pieces(&lanes, mix), budget.stop)?;
        Some(walk)
    }
}

impl Ground {
    /// A local search that starts at the cheapest paths.
    pub fn roamer(&self, rng: Rng) -> Roamer {
        Roamer::new(Arc::clone(&self.land), self.start.clone(), None, rng)
    }
}
