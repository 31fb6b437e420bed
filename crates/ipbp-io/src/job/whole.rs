//! A job with a stock, materials, several routes or joints.

use ipbp_core::{Error, JobOutcome, JobProblem, Obstacle, Packer, Quantity, Section, Solver};

use super::{hints, oversize, pack};
use crate::error::{Result, invalid};
use crate::notice::Notice;
use crate::options::{Algorithm, Options, Oversize};
use crate::plan::certificate::MaterialCertificate;
use crate::plan::file::StatedObstacle;
use crate::plan::of_job::describe_job;
use crate::plan::of_route::why_no_path;
use crate::plan::query::Query;
use crate::plan::statement::{Statement, Subject};
use crate::plan::{PlanFile, Status, explain};
use crate::words::bins;

#[derive(Debug)]
pub(super) struct WholeJob<'a> {
    statement: Statement<'a>,
    packer: Packer,
    explains: bool,
}

/// Whether there are any number of a material's largest bin, so that its stock cannot be too small.
fn has_endless_bins(job: &JobProblem<'_>, material: usize) -> bool {
    let largest = job.rules_for(material).capacity;
    job.rows_for(material)
        .any(|row| job.stock[row].quantity.is_none() && job.usable_size(row) >= largest)
}

fn largest_piece(job: &JobProblem<'_>, capacity: Quantity) -> Quantity {
    job.max_piece.iter().cloned().fold(capacity, Quantity::min)
}

impl<'a> WholeJob<'a> {
    pub fn new(subject: Subject<'a>, query: Query, options: &Options) -> Result<Self> {
        let packer = match (subject, options.algorithm) {
            (Subject::Items(_), algorithm) => pack::packer(&query, algorithm)?,
            (_, Algorithm::Auto) => Packer::Auto,
            (_, other) => {
                return Err(invalid!(
                    "--algorithm {other} solves the paper's problem, which has one route, equal \
                     bins, free arcs and a cut at every node; use --algorithm auto with --stock, \
                     --trim, --routes, --joint-cost, --no-joints, --max-piece, --lead-in, \
                     --shared-loads or costs for the ground"
                ));
            }
        };
        let statement = Statement::new(subject, query)
            .map_err(|node| invalid!("there is no node \"{node}\""))?;
        Ok(Self { statement, packer, explains: options.explain })
    }

    pub fn solve(&self, solver: &Solver<'_>) -> Result<PlanFile> {
        let (statement, job) = (&self.statement, self.statement.problem());
        let no_plan =
            |status, reason| PlanFile::without_plan(status, Some(reason), statement.query.clone());
        let outcome =
            solver.pack_job(&job, self.packer).map_err(|error| self.refusal(&job, error))?;
        let mut plan = match &outcome {
            JobOutcome::Solved(solution) => describe_job(statement, &job, solution),
            JobOutcome::Infeasible(obstacle) => {
                let (reason, stated) = self.describe(&job, obstacle);
                PlanFile { obstacle: Some(stated), ..no_plan(Status::Infeasible, reason) }
            }
            JobOutcome::Unknown(material) if has_endless_bins(&job, *material) => {
                let reason = "none was found before the stop; a longer --time-limit may find one";
                no_plan(Status::Unknown, reason.to_owned())
            }
            JobOutcome::Unknown(material) => {
                let supply = self.supply(&job, *material);
                let reason = format!(
                    "none was found, and the stock may be too small: {supply}; a longer \
                     --time-limit may settle it"
                );
                no_plan(Status::Unknown, reason)
            }
        };
        plan.notices.extend(self.passed_over(&job));
        if let Some(solution) = outcome.solution().filter(|_| self.explains) {
            let proofs = solution.plan.certificate.iter();
            let entries = proofs.filter_map(|proof| {
                Some(explain::material(
                    statement.material_name(proof.material),
                    proof.bound.as_ref()?,
                ))
            });
            let events = solution.events.iter();
            let stages = events
                .filter_map(|event| explain::job_entry(event, |own| statement.material_name(own)));
            plan.explain = stages.chain(entries).collect();
        }
        Ok(plan)
    }

