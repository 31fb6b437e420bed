//! Checks the plan file of a whole job.

use ipbp_core::{JobBin, JobPiece, JobPlan, JobProblem, verify};

use super::figures::{Mismatch, missing, same_amount, same_bins, same_path, steps};
use super::verdict::Finding;
use crate::plan::certificate::MaterialCertificate;
use crate::plan::file::PieceEntry;
use crate::plan::ground::GroundCertificate;
use crate::plan::numbers::Amount;
use crate::plan::sections::Sections;
use crate::plan::statement::{Statement, Subject};
use crate::plan::{PlanFile, Status, of_job};

fn piece(entry: &PieceEntry, sections: &Sections) -> Result<JobPiece, Mismatch> {
    if entry.item.is_none() && (entry.route.is_none() || entry.count.is_some()) {
        return Err(missing("route"));
    }
    let route = entry.route.unwrap_or(0);
    sections.piece(entry).ok_or_else(|| {
        Mismatch(format!("a piece is not one stretch of the route at index {route}"))
    })
}

fn proof(stated: &MaterialCertificate) -> Result<ipbp_core::MaterialProof, Mismatch> {
    stated.for_core().ok_or_else(|| {
        Mismatch("a certificate must have either \"equal_bins\" or \"priced\"".to_owned())
    })
}

fn stated_plan(file: &PlanFile, subject: Subject<'_>) -> Result<JobPlan, Mismatch> {
    let mut plan = JobPlan::default();
    let paths = file.routes.as_deref().unwrap_or_default();
    match subject {
        Subject::Network(input) => {
            plan.paths =
                paths.iter().map(|path| steps(&input.file, path)).collect::<Result<_, _>>()?;
        }
        Subject::Items(_) if paths.is_empty() => {}
        Subject::Items(_) => {
            return Err(Mismatch("it speaks of routes, and a plan for items has none".to_owned()));
        }
    }
    let sections = Sections::new(file);
    for bin in file.bins.as_ref().ok_or_else(|| missing("bins"))? {
        let pieces =
            bin.items.iter().map(|entry| piece(entry, &sections)).collect::<Result<_, _>>()?;
        plan.bins.push(JobBin::new(
            bin.stock.ok_or_else(|| missing("stock"))?,
            bin.times(),
            pieces,
        ));
    }
    plan.inner_joints = sections.joints;
    plan.ground_proof = file.ground_certificate.as_ref().map(GroundCertificate::for_core);
    plan.lower_bound = file.lower_bound().ok_or_else(|| missing("lower_bound"))?;
    let certificates = file.certificates.as_ref().ok_or_else(|| missing("certificates"))?;
    plan.certificate = certificates.iter().map(proof).collect::<Result<_, _>>()?;
    Ok(plan)
}

pub fn check_job(file: &PlanFile, statement: &Statement<'_>) -> Result<Finding, Mismatch> {
    let (job, plan) = (statement.problem(), stated_plan(file, statement.subject)?);
    let verified = verify::job(&job, &plan)?;
    let figures = [
        ("cost", &file.cost, &verified.cost),
        ("lower_bound", &file.lower_bound, &plan.lower_bound),
    ];
    for (name, stated, exact) in figures {
        same_amount(name, stated.as_ref().ok_or_else(|| missing(name))?, &Amount(exact.clone()))?;
    }
    if file.bin_count != Some(plan.bin_count()) {
        return Err(Mismatch(format!("bin_count is not the plan's {} bins", plan.bin_count())));
    }
    if (file.status == Status::Optimal) != (plan.lower_bound == verified.cost) {
        return Err(Mismatch(format!(
            "the status does not agree with a cost of {} and a lower bound of {}",
            verified.cost, plan.lower_bound
        )));
    }
    let ground = of_job::ground(statement, &job, &plan).unzip();
    if serde_json::to_value(ground).ok()
        != serde_json::to_value((&file.cost_parts, &file.trenches)).ok()
    {
        return Err(Mismatch(
            "its cost_parts or its trenches are not those of its routes".to_owned(),
        ));
    }
    let exact = of_job::routes(statement, &job, &plan).unwrap_or_default();
    file.all_paths().iter().zip(&exact).try_for_each(|(stated, exact)| same_path(stated, exact))?;
    same_bins(file.all_bins(), &of_job::bins(statement, &job, &plan))?;
    Ok(Finding {
        bin_count: plan.bin_count(),
        cost: verified.cost,
        certified_bound: verified.certified_bound,
    })
}

/// Whether it is confirmed that the job has no plan.
pub fn check_obstacle(file: &PlanFile, job: &JobProblem<'_>) -> Result<bool, Mismatch> {
    let obstacle = file.obstacle.as_ref().ok_or_else(|| missing("obstacle"))?;
    Ok(match (obstacle.route, &obstacle.certificate) {
        (Some(route), _) => verify::no_path(job, route)?,
        (_, Some(certificate)) => verify::too_little_stock(job, &proof(certificate)?)?,
        _ => false,
    })
}
