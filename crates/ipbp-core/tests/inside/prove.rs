//! The complete searches on their own. In `auto`, cheaper steps settle most small instances first.

use std::sync::Arc;

use super::beam::BeamSearch;
use super::benders::CutGenerator;
use super::complete_search::CompleteSearch;
use super::enumeration::Verdict;
use crate::Joints;
use crate::bound::master::Resolution;
use crate::pricing::corridor::{Corridor, sum};
use crate::pricing::corridors::Corridors;
use crate::pricing::duals::Duals;
use crate::pricing::stock::Mix;
use crate::run::round::Round;
use crate::run::state::Run;
use crate::support::instances;
use crate::support::jobs::{jobs, jobs_with_places};
use crate::testing::{with_job_run, with_run};

const COARSE: Resolution = Resolution { cells: 100, knots: 6 };

/// Calls `check` with a round over every arc of the paper's route, at the volume's prices.
fn with_round(run: &Run<'_>, check: impl FnOnce(&Round<'_>)) {
    let corridor = Corridor::within_weight(run.job, 1 << 62, run.control).unwrap();
    let corridors = Arc::new(Corridors::new(run.job, [Arc::new(corridor)]));
    let mut duals = Duals::volume(run.job, 1);
    corridors.price(&mut duals, &|| false).unwrap();
    check(&Round { run, corridors: &corridors, duals: &duals, work: 0, stop: &|| false });
}

fn equal_bins(bins: u64) -> Mix {
    Mix { bins: vec![bins], joints: 0 }
}

#[test]
fn the_enumeration_finds_the_optimum_and_refutes_one_bin_fewer() {
    for small in instances(1, 5000, 11).filter(|small| small.nodes > 1) {
        let Some((optimum, _)) = small.optimum() else { continue };
        let check = |round: &Round<'_>| {
            for bins in optimum.saturating_sub(1)..=optimum {
                let mut search =
                    CompleteSearch::new(round, &equal_bins(bins), &[], COARSE).unwrap();
                match search.run(round, 1 << 50) {
                    Verdict::Found(plan) => {
                        assert_eq!((plan.cost, bins), (optimum.into(), optimum), "{small:?}")
                    }
                    Verdict::Refuted => assert!(bins < optimum, "{small:?}"),
                    Verdict::Undecided => panic!("{small:?}"),
                }
            }
        };
        with_run(&small, |run| with_round(run, check));
    }
}

#[test]
fn a_cut_from_one_path_holds_for_all() {
    let mut cuts = 0;
    let is_suitable = |small: &crate::support::brute_force::Small| {
        small.nodes > 1 && !small.is_undirected && small.optimum().is_some()
    };
    for small in instances(2, 1500, 8).filter(is_suitable) {
        let check = |round: &Round<'_>| {
            let (paths, local) =
                (small.paths(), |path: &[usize]| round.corridors.chain().locate(path).unwrap());
            let too_few = equal_bins(small.bins_for(&paths[0]).saturating_sub(1));
            let mut generator = CutGenerator::new(round, &too_few, COARSE);
            generator.begin(&local(&paths[0]), (1..paths[0].len()).collect());
            let Some(cut) = generator.finish(round) else { return };
            let cost = |path: &[usize]| sum(&local(path), &round.corridors.costs(&cut));
            let is_admitted = |path: &Vec<usize>| {
                cost(path) <= cut.total_budget(&equal_bins(small.bins_for(path)))
            };
            assert!(paths.iter().take(50).all(is_admitted), "{small:?}");
            assert!(cost(&paths[0]) > cut.total_budget(&too_few), "{small:?}");
            cuts += 1;
        };
        with_run(&small, |run| with_round(run, check));
    }
    assert!(cuts > 500);
}

/// The beam search gets no prices here, so its own rules must decide each mix.
#[test]
fn the_beam_search_fits_the_optimums_mix_and_no_cheaper_one_beside_it() {
    let mut refuted = 0;
    for case in jobs(5, 3000)
        .chain(jobs_with_places(5, 3000))
        .filter(|case| case.shop.materials == 1 && matches!(case.joints, Joints::Costing(_)))
    {
        let Some((optimum, _)) = case.optimum() else { continue };
        let check = |run: &mut Run<'_>| {
            crate::engine::schedule::solve(run, run.control).unwrap();
            let (stock, corridors) = (&run.job.stock, Arc::default());
            let round = Round {
                run,
                corridors: &corridors,
                duals: &run.reach.duals,
                work: 0,
                stop: &|| false,
            };
            let fits = |mix: &Mix| match BeamSearch::new(&round, mix, &[], &mut 0)
                .map(|mut search| search.run(&round, 1 << 50))
            {
                Some(Verdict::Found(plan)) => Some(stock.exact_cost(plan.cost).unwrap()),
                Some(Verdict::Refuted) => None,
                _ => panic!("{case:?}"),
            };
            let best = stock.with_free(&run.best.as_ref().unwrap().mix).counts();
            for nth in (0..best.len()).filter(|_| !run.job.routes.is_empty()) {
                let mut counts = best.clone();
                counts[nth] -= u64::from(counts[nth] > 0 && stock.costs()[nth] > 0);
                assert_eq!(
                    fits(&Mix::from_counts(&counts)),
                    (counts == best).then(|| optimum.into()),
                    "{case:?}"
                );
                refuted += u32::from(counts != best);
            }
        };
        case.with_job(|job| with_job_run(job, check));
    }
    assert!(refuted > 300, "{refuted}");
}
