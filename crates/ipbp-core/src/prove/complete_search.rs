//! The complete search where each arc is a piece: do any paths fit a given mix?
//!
//! It goes depth first through the paths that are cheap enough at every price found so far, and
//! packs each exactly. A path that does not fit may yield a Benders cut, which rules out its like.

use std::sync::Arc;

use ipbp_binpack::{Fit, Solver};

use super::benders::CutGenerator;
use super::enumeration::{PathEnumeration, Verdict};
use crate::bound::master::Resolution;
use crate::pricing::corridors::Corridors;
use crate::pricing::duals::Duals;
use crate::pricing::stock::Mix;
use crate::run::layout::{Cargo, Layout, cheaper};
use crate::run::round::Round;
use crate::tuning::{FIRST_PACKING_WORK, PACKING_BEFORE_CUTS, PACKING_PER_PIECE};

const MOST_LIMITS: usize = 64;

/// A path that the packer refutes is far from fitting, and coarse prices show that.
const QUICK: Resolution = Resolution { cells: 1000, knots: 12 };

/// What one limit takes for each arc of the corridor, with room to spare for all else.
const BYTES_PER_LIMIT_ARC: usize = 64;

/// The packer for unequal bins spends its allowance on a local search first, so it gets less.
const STOCK_ALLOWANCE_PART: u64 = 32;

pub(super) struct CompleteSearch {
    pub corridors: Arc<Corridors>,
    paths: PathEnumeration,
    /// How many of the enumeration's limits are not cuts of its own.
    given_limits: usize,
    /// For the paths that the packer refutes, and for those that it leaves undecided.
    quick: CutGenerator,
    thorough: CutGenerator,
    mix: Mix,
    /// The best plan among the paths that did not fit. Its owner takes it.
    pub near_miss: Option<Layout>,
}

/// The paths through the round's corridors that weigh little enough for a mix, and are cheap enough
/// at the round's prices and at all of `cuts`. `None` if it was stopped.
pub(super) fn candidate_paths(
    round: &Round<'_>,
    mix: &Mix,
    cuts: &[&Duals],
) -> Option<PathEnumeration> {
    let (corridors, memory_limit) = (round.corridors, round.run.control.memory_limit / 4);
    let (chain, costs) = (corridors.chain(), corridors.costs(round.duals));
    let mut paths = PathEnumeration::new(
        chain,
        costs,
        round.duals.total_budget(mix),
        memory_limit,
        round.stop,
    )?;
    paths.add_limit(chain.weights.clone(), round.run.job.stock.room(mix), round.stop)?;
    for cut in cuts {
        paths.add_limit(corridors.costs(cut), cut.total_budget(mix), round.stop)?;
        paths.work += corridors.search_work();
    }
    Some(paths)
}

/// Asks the exact packer. Also returns its work.
fn fits(round: &Round<'_>, cargo: &Cargo, mix: &Mix, allowance: u64) -> (Fit, u64) {
    let (job, memory_limit) = (round.run.job, round.run.control.memory_limit / 4);
    let packer = Solver::new().stop_when(round.stop).memory_limit(memory_limit);
    if job.stock.is_equal() {
        let Some(shared) = mix.bins[0].checked_sub(cargo.whole_bins) else { return (Fit::No, 0) };
        return packer.work_limit(allowance).fits_with_work(&cargo.instance(job), shared);
    }
    let Some(instance) = cargo.stock_instance(job, Some(mix)) else {
        return (Fit::Unknown, allowance);
    };
    let (fit, work) = packer.work_limit(allowance / STOCK_ALLOWANCE_PART).fits_stock(&instance);
    (fit, work + PACKING_PER_PIECE * cargo.pieces.len() as u64)
}

impl CompleteSearch {
    /// `None` if it was stopped.
    pub fn new(
        round: &Round<'_>,
        mix: &Mix,
        cuts: &[&Duals],
        resolution: Resolution,
    ) -> Option<Self> {
        let paths = candidate_paths(round, mix, cuts)?;
        let [quick, thorough] =
            [QUICK, resolution].map(|resolution| CutGenerator::new(round, mix, resolution));
        Some(Self {
            corridors: Arc::clone(round.corridors),
            given_limits: paths.limit_count(),
            paths,
            quick,
            thorough,
            mix: mix.clone(),
            near_miss: None,
        })
    }

    pub fn work(&self) -> u64 {
        self.paths.work
    }

    /// Goes on until it has a verdict, or its work reaches `end`.
    pub fn run(&mut self, round: &Round<'_>, end: u64) -> Verdict<Layout> {
        while self.paths.work < end && !(round.stop)() {
            let Some(generator) =
                [&mut self.quick, &mut self.thorough].into_iter().find(|own| own.is_busy())
            else {
                match self.pack_paths(round, end - self.paths.work) {
                    Verdict::Undecided => continue,
                    verdict => return verdict,
                }
            };
            let before = generator.work;
            let cut = generator.advance(round);
            self.paths.work += generator.work - before;
            cut.inspect(|cut| self.add_cut(round, cut));
        }
        Verdict::Undecided
    }

    /// Goes on until it has a verdict, has done the work, or has a path to make a cut from.
    fn pack_paths(&mut self, round: &Round<'_>, work: u64) -> Verdict<Layout> {
        let Self { corridors, paths, quick, thorough, mix, near_miss, .. } = self;
        let job = round.run.job;
        paths.run(work, round.stop, |paths, path, allowance| {
            let cargo = Cargo::of_arcs(job, corridors.in_network(&corridors.split(path)));
            let (fit, work) = fits(round, &cargo, mix, allowance);
            paths.work += work;
            let is_new = allowance == FIRST_PACKING_WORK;
            if let Fit::Yes(packing) = &fit {
                return cargo.packed(job, packing).map_or(Verdict::Undecided, Verdict::Found);
            }
            if is_new && job.stock.is_equal() {
                *near_miss = cheaper(near_miss.take(), cargo.first_fit_decreasing(job));
            }
            if fit == Fit::No {
                // Where the packer copes, cuts get no more work than it.
                if is_new && 2 * quick.work + PACKING_BEFORE_CUTS <= paths.work {
                    quick.begin(path, Vec::new());
                    paths.pause();
                }
                return Verdict::Refuted;
            }
            if is_new {
                thorough.begin(path, paths.forks());
                paths.pause();
            }
            Verdict::Undecided
        })
    }

    fn add_cut(&mut self, round: &Round<'_>, cut: &Duals) {
        let memory_limit = round.run.control.memory_limit;
        let room = memory_limit / (BYTES_PER_LIMIT_ARC * self.corridors.arc_count().max(1));
        let limits = self.paths.limit_count();
        if limits > self.given_limits && limits >= MOST_LIMITS.min(room) {
            self.paths.remove_limit(self.given_limits);
        }
        self.paths.work += self.corridors.search_work();
        self.paths.add_limit(self.corridors.costs(cut), cut.total_budget(&self.mix), round.stop);
    }
}
