//! The engine from the inside.

use super::focus::Focus;
use super::rounds::take_turns;
use super::schedule::solve;
use crate::pricing::scale::ScaledJob;
use crate::run::state::Run;
use crate::support::jobs::{jobs, jobs_with_places};
use crate::testing::{with_changed_run, with_job_run};
use crate::{Joints, verify};

/// A run that knows an optimum asserts at each corridor, cut, bound and refuted mix that it is kept.
/// It is made to forget its first plan, so that every step has to keep the optimum.
#[test]
fn no_step_cuts_off_a_known_optimum() {
    let mut checked = 0;
    for (nth, case) in jobs(6, 3000)
        .chain(jobs_with_places(6, 2000))
        .enumerate()
        .filter(|(_, case)| case.shop.materials == 1 && case.joints != Joints::Forbidden)
    {
        let Some((optimum, _)) = case.optimum() else { continue };
        case.with_job(|job| {
            let known = with_job_run(job, |run| solve(run, run.control).ok().and(run.best.clone()))
                .flatten()
                .unwrap();
            // No small job has dense places, so some are treated as if they had.
            let as_if_dense = |job: &mut ScaledJob<'_>| {
                job.has_dense_places = nth % 2 == 0 && job.places.are_inside_arcs()
            };
            with_changed_run(job, as_if_dense, |run: &mut Run<'_>| {
                assert_eq!(run.job.stock.exact_cost(known.cost), Some(optimum.into()), "{case:?}");
                if run.job.routes.is_empty() {
                    return;
                }
                (run.upper, run.best) = (known.cost + 1 + nth as u128 % 3, None);
                run.known_optimum = Some(known.clone());
                // No small network calls for a focus, so half of the runs are made to start with one.
                if nth % 2 == 0 && run.job.pieces_are_arcs {
                    Focus::run(run).unwrap();
                }
                take_turns(run, &mut run.reach.duals.clone(), None, u64::MAX).unwrap();
                assert_eq!((run.upper, run.lower), (known.cost, known.cost), "{case:?}");
                assert_eq!(
                    verify::material_bound(job, &run.material_proof()),
                    Ok(true),
                    "{case:?}"
                );
                checked += 1;
            });
        });
    }
    assert!(checked > 800, "{checked}");
}

#[test]
fn a_run_that_starts_with_a_focus_ends_at_the_optimum_with_a_true_certificate() {
    let mut focused = 0;
    for small in crate::support::instances(3, 6000, 11).filter(|small| small.nodes > 1) {
        let Some((optimum, _)) = small.optimum() else { continue };
        crate::testing::with_run(&small, |run| {
            if run.is_proved() {
                return;
            }
            Focus::run(run).unwrap();
            focused += u32::from(!run.reach.is_by_weight);
            take_turns(run, &mut run.reach.duals.clone(), None, u64::MAX).unwrap();
            assert_eq!([run.upper, run.lower], [optimum.into(); 2], "{small:?}");
            let verified =
                verify::plan(&small.problem(run.job.network), &run.plan().unwrap()).unwrap();
            assert_eq!(verified.certified_bound, Some(run.proof.bound as u64), "{small:?}");
        });
    }
    assert!(focused > 100, "{focused}");
}
