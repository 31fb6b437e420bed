//! Turns a proof by the complete search into a certificate, for the paper's problem.
//!
//! It goes through the paths that keep every budget at once, and adds a cut that rules out each.

use super::benders::CutGenerator;
use super::complete_search::candidate_paths;
use super::enumeration::Verdict;
use crate::bound::master::Resolution;
use crate::pricing::corridor::sum;
use crate::pricing::duals::Duals;
use crate::pricing::stock::Mix;
use crate::run::round::Round;
use crate::run::state::{Proof, Run};
use crate::tuning::CERTIFYING_WORK;

const MOST_STEPS: usize = 100;

const RESOLUTIONS: [Resolution; 2] =
    [Resolution { cells: 1000, knots: 40 }, Resolution { cells: 8000, knots: 400 }];

/// It gives up at a path that no prices rule out, or after a few times the work of the search.
pub(crate) fn certify(run: &Run<'_>, duals: &Duals) -> Option<Proof> {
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
