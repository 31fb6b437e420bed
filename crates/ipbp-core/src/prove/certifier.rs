//! Turns a proof by the complete search into a certificate.

use std::sync::Arc;

use super::benders::CutGenerator;
use super::complete_search::candidate_paths;
use super::enumeration::Verdict;
use crate::bound::master::{Master, Resolution, Start};
use crate::pricing::corridor::sum;
use crate::pricing::duals::Duals;
use crate::pricing::stock::Mix;
use crate::run::round::Round;
use crate::run::state::{Proof, Run};
use crate::tuning::{CERTIFYING_WORK, LATE_LP_WORK};

const MOST_STEPS: usize = 100;

const RESOLUTIONS: [Resolution; 2] =
    [Resolution { cells: 1000, knots: 40 }, Resolution { cells: 8000, knots: 400 }];

pub(crate) fn certify(run: &mut Run<'_>, duals: &Duals) {
    if run.job.is_papers_problem() {
        if let Some(proof) = certificate_by_cuts(run, duals) {
            run.proof = proof;
        }
    } else if let Some(duals) = late_prices(run, duals) {
        run.take_prices(&duals, true, "LP prices");
    }
}

/// On a small job the search can be done before the LP, whose prices are what a certificate holds.
fn late_prices(run: &Run<'_>, duals: &Duals) -> Option<Duals> {
    (run.work < LATE_LP_WORK && run.needs_wide_prices()).then_some(())?;
    let (corridors, stop) =
        (Arc::new(run.wide_corridors(run.control).ok()?), || run.control.should_stop());
    let (round, pool) = (
        Round { run, corridors: &corridors, duals, work: 0, stop: &stop },
        corridors.pool(run.job),
    );
    let start = Start {
        corridors: &corridors,
        pool: &pool,
        resolution: RESOLUTIONS[0],
        warm_start: &run.warm_start,
    };
    let mut lp = Master::new(&round, &start)?;
    let is_enough = |lp: &Master| {
        lp.gap() == 0.0 || lp.best().is_some_and(|best| best.bound(&run.job.stock) >= run.upper)
    };
    while !is_enough(&lp) && lp.work() < LATE_LP_WORK && !stop() {
        lp.iterate(&round);
    }
    lp.best().cloned()
}

/// For the paper's problem. It goes through the paths that keep every budget at once, and adds a cut
/// that rules out each. It gives up at a path that no prices rule out, or after a few times the work of the search.
fn certificate_by_cuts(run: &Run<'_>, duals: &Duals) -> Option<Proof> {
    let (corridors, stop) = (run.last_corridors()?, || run.control.should_stop());
    let round = Round { run, corridors: &corridors, duals, work: 0, stop: &stop };
    let mix = Mix { bins: vec![run.most_bins()], joints: 0 };
    let mut paths = candidate_paths(&round, &mix, &Vec::from_iter(&run.steps))?;
    let mut cuts = Vec::new();
    let mut generators = RESOLUTIONS.map(|resolution| CutGenerator::new(&round, &mix, resolution));
    let verdict = paths.run(CERTIFYING_WORK + 3 * run.work, &stop, |paths, path, _| {
        let cut = generators.iter_mut().find_map(|generator| {
            generator.begin(path, Vec::new());
            let cut = generator.finish(&round);
            paths.work += std::mem::take(&mut generator.work);
            let cut = cut?;
            let (costs, budget) = (corridors.costs(&cut), cut.total_budget(&mix));
            (sum(path, &costs) > budget).then_some(())?;
            paths.add_limit(costs, budget, &stop).map(|()| cut)
        });
        match cut.filter(|_| cuts.len() < MOST_STEPS) {
            Some(cut) => cuts.push(cut),
            None => return Verdict::Found(()),
        }
        Verdict::Refuted
    });
    let steps = [&run.steps[..], &cuts, std::slice::from_ref(duals)].concat();
    matches!(verdict, Verdict::Refuted).then_some(Proof { bound: run.upper, steps, is_exact: true })
}
