//! Each way of corrupting a plan, and the reason that the verifier gives.

use crate::support::{chains, instances};
use ipbp_core::verify::{self, Rejection};
use ipbp_core::{
    Algorithm, BinRules, Column, Cut, CutList, NetworkBuilder, Order, Packer, Piece, Plan,
    PriceStep, Prices, Problem, Solver, Step,
};

/// Arcs 0 to 2 need three bins, as do arcs 3 to 7, though either fits two by volume.
fn rejection(corrupt: impl FnOnce(&mut Plan, &mut Problem<'_>)) -> Rejection {
    let network = chains(&[&["51"; 3], &["34"; 5]]);
    let mut problem = Problem::new(&network, 0, 1, BinRules::new(100));
    let mut plan =
        Solver::new().solve(&problem, Algorithm::Auto).unwrap().solution().unwrap().plan.clone();
    assert!(verify::plan(&problem, &plan).unwrap().is_optimal());
    corrupt(&mut plan, &mut problem);
    verify::plan(&problem, &plan).unwrap_err()
}

#[test]
fn a_broken_path_is_rejected() {
    assert_eq!(rejection(|plan, _| plan.path[1].arc = 99), Rejection::NoSuchArc(1));
    assert_eq!(
        rejection(|plan, _| plan.path[0] = Step { arc: 0, from: 2, to: 0 }),
        Rejection::NoSuchArc(0)
    );
    assert_eq!(rejection(|plan, _| _ = plan.path.remove(1)), Rejection::Disconnected(1));
    assert_eq!(rejection(|plan, _| _ = plan.path.pop()), Rejection::WrongEnd);
    assert_eq!(
        rejection(|_, problem| problem.max_length = Some(152.into())),
        Rejection::TooLong(153.into())
    );
    assert_eq!(rejection(|_, problem| problem.rules.capacity = 50.into()), Rejection::Oversize(0));
}

#[test]
fn a_loop_or_a_zone_is_rejected() {
    let mut builder = NetworkBuilder::new();
    builder
        .add_arc("u", "zone", 0)
        .unwrap()
        .two_way()
        .add_arc("zone", "v", 0)
        .unwrap()
        .add_arc("u", "v", 0)
        .unwrap();
    let open = builder.clone().build();
    builder.endpoint_only("zone").unwrap();
    let zoned = builder.build();
    let mut plan = Solver::new()
        .solve(&Problem::new(&zoned, 0, 2, BinRules::new(1)), Algorithm::Auto)
        .unwrap()
        .solution()
        .unwrap()
        .plan
        .clone();
    assert_eq!(plan.path, [Step { arc: 2, from: 0, to: 2 }]);
    plan.path = vec![Step { arc: 0, from: 0, to: 1 }, Step { arc: 1, from: 1, to: 2 }];
    assert_eq!(
        verify::plan(&Problem::new(&zoned, 0, 2, BinRules::new(1)), &plan),
        Err(Rejection::ThroughEndpoint(1))
    );
    plan.path[1] = Step { arc: 0, from: 1, to: 0 };
    assert_eq!(
        verify::plan(&Problem::new(&open, 0, 2, BinRules::new(1)), &plan),
        Err(Rejection::Revisits(1))
    );
}

#[test]
fn wrong_bins_are_rejected() {
    let count = |index, found, expected| Rejection::WrongCount { index, found, expected };
    assert_eq!(rejection(|plan, _| _ = plan.bins.pop()), count(2, 0, 1));
    assert_eq!(rejection(|plan, _| plan.bins.push(vec![Piece::Load(0)])), count(0, 2, 1));
    assert_eq!(rejection(|plan, _| plan.bins.push(vec![Piece::WholeBin(0)])), count(0, 1, 0));
    assert_eq!(
        rejection(|plan, _| plan.bins[0].push(Piece::Load(5))),
        Rejection::Stray { bin: 0, index: 5 }
    );
    assert_eq!(rejection(|plan, _| plan.bins.push(Vec::new())), Rejection::EmptyBin(3));
    let merge = |plan: &mut Plan, _: &mut Problem<'_>| {
        let last = plan.bins.remove(2);
        plan.bins[1].extend(last);
    };
    assert_eq!(rejection(merge), Rejection::Overfull { bin: 1, load: 102.into() });
}