    fn refusal(&self, job: &JobProblem<'_>, error: Error) -> crate::Error {
        match (error, self.statement.subject) {
            (Error::Oversize(item), Subject::Items(items)) => {
                let rules = job.rules_for(self.statement.material_of_item(item));
                invalid!(
                    "{}; add a larger bin, or use --oversize split or skip",
                    oversize::item(items, item, &rules)
                )
            }
            (Error::Oversize(arc), Subject::Network(input)) => {
                let all = job.materials().into_iter().map(|material| job.rules_for(material));
                let rules = all
                    .min_by(|a, b| a.capacity.cmp(&b.capacity))
                    .unwrap_or_else(|| job.rules_for(0));
                invalid!(
                    "{}; add a larger bin, or use --oversize skip or split",
                    oversize::arc(input, arc, &rules)
                )
            }
            (Error::NeedsEqualBins, _) => invalid!(
                "--algorithm {} needs one size of bin, without limit, for each material; use \
                 --algorithm auto",
                self.statement.query.algorithm
            ),
            (Error::StepTooSmall, _) => {
                invalid!("--joint-every is too small: {}", Error::StepTooSmall)
            }
            (error, _) => invalid!("{error}"),
        }
    }

    fn describe(&self, job: &JobProblem<'_>, obstacle: &Obstacle) -> (String, StatedObstacle) {
        let query = &self.statement.query;
        let of_route = |route: usize, cause: String| {
            let name = query
                .routes
                .get(route)
                .map(|entry| format!("route {} ({}): ", route + 1, entry.label()));
            (
                name.unwrap_or_default() + &cause,
                StatedObstacle { route: Some(route), certificate: None },
            )
        };
        match (obstacle, self.statement.subject) {
            (Obstacle::NoPath { route, why }, Subject::Network(input)) => {
                let ends = &job.routes()[*route];
                let pieces =
                    why.is_unreachable.then(|| hints::pieces(input, ends.source, ends.target));
                let advice = match (&why.smallest_capacity, &query.max_piece) {
                    (None, _) => String::new(),
                    (_, Some(most)) => {
                        format!("; --max-piece {} counts as the capacity if that is larger", most.0)
                    }
                    (_, None) if query.joint_cost.is_some() => {
                        "; --joint-every would allow joints inside arcs".to_owned()
                    }
                    (_, None) => String::new(),
                };
                of_route(*route, why_no_path(why) + &pieces.unwrap_or_default() + &advice)
            }
            (Obstacle::NoJointPlace { route, stretch, .. }, Subject::Network(input)) => {
                let (network, rules) =
                    (input.network(), job.rules_for(job.routes()[*route].material));
                let [from, to] = [
                    stretch.first().map(|first| first.step.from),
                    stretch.last().map(|last| last.step.to),
                ]
                .map(|node| input.node_name(node.unwrap_or(0)));
                let length =
                    query.length_with_unit(&Section::sum(stretch, network, network.lengths()));
                let load = rules.with_allowance(&Section::sum(stretch, network, network.loads()));
                let [load, largest] = [load, largest_piece(job, rules.capacity)]
                    .map(|amount| query.load_with_unit(&amount));
                of_route(
                    *route,
                    format!(
                        "no piece reaches the next place for a joint, on any path. On the \
                         shortest, a stretch of length {length} between \"{from}\" and \"{to}\" \
                         has no place. It takes {load}, and the largest piece is {largest}"
                    ),
                )
            }
            (Obstacle::TooLarge { route, load }, _) => {
                let largest =
                    largest_piece(job, job.rules_for(job.routes()[*route].material).capacity);
                let limit =
                    if job.max_piece.as_ref() == Some(&largest) { "piece is" } else { "bin holds" };
                let [load, largest] = [load, &largest].map(|amount| query.load_with_unit(amount));
                of_route(
                    *route,
                    format!(
                        "uncut it takes {load}, and the largest {limit} {largest}; --joint-cost \
                         would allow joints"
                    ),
                )
            }
            (Obstacle::TooLittleStock { material, proof }, _) => (
                format!("there is too little stock: {}", self.supply(job, *material)),
                StatedObstacle {
                    route: None,
                    certificate: proof.as_deref().map(MaterialCertificate::new),
                },
            ),
            _ => ("the job cannot be done".to_owned(), StatedObstacle::default()),
        }
    }

