//! The anytime solver for a job with ground costs. It works in rounds, each twice as long as the one before.

use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;
use ipbp_binpack::internal::Budget;
use ipbp_graph::{Quantity, Rounding, Step};

use super::ascent::Ascent;
use super::complete_search::CompleteSearch;
use super::design::{Design, Paths};
use super::shared_prices::improve_prices;
use super::state::GroundRun;
use super::subgradient::Subgradient;
use super::trenches::Trenches;
use crate::control::Control;
use crate::engine::diagnosis::diagnose_route;
use crate::model::job::{JobProblem, Wanted};
use crate::model::job_plan::{JobOutcome, JobPlan, Obstacle};
use crate::model::outcome::StopReason;
use crate::model::problem::Error;
use crate::pricing::reach::Failure;
use crate::pricing::scale::ScaledJob;
use crate::run::first_plan::FirstPaths;
use crate::solver::Solver;

/// The first round's work, for each arc of the shortest paths.
const FIRST_WORK_PER_ARC: u64 = 2000;
const FIRST_WORK: [u64; 2] = [200_000, 100_000_000];
/// The subgradient method starts in the first round with this much work, when the ascent has had some tries.
/// In a debug build it starts at once, so that the tests' small jobs reach it.
const SUBGRADIENT_WORK: u64 = if cfg!(debug_assertions) { 1 } else { 50_000_000 };
/// The share of the time after which the best streets get all that is left, for their cutting.
const DESIGN_SHARE: f64 = 0.85;
/// The complete search gets less and less of a round as the routes pass this many.
const FEW_ROUTES: u64 = 3;
/// Where the ground is less than this part of a plan's cost, the engine's own bound is worth having.
const MINOR_GROUND: u64 = 4;

pub(crate) fn solve(exact: &JobProblem<'_>, control: &Control<'_>) -> Result<JobOutcome, Error> {
    let Wanted::Routes { network, .. } = exact.wanted else { return Err(Error::ArcCostsDoNotSuit) };
    let scaled = |material| ScaledJob::new(exact, network, material, Rounding::Down);
    let jobs: Vec<_> = exact.materials().into_iter().map(scaled).collect::<Result<_, _>>()?;
    let (mut shortest, mut shortest_lengths) =
        (Paths::new(), vec![Quantity::default(); exact.routes().len()]);
    for job in &jobs {
        let first = match FirstPaths::new(job, control) {
            Ok(first) => first,
            Err(Failure::NoPath(route)) => {
                return Ok(JobOutcome::Infeasible(diagnose_route(
                    exact,
                    job.routes[route].position,
                    control,
                )));
            }
            Err(Failure::Halted(_)) => return Ok(JobOutcome::Unknown(job.material)),
        };
        for (route, path) in job.routes.iter().zip(first.shortest.iter()) {
            shortest_lengths[route.position] = job.exact_length(path);
            shortest.push(Arc::new(path.clone()));
        }
    }
    let (mut run, mut design) = (GroundRun::new(exact, control), Design::new(exact, &jobs));
    let arcs = shortest.iter().map(|path| path.len() as u64).sum::<u64>();
    let work = (FIRST_WORK_PER_ARC * arcs).clamp(FIRST_WORK[0], FIRST_WORK[1]);
    let stop = || control.should_stop();
    run.try_streets(&design, &shortest, work, "shortest paths", &mut Budget::new(0, &stop))?;
    let cost_of_shortest_routes = run.upper().cloned();

    let ending = search(&mut run, &mut design, shortest, work)?;
    run.log.close(control);
    let (is_proved, material) = (run.is_proved(), jobs[0].material);
    let Some(mut solution) = run.best else {
        return Ok(if let Ending::Infeasible(obstacle) = ending {
            JobOutcome::Infeasible(obstacle)
        } else {
            JobOutcome::Unknown(material)
        });
    };
    solution.plan.lower_bound = run.lower.min(solution.cost.clone());
    (solution.plan.certificate, solution.plan.ground_proof) = run.proof;
    (solution.shortest_lengths, solution.cost_of_shortest_routes) =
        (shortest_lengths, cost_of_shortest_routes);
    (solution.bound_with_joints_anywhere, solution.events) = (None, run.log.events);
    solution.stop_reason = match ending {
        Ending::Stopped(reason) if !is_proved => reason,
        _ => StopReason::Optimal,
    };
    Ok(JobOutcome::Solved(solution))
}

