//! The complete search on its own. In `auto`, cheaper steps settle most small instances first.

use std::sync::Arc;

use ipbp_binpack::Prices;

use super::complete_search::CompleteSearch;
use super::path_lp::{Resolution, refuting_prices};
use super::path_walk::Verdict;
use super::round::Round;
use crate::model::plan::PriceStep;
use crate::search::bounds::price_paths;
use crate::search::corridor::{Corridor, sum};
use crate::support::instances;
use crate::testing::with_run;

#[test]
fn the_enumeration_finds_the_optimum_and_refutes_one_bin_fewer() {
    for small in instances(1, 5000, 11).filter(|small| small.nodes > 1) {
        let Some((optimum, _)) = small.optimum() else { continue };
        with_run(&small, |run| {
            let corridor =
                Arc::new(Corridor::within_weight(run.measure, 1 << 62, run.control).unwrap());
            let (guide, _) =
                price_paths(&*corridor, Prices::volume(corridor.capacity), &|| false).unwrap();
            for lower in optimum.saturating_sub(1)..=optimum {
                let round = Round {
                    corridor: &corridor,
                    guide: &guide,
                    goal: optimum,
                    lower,
                    work: 0,
                    stop: &|| false,
                };
                match CompleteSearch::new(&round, 1 << 30).unwrap().run(1 << 50, &|| false) {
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
            let corridor = Corridor::within_weight(run.measure, 1 << 62, run.control).unwrap();
            let local = |path: &[usize]| {
                path.iter()
                    .map(|arc| corridor.origins.binary_search(arc).unwrap())
                    .collect::<Vec<_>>()
            };
            let paths = small.paths();
            let too_few = small.bins_for(&paths[0]).saturating_sub(1);
            let Some(prices) = refuting_prices(
                &corridor,
                &local(&paths[0]),
                too_few,
                Resolution { cells: 100, knots: 6 },
                &|| false,
            )
            .0
            else {
                return;
            };
            let step = PriceStep::new(prices, 0);
            let costs = corridor.costs(&step);
            assert!(
                paths
                    .iter()
                    .take(50)
                    .all(|path| step.bins_for(sum(&local(path), &costs)) <= small.bins_for(path)),
                "{small:?}"
            );
            learnt += 1;
        });
    }
    assert!(learnt > 500);
}
