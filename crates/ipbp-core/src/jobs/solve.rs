//! The entry points for jobs, and the sharing of time among materials.

use std::time::{Duration, Instant};

use ipbp_graph::{Quantity, Rounding};

use super::courses::Traveller;
use super::items::{items, uncut_routes};
use super::routes::cut_routes;
use super::scale::Scale;
use super::share::{Ending, Laid, Share};
use crate::cutting::Packer;
use crate::model::cut_list::{Cut, Order};
use crate::model::job::{JobProblem, Joints};
use crate::model::job_plan::{
    Argument, JobBin, JobOutcome, JobPiece, JobPlan, JobSolution, MaterialProof, Obstacle,
};
use crate::model::outcome::{Outcome, StopReason};
use crate::model::plan::{Certificate, Piece};
use crate::model::problem::Error;
use crate::search::control::Control;
use crate::search::diagnosis::diagnose;
use crate::search::rounding::{Attempt, with_retry};
use crate::solver::{Algorithm, Solver};
use crate::verify;

impl Solver<'_> {
    /// Finds the cheapest plan for a job. Given time, it proves the optimum.
    /// The time limit is for all materials together.
    pub fn solve_job(&self, job: &JobProblem<'_>) -> Result<JobOutcome, Error> {
        self.pack_job(job, Packer::Auto)
    }

    /// The same with a choice of packer. Any but `Auto` needs items, and equal bins for each material.
    pub fn pack_job(&self, job: &JobProblem<'_>, packer: Packer) -> Result<JobOutcome, Error> {
        job.check()?;
        let control = self.start();
        let attempt = |rounding| {
            let outcome = all_materials(job, packer, rounding, &control)?;
            let holds = outcome.solution().is_none_or(|found| {
                !found.is_rounded || verify::job_validity(job, &found.plan).is_ok()
            });
            Ok::<_, Error>(Attempt::new(outcome, holds))
        };
        let mut outcome = with_retry(attempt, |relaxed, safe| match (relaxed, safe) {
            (JobOutcome::Solved(relaxed), JobOutcome::Solved(mut safe))
                if verify::job_validity(job, &safe.plan).is_ok() =>
            {
                safe.plan.lower_bound = relaxed.plan.lower_bound;
                safe.plan.certificate = relaxed.plan.certificate;
                JobOutcome::Solved(safe)
            }
            (_, JobOutcome::Unknown(material)) => JobOutcome::Unknown(material),
            _ => JobOutcome::Unknown(job.materials().first().copied().unwrap_or(0)),
        })?;
        if let JobOutcome::Solved(solution) = &mut outcome {
            solution.stop_reason = match solution.stop_reason {
                _ if solution.cost == solution.plan.lower_bound => StopReason::Optimal,
                StopReason::Optimal => StopReason::Finished,
                other => other,
            };
        }
        Ok(outcome)
    }
}

/// Each material gets its share of the time that is left. Those that needed more then share the rest.
fn all_materials(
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
            let ending =
                one_material(&Scale::new(job, materials[position], rounding)?, packer, &own)?;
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
    };
    for (material, ending) in materials.into_iter().zip(endings) {
        let Ending::Planned(share) = ending else { return Ok(JobOutcome::Unknown(material)) };
        for laid in share.routes {
            solution.plan.paths[laid.route] = laid.path;
            solution.shortest_lengths[laid.route] = laid.shortest_length;
        }
        solution.plan.bins.extend(share.bins);
        solution.plan.lower_bound = &solution.plan.lower_bound + &share.lower_bound;
        solution.plan.certificate.push(share.proof);
        solution.is_rounded |= share.is_rounded;
        if share.stop_reason != StopReason::Optimal {
            solution.stop_reason = share.stop_reason;
        }
    }
    solution.cost = solution.plan.cost(job);
    Ok(JobOutcome::Solved(Box::new(solution)))
}

/// The row that serves for all, where one is unlimited, and as large and as cheap as every other.
fn only_row(scale: &Scale<'_>) -> Option<usize> {
    let stock = &scale.job.stock;
    let rank = |&&row: &&usize| (&stock[row].cost, std::cmp::Reverse(&stock[row].size));
    let row = *scale.rows.iter().filter(|&&row| stock[row].quantity.is_none()).min_by_key(rank)?;
    let is_no_better = |&other: &usize| {
        stock[other].size <= stock[row].size && stock[other].cost >= stock[row].cost
    };
    (scale.rows.iter().all(is_no_better) && !stock[row].cost.is_zero()).then_some(row)
}

