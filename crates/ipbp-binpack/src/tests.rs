//! The inner searches on their own. In the solver, cheaper steps settle most small instances first.

#[path = "../tests/support/mod.rs"]
mod support;

use support::{Case, cases};

use crate::Instance;
use crate::bounds::knapsack::Knapsack;
use crate::bounds::reduce::reduce;
use crate::exact::bin_completion::BinCompletion;
use crate::exact::cover::Verdict;
use crate::lp::configuration_lp::ConfigurationLp;
use crate::model::budget::Budget;
use crate::model::demand::{ClassPattern, Demand, total};
use crate::model::prices::ClassPrices;

fn demand(case: &Case) -> Demand {
    Instance::new(case.capacity, case.items.iter().copied()).unwrap().demand
}

fn case_of(demand: &Demand) -> Case {
    Case {
        capacity: demand.capacity,
        items: demand.sizes.iter().copied().zip(demand.counts.iter().copied()).collect(),
    }
}

fn patterns(demand: &Demand) -> Vec<ClassPattern> {
    case_of(demand)
        .fillings()
        .into_iter()
        .map(|counts| counts.into_iter().enumerate().filter(|entry| entry.1 > 0).collect())
        .collect()
}

fn unlimited() -> Budget<'static> {
    Budget::new(u64::MAX, &|| false)
}

#[test]
fn forced_bins_keep_a_packing_with_no_waste() {
    let mut forced = 0;
    for case in cases(9, 4000) {
        let demand = demand(&case);
        let bins = (demand.volume() / u128::from(demand.capacity)) as u64;
        if demand.volume().is_multiple_of(demand.capacity.into()) {
            let (fixed, rest) = crate::bounds::full_bins::forced_bins(&demand, &|| false);
            forced += fixed.bins;
            assert_eq!(
                case.optimum() == bins,
                fixed.bins + case_of(&rest).optimum() == bins,
                "{case:?}"
            );
        }
    }
    assert!(forced > 100);
}

#[test]
fn the_knapsack_is_exact_given_effort_and_an_upper_bound_without() {
    let mut rng = fastrand::Rng::with_seed(1);
    for demand in cases(1, 2000).map(|case| demand(&case)) {
        let prices: Vec<u64> = demand
            .sizes
            .iter()
            .map(
                |&size| {
                    if rng.bool() { rng.u64(..1000) } else { size / (demand.capacity / 1000 + 1) }
                },
            )
            .collect();
        let dearest =
            patterns(&demand).iter().map(|pattern| total(pattern, &prices)).max().unwrap();
        let mut knapsack = Knapsack::default();
        knapsack.load(&demand, &prices, |_| true);
        assert_eq!(
            knapsack.dear_patterns(demand.capacity, 0, u64::MAX).bin_price,
            dearest,
            "{demand:?} at {prices:?}"
        );
        assert!(knapsack.dear_patterns(demand.capacity, 0, 2).bin_price >= dearest);
    }
}

#[test]
fn reduction_keeps_the_optimum() {
    for case in cases(2, 3000) {
        let (fixed, rest) = reduce(&demand(&case));
        assert_eq!(fixed.bins + case_of(&rest).optimum(), case.optimum(), "{case:?}");
    }
}

#[test]
fn the_lp_meets_its_primal_and_stays_below_the_optimum() {
    for case in cases(3, 1500) {
        let demand = demand(&case);
        let mut lp = ConfigurationLp::new(&demand, 100, false, []);
        while !lp.is_done {
            lp.round(&mut unlimited());
        }
        let primal: f64 =
            lp.frequencies(&mut unlimited()).unwrap_or_default().iter().map(|used| used.1).sum();
        assert!(
            (lp.best.fractional_bins(&demand) - primal).abs() < 0.01
                && lp.bound.bins <= case.optimum(),
            "{case:?}"
        );
    }
}

/// With no list allowed it is all branching; with no patience, every node of the cover gets an LP.
#[test]
fn the_complete_search_is_exact_in_each_of_its_modes() {
    for case in cases(4, 1500) {
        let (demand, optimum) = (demand(&case), case.optimum());
        for (bins, (most_listed, patience)) in (optimum.saturating_sub(1)..=optimum)
            .flat_map(|bins| [(0, 1), (10_000, 0), (10_000, 1)].map(|mode| (bins, mode)))
        {
            let mut search =
                BinCompletion::new(demand.clone(), bins, ClassPrices::volume(&demand), Vec::new());
            (search.most_listed, search.patience) = (most_listed, patience);
            let mut verdicts = std::iter::repeat_with(|| search.step(&mut unlimited()));
            let Some(Verdict::Packed(packed)) =
                verdicts.find(|verdict| !matches!(verdict, Verdict::Undecided))
            else {
                assert!(bins < optimum, "{case:?}");
                continue;
            };
            let mut left = demand.clone();
            packed.patterns.iter().for_each(|(pattern, repeat)| left.remove(pattern, *repeat));
            assert!(packed.bins == optimum && bins == optimum && left.pieces() == 0, "{case:?}");
            assert!(
                packed
                    .patterns
                    .iter()
                    .all(|(pattern, _)| total(pattern, &demand.sizes) <= demand.capacity)
            );
        }
    }
}
