//! Numbers that floats, or a fixed scale, would get wrong.

use crate::support::{chains, instances};
use ipbp_core::{
    Algorithm, Allowance, BinRules, Column, Error, NetworkBuilder, Order, Outcome, Oversize,
    Packer, Problem, Quantity, Solver, verify,
};

fn number(text: &str) -> Quantity {
    text.parse().unwrap()
}

/// The bins, the lower bound, and whether the search had to round.
fn solve(routes: &[&[&str]], rules: BinRules, limit: Option<&str>) -> Option<(u64, u64, bool)> {
    let network = chains(routes);
    let mut problem = Problem::new(&network, 0, 1, rules);
    problem.max_length = limit.map(number);
    let outcome = Solver::new().solve(&problem, Algorithm::Auto).unwrap();
    let solution = outcome.solution()?;
    assert_eq!(
        verify::plan(&problem, &solution.plan).unwrap().certified_bound,
        Some(solution.plan.certificate.bound)
    );
    Some((solution.plan.bin_count(), solution.plan.lower_bound, solution.is_rounded))
}

const TOO_FINE: &[&str] = &["0.99999999999999999999999", "0.9"];

#[test]
fn an_exact_fit_survives_rounding() {
    assert_eq!(
        solve(&[&["1/3", "1/3", "1/3"], TOO_FINE], BinRules::new(1), Some("1")),
        Some((1, 1, true))
    );
    assert_eq!(
        solve(
            &[&["1/7", "6/7", "3/11", "8/11"], &["1"; 3], &["1e-30", "5"]],
            BinRules::new(1),
            None
        ),
        Some((2, 2, true))
    );
}

#[test]
fn a_hair_over_is_never_packed_and_never_called_optimal_falsely() {
    assert_eq!(
        solve(&[&["0.5", "0.50000000000000000000001"]], BinRules::new(1), None),
        Some((2, 1, true))
    );
    assert_eq!(
        solve(&[&["1.00000000000000000000001"], &["0.9", "0.9"]], BinRules::new(1), None),
        Some((2, 2, true))
    );
    let network = chains(&[&["0.5", "0.50000000000000000000001"]]);
    let problem = Problem::new(&network, 0, 1, BinRules::new(2)).with_max_length(1);
    assert!(matches!(Solver::new().solve(&problem, Algorithm::Auto), Ok(Outcome::Unknown)));
}

#[test]
fn extreme_magnitudes_are_ordinary() {
    assert_eq!(
        solve(&[&["6e99", "5e99", "4e99"]], BinRules::new(number("1e100")), None)
            .map(|found| found.0),
        Some(2)
    );
    assert_eq!(
        solve(&[&["6e-100", "5e-100", "4e-100"]], BinRules::new(number("1e-99")), None)
            .map(|found| found.0),
        Some(2)
    );
    assert_eq!(
        solve(&[&["1", "2"]], BinRules::new(number("1e100")), Some("1e100")),
        Some((1, 1, false))
    );
    assert_eq!(
        solve(&[&["1e-90", "0.5"], &["1e90"]], BinRules::new(1), None).map(|found| found.0),
        Some(1)
    );
    assert_eq!(solve(&[&["1", "2"]], BinRules::new(number("0.5")), None), None);
}

#[test]
fn kerf_allowance_and_splitting_are_exact() {
    let rules = |kerf: &str, allowance: Allowance, oversize: Oversize| {
        let mut rules = BinRules::new(1000);
        (rules.kerf, rules.allowance, rules.oversize) = (number(kerf), allowance, oversize);
        rules
    };
    let (none, bins) = (
        || Allowance::Fixed(0.into()),
        |lengths: &[&str], rules| solve(&[lengths], rules, None).map(|found| found.0),
    );
    assert_eq!(bins(&["498", "498"], rules("4", none(), Oversize::Skip)), Some(1));
    assert_eq!(bins(&["498", "498"], rules("4.001", none(), Oversize::Skip)), Some(2));
    assert_eq!(bins(&["1000", "1"], rules("1e50", none(), Oversize::Skip)), Some(2));
    assert_eq!(
        bins(&["400", "0", "400"], rules("0", Allowance::Percent(25.into()), Oversize::Skip)),
        Some(1)
    );
    assert_eq!(
        bins(&["400", "0", "400"], rules("0", Allowance::Fixed(number("301/3")), Oversize::Skip)),
        Some(2)
    );
    assert_eq!(bins(&["999"], rules("0", Allowance::Fixed(2.into()), Oversize::Skip)), None);
    assert_eq!(bins(&["2300", "700"], rules("0", none(), Oversize::Split)), Some(3));
    assert_eq!(bins(&["2300", "700"], rules("1", none(), Oversize::Split)), Some(4));
    assert_eq!(bins(&["3000"], rules("5", none(), Oversize::Split)), Some(3));
}

