//! The public entry points against exhaustive search, and on planted optima.

mod support;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use ipbp_binpack::{
    Bound, Error, Fit, Instance, Packing, Prices, Solver, StopReason, aptas, first_fit_decreasing,
    lower_bound,
};
use support::{Case, cases};

fn instance(case: &Case) -> Instance {
    Instance::new(case.capacity, case.items.iter().copied()).unwrap()
}

/// Checks a packing, and returns its bins.
fn bins_of(case: &Case, packing: &Packing) -> u64 {
    let mut packed = vec![0; case.items.len()];
    for pattern in packing.patterns() {
        let fill: u64 =
            pattern.items().iter().map(|&(item, count)| case.items[item].0 * count).sum();
        assert!(
            0 < fill && fill <= case.capacity && pattern.repeat() > 0,
            "{pattern:?} for {case:?}"
        );
        pattern.items().iter().for_each(|&(item, count)| packed[item] += count * pattern.repeat());
    }
    assert!(
        case.items
            .iter()
            .zip(packed)
            .all(|(&(size, quantity), packed)| packed == if size == 0 { 0 } else { quantity }),
        "{case:?}"
    );
    assert_eq!(
        packing.patterns().iter().map(|pattern| pattern.repeat()).sum::<u64>(),
        packing.bin_count()
    );
    packing.bin_count()
}

/// Checks prices against every bin, and returns the bound that they give.
fn bound_of(case: &Case, prices: &Prices) -> u64 {
    let cost = |counts: &[u64]| {
        case.items
            .iter()
            .zip(counts)
            .map(|(&(size, _), count)| count * prices.price(size, case.capacity))
            .sum::<u64>()
    };
    assert!(
        case.fillings().iter().all(|filling| cost(filling) <= prices.bin_price()),
        "{prices:?} for {case:?}"
    );
    cost(&case.items.iter().map(|item| item.1).collect::<Vec<_>>()).div_ceil(prices.bin_price())
}

fn assert_proves(case: &Case, bound: &Bound) {
    assert_eq!(bound_of(case, bound.prices()), bound.bins(), "{case:?}");
}

/// `bins` full bins, each cut into three or four, and each repeated up to `most_repeats` times.
fn planted(rng: &mut Rng, capacity: u64, bins: u64, most_repeats: u64) -> (Case, u64) {
    let (mut items, mut optimum) = (Vec::new(), 0);
    for _ in 0..bins {
        let (repeat, mut room) = (rng.u64(1..=most_repeats), capacity);
        for _ in 0..rng.u8(2..4) {
            let size = rng.u64(room / 4..=room / 2);
            items.push((size, repeat));
            room -= size;
        }
        items.push((room, repeat));
        optimum += repeat;
    }
    (Case { capacity, items }, optimum)
}

#[test]
fn ffd_makes_the_bins_of_the_textbook_algorithm() {
    for case in cases(1, 5000) {
        let mut sizes: Vec<u64> = case
            .items
            .iter()
            .flat_map(|&(size, quantity)| vec![size; quantity as usize])
            .filter(|&size| size > 0)
            .collect();
        sizes.sort_unstable_by(|a, b| b.cmp(a));
        let mut expected: Vec<Vec<u64>> = Vec::new();
        for size in sizes {
            match expected.iter_mut().find(|bin| bin.iter().sum::<u64>() + size <= case.capacity) {
                Some(bin) => bin.push(size),
                None => expected.push(vec![size]),
            }
        }
        let packing = first_fit_decreasing(&instance(&case));
        let sizes = |items: &[(usize, u64)]| {
            items
                .iter()
                .flat_map(|&(item, count)| vec![case.items[item].0; count as usize])
                .collect::<Vec<_>>()
        };
        let found: Vec<_> = packing
            .patterns()
            .iter()
            .flat_map(|pattern| vec![sizes(pattern.items()); pattern.repeat() as usize])
            .collect();
        assert_eq!((bins_of(&case, &packing), found), (expected.len() as u64, expected));
    }
}