enum Ending {
    Stopped(StopReason),
    Infeasible(Obstacle),
}

/// A plan's paths, as arcs of the graph.
fn paths_of(design: &Design<'_>, plan: &JobPlan) -> Paths {
    let network = design.reference.network;
    let arc = |step: &Step| {
        design
            .graph
            .outgoing(step.from)
            .map(|link| link.arc)
            .find(|&arc| network.step(arc) == Some(*step))
    };
    design
        .demands
        .iter()
        .map(|demand| Arc::new(plan.paths[demand.position].iter().filter_map(arc).collect()))
        .collect()
}

/// Has the engine solve the job as if all ground were free. Its bounds hold all the more where it is not.
fn without_ground(run: &GroundRun<'_>, work: u64) -> Result<JobOutcome, Error> {
    let (job, stop) = (JobProblem { arc_costs: None, ..run.exact.clone() }, || false);
    run.with_engine(work, &mut Budget::new(0, &stop), |control| {
        Solver::within(control).solve_job(&job)
    })
}

fn search(
    run: &mut GroundRun<'_>,
    design: &mut Design<'_>,
    mut start: Paths,
    mut work: u64,
) -> Result<Ending, Error> {
    let (exact, control) = (run.exact, run.control);
    // Whether there is a plan at all does not depend on what the ground costs.
    let mut patience = work;
    while run.best.is_none() && !exact.shared_loads {
        match without_ground(run, patience)? {
            JobOutcome::Solved(solution) => run.offer(solution, "first plan"),
            JobOutcome::Infeasible(obstacle) => return Ok(Ending::Infeasible(obstacle)),
            JobOutcome::Unknown(_) if control.should_stop() || patience == u64::MAX => {
                return Ok(Ending::Stopped(control.reason()));
            }
            JobOutcome::Unknown(_) => patience = patience.saturating_mul(8),
        }
    }
    if let Some(best) = &run.best {
        start = paths_of(design, &best.plan);
    }
    let ground =
        exact.arc_costs.map(|costs| costs.sum(design.streets_of(&start))).unwrap_or_default();
    let bins =
        exact.stock.iter().map(|row| &row.cost * &row.quantity.unwrap_or(1).min(1000).into());
    design.set_scale(&run.upper().cloned().unwrap_or_else(|| bins.chain([ground]).sum()));
    let has_room = if 2 * Trenches::bytes(design) > control.memory_limit / 4 {
        Err(StopReason::MemoryLimit)
    } else {
        Ok(())
    };
    if run.is_proved() {
        return Ok(Ending::Stopped(StopReason::Optimal));
    } else if let Err(reason) = has_room.and_then(|()| design.set_rates(&start, None, &control)) {
        return Ok(Ending::Stopped(reason));
    }

    let mut rng = Rng::with_seed(control.seed);
    let mut searches = [0, 1].map(|_| Trenches::new(design, &start, rng.fork()));
    let (mut complete_search, routes) = (CompleteSearch::default(), design.demands.len() as u64);
    let mut subgradient = None;
    let has_cutting = exact.shared_loads || !design.has_free_cable();
    run.control = control.with_share(if has_cutting { DESIGN_SHARE } else { 0.95 });
    while !run.is_proved() && !run.control.should_stop() {
        if exact.shared_loads {
            timed(run, "prices for the loads", |run| {
                improve_prices(run, design, &mut searches[0], work)
            })?;
        }
        timed(run, "dual ascent and trenches", |run| {
            bound_and_improve(run, design, &mut searches, &mut subgradient, work, &mut rng)
        });
        timed(run, "cutting", |run| cut(run, design, &mut searches, work / 4))?;
        if !exact.shared_loads && !run.is_proved() && has_minor_ground(run) {
            timed(run, "the job without ground", |run| {
                bound_parts_apart(run, design, &searches[0].paths, work, &mut rng)
            })?;
        }
        let share = work / routes.div_ceil(FEW_ROUTES).pow(2);
        if timed(run, "complete search", |run| complete_search.run(run, design, share))? {
            return Ok(Ending::Infeasible(Obstacle::TooLittleStock {
                material: design.reference.material,
                proof: None,
            }));
        }
        work = work.saturating_mul(2).min(1 << 60);
    }
    let reason = run.control.reason();
    run.control = control;
    if !run.is_proved() {
        timed(run, "cutting", |run| cut(run, design, &mut searches, 1 << 60))?;
    }
    Ok(Ending::Stopped(reason))
}

