//! Whole jobs against enumeration, with every option mixed.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::support::jobs::{NO_PLAN, Shop, jobs, jobs_with_places};
use crate::support::rounds;
use fastrand::Rng;
use ipbp_core::verify::{self, Rejection};
use ipbp_core::{
    Allowance, Argument, Column, JobOutcome, JobPiece, JobPlan, JobProblem, Joints, Obstacle,
    Quantity, Route, Solver, StockRow, Wanted,
};

/// Checks an outcome against the optimum, and returns its plan.
fn check(job: &JobProblem<'_>, optimum: Option<u64>, case: &str) -> Option<JobPlan> {
    match (Solver::new().parallel(false).solve_job(job).unwrap(), optimum) {
        (JobOutcome::Solved(solution), Some(optimum)) => {
            let verified =
                verify::job(job, &solution.plan).unwrap_or_else(|why| panic!("{why}: {case}"));
            assert_eq!(
                [&verified.cost, &solution.plan.lower_bound],
                [&Quantity::from(optimum); 2],
                "{case}"
            );
            assert!(verified.certified_bound.is_some(), "{case}");
            return Some(solution.plan);
        }
        (JobOutcome::Infeasible(Obstacle::TooLittleStock { proof, .. }), None) => {
            assert!(
                proof.is_none_or(|proof| verify::too_little_stock(job, &proof) == Ok(true)),
                "{case}"
            );
        }
        (
            JobOutcome::Infeasible(
                Obstacle::NoPath { route, .. } | Obstacle::TooLarge { route, .. },
            ),
            None,
        ) => {
            assert_eq!(verify::no_path(job, route), Ok(true), "{case}");
        }
        (JobOutcome::Infeasible(Obstacle::NoJointPlace { route, stretch, .. }), None) => {
            // The verifier looks at walks, and one may reach a node with a place by a loop.
            let verdict = verify::no_path(job, route);
            assert!(
                verdict == Ok(true) || (verdict == Ok(false) && job.joint_nodes.is_some()),
                "{case}"
            );
            assert!(!stretch.is_empty(), "{case}");
        }
        (outcome, _) => panic!("{outcome:?}, where the optimum is {optimum:?}: {case}"),
    }
    None
}

/// A bound above the optimum must be rejected, whatever else is changed to go with it.
fn check_forgeries(job: &JobProblem<'_>, plan: &JobPlan, rng: &mut Rng, case: &str) {
    let [proof] = &plan.certificate[..] else { return };
    let mut forged = proof.clone();
    forged.bound = Some(&plan.cost(job) + &1.into());
    if let Argument::Priced(valuation) = &mut forged.argument {
        match rng.u8(..4) {
            0 => valuation.worths.iter_mut().for_each(|worth| *worth /= 2),
            1 => valuation.least.iter_mut().for_each(|least| *least += *least / 2 + 1),
            2 => valuation.load_scale = &valuation.load_scale * &3.into(),
            _ => valuation.joint_price = rng.u64(..=valuation.joint_price.saturating_mul(4)),
        }
    }
    let rejection = verify::job(job, &{
        let mut plan = plan.clone();
        plan.certificate = vec![forged];
        plan
    })
    .unwrap_err();
    assert!(
        !matches!(rejection, Rejection::CostsOutOfOrder { .. }),
        "the proof itself passed: {case}"
    );
}

#[test]
fn orders_cost_what_enumeration_finds() {
    let (mut rng, mut planned) = (Rng::with_seed(1), 0);
    for _ in 0..rounds(3000) {
        let capacity = [12, 30, 100, 1_000_003][rng.usize(..4)];
        let shop = Shop::random(&mut rng, capacity);
        let item = |_| {
            (
                rng.u64(..=capacity * 11 / 10).min(rng.u64(..=2 * capacity)),
                rng.u64(..=2),
                rng.usize(..shop.materials),
            )
        };
        let items: Vec<_> = (0..5).map(item).collect();
        let cost = |material| {
            let own = items.iter().filter(|item| item.2 == material);
            let pieces = own.flat_map(|item| {
                shop.pieces(material, item.0, true).unwrap_or_default().repeat(item.1 as usize)
            });
            Some(shop.cheapest(material, pieces.collect(), NO_PLAN)).filter(|&cost| cost != NO_PLAN)
        };
        let sizes: Column = items.iter().map(|item| item.0).collect();
        let (quantities, materials): (Vec<_>, Vec<_>) =
            items.iter().map(|item| (item.1, item.2)).unzip();
        let job = shop.job(Wanted::Items {
            sizes: &sizes,
            quantities: &quantities,
            materials: &materials,
        });
        let case = format!("{shop:?} {items:?}");
        if let Some(plan) = check(&job, (0..shop.materials).map(cost).sum(), &case) {
            check_forgeries(&job, &plan, &mut rng, &case);
            planned += 1;
        }
    }
    assert!((rounds(1500)..rounds(2900)).contains(&planned), "{planned}");
}

