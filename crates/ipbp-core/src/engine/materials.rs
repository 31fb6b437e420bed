//! A job's materials, one after another, and the sharing of time among them.

use ipbp_binpack::internal::NEVER;
use ipbp_graph::{Network, Quantity, Rounding};

use super::diagnosis::diagnose_route;
use super::items::{items, uncut_routes};
use super::report::job_bins;
use super::schedule::solve;
use super::share::{Ending, Laid, Share};
use crate::bound::cheap::bound_with_joints_anywhere;
use crate::control::Control;
use crate::cutting::Packer;
use crate::model::job::{JobProblem, Joints, Wanted};
use crate::model::job_plan::{JobOutcome, JobPlan, JobSolution};
use crate::model::outcome::StopReason;
use crate::model::problem::{Error, MAX_PIECES};
use crate::pricing::reach::Failure;
use crate::pricing::scale::ScaledJob;
use crate::run::first_plan::FirstPaths;
use crate::run::state::Run;

/// Each material gets its share of the time that is left. Those that needed more then share the rest.
pub(crate) fn all_materials(
    job: &JobProblem<'_>,
    packer: Packer,
    rounding: Rounding,
    control: &Control<'_>,
) -> Result<JobOutcome, Error> {
    let materials = job.materials();
    let mut endings: Vec<Ending> = materials.iter().map(|_| Ending::Unknown).collect();
    for pass in 0..2 {
        let open: Vec<usize> =
            (0..materials.len()).filter(|&position| endings[position].is_open()).collect();
        for (done, &position) in open.iter().enumerate() {
            // If the last material ran out of time, there is none left to share.
            if pass > 0 && open.last() == Some(&(materials.len() - 1)) {
                break;
            }
            let own = control.with_share(1.0 / (open.len() - done) as f64);
            let ending = match job.wanted {
                Wanted::Items { .. } => items(job, materials[position], packer, rounding, &own)?,
                _ if packer != Packer::Auto => return Err(Error::NeedsEqualBins),
                Wanted::Routes { network, .. } => {
                    routes(job, network, materials[position], rounding, &own)?
                }
            };
            if let Ending::Infeasible(obstacle) = ending {
                return Ok(JobOutcome::Infeasible(obstacle));
            }
            endings[position] =
                std::mem::replace(&mut endings[position], Ending::Unknown).improved_by(ending);
        }
    }
    let routes = job.routes().len();
    let mut solution = JobSolution {
        plan: JobPlan { paths: vec![Vec::new(); routes], ..JobPlan::default() },
        cost: Quantity::default(),
        stop_reason: StopReason::Optimal,
        shortest_lengths: vec![Quantity::default(); routes],
        is_rounded: false,
        cost_of_shortest_routes: None,
        bound_with_joints_anywhere: Some(Quantity::default()).filter(|_| routes > 0),
        events: Vec::new(),
    };
    for (material, ending) in materials.into_iter().zip(endings) {
        let Ending::Planned(share) = ending else { return Ok(JobOutcome::Unknown(material)) };
        for laid in share.routes {
            solution.plan.paths[laid.route] = laid.path;
            solution.shortest_lengths[laid.route] = laid.shortest_length;
        }
        solution.plan.bins.extend(share.bins);
        solution.plan.inner_joints.extend(share.inner_joints);
        let anywhere = solution.bound_with_joints_anywhere.zip(share.bound_with_joints_anywhere);
        solution.bound_with_joints_anywhere = anywhere.map(|(sum, own)| &sum + &own);
        solution.plan.lower_bound = &solution.plan.lower_bound + &share.lower_bound;
        solution.plan.certificate.push(share.proof);
        solution.events.extend(share.events);
        solution.is_rounded |= share.is_rounded;
        if share.stop_reason != StopReason::Optimal {
            solution.stop_reason = share.stop_reason;
        }
    }
    solution.plan.inner_joints.sort();
    solution.cost = solution.plan.cost(job);
    Ok(JobOutcome::Solved(Box::new(solution)))
}

/// Solves for one material's routes.
fn routes(
    exact: &JobProblem<'_>,
    network: &Network,
    material: usize,
    rounding: Rounding,
    control: &Control<'_>,
) -> Result<Ending, Error> {
    let (mut job, search) =
        (ScaledJob::new(exact, network, material, rounding)?, control.before_polish());
    let mut first = match FirstPaths::new(&job, control) {
        Ok(first) => first,
        // Rounding up can lose a path that there is.
        Err(Failure::NoPath(route)) if rounding == Rounding::Down => {
            return Ok(Ending::Infeasible(diagnose_route(
                exact,
                job.routes[route].position,
                control,
            )));
        }
        Err(_) => return Ok(Ending::Unknown),
    };
    let has_too_many_pieces =
        |path: &Vec<_>| job.path_load(path) / MAX_PIECES > job.loads.largest_load();
    if job.places.are_inside_arcs() && first.shortest.iter().any(has_too_many_pieces) {
        return Err(Error::TooManyPieces);
    }
    if *exact.joints() == Joints::Forbidden {
        return uncut_routes(&job, &first, control);
    }
    let plan = first.first_plan(&mut job);
    let mut run = Run::new(&job, &search, &first, plan);
    let has_joints_at_nodes = !job.pieces_are_arcs && exact.joint_every.is_none();
    let anywhere = has_joints_at_nodes.then(|| bound_with_joints_anywhere(&run)).flatten();
    let ending = solve(&mut run, control);
    control.count(run.work);
    let Some(best) = &run.best else {
        return Ok(Ending::without_plan(run.lower == NEVER, run.material_proof()));
    };
    let exact_cost = |cost| job.stock.exact_cost(cost).expect("it is no more than a plan's");
    let (bins, inner_joints) = job_bins(&job, best)?;
    Ok(Ending::Planned(Box::new(Share {
        routes: Laid::all(&job, &best.cargo.paths, &first.shortest),
        bins,
        inner_joints,
        bound_with_joints_anywhere: anywhere.and_then(|bound| job.stock.exact_cost(bound)),
        cost: exact_cost(best.cost),
        lower_bound: exact_cost(run.lower),
        proof: run.material_proof(),
        stop_reason: if run.is_proved() {
            StopReason::Optimal
        } else {
            ending.err().unwrap_or(StopReason::Finished)
        },
        is_rounded: !job.is_exact,
        events: run.log.events,
    })))
}
