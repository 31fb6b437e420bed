//! What is sharp about Algorithm 2, where its guarantee is too loose to test much.

use ipbp_graph::ArcId;
use ipbp_rsp::Walk;

use super::choices::{Choices, group_counts};
use super::printed::{Pair, Pairs};
use super::pruned::{Boxes, ChoiceBox};
use crate::pricing::corridor::{Corridor, sum};
use crate::run::state::Run;
use crate::support::brute_force::Small;
use crate::support::instances;
use crate::testing::with_run;

/// A path, given by the indices of its arcs, in a corridor of a directed network.
fn in_corridor(corridor: &Corridor, path: &[usize]) -> Vec<ArcId> {
    path.iter()
        .map(|arc| {
            corridor.origins.binary_search(arc).expect("the corridor keeps every better path")
        })
        .collect()
}

fn assert_lemma_4_2(
    small: &Small,
    corridor: &Corridor,
    walk: &Walk,
    optimal: &[ArcId],
    optimum: u64,
    k: u64,
) {
    assert!(
        walk.cost() <= sum(optimal, &corridor.weights) && corridor.keeps_limit(walk.arcs()),
        "{small:?}"
    );
    let path: Vec<usize> =
        walk.without_loops(&corridor.graph).iter().map(|&arc| corridor.origins[arc]).collect();
    assert!(k * small.bins_for(&path) <= (k + 3) * optimum + 2 * k, "{small:?}");
}

/// Calls `check` for each directed instance that has a plan, with a run whose best plan is made to look poor.
fn for_each_optimum(seed: u64, mut check: impl FnMut(&Small, &mut Run<'_>, u32, u64, &[usize])) {
    for (small, k) in instances(seed, 4000, 10)
        .zip([2, 3, 4].into_iter().cycle())
        .filter(|(small, _)| small.nodes > 1 && !small.is_undirected)
    {
        let Some((optimum, path)) = small.optimum() else { continue };
        with_run(&small, |run| {
            run.upper = (optimum + 1).into();
            check(&small, run, k, optimum, &path);
        });
    }
}

#[test]
fn the_optimums_own_pair_gives_a_path_as_light_with_its_counts() {
    for_each_optimum(1, |small, run, k, optimum, path| {
        let pairs = Pairs::new(run, k).unwrap().unwrap();
        let (corridor, optimal) = (pairs.corridor(), in_corridor(pairs.corridor(), path));
        let positions: Vec<usize> = (0..pairs.long.len())
            .filter(|&position| optimal.contains(&pairs.long[position]))
            .collect();
        let (counts, mut rest) = (group_counts(positions.len() as u64, k), &positions[..]);
        let ranges = counts.iter().map(|&count| {
            rest.split_off(..count as usize)
                .map(|group| (group[0], group[group.len() - 1]))
                .unwrap()
        });
        let pair = Pair { long_arcs: positions.len() as u64, ranges: ranges.collect() };

        let whole_bins =
            |arcs: &[ArcId]| arcs.iter().map(|&arc| corridor.whole_bins(arc)).sum::<u64>();
        let walks = pairs.solve(&pair, optimum, run.control).unwrap();
        let walk =
            walks.iter().find(|walk| whole_bins(walk.arcs()) == whole_bins(&optimal)).unwrap();
        let count_in =
            |group: &[ArcId]| walk.arcs().iter().filter(|arc| group.contains(arc)).count() as u64;
        assert_eq!(
            pair.ranges
                .iter()
                .map(|&(first, last)| count_in(&pairs.long[first..=last]))
                .collect::<Vec<_>>(),
            counts
        );
        assert_eq!(count_in(&pairs.long), pair.long_arcs);
        assert_lemma_4_2(small, corridor, walk, &optimal, optimum, k.into());
    });
}

#[test]
fn some_box_serves_the_optimums_own_choice_and_the_boxes_cover_every_choice() {
    for_each_optimum(2, |small, run, k, optimum, path| {
        let mut boxes = Boxes::new(run, k).unwrap().unwrap();
        let (total, mut dealt_with, mut is_served) = (boxes.total(), 0.0, false);
        loop {
            let batch: Vec<ChoiceBox> = boxes.next_batch(run).unwrap();
            if batch.is_empty() {
                break;
            }
            for choices in batch {
                let (corridor, walks) =
                    (boxes.corridor(), boxes.solve(&choices, optimum, run.control).unwrap());
                let optimal = in_corridor(corridor, path);
                let counts = |arcs: &[ArcId]| {
                    let long = arcs
                        .iter()
                        .filter(|&&arc| corridor.size(arc) * u64::from(k) > corridor.capacity)
                        .count() as u64;
                    (long, arcs.iter().map(|&arc| corridor.whole_bins(arc)).sum::<u64>())
                };
                let (own, n) = (boxes.own_cuts(&optimal, choices.long_arcs), choices.long_arcs);
                let at_most = |low: &[usize], high: &[usize]| {
                    low.iter().zip(high).all(|(low, high)| low <= high)
                };
                if counts(&optimal) == (n, choices.whole_bins)
                    && at_most(&choices.lowest, &own)
                    && at_most(&own, &choices.highest)
                {
                    let walk = walks.first().expect("the optimum's box is never pruned");
                    assert!(
                        counts(walk.arcs()).0 <= n && counts(walk.arcs()).1 <= choices.whole_bins
                    );
                    // Its groups after the first are then no larger than the optimum's groups before them.
                    if at_most(&boxes.own_cuts(walk.arcs(), n), &own) {
                        assert_lemma_4_2(small, corridor, walk, &optimal, optimum, k.into());
                        is_served = true;
                    }
                }
                dealt_with += boxes.record(&choices, &walks);
            }
        }
        assert!(
            is_served && (dealt_with - total).abs() <= 1e-9 * total,
            "{dealt_with} of {total} for {small:?}"
        );
    });
}

#[test]
fn the_printed_enumeration_lists_each_pair_once() {
    for (small, k) in instances(3, 300, 4)
        .zip([2, 3].into_iter().cycle())
        .filter(|(small, _)| small.nodes > 1 && !small.is_undirected && small.optimum().is_some())
    {
        with_run(&small, |run| {
            let mut pairs = Pairs::new(run, k).unwrap().unwrap();
            let (total, long) = (pairs.total(), pairs.long.len());
            let all: Vec<Pair> = std::iter::from_fn(|| {
                Some(pairs.next_batch(run).unwrap()).filter(|batch| !batch.is_empty())
            })
            .flatten()
            .collect();
            for Pair { ranges, .. } in &all {
                assert!(
                    ranges.iter().all(|&(first, last)| first <= last && last < long)
                        && ranges.windows(2).all(|two| two[0].1 < two[1].0)
                );
            }
            let distinct: std::collections::BTreeSet<_> =
                all.iter().map(|pair| (pair.long_arcs, &pair.ranges)).collect();
            assert_eq!((all.len() as f64, distinct.len() as f64), (total, total));
        });
    }
}