#[test]
fn routes_with_places_cost_what_enumeration_finds() {
    let (mut rng, mut planned, mut inner_joints) = (Rng::with_seed(7), 0, 0);
    for case in jobs_with_places(7, 4000) {
        let (best, text) = (case.optimum(), format!("{case:?}"));
        case.with_job(|job| {
            let Some(plan) = check(job, best.map(|(cost, _)| cost), &text) else { return };
            check_forgeries(job, &plan, &mut rng, &text);
            planned += 1;
            inner_joints += plan.inner_joints.len();
        });
    }
    assert!(planned > rounds(1500) && inner_joints > rounds(100), "{planned}, {inner_joints}");
}

#[test]
fn a_joint_away_from_its_places_or_a_piece_too_large_is_rejected() {
    let mut builder = ipbp_core::NetworkBuilder::new();
    builder
        .add_arc("a", "b", 600)
        .unwrap()
        .add_arc("b", "c", 600)
        .unwrap()
        .add_arc("c", "d", 600)
        .unwrap();
    let (network, routes) = (builder.build(), [Route::new(0, 3)]);
    let wanted =
        Wanted::Routes { network: &network, routes: &routes, joints: Joints::Costing(600.into()) };
    let at_nodes =
        JobProblem::new(wanted, vec![StockRow::new(1000, 8000), StockRow::new(500, 4400)]);
    let solve =
        |job: &JobProblem<'_>| Solver::new().solve_job(job).unwrap().solution().unwrap().clone();
    let rejection = |job: &JobProblem<'_>, plan: &JobPlan| match verify::job(job, plan) {
        Err(Rejection::InRoute { route: 0, cause }) => *cause,
        other => panic!("{other:?}"),
    };
    let dear = solve(&at_nodes);
    assert_eq!((dear.cost, dear.bound_with_joints_anywhere), (25200.into(), Some(16600.into())));

    let mut job = at_nodes.clone();
    job.joint_every = Some(50.into());
    let cheap = solve(&job);
    assert_eq!((cheap.cost, cheap.plan.inner_joints.len()), (16600.into(), 1));
    assert_eq!(rejection(&at_nodes, &cheap.plan), Rejection::NoJointPlace);
    let mut moved = cheap.plan.clone();
    moved.inner_joints[0].distance = 299.into();
    assert_eq!(rejection(&job, &moved), Rejection::NoJointPlace);
    job.max_piece = Some(599.into());
    assert_eq!(rejection(&job, &dear.plan), Rejection::PieceTooLarge(600.into()));
    (job.max_piece, job.joint_nodes) = (None, Some(&[1][..]));
    assert_eq!(rejection(&job, &dear.plan), Rejection::NoJointPlace);
}

#[test]
fn routes_cost_what_enumeration_finds() {
    let (mut rng, mut planned, mut longer) = (Rng::with_seed(2), 0, 0);
    for (round, case) in jobs(2, 4000).enumerate() {
        let (best, text) = (case.optimum(), format!("{case:?}"));
        case.with_job(|job| {
            let Some(plan) = check(job, best.map(|(cost, _)| cost), &text) else { return };
            check_forgeries(job, &plan, &mut rng, &text);
            let length: u64 =
                plan.paths.iter().flatten().map(|step| case.small.arcs[step.arc].length).sum();
            longer += usize::from(best.is_some_and(|(_, shortest)| length > shortest));
            planned += 1;
            if round % 8 == 0 {
                assert_eq!(
                    Solver::new().solve_job(job).unwrap().solution().unwrap().plan,
                    plan,
                    "{text}"
                );
            }
        });
    }
    // The search for the shortest of the cheapest plans is bounded, and promises no more than this.
    assert!(planned > rounds(2000) && longer * 100 <= planned, "{longer} of {planned}");
}