    /// What there is of a material, beside what is wanted of it.
    fn supply(&self, job: &JobProblem<'_>, material: usize) -> String {
        let query = &self.statement.query;
        let name = self
            .statement
            .material_name(material)
            .map_or("it".to_owned(), |name| format!("\"{name}\""));
        if job.rows_for(material).next().is_none() {
            return format!("no row of the stock is of {name}");
        }
        let is_unlimited = |row: &usize| job.stock[*row].quantity.is_none();
        let endless =
            job.rows_for(material).filter(is_unlimited).map(|row| job.usable_size(row)).max();
        let is_scarce = |size: &Quantity| endless.as_ref().is_none_or(|endless| size > endless);
        let (mut count, mut room) = (0u64, Quantity::default());
        for row in job.rows_for(material).filter(|&row| is_scarce(&job.usable_size(row))) {
            let quantity = job.stock[row].quantity.unwrap_or(0);
            count = count.saturating_add(quantity);
            room = &room + &(&job.usable_size(row) * &quantity.into());
        }
        let larger =
            endless.as_ref().map(|size| format!(" larger than {}", query.load_with_unit(size)));
        let supply = format!(
            "{name} has {}{}, with {} in all",
            bins(count),
            larger.unwrap_or_default(),
            query.load_with_unit(&room)
        );
        let Subject::Items(items) = self.statement.subject else { return supply };
        let rules = job.rules_for(material);
        let own = items
            .iter()
            .enumerate()
            .filter(|(item, _)| self.statement.material_of_item(*item) == material);
        let pieces: Vec<_> = own
            .map(|(_, (size, quantity))| (rules.with_allowance(&size), quantity))
            .filter(|(size, quantity)| *quantity > 0 && is_scarce(size))
            .collect();
        let total: Quantity =
            pieces.iter().map(|(size, quantity)| size * &(*quantity).into()).sum();
        let largest = pieces.into_iter().map(|(size, _)| size).max().unwrap_or_default();
        let [total, largest] = [total, largest].map(|amount| query.load_with_unit(&amount));
        format!("{supply}, for pieces of up to {largest} that come to {total}")
    }

    /// The loads that were skipped, and the directions that were assumed.
    fn passed_over(&self, job: &JobProblem<'_>) -> Vec<Notice> {
        let (query, mut notices) = (&self.statement.query, Vec::new());
        for material in job.materials().into_iter().filter(|_| query.oversize == Oversize::Skip) {
            let mut rules = job.rules_for(material);
            rules.capacity = largest_piece(job, rules.capacity);
            let is_oversize = |load: &Quantity| rules.with_allowance(load) > rules.capacity;
            match self.statement.subject {
                Subject::Items(items) => {
                    for (item, (size, quantity)) in items.iter().enumerate() {
                        if self.statement.material_of_item(item) == material
                            && quantity > 0
                            && is_oversize(&size)
                        {
                            notices.push(oversize::left_out(items, item, &rules));
                        }
                    }
                }
                Subject::Network(input)
                    if !query.no_joints
                        && query.joint_every.is_none()
                        && is_oversize(&input.network().loads().largest()) =>
                {
                    notices.push(oversize::skipped_arcs(None, query, &rules.capacity));
                }
                Subject::Network(_) => {}
            }
        }
        notices.dedup();
        if let Subject::Network(input) = self.statement.subject {
            notices.extend(
                input
                    .file
                    .assumes_one_way
                    .then(|| hints::one_way(input, "could give a better plan")),
            );
        }
        notices
    }
}
