//! Every algorithm against the optimum of seeded small instances.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::support::brute_force::Small;
use crate::support::instances;
use ipbp_core::{Algorithm, Guarantee, Outcome, Oversize, Solution, Solver, StopReason, verify};

/// Solves, and checks what holds for any algorithm at any stop. Returns the optimum too.
fn checked(small: &Small, solver: &Solver<'_>, algorithm: Algorithm) -> Option<(Solution, u64)> {
    let network = small.network();
    let problem = small.problem(&network);
    match (solver.solve(&problem, algorithm).unwrap(), small.optimum()) {
        (Outcome::Solved(solution), Some((optimum, _))) => {
            let plan = &solution.plan;
            let verified = verify::plan(&problem, plan)
                .unwrap_or_else(|why| panic!("{why}: {plan:?} for {small:?}"));
            assert_eq!(verified.certified_bound, Some(plan.certificate.bound));
            assert!(
                plan.lower_bound <= optimum && optimum <= plan.bin_count(),
                "{plan:?} for {small:?}"
            );
            assert_eq!(solution.stop_reason == StopReason::Optimal, plan.is_optimal());
            assert!(verify::infeasibility(&problem).is_err());
            Some((*solution, optimum))
        }
        (Outcome::Infeasible(_), None) => {
            assert_eq!(verify::infeasibility(&problem), Ok(()));
            None
        }
        (outcome, optimum) => {
            panic!("{outcome:?}, where the optimum is {optimum:?}, for {small:?}")
        }
    }
}

#[test]
fn auto_proves_the_optimum() {
    let (mut improved, mut priced) = (0, 0);
    for small in instances(1, 20_000, 11) {
        let Some((solution, optimum)) =
            checked(&small, &Solver::new().parallel(false), Algorithm::Auto)
        else {
            continue;
        };
        assert_eq!(
            (solution.plan.bin_count(), solution.plan.lower_bound),
            (optimum, optimum),
            "{small:?}"
        );
        improved += u32::from(optimum < solution.shortest_path_bins);
        priced += u32::from(!solution.plan.certificate.steps.is_empty());
    }
    assert!(
        improved > 1000 && priced > 1000,
        "too easy: {improved} improved, {priced} needed prices"
    );
}

#[test]
fn algorithm_1_is_within_three_halves() {
    for small in instances(2, 8000, 10) {
        let Some((solution, optimum)) = checked(&small, &Solver::new(), Algorithm::ThreeHalves)
        else {
            continue;
        };
        assert!(2 * solution.plan.bin_count() <= 3 * optimum, "{small:?}");
        assert!(
            matches!(solution.guarantee, Guarantee::Optimal | Guarantee::ThreeHalves),
            "{small:?}"
        );
    }
}

#[test]
fn algorithm_2_keeps_its_guarantee_under_both_enumerations() {
    let pruned = instances(3, 4000, 10)
        .zip([2, 3, 4, 15].into_iter().cycle())
        .map(|(small, k)| (small, k, Algorithm::Aptas(k)));
    let printed = instances(4, 600, 4)
        .zip([2, 3].into_iter().cycle())
        .map(|(small, k)| (small, k, Algorithm::AptasAsPrinted(k)));
    for (small, k, algorithm) in pruned.chain(printed) {
        let Some((solution, optimum)) = checked(&small, &Solver::new(), algorithm) else {
            continue;
        };
        let (k, bins) = (u64::from(k), solution.plan.bin_count());
        assert!(k * bins <= (k + 7) * optimum + k * (k * k + k + 4), "{small:?}");
        assert!(
            matches!(solution.guarantee, Guarantee::Optimal | Guarantee::Asymptotic { .. }),
            "{small:?}"
        );
        assert!(matches!(solution.stop_reason, StopReason::Optimal | StopReason::Finished));
    }
}

#[test]
fn a_stop_at_any_step_leaves_a_valid_plan_and_bound() {
    let mut cut_short = 0;
    for small in instances(5, 1600, 10) {
        for algorithm in [Algorithm::Auto, Algorithm::ThreeHalves, Algorithm::Aptas(3)] {
            // Every one of the first steps, and then ever fewer.
            for allowed in std::iter::successors(Some(0), |steps| Some(steps + 1 + steps / 16)) {
                let asked = AtomicU64::new(0);
                let stop = || asked.fetch_add(1, Relaxed) >= allowed;
                match checked(&small, &Solver::new().parallel(false).stop_when(&stop), algorithm) {
                    Some((solution, _)) if solution.stop_reason == StopReason::Interrupted => {
                        cut_short += 1
                    }
                    _ => break,
                }
            }
        }
    }
    assert!(cut_short > 5000, "only {cut_short} runs were cut short");
}

#[test]
fn a_memory_limit_leaves_a_valid_plan_and_bound() {
    let runs = instances(6, 1500, 10)
        .zip([Algorithm::Auto, Algorithm::ThreeHalves, Algorithm::Aptas(3)].into_iter().cycle());
    let solutions = runs.filter_map(|(small, algorithm)| {
        checked(&small, &Solver::new().memory_limit(3000), algorithm)
    });
    assert!(
        solutions.filter(|(solution, _)| solution.stop_reason == StopReason::MemoryLimit).count()
            > 10
    );
}

#[test]
fn threads_and_explaining_do_not_change_the_plan() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    for small in instances(7, 2500, 11) {
        let network = small.network();
        let problem = small.problem(&network);
        for algorithm in [Algorithm::Auto, Algorithm::ThreeHalves, Algorithm::Aptas(3)] {
            let plan = |solver: Solver<'_>| {
                solver
                    .solve(&problem, algorithm)
                    .unwrap()
                    .solution()
                    .map(|solution| solution.plan.clone())
            };
            assert_eq!(
                plan(Solver::new().parallel(false)),
                pool.install(|| plan(Solver::new().explain(true))),
                "{small:?}"
            );
        }
    }
}

#[test]
fn what_would_help_does_help() {
    let mut advised = 0;
    for small in instances(8, 6000, 8).filter(|small| small.optimum().is_none()) {
        let network = small.network();
        let Ok(Outcome::Infeasible(why)) =
            Solver::new().solve(&small.problem(&network), Algorithm::Auto)
        else {
            panic!("{small:?}")
        };
        let has_plan = |capacity: u64, limit: Option<u64>| {
            !Small { capacity, limit, ..small.clone() }.paths().is_empty()
        };
        assert_eq!(why.is_unreachable, !has_plan(u64::MAX, None));
        assert_eq!(
            why.is_unreachable,
            why.shortest_length.is_none() && why.smallest_capacity.is_none()
        );
        if let Some(length) = why.shortest_length.as_ref().and_then(|length| length.floor()) {
            let capacity = if has_plan(small.capacity, None) { small.capacity } else { u64::MAX };
            assert!(
                has_plan(capacity, Some(length)) && !has_plan(capacity, Some(length - 1)),
                "{why:?} for {small:?}"
            );
        }
        if let Some(capacity) = why.smallest_capacity.as_ref().and_then(|capacity| capacity.floor())
        {
            let limit = small.limit.filter(|_| !why.needs_both);
            assert!(
                has_plan(capacity, limit) && !has_plan(capacity - 1, limit),
                "{why:?} for {small:?}"
            );
            assert_eq!(small.problem(&network).rules.oversize, Oversize::Skip);
            advised += 1;
        }
    }
    assert!(advised > 20, "only {advised} cases lacked capacity");
}
