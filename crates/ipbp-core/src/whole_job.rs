//! The entry points for jobs.

use crate::cutting::Packer;
use crate::engine::materials::all_materials;
use crate::engine::rounding::{Attempt, with_retry};
use crate::model::job::JobProblem;
use crate::model::job_plan::JobOutcome;
use crate::model::outcome::StopReason;
use crate::model::problem::Error;
use crate::solver::Solver;
use crate::{ground, verify};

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
        if job.has_ground() && !job.routes().is_empty() {
            return if packer == Packer::Auto {
                ground::solve(job, &control)
            } else {
                Err(Error::NeedsEqualBins)
            };
        }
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
