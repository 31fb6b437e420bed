//! The inner searches on their own. In the solver, cheaper steps settle most small instances first.

#[path = "../tests/support/mod.rs"]
mod support;

use support::{Case, cases};

use crate::Instance;
use crate::bounds::knapsack::Knapsack;
use crate::bounds::reduce::reduce;
use crate::exact::bin_completion::BinCompletion;
use crate::exact::cover::Verdict;
use crate::heuristics::triples::pack_by_triples;
use crate::lp::configuration_lp::ConfigurationLp;
use crate::model::budget::Budget;
use crate::model::demand::{ClassPacking, ClassPattern, Demand, total};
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

/// The complete search's packing into `bins`, once `adjust` has set its mode.
fn complete_packing(
    demand: &Demand,
    bins: u64,
    adjust: impl Fn(&mut BinCompletion),
) -> Option<ClassPacking> {
    let mut search =
        BinCompletion::new(demand.clone(), bins, ClassPrices::volume(demand), Vec::new());
    adjust(&mut search);
    let mut verdicts = std::iter::repeat_with(|| search.step(&mut unlimited()));
    match verdicts.find(|verdict| !matches!(verdict, Verdict::Undecided)) {
        Some(Verdict::Packed(packed)) => Some(packed),
        _ => None,
    }
}

fn assert_packs(packed: &ClassPacking, demand: &Demand, bins: u64) {
    let mut left = demand.clone();
    for (pattern, repeat) in &packed.patterns {
        assert!(total(pattern, &demand.sizes) <= demand.capacity, "{demand:?}");
        left.remove(pattern, *repeat);
    }
    assert_eq!((packed.bins, left.pieces()), (bins, 0), "{demand:?}");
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

/// Each bin is cut into a large piece and two more. Half the time, two pieces are then altered.
#[test]
fn guessed_triples_pack_just_the_demands_that_fill_their_bins() {
    let mut rng = fastrand::Rng::with_seed(10);
    let mut outcomes = [0, 0];
    for _ in 0..600 {
        let (capacity, bins) = (100, rng.u64(2..=4));
        let mut sizes = Vec::new();
        for _ in 0..bins {
            let large = rng.u64(52..90);
            let second = rng.u64(2..capacity - large - 1);
            sizes.extend([large, second, capacity - large - second]);
        }
        if rng.bool() {
            sizes[1] += 1;
            sizes[4] -= 1;
        }
        let demand =
            demand(&Case { capacity, items: sizes.iter().map(|&size| (size, 1)).collect() });
        let packed = pack_by_triples(&demand, bins, &mut unlimited(), &mut |rest, bins, _| {
            complete_packing(rest, bins, |_| ())
        });
        assert_eq!(packed.is_some(), case_of(&demand).optimum() == bins, "{demand:?}");
        outcomes[usize::from(packed.is_some())] += 1;
        packed.inspect(|packed| assert_packs(packed, &demand, bins));
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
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
        let mut short = Knapsack::default();
        short.has_short_rows = true;
        short.load(&demand, &prices, |_| true);
        for position in 0..=knapsack.entries.len() {
            for room in [rng.u64(..=demand.capacity), demand.capacity] {
                assert_eq!(short.ceiling(position, room), knapsack.ceiling(position, room));
            }
        }
        for knapsack in [knapsack, short] {
            let bin_price = |nodes| knapsack.dear_patterns(demand.capacity, 0, nodes).bin_price;
            assert_eq!(bin_price(u64::MAX), dearest, "{demand:?} at {prices:?}");
            assert!(bin_price(2) >= dearest);
        }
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
            let packed = complete_packing(&demand, bins, |search| {
                (search.most_listed, search.patience) = (most_listed, patience);
            });
            assert_eq!(packed.is_some(), bins == optimum, "{case:?}");
            packed.inspect(|packed| assert_packs(packed, &demand, bins));
        }
    }
}