fn timed<T>(
    run: &mut GroundRun<'_>,
    name: &'static str,
    part: impl FnOnce(&mut GroundRun<'_>) -> T,
) -> T {
    let (start, result) = (Instant::now(), part(run));
    run.log.add_time(name, start.elapsed());
    result
}

/// The first search anneals. Beside it the dual ascent runs, and the second search starts from its streets.
/// The first then has the better design.
fn bound_and_improve(
    run: &mut GroundRun<'_>,
    design: &Design<'_>,
    searches: &mut [Trenches; 2],
    subgradient: &mut Option<Subgradient>,
    work: u64,
    rng: &mut Rng,
) {
    let (control, [first, second]) = (run.control, searches);
    let (stop, guide) = (|| control.should_stop(), first.paths.clone());
    let ascend = || {
        let (mut budget, mut best) = (
            Budget::new(work / if subgradient.is_some() { 8 } else { 2 }, &stop),
            None::<crate::GroundProof>,
        );
        second.set_paths(design, &second.paths.clone());
        while best.is_none() || !budget.is_over() {
            let mut ascent = Ascent::new(design, &guide, control.memory_limit);
            let proof = ascent.run(rng, control.memory_limit, &mut budget);
            second.restart(design, &ascent.slack, &mut budget);
            best = best.into_iter().chain([proof]).max_by(|a, b| a.bound.cmp(&b.bound));
        }
        if subgradient.is_none() && work >= SUBGRADIENT_WORK {
            *subgradient = best
                .as_ref()
                .and_then(|start| Subgradient::new(design, start, control.memory_limit));
        }
        let mut rest = Budget::new(work.saturating_sub(budget.spent), &stop);
        let better = subgradient.as_mut().and_then(|own| own.run(design, &mut rest));
        second.anneal(design, work.saturating_sub(budget.spent + rest.spent), &mut budget);
        [(best, "dual ascent"), (better, "subgradient")]
    };
    let (proofs, ()) =
        control.join(ascend, || first.anneal(design, work, &mut Budget::new(work, &stop)));
    for (proof, stage) in proofs {
        proof.into_iter().for_each(|proof| run.certify(Vec::new(), proof, stage));
    }
    if second.cost < first.cost {
        std::mem::swap(first, second);
    }
}

/// Hands the best design to the engine.
fn cut(
    run: &mut GroundRun<'_>,
    design: &Design<'_>,
    searches: &mut [Trenches; 2],
    work: u64,
) -> Result<(), Error> {
    let bound = run.try_streets(
        design,
        &searches[0].paths,
        work,
        "trenches",
        &mut Budget::new(0, &|| false),
    )?;
    for search in searches.iter_mut().filter(|_| bound.is_none()) {
        // The stock is too small for such long routes.
        search.cable_weight = (2 * search.cable_weight).min(1 << 10);
        search.set_paths(design, &search.paths.clone());
    }
    Ok(())
}

fn has_minor_ground(run: &GroundRun<'_>) -> bool {
    run.best
        .as_ref()
        .is_some_and(|best| &best.plan.cost_parts(run.exact)[2] * &MINOR_GROUND.into() < best.cost)
}

/// The least that the bins and the joints cost, plus the least that the ground does.
fn bound_parts_apart(
    run: &mut GroundRun<'_>,
    design: &Design<'_>,
    guide: &Paths,
    work: u64,
    rng: &mut Rng,
) -> Result<(), Error> {
    let (control, mut ground_alone) = (run.control, design.clone());
    let JobOutcome::Solved(solution) = without_ground(run, work)? else { return Ok(()) };
    let stop = || control.should_stop();
    if ground_alone.set_rates(&[], None, &control).is_ok() {
        let proof = Ascent::new(&ground_alone, guide, control.memory_limit).run(
            rng,
            control.memory_limit,
            &mut Budget::new(work, &stop),
        );
        let (bound, of_materials) =
            (&solution.plan.lower_bound + &proof.bound, solution.plan.certificate.clone());
        run.offer(solution, "the job without ground");
        run.certify(of_materials, proof, "ground and bins apart");
        run.raise(bound, "ground and bins apart");
    }
    Ok(())
}