#[test]
fn the_solver_proves_the_optimum() {
    for case in cases(2, 5000) {
        let (instance, optimum) = (instance(&case), case.optimum());
        let solution = Solver::new().solve(&instance);
        assert_eq!(
            (bins_of(&case, solution.packing()), solution.lower_bound(), solution.stop_reason()),
            (optimum, optimum, StopReason::Optimal),
            "{case:?}"
        );
        assert_proves(&case, solution.certified());
        assert_proves(&case, &lower_bound(&instance));
        assert!(
            (1..=6)
                .all(|order| bound_of(&case, &Prices::fekete_schepers(case.capacity, order))
                    <= optimum)
        );
        assert!(
            matches!(Solver::new().fits(&instance, optimum), Fit::Yes(packing) if bins_of(&case, &packing) == optimum)
        );
        assert!(optimum == 0 || Solver::new().fits(&instance, optimum - 1) == Fit::No, "{case:?}");
    }
}

#[test]
fn a_stop_at_any_step_leaves_a_packing_and_a_bound() {
    let mut cut_short = 0;
    for case in cases(3, 400) {
        let (instance, optimum) = (instance(&case), case.optimum());
        for allowed in 0.. {
            let asked = AtomicU64::new(0);
            let stop = || asked.fetch_add(1, Relaxed) >= allowed;
            let solution = Solver::new().stop_when(&stop).solve(&instance);
            assert!(
                solution.lower_bound() <= optimum && optimum <= bins_of(&case, solution.packing()),
                "{case:?}"
            );
            asked.store(0, Relaxed);
            assert_ne!(Solver::new().stop_when(&stop).fits(&instance, optimum), Fit::No);
            asked.store(0, Relaxed);
            bins_of(&case, aptas(&instance, 3, &stop).unwrap().packing());
            if solution.stop_reason() == StopReason::Optimal {
                break;
            }
            cut_short += 1;
        }
    }
    assert!(cut_short > 1000, "only {cut_short} runs were cut short");
}

#[test]
fn planted_optima_are_found_whatever_the_quantities_capacity_and_threads() {
    let mut rng = Rng::with_seed(4);
    for (capacity, bins, most_repeats) in [
        (1000, 30, 1),
        (1000, 8, 1_000_000_000),
        (1_000_000_000_000, 6, 1_000_000),
        (1 << 62, 4, 3),
    ]
    .repeat(5)
    {
        let (case, optimum) = planted(&mut rng, capacity, bins, most_repeats);
        let [alone, paired] = [1, 2].map(|threads| {
            Solver::new().threads(threads).work_limit(20_000_000_000).solve(&instance(&case))
        });
        assert_eq!(
            (bins_of(&case, alone.packing()), alone.lower_bound()),
            (optimum, optimum),
            "{case:?}"
        );
        assert_eq!(alone.packing(), paired.packing());
    }
}

#[test]
fn the_aptas_keeps_its_guarantee() {
    let mut rng = Rng::with_seed(5);
    let large = (0..60)
        .map(|round| planted(&mut rng, 10_000, 40, [1, 50, 1_000_000_000][round % 3]))
        .collect::<Vec<_>>();
    let small =
        cases(5, 1500).map(|case| (case.optimum(), case)).map(|(optimum, case)| (case, optimum));
    for ((case, optimum), k) in large.into_iter().chain(small).zip([2, 3, 5, 8].into_iter().cycle())
    {
        let approximation = aptas(&instance(&case), k, &|| false).unwrap();
        let (k, bins) = (u64::from(k), bins_of(&case, approximation.packing()));
        assert!(
            approximation.is_guaranteed() && k * bins <= (k + 1) * optimum + k * (k * k + k + 1),
            "{bins} bins at 1/{k} for {case:?}"
        );
    }
}

/// First fit needs 11/9 of the optimum here, so a scheme that fell back on it would fail.
#[test]
fn the_aptas_beats_first_fit_on_its_worst_case() {
    let case =
        Case { capacity: 1000, items: vec![(510, 6000), (270, 6000), (260, 6000), (230, 12_000)] };
    assert_eq!(bins_of(&case, &first_fit_decreasing(&instance(&case))), 11_000);
    assert_eq!(bins_of(&case, aptas(&instance(&case), 10, &|| false).unwrap().packing()), 9000);
}

