//! The search for a path with fewer bins, which runs the [`Roamer`] for ever fewer.

use std::sync::Arc;

use fastrand::Rng;
use ipbp_binpack::first_fit_decreasing;
use ipbp_binpack::parts::Repacker;
use ipbp_graph::ArcId;

use super::landscape::Landscape;
use super::roamer::Roamer;
use super::round::Round;
use crate::model::plan::PriceStep;
use crate::search::blend::blend;
use crate::search::corridor::sum;
use crate::search::packed_path::PackedPath;
use crate::search::pricing::price_paths;

/// A guide must raise the bound by this much of a bin to be worth starting again for.
const WORTH_RESTARTING: f64 = 0.02;

/// So many of the LP's paths on either side of the limit are tried as a start.
const MOST_BLENDED: usize = 4;

/// Keeps a search going from round to round, for as long as its corridor and guide are current.
pub(super) struct Planner {
    rng: Rng,
    search: Option<(Roamer, f64)>,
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
            self.search = Some((start(round, self.rng.fork())?, bound));
        }
        descend(&mut self.search.as_mut()?.0, round)
    }
}

/// A path within the limit that is cheap at the guide's prices.
fn first_path(round: &Round<'_>) -> Option<Vec<ArcId>> {
    let (corridor, guide) = (round.corridor, &round.guide.step);
    let (short, long): (Vec<_>, Vec<_>) = round
        .warm_start
        .paths_in(corridor)
        .into_iter()
        .partition(|path| corridor.keeps_limit(path));
    if short.is_empty() || long.is_empty() {
        let (_, path) = price_paths(corridor, guide.prices.clone(), round.stop)?;
        return Some(path).filter(|path| corridor.keeps_limit(path));
    }
    // The LP's own paths are the cheapest on either side of the limit, and need no search.
    let costs = corridor.costs(&PriceStep::new(guide.prices.clone(), 0));
    let pairs = short
        .iter()
        .take(MOST_BLENDED)
        .flat_map(|short| long.iter().take(MOST_BLENDED).map(move |long| (short, long)));
    pairs
        .map(|(short, long)| blend(corridor, &costs, short, long))
        .min_by_key(|path| sum(path, &costs))
}

fn start(round: &Round<'_>, mut rng: Rng) -> Option<Roamer> {
    let (corridor, arcs) = (round.corridor, first_path(round)?);
    let land = Landscape::new(corridor, &round.guide.step, 0, round.stop)?;
    let packing = first_fit_decreasing(&corridor.cargo(&arcs).instance);
    let bins = packing.patterns().iter().map(|pattern| {
        pattern.items().iter().map(|&(item, _)| (arcs[item], corridor.size(arcs[item])))
    });
    let repacker = Repacker::new(corridor.capacity, bins, rng.u64(..));
    Some(Roamer::new(Arc::new(land), arcs, Some(repacker), rng))
}

fn descend(roamer: &mut Roamer, round: &Round<'_>) -> Option<PackedPath> {
    let corridor = round.corridor;
    let end = roamer.work() + round.work;
    let mut best = None;
    roamer.aim_for_bins(round.goal);
    while let Some(bins) = roamer.search(end, round.stop) {
        let whole_bins: u64 = roamer.path().iter().map(|&arc| corridor.whole_bins(arc)).sum();
        let bin_count = bins.len() as u64 + whole_bins;
        let bins = bins.iter().map(|arcs| corridor.in_network(arcs)).collect();
        best = Some(PackedPath { arcs: corridor.in_network(roamer.path()), bins, bin_count });
        if bin_count <= round.lower {
            break;
        }
        roamer.aim_for_bins(bin_count - 1);
    }
    best
}