/// A stop at any point must leave a valid plan, or none, and a true bound.
#[test]
fn a_job_that_is_stopped_anywhere_has_a_valid_plan_and_a_true_bound() {
    let mut stopped = 0;
    for case in jobs(7, 1000) {
        let optimum = case.optimum().map(|(cost, _)| Quantity::from(cost));
        case.with_job(|job| {
            for polls in (0..14).map(|doublings| 3u64.pow(doublings) / 2u64.pow(doublings) - 1) {
                let asked = AtomicU64::new(0);
                let stop = || asked.fetch_add(1, Relaxed) >= polls;
                match Solver::new().parallel(false).stop_when(&stop).solve_job(job).unwrap() {
                    JobOutcome::Solved(found) => {
                        verify::job(job, &found.plan)
                            .unwrap_or_else(|why| panic!("{why} at {polls}: {case:?}"));
                        assert!(
                            Some(&found.plan.lower_bound) <= optimum.as_ref(),
                            "{polls}: {case:?}"
                        );
                        stopped += u32::from(found.plan.lower_bound < found.cost);
                    }
                    JobOutcome::Infeasible(_) => assert_eq!(optimum, None, "{polls}: {case:?}"),
                    JobOutcome::Unknown(_) => {}
                }
                if asked.into_inner() <= polls {
                    break;
                }
            }
        });
    }
    assert!(stopped > 500, "{stopped}");
}

#[test]
fn a_row_that_cannot_help_or_a_quantity_that_cannot_bind_changes_nothing() {
    let mut compared = 0;
    for case in jobs(8, 600).filter(|case| case.shop.materials == 1) {
        case.with_job(|job| {
            let Some(endless) = job.stock.iter().position(|row| row.quantity.is_none()) else {
                return;
            };
            let solve = |job: &JobProblem<'_>| {
                let outcome = Solver::new().parallel(false).solve_job(job).unwrap();
                outcome.solution().map(|found| (found.plan.paths.clone(), found.plan.bins.clone()))
            };
            let (mut ample, mut with_row) = (job.clone(), job.clone());
            ample.stock[endless].quantity = Some(100_000);
            let StockRow { size, cost, .. } = job.stock[endless].clone();
            with_row.stock.push(StockRow::new(size, &cost + &1.into()));
            let plan = solve(job);
            assert_eq!([solve(&ample), solve(&with_row)], [plan.clone(), plan], "{case:?}");
            compared += 1;
        });
    }
    assert!(compared > 300, "{compared}");
}

#[test]
fn costs_of_many_digits_are_proved_and_larger_ones_are_scaled() {
    let network = crate::support::chains(&[&["60", "45", "60"], &["70", "98"]]);
    let (routes, number) = ([Route::new(0, 1)], |text: &str| text.parse::<Quantity>().unwrap());
    let solve = |large: &str, small: &str, joint: &str| {
        let wanted = Wanted::Routes {
            network: &network,
            routes: &routes,
            joints: Joints::Costing(number(joint)),
        };
        let job = JobProblem::new(
            wanted,
            vec![StockRow::new(100, number(large)), StockRow::new(70, number(small))],
        );
        let plan = Solver::new().solve_job(&job).unwrap().solution().unwrap().plan.clone();
        (verify::job(&job, &plan).unwrap().cost, plan.lower_bound)
    };
    let cost = number("0.60100000000000006");
    assert_eq!(
        solve("0.30000000000000004", "0.23100000000000001", "0.07000000000000001"),
        (cost.clone(), cost)
    );
    let cost = number("16000000000000000005");
    assert_eq!(solve("9000000000000000001", "7000000000000000003", "1"), (cost.clone(), cost));
    let (cost, bound) = solve("9e30", "7e30", "1");
    assert_eq!(cost, &number("16e30") + &1.into());
    assert!(number("15.9999e30") < bound && bound <= cost, "{bound}");
}

