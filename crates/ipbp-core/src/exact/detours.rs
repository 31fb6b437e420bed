//! The search for a path with fewer bins, which runs the [`Roamer`] for ever fewer.

use std::sync::Arc;

use fastrand::Rng;
use ipbp_binpack::first_fit_decreasing;
use ipbp_binpack::parts::Repacker;
use ipbp_graph::ArcId;

use super::landscape::Landscape;
use super::roamer::Roamer;
use super::round::Round;
use crate::search::bounds::price_paths;
use crate::search::packed_path::PackedPath;

/// A guide must raise the bound by this much of a bin to be worth starting again for.
const WORTH_RESTARTING: f64 = 0.02;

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

fn start(round: &Round<'_>, mut rng: Rng) -> Option<Roamer> {
    let corridor = round.corridor;
    let (_, arcs) = price_paths(&**corridor, round.guide.step.prices.clone(), round.stop)
        .filter(|(_, arcs)| corridor.keeps_limit(arcs))?;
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
    let in_network = |arcs: &[ArcId]| arcs.iter().map(|&arc| corridor.origins[arc]).collect();
    let end = roamer.work() + round.work;
    let mut best = None;
    roamer.aim_for_bins(round.goal);
    while let Some(bins) = roamer.search(end, round.stop) {
        let whole_bins: u64 = roamer.path().iter().map(|&arc| corridor.whole_bins(arc)).sum();
        let bin_count = bins.len() as u64 + whole_bins;
        let bins = bins.iter().map(|arcs| in_network(arcs)).collect();
        best = Some(PackedPath { arcs: in_network(roamer.path()), bins, bin_count });
        if bin_count <= round.lower {
            break;
        }
        roamer.aim_for_bins(bin_count - 1);
    }
    best
}