#[test]
fn a_wrong_certificate_is_rejected() {
    let only = |prices: Prices| {
        move |plan: &mut Plan, _: &mut Problem<'_>| {
            plan.certificate.steps = vec![PriceStep::new(prices, 0)]
        }
    };
    assert_eq!(
        rejection(|plan, _| plan.lower_bound = 4),
        Rejection::BoundsOutOfOrder { certified: 3, lower_bound: 4, bins: 3 }
    );
    assert_eq!(rejection(|plan, _| plan.certificate.steps.clear()), Rejection::BoundNotProved(3));
    assert_eq!(
        rejection(|plan, _| plan.certificate.load_scale = 0.into()),
        Rejection::UnusableScale
    );
    assert_eq!(rejection(only(Prices::volume(100))), Rejection::BoundNotProved(3));
    assert_eq!(
        rejection(only(Prices::new(100, vec![(0, 0), (100, 200)], 100))),
        Rejection::BinTooDear(0)
    );
    assert_eq!(
        rejection(only(Prices::new(100, vec![(34, 1), (34, 2)], 2))),
        Rejection::MalformedPrices(0)
    );
    assert_eq!(rejection(only(Prices::new(0, Vec::new(), 1))), Rejection::MalformedPrices(0));
}

/// Takes a valid plan that is not optimal, and forges certificates that call it so.
#[test]
fn no_forged_certificate_proves_a_bound_above_the_optimum() {
    let (mut rng, mut forged) = (fastrand::Rng::with_seed(1), 0);
    for small in instances(10, 4000, 9) {
        let network = small.network();
        let problem = small.problem(&network);
        let plan = |solver: Solver<'_>| {
            Some(solver.solve(&problem, Algorithm::Auto).unwrap().solution()?.plan.clone())
        };
        let Some((mut first, best)) =
            plan(Solver::new().stop_when(&|| true)).zip(plan(Solver::new()))
        else {
            continue;
        };
        for _ in (0..40).filter(|_| first.bins.len() > best.bins.len()).collect::<Vec<_>>() {
            first.certificate = best.certificate.clone();
            (first.lower_bound, first.certificate.bound) =
                (best.bin_count() + 1, best.bin_count() + 1);
            let cells = [1, 2, 7, small.capacity, 1 << 62][rng.usize(..5)];
            let knots = (0..rng.u8(..6))
                .map(|_| (rng.u64(..=cells), rng.u64(..12) << (rng.u32(..2) * 58)))
                .collect();
            let step = PriceStep::new(
                Prices::new(cells, knots, rng.u64(1..12)),
                [0, 3, u64::MAX][rng.usize(..3)],
            );
            first.certificate.steps.insert(rng.usize(..=first.certificate.steps.len()), step);
            for scale in [&mut first.certificate.load_scale, &mut first.certificate.length_scale] {
                *scale = &*scale
                    * &["1", "1", "1/3", "7/5", "1e17", "1e40"][rng.usize(..6)].parse().unwrap();
            }
            assert!(verify::plan(&problem, &first).is_err(), "{first:?} for {small:?}");
            forged += 1;
        }
    }
    assert!(forged > 2000, "only {forged} forgeries");
}

#[test]
fn a_wrong_cut_list_is_rejected() {
    let mut sizes = Column::default();
    sizes.push(&34.into()).unwrap();
    let order = Order::new(&sizes, &[12], BinRules::new(100));
    let rejection = |corrupt: &dyn Fn(&mut CutList)| {
        let mut list = Solver::new().pack(&order, Packer::Auto).unwrap().list;
        assert!(verify::cut_list(&order, &list).unwrap().is_optimal());
        corrupt(&mut list);
        verify::cut_list(&order, &list).unwrap_err()
    };
    assert_eq!(
        rejection(&|list| list.patterns[0].repeat = 5),
        Rejection::WrongCount { index: 0, found: 10, expected: 12 }
    );
    assert_eq!(
        rejection(&|list| list.patterns[0].cuts = vec![Cut::Pieces { item: 0, count: 3 }]),
        Rejection::Overfull { bin: 0, load: 102.into() }
    );
    assert_eq!(
        rejection(&|list| list.certificate.steps[0].prices = Prices::volume(100)),
        Rejection::BoundNotProved(6)
    );
    assert_eq!(
        rejection(&|list| list.certificate.steps[0].prices = Prices::new(100, vec![(34, 3)], 5)),
        Rejection::BinTooDear(0)
    );
}