fn one_material(scale: &Scale<'_>, packer: Packer, control: &Control<'_>) -> Result<Ending, Error> {
    let travellers = Traveller::all(scale);
    match (&travellers[..], only_row(scale), scale.job.joints()) {
        ([], _, _) if packer == Packer::Auto => return items(scale, control),
        ([], Some(row), _) => return equal_items(scale, row, packer, control),
        _ if packer != Packer::Auto => return Err(Error::NeedsEqualBins),
        ([traveller], Some(row), Joints::AtEveryNode) => {
            return equal_route(traveller, row, control);
        }
        _ => {}
    }
    let (start, mut ways) = (Instant::now(), Vec::new());
    for (traveller, way) in travellers.iter().zip(control.map(&travellers, Traveller::first_paths))
    {
        let Some(way) = way else {
            let why = diagnose(&traveller.problem, control);
            return Ok(Ending::Infeasible(Obstacle::NoPath { route: traveller.route, why }));
        };
        ways.push(way);
    }
    // The first paths are never cut short, and many of them could leave no time to pack.
    let spent = start.elapsed();
    let allowed = control.deadline.map(|deadline| deadline.saturating_duration_since(start));
    let control = &control
        .extended(allowed.map_or(Duration::ZERO, |allowed| spent.saturating_sub(allowed / 2)));
    if *scale.job.joints() == Joints::Forbidden {
        uncut_routes(&travellers, &ways, control)
    } else {
        cut_routes(scale, &travellers, &ways, control)
    }
}

/// A share whose bins are all of one row.
fn equal_share(
    scale: &Scale<'_>,
    row: usize,
    bins: Vec<JobBin>,
    lower_bound: u64,
    certificate: Certificate,
) -> Share {
    let cost_of = |bins: u64| &scale.job.stock[row].cost * &bins.into();
    Share {
        routes: Vec::new(),
        cost: cost_of(bins.iter().map(|bin| bin.repeat).sum()),
        bins,
        lower_bound: cost_of(lower_bound),
        proof: MaterialProof::new(
            scale.material,
            Some(cost_of(certificate.bound)),
            Argument::EqualBins(certificate),
        ),
        stop_reason: StopReason::Finished,
        is_rounded: false,
    }
}

fn equal_items(
    scale: &Scale<'_>,
    row: usize,
    packer: Packer,
    control: &Control<'_>,
) -> Result<Ending, Error> {
    let mut quantities = vec![0; scale.job.loads().len()];
    scale
        .job
        .items()
        .filter(|item| item.2 == scale.material)
        .for_each(|(item, quantity, _)| quantities[item] = quantity);
    let cutting = Solver::within(control)
        .pack(&Order::new(scale.job.loads(), &quantities, scale.rules.clone()), packer)?;
    let piece = |cut: &Cut| match *cut {
        Cut::Pieces { item, count } => JobPiece::Item { item, count, whole_bin: false },
        Cut::WholeBin(item) => JobPiece::Item { item, count: 1, whole_bin: true },
    };
    let list = cutting.list;
    let bins = list
        .patterns
        .iter()
        .map(|pattern| JobBin::new(row, pattern.repeat, pattern.cuts.iter().map(piece).collect()));
    let share = equal_share(scale, row, bins.collect(), list.lower_bound, list.certificate);
    Ok(Ending::Planned(Box::new(Share {
        stop_reason: cutting.stop_reason,
        is_rounded: cutting.is_rounded,
        ..share
    })))
}

/// The paper's problem.
fn equal_route(
    traveller: &Traveller<'_>,
    row: usize,
    control: &Control<'_>,
) -> Result<Ending, Error> {
    let route = traveller.route;
    let solution = match Solver::within(&Control { on_plan: None, explains: false, ..*control })
        .solve(&traveller.problem, Algorithm::Auto)?
    {
        Outcome::Solved(solution) => *solution,
        Outcome::Infeasible(why) => return Ok(Ending::Infeasible(Obstacle::NoPath { route, why })),
        Outcome::Unknown => return Ok(Ending::Unknown),
    };
    let plan = solution.plan;
    let steps: std::collections::HashMap<usize, usize> =
        plan.path.iter().enumerate().map(|(nth, step)| (step.arc, nth)).collect();
    let piece = |piece: &Piece| {
        let step = steps[&piece.arc()];
        JobPiece::Pull {
            route,
            steps: step..step + 1,
            whole_bin: matches!(piece, Piece::WholeBin(_)),
        }
    };
    let bins =
        plan.bins.iter().map(|pieces| JobBin::new(row, 1, pieces.iter().map(piece).collect()));
    let share =
        equal_share(traveller.scale, row, bins.collect(), plan.lower_bound, plan.certificate);
    Ok(Ending::Planned(Box::new(Share {
        routes: vec![Laid { route, path: plan.path, shortest_length: solution.shortest_length }],
        stop_reason: solution.stop_reason,
        is_rounded: solution.is_rounded,
        ..share
    })))
}