#[test]
fn bad_problems_are_errors() {
    let network = chains(&[&["1", "2e9"]]);
    let error = |source, capacity: u64, oversize, algorithm| {
        let mut problem = Problem::new(&network, source, 1, BinRules::new(capacity));
        problem.rules.oversize = oversize;
        Solver::new().solve(&problem, algorithm).err()
    };
    assert_eq!(error(9, 5, Oversize::Skip, Algorithm::Auto), Some(Error::UnknownNode(9)));
    assert_eq!(error(0, 0, Oversize::Skip, Algorithm::Auto), Some(Error::ZeroCapacity));
    assert_eq!(error(0, 5, Oversize::Error, Algorithm::Auto), Some(Error::Oversize(1)));
    assert_eq!(error(0, 5, Oversize::Split, Algorithm::Auto), Some(Error::TooManyWholeBins));
    assert_eq!(
        error(0, 5, Oversize::Skip, Algorithm::Aptas(1)),
        Some(Error::Packing(ipbp_binpack::Error::Epsilon))
    );
}

/// A unit with many digits forces rounding, and must leave the optimum between bound and plan.
#[test]
fn a_change_of_unit_never_gives_a_wrong_answer() {
    let (unit, mut proved) = (number("1.2345678901234567890123"), 0);
    for small in instances(9, 3000, 8) {
        let scaled = |value: u64| &unit * &value.into();
        let mut builder = NetworkBuilder::new();
        (0..small.nodes).for_each(|node| _ = builder.add_node(&node.to_string()).unwrap());
        for arc in &small.arcs {
            builder
                .add_loaded_arc(
                    &arc.from.to_string(),
                    &arc.to.to_string(),
                    scaled(arc.length),
                    scaled(arc.load),
                )
                .unwrap();
        }
        if small.is_undirected {
            builder.undirected();
        }
        let network = builder.build();
        let mut problem = small.problem(&network);
        (problem.rules.capacity, problem.rules.kerf, problem.max_length) =
            (scaled(small.capacity), scaled(small.kerf), small.limit.map(scaled));
        match (Solver::new().solve(&problem, Algorithm::Auto).unwrap(), small.optimum()) {
            (Outcome::Solved(solution), Some((optimum, _))) => {
                verify::plan(&problem, &solution.plan)
                    .unwrap_or_else(|why| panic!("{why} for {small:?}"));
                assert_eq!(
                    (solution.plan.bin_count(), solution.plan.lower_bound),
                    (optimum, optimum),
                    "{small:?}"
                );
                proved += 1;
            }
            (Outcome::Infeasible(_), None) => {}
            (outcome, optimum) => {
                panic!("{outcome:?}, where the optimum is {optimum:?}, for {small:?}")
            }
        }
    }
    assert!(proved > 1500);
}

#[test]
fn orders_are_packed_exactly_too() {
    let pack = |sizes: &[&str], quantities: &[u64], rules: BinRules| {
        let mut column = Column::default();
        sizes.iter().for_each(|size| column.push(&number(size)).unwrap());
        let order = Order::new(&column, quantities, rules);
        [Packer::Auto, Packer::FirstFitDecreasing, Packer::Aptas(3)].map(|packer| {
            let list = Solver::new().pack(&order, packer).unwrap().list;
            assert_eq!(
                verify::cut_list(&order, &list).unwrap().certified_bound,
                Some(list.certificate.bound)
            );
            (list.bin_count(), list.lower_bound)
        })[0]
    };
    assert_eq!(pack(&["1/3"], &[3_000_000_000], BinRules::new(1)), (1_000_000_000, 1_000_000_000));
    assert_eq!(pack(&["0.5", "0.50000000000000000000001"], &[], BinRules::new(1)), (2, 1));
    assert_eq!(pack(&["1e-40", "1"], &[], BinRules::new(1)), (2, 1));
    assert_eq!(pack(&["0", "7"], &[4, 0], BinRules::new(1)), (0, 0));
    let mut splitting = BinRules::new(10);
    splitting.oversize = Oversize::Split;
    assert_eq!(pack(&["23", "7"], &[5, 5], splitting), (15, 15));
}

/// Sizes a hair to either side of the capacity round to it, and must be told apart all the same.
#[test]
fn an_item_within_a_rounding_step_of_the_capacity_is_skipped_exactly() {
    let mut rng = fastrand::Rng::with_seed(10);
    for _ in 0..500 {
        let mut rules = BinRules::new(rng.u64(10..2000));
        let percent = [0, 2, 3][rng.usize(..3)];
        rules.allowance = Allowance::Percent(percent.into());
        let full = (&rules.capacity * &100.into()).checked_div(&(100 + percent).into()).unwrap();
        let sizes: Vec<Quantity> = (0..rng.usize(1..6))
            .map(|_| {
                let near = number(&format!("{full:.22}"));
                let hair = Quantity::power_of_ten(-rng.i16(18..22));
                if rng.bool() { &near + &hair } else { near.checked_sub(&hair).unwrap() }
            })
            .collect();
        let mut column = Column::default();
        sizes.iter().for_each(|size| column.push(size).unwrap());
        let oversize: Vec<usize> = (0..sizes.len()).filter(|&item| sizes[item] > full).collect();
        let order = Order::new(&column, &[], rules);
        let cutting = Solver::new().pack(&order, Packer::Auto).unwrap();
        verify::cut_list(&order, &cutting.list).unwrap();
        let optimum = (sizes.len() - oversize.len()) as u64;
        assert_eq!(
            (cutting.list.bin_count(), cutting.list.lower_bound, cutting.left_out),
            (optimum, optimum, oversize)
        );
    }
}