#[test]
fn a_plan_that_breaks_a_rule_of_its_job_is_rejected() {
    let network = crate::support::chains(&[&["30", "30", "50"]]);
    let mut routes = [Route::new(0, 1), Route::new(0, 1)];
    routes[1].material = 1;
    let mut stock = vec![StockRow::new(60, 5), StockRow::new(50, 0)];
    (stock[1].quantity, stock[1].material) = (Some(1), Some(0));
    let wanted = |joints| Wanted::Routes { network: &network, routes: &routes, joints };
    let job = JobProblem::new(wanted(Joints::Costing(1.into())), stock);
    let plan = Solver::new().solve_job(&job).unwrap().solution().unwrap().plan.clone();
    assert_eq!((plan.cost(&job), plan.joints()), (17.into(), vec![1, 1]));
    let rejection = |change: &dyn Fn(&mut JobPlan, &mut JobProblem<'_>)| {
        let (mut plan, mut job) = (plan.clone(), job.clone());
        change(&mut plan, &mut job);
        verify::job(&job, &plan).unwrap_err().to_string()
    };
    assert!(rejection(&|plan, _| plan.bins[3].row = 1).contains("mixes materials"));
    assert!(rejection(&|plan, _| plan.bins[0].row = 1).contains("over capacity"));
    assert!(rejection(&|_, job| job.trim = 1.into()).contains("route 1"));
    assert!(
        rejection(&|_, job| job.stock[1].quantity = Some(0)).contains("more bins of stock row 1")
    );
    assert!(rejection(&|plan, _| _ = plan.bins.pop()).contains("route 2: its pieces"));
    assert!(
        rejection(&|plan, _| plan.bins[1].pieces[0] =
            JobPiece::Pull { route: 0, steps: 1..3, whole_bin: false })
        .contains("route 1")
    );
    assert!(
        rejection(&|plan, _| plan.certificate.push(plan.certificate[0].clone()))
            .contains("does not suit")
    );
    assert!(rejection(&|plan, _| plan.lower_bound = 18.into()).contains("out of order"));
    let uncut = JobProblem::new(wanted(Joints::Forbidden), job.stock.clone());
    assert!(verify::job(&uncut, &plan).is_err() && verify::no_path(&job, 0).is_err());
}

/// A unit with many digits forces rounding, which must never give a wrong plan or bound.
#[test]
fn rounding_keeps_the_optimum_between_bound_and_plan() {
    let (mut rng, unit) =
        (Rng::with_seed(3), "1.2345678901234567890123".parse::<Quantity>().unwrap());
    for _ in 0..rounds(400) {
        let shop = Shop { materials: 1, ..Shop::random(&mut rng, 30) };
        let loads: Vec<u64> = (0..5).map(|_| rng.u64(..36)).collect();
        let pieces = loads.iter().flat_map(|&load| shop.pieces(0, load, true).unwrap_or_default());
        let optimum = shop.cheapest(0, pieces.collect(), NO_PLAN);
        let sizes: Column = loads.iter().map(|&load| &unit * &load.into()).collect();
        let mut job = shop.job(Wanted::Items { sizes: &sizes, quantities: &[], materials: &[] });
        job.stock.iter_mut().for_each(|row| row.size = &row.size * &unit);
        (job.kerf, job.trim) = (&job.kerf * &unit, &job.trim * &unit);
        job.allowance = Allowance::Fixed(&unit * &shop.allowance.into());
        match Solver::new().solve_job(&job).unwrap() {
            JobOutcome::Solved(found) => {
                verify::job(&job, &found.plan)
                    .unwrap_or_else(|why| panic!("{why}: {shop:?} {loads:?}"));
                assert!(
                    found.plan.lower_bound <= optimum.into() && found.cost >= optimum.into(),
                    "{shop:?} {loads:?}"
                );
            }
            JobOutcome::Infeasible(_) => assert_eq!(optimum, NO_PLAN, "{shop:?} {loads:?}"),
            JobOutcome::Unknown(_) => {}
        }
    }
}
