//! The exact solver's slow parts on their own. In `auto`, cheaper steps settle most small instances first.

use std::sync::Arc;

use ipbp_binpack::Prices;

use super::complete_search::CompleteSearch;
use super::focus::Focus;
use super::lessons::Lessons;
use super::path_lp::Resolution;
use super::path_walk::Verdict;
use super::round::Round;
use super::turns::take_turns;
use crate::search::corridor::{Corridor, sum};
use crate::search::pricing::price_paths;
use crate::support::instances;
use crate::testing::with_run;
use crate::verify;

const COARSE: Resolution = Resolution { cells: 100, knots: 6 };

#[test]
fn the_enumeration_finds_the_optimum_and_refutes_one_bin_fewer() {
    for small in instances(1, 5000, 11).filter(|small| small.nodes > 1) {
        let Some((optimum, _)) = small.optimum() else { continue };
        with_run(&small, |run| {
            let corridor =
                Arc::new(Corridor::within_weight(run.measure, 1 << 62, run.control).unwrap());
            let (guide, _) =
                price_paths(&corridor, Prices::volume(corridor.capacity), &|| false).unwrap();
            for lower in optimum.saturating_sub(1)..=optimum {
                let round = Round {
                    corridor: &corridor,
                    guide: &guide,
                    warm_start: &run.warm_start,
                    goal: optimum,
                    lower,
                    work: 0,
                    stop: &|| false,
                };
                match CompleteSearch::new(&round, COARSE, 1 << 30).unwrap().run(1 << 50, &|| false)
                {
                    Verdict::Found(route) => {
                        assert_eq!((route.bin_count, lower), (optimum, optimum), "{small:?}")
                    }
                    Verdict::Refuted => assert!(lower < optimum, "{small:?}"),
                    Verdict::Undecided => panic!("{small:?}"),
                }
            }
        });
    }
}

#[test]
fn prices_learnt_from_one_path_hold_for_all() {
    let mut learnt = 0;
    for small in instances(2, 1500, 8)
        .filter(|small| small.nodes > 1 && !small.is_undirected && small.optimum().is_some())
    {
        with_run(&small, |run| {
            let corridor =
                Arc::new(Corridor::within_weight(run.measure, 1 << 62, run.control).unwrap());
            let local = |path: &[usize]| {
                path.iter()
                    .map(|arc| corridor.origins.binary_search(arc).unwrap())
                    .collect::<Vec<_>>()
            };
            let paths = small.paths();
            let too_few = small.bins_for(&paths[0]).saturating_sub(1);
            let (guide, _) =
                price_paths(&corridor, Prices::volume(corridor.capacity), &|| false).unwrap();
            let mut lessons = Lessons::new(&corridor, too_few, COARSE, &guide, &run.warm_start);
            lessons.begin(&local(&paths[0]), (1..paths[0].len()).collect());
            let Some(step) = lessons.finish(&|| false) else { return };
            let costs = corridor.costs(&step);
            assert!(
                paths
                    .iter()
                    .take(50)
                    .all(|path| step.bins_for(sum(&local(path), &costs)) <= small.bins_for(path)),
                "{small:?}"
            );
            assert!(sum(&local(&paths[0]), &costs) > step.budget(too_few), "{small:?}");
            learnt += 1;
        });
    }
    assert!(learnt > 500);
}

#[test]
fn a_run_that_starts_with_a_focus_ends_at_the_optimum_with_a_true_certificate() {
    let mut focused = 0;
    for small in instances(3, 6000, 11).filter(|small| small.nodes > 1) {
        let Some((optimum, _)) = small.optimum() else { continue };
        with_run(&small, |run| {
            if run.is_proved() {
                return;
            }
            let shortest = run.best.arcs.clone();
            Focus::run(run, &shortest).unwrap();
            focused += u32::from(!run.reach.is_by_weight);
            let mut guide = run.reach.priced.clone();
            take_turns(run, &mut guide, u64::MAX).unwrap();
            assert_eq!((run.best.bin_count, run.lower), (optimum, optimum), "{small:?}");
            let verified = verify::plan(run.measure.problem, &run.plan().unwrap().0).unwrap();
            assert_eq!(verified.certified_bound, Some(run.certificate.bound), "{small:?}");
        });
    }
    assert!(focused > 100, "{focused}");
}