#[test]
fn bad_input_is_an_error() {
    assert_eq!(Instance::new(0, []).err(), Some(Error::Capacity));
    assert_eq!(Instance::new(u64::MAX, []).err(), Some(Error::Capacity));
    assert_eq!(Instance::new(5, [(9, 0), (6, 1)]).err(), Some(Error::Oversize(1)));
    assert_eq!(Instance::new(5, [(1, u64::MAX), (2, 1)]).err(), Some(Error::TooManyPieces));
    assert_eq!(aptas(&Instance::new(5, []).unwrap(), 1, &|| false).err(), Some(Error::Epsilon));
}

/// The least cost of the pieces that are `left`, or `None` if the stock is too small.
fn least_cost(
    left: &[u64],
    fillings: &[(Vec<u64>, u64)],
    types: &[ipbp_binpack::BinType],
) -> Option<u64> {
    type Known = std::collections::HashMap<(Vec<u64>, Vec<Option<u64>>), Option<u64>>;
    fn search(
        left: Vec<u64>,
        stock: Vec<Option<u64>>,
        all: (&[(Vec<u64>, u64)], &[ipbp_binpack::BinType]),
        known: &mut Known,
    ) -> Option<u64> {
        let Some(first) = left.iter().position(|&count| count > 0) else { return Some(0) };
        if let Some(&cost) = known.get(&(left.clone(), stock.clone())) {
            return cost;
        }
        let mut costs = Vec::new();
        for (counts, fill) in all.0.iter().filter(|(counts, _)| counts[first] > 0) {
            let rest: Option<Vec<u64>> =
                left.iter().zip(counts).map(|(left, taken)| left.checked_sub(*taken)).collect();
            let Some(rest) = rest else { continue };
            for (kind, bin) in all
                .1
                .iter()
                .enumerate()
                .filter(|&(kind, bin)| bin.capacity >= *fill && stock[kind] != Some(0))
            {
                let mut stock = stock.clone();
                stock[kind] = stock[kind].map(|count| count - 1);
                costs.extend(search(rest.clone(), stock, all, known).map(|cost| cost + bin.cost));
            }
        }
        *known.entry((left, stock)).or_insert(costs.into_iter().min())
    }
    search(
        left.to_vec(),
        types.iter().map(|bin| bin.quantity).collect(),
        (fillings, types),
        &mut Known::new(),
    )
}

#[test]
fn a_stock_costs_what_enumeration_finds_with_and_without_polish() {
    use ipbp_binpack::{BinType, StockInstance};
    let (mut rng, mut short) = (fastrand::Rng::with_seed(12), 0);
    for case in cases(12, 500)
        .filter(|case| case.items.len() < 10 && case.items.iter().all(|item| item.0 > 0))
    {
        let bin = |nth| {
            let least = if nth == 0 { case.capacity } else { case.capacity / 2 };
            let bin = BinType::new(rng.u64(least..=case.capacity), rng.u64(..12));
            if rng.bool() { bin.limited_to(rng.u64(..4)) } else { bin }
        };
        let types: Vec<_> = (0..3).map(bin).collect();
        let fill = |counts: &[u64]| {
            counts.iter().zip(&case.items).map(|(count, item)| count * item.0).sum::<u64>()
        };
        let fillings: Vec<_> =
            case.fillings().into_iter().map(|counts| (counts.clone(), fill(&counts))).collect();
        let wanted: Vec<u64> = case.items.iter().map(|item| item.1).collect();
        let optimum = least_cost(&wanted, &fillings, &types).map(u128::from);
        short += usize::from(optimum.is_none());

        let instance =
            StockInstance::new(types.iter().copied(), case.items.iter().copied()).unwrap();
        let solution = Solver::new().polish(rng.bool()).solve_stock(&instance);
        assert_eq!([solution.cost(), solution.lower_bound()], [optimum; 2], "{case:?} {types:?}");
        let Some(packing) = solution.packing() else { continue };
        let (mut cut, mut used) = (vec![0; wanted.len()], [0; 3]);
        for pattern in packing.patterns() {
            let load: u64 =
                pattern.items().iter().map(|&(item, count)| case.items[item].0 * count).sum();
            assert!(load <= types[pattern.bin_type()].capacity, "{case:?} {types:?}");
            pattern.items().iter().for_each(|&(item, count)| cut[item] += count * pattern.repeat());
            used[pattern.bin_type()] += pattern.repeat();
        }
        assert_eq!(cut, wanted);
        assert!(types.iter().zip(used).all(|(bin, used)| used <= bin.available()));
    }
    assert!(short > 10);
}
