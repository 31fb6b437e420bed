//! Ground costs and shared loads against enumeration.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use ipbp_core::verify::{self, Rejection};
use ipbp_core::{Column, JobOutcome, JobPlan, JobProblem, Joints, Quantity, Solver};

use crate::support::brute_force::Arc;
use crate::support::jobs::{NO_PLAN, SmallJob};
use crate::support::places::FINER;
use crate::support::rounds;

#[derive(Debug)]
struct GroundJob {
    job: SmallJob,
    costs: Option<Vec<u64>>,
    is_shared: bool,
}

impl GroundJob {
    fn random(rng: &mut Rng) -> Self {
        let mut job =
            if rng.u8(..4) == 0 { SmallJob::with_places(rng) } else { SmallJob::random(rng) };
        let dearest = [2, 8, 30][rng.usize(..3)];
        let mut costs = Vec::from_iter(job.small.arcs.iter().map(|_| rng.u64(..=dearest)));
        // Some arcs get a mirror.
        for nth in (0..costs.len()).filter(|_| rng.u8(..6) == 0) {
            let Arc { from, to, length, load } = job.small.arcs[nth];
            job.small.arcs.push(Arc { from: to, to: from, length, load });
            costs.push(costs[nth]);
        }
        let is_shared = job.joints == Joints::AtEveryNode && job.shop.materials == 1 && rng.bool();
        Self { job, costs: (!is_shared || rng.bool()).then_some(costs), is_shared }
    }

    /// Each arc's street. An arc mirrors the first like one in the other direction that has no mirror yet.
    fn streets(&self) -> Vec<usize> {
        let arcs = &self.job.small.arcs;
        let key = |nth: usize| {
            (
                arcs[nth].length,
                self.costs.as_ref().map(|costs| costs[nth]),
                self.is_shared.then_some(arcs[nth].load),
            )
        };
        let (mut streets, mut alone) = (Vec::new(), Vec::<usize>::new());
        for (nth, arc) in arcs.iter().enumerate() {
            let mirrors = |&other: &usize| {
                (arcs[other].to, arcs[other].from) == (arc.from, arc.to) && key(other) == key(nth)
            };
            streets.push(
                alone.iter().position(mirrors).map_or(nth, |position| alone.remove(position)),
            );
            alone.extend((streets[nth] == nth).then_some(nth));
        }
        streets
    }

    /// The least cost of a material's bins and joints, on these paths.
    fn cutting(
        &self,
        material: usize,
        paths: &[&Vec<usize>],
        streets: &BTreeSet<usize>,
    ) -> Option<u64> {
        let (job, shop) = (&self.job, self.job.shop.scaled(FINER));
        let ways: Vec<_> = if self.is_shared {
            streets.iter().map(|&arc| job.cuttings(&shop, &job.routes[0].0, &[arc])).collect()
        } else {
            let own =
                job.routes.iter().zip(paths).filter(|((route, _), _)| route.material == material);
            own.map(|((route, _), path)| job.cuttings(&shop, route, path)).collect()
        };
        let mut choices = BTreeSet::from([(Vec::new(), 0)]);
        for own in ways {
            let joined = |(pieces, joints): &(Vec<u64>, u64), more: &Vec<u64>| {
                let mut all = [&pieces[..], more].concat();
                all.sort_unstable();
                (all, joints + job.joint_cost * (more.len() as u64).saturating_sub(1))
            };
            choices = choices
                .iter()
                .flat_map(|choice| own.iter().map(|more| joined(choice, more)))
                .collect();
        }
        let cost = |(pieces, joints)| {
            Some(shop.cheapest(material, pieces, NO_PLAN))
                .filter(|&cost| cost != NO_PLAN)
                .map(|cost: u64| cost + joints)
        };
        choices.into_iter().filter_map(cost).min()
    }

    /// `Err` if there are too many choices to try.
    fn optimum(&self) -> Result<Option<u64>, ()> {
        let (small, streets) = (&self.job.small, self.streets());
        let paths = Vec::from_iter(self.job.routes.iter().map(|(route, limit)| {
            let mut paths = small.paths_between(route.source, route.target);
            paths.retain(|path| limit.is_none_or(|limit| small.length(path) <= limit));
            paths
        }));
        let count = Some(paths.iter().map(Vec::len).product::<usize>())
            .filter(|&count| count <= 150)
            .ok_or(())?;
        let cost = |mut number: usize| {
            let mut choose = |count: usize| {
                let nth = number % count;
                number /= count;
                nth
            };
            let chosen = Vec::from_iter(paths.iter().map(|own| &own[choose(own.len())]));
            let used =
                BTreeSet::from_iter(chosen.iter().copied().flatten().map(|&arc| streets[arc]));
            let ground = self
                .costs
                .as_ref()
                .map_or(0, |costs| used.iter().map(|&street| costs[street]).sum());
            (0..self.job.shop.materials).try_fold(ground, |sum, material| {
                Some(sum + self.cutting(material, &chosen, &used)?)
            })
        };
        Ok((0..count).filter_map(cost).min())
    }

    fn with_job<T>(&self, then: impl FnOnce(&JobProblem<'_>) -> T) -> T {
        let costs: Option<Column> =
            self.costs.as_ref().map(|costs| costs.iter().copied().collect());
        self.job.with_job(|job| {
            let mut job = job.clone();
            (job.arc_costs, job.shared_loads) = (costs.as_ref(), self.is_shared);
            then(&job)
        })
    }
}

fn cases(seed: u64, count: usize) -> impl Iterator<Item = (GroundJob, Option<u64>)> {
    let mut rng = Rng::with_seed(seed);
    (0..rounds(count))
        .map(move |_| GroundJob::random(&mut rng))
        .filter_map(|case| case.optimum().ok().map(|optimum| (case, optimum)))
}

/// A bound above the optimum must be rejected, whatever else is changed to go with it.
fn check_forgery(job: &JobProblem<'_>, plan: &JobPlan, rng: &mut Rng, case: &GroundJob) {
    let mut forged = plan.clone();
    let Some(proof) = &mut forged.ground_proof else { return };
    (proof.bound, forged.certificate) = (&plan.cost(job) + &1.into(), Vec::new());
    match rng.u8(..3) {
        0 => proof.rates.iter_mut().for_each(|rate| *rate *= 3),
        1 => proof.potentials.iter_mut().for_each(|own| own.level *= 5),
        _ => proof.load_scale = &proof.load_scale * &3.into(),
    }
    let rejection = verify::job(job, &forged).unwrap_err();
    assert!(
        matches!(rejection, Rejection::GroundNotProved | Rejection::UnsuitableGroundProof),
        "{rejection}: {case:?}"
    );
}

#[test]
fn routes_that_share_streets_cost_what_enumeration_finds() {
    let (mut rng, mut planned, mut shared, mut certified) = (Rng::with_seed(1), 0, 0, 0);
    for (nth, (case, optimum)) in cases(8, 2500).enumerate() {
        case.with_job(|job| {
            match (Solver::new().parallel(false).solve_job(job).unwrap(), optimum) {
                (JobOutcome::Solved(solution), Some(optimum)) => {
                    let verified = verify::job(job, &solution.plan)
                        .unwrap_or_else(|why| panic!("{why}: {case:?}"));
                    assert_eq!(
                        [&verified.cost, &solution.plan.lower_bound],
                        [&Quantity::from(optimum); 2],
                        "{case:?}"
                    );
                    check_forgery(job, &solution.plan, &mut rng, &case);
                    if nth % 8 == 0 {
                        assert_eq!(
                            Solver::new().solve_job(job).unwrap().solution().unwrap().plan,
                            solution.plan,
                            "{case:?}"
                        );
                    }
                    planned += 1;
                    shared += usize::from(case.is_shared);
                    certified += usize::from(verified.certified_bound == Some(verified.cost));
                }
                (JobOutcome::Infeasible(_), None) => {}
                (outcome, _) => panic!("{outcome:?}, where the optimum is {optimum:?}: {case:?}"),
            }
        });
    }
    assert!(
        planned > rounds(1000) && shared > rounds(50) && 3 * certified > planned,
        "{planned}, {shared}, {certified}"
    );
}

#[test]
fn any_stop_leaves_a_valid_plan_and_a_true_bound() {
    let (mut rng, mut unproved) = (Rng::with_seed(2), 0);
    for (case, optimum) in cases(9, 1200) {
        let (polls, last) = (AtomicU64::new(0), rng.u64(..1 << 12) >> rng.u32(..12));
        let stop = || polls.fetch_add(1, Relaxed) >= last;
        case.with_job(|job| {
            match Solver::new().parallel(false).stop_when(&stop).solve_job(job).unwrap() {
                JobOutcome::Solved(solution) => {
                    let verified = verify::job(job, &solution.plan)
                        .unwrap_or_else(|why| panic!("{why}: {case:?}"));
                    assert!(solution.plan.lower_bound <= optimum.unwrap().into(), "{case:?}");
                    unproved += usize::from(solution.plan.lower_bound < verified.cost);
                }
                JobOutcome::Infeasible(_) => assert_eq!(optimum, None, "{case:?}"),
                JobOutcome::Unknown(_) => {}
            }
        });
    }
    assert!(unproved > rounds(100), "{unproved}");
}

#[test]
fn a_shared_load_must_be_in_the_bins_just_once() {
    let mut checked = 0;
    for (case, _) in cases(10, 400)
        .filter(|(case, optimum)| case.is_shared && optimum.is_some() && !case.job.shop.splits)
    {
        case.with_job(|job| {
            let mut plan = Solver::new().solve_job(job).unwrap().solution().unwrap().plan.clone();
            if plan.bins.pop().is_some() {
                assert!(
                    matches!(verify::job(job, &plan), Err(Rejection::SharedLoad(_))),
                    "{case:?}"
                );
                checked += 1;
            }
        });
    }
    assert!(checked > 3, "{checked}");
}
