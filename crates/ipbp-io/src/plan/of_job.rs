//! The plan file for a whole job.

use std::collections::HashMap;
use std::sync::Arc;

use ipbp_core::{
    BinRules, JobBin, JobPiece, JobPlan, JobProblem, JobSolution, Quantity, Section, Step,
};

use super::certificate::MaterialCertificate;
use super::file::{Bin, Path, PieceEntry, PlanFile, ROUNDING_NOTICE, Status};
use super::ground::{CostParts, GroundCertificate, Trench, describe_ground};
use super::guarantee::stop_reason;
use super::numbers::{Amount, Exact};
use super::of_route::arc_entry;
use super::statement::{Statement, Subject};
use crate::notice::Topic;

pub fn describe_job(
    statement: &Statement<'_>,
    job: &JobProblem<'_>,
    solution: &JobSolution,
) -> PlanFile {
    let mut file = describe_plan(statement, job, &solution.plan);
    for (route, shortest) in file.routes.iter_mut().flatten().zip(&solution.shortest_lengths) {
        route.shortest_length = Some(Amount(shortest.clone()));
    }
    file.bound_with_joints_anywhere = solution.bound_with_joints_anywhere.clone().map(Amount);
    file.cost_of_shortest_routes = solution.cost_of_shortest_routes.clone().map(Amount);
    file.stop_reason = Some(stop_reason(solution.stop_reason).to_owned());
    // Shares of a load are always rounded for the search, whatever their digits.
    let has_shares = job.joint_every.is_some()
        && matches!(statement.subject, Subject::Network(input) if input.network().has_loads());
    file.notices.extend(
        (solution.is_rounded && !has_shares).then(|| Topic::Result.notice(ROUNDING_NOTICE)),
    );
    file
}

/// A valid plan, with nothing of the run that found it.
pub fn describe_plan(statement: &Statement<'_>, job: &JobProblem<'_>, plan: &JobPlan) -> PlanFile {
    let cost = plan.cost(job);
    let status = if cost == plan.lower_bound { Status::Optimal } else { Status::Feasible };
    let (cost_parts, trenches) = ground(statement, job, plan).unzip();
    PlanFile {
        cost_parts,
        trenches,
        ground_certificate: plan.ground_proof.as_ref().map(GroundCertificate::new),
        cost: Some(Amount(cost)),
        bin_count: Some(plan.bin_count()),
        lower_bound: Some(Amount(plan.lower_bound.clone())),
        exact_lower_bound: Some(Exact(plan.lower_bound.clone())),
        routes: routes(statement, job, plan),
        bins: Some(bins(statement, job, plan)),
        certificates: Some(plan.certificate.iter().map(MaterialCertificate::new).collect()),
        ..PlanFile::without_plan(status, None, statement.query.clone())
    }
}

pub fn ground(
    statement: &Statement<'_>,
    job: &JobProblem<'_>,
    plan: &JobPlan,
) -> Option<(CostParts, Vec<Trench>)> {
    let Subject::Network(input) = statement.subject else { return None };
    describe_ground(input, job, plan)
}

/// `None` for items.
pub fn routes(
    statement: &Statement<'_>,
    job: &JobProblem<'_>,
    plan: &JobPlan,
) -> Option<Vec<Path>> {
    let Subject::Network(input) = statement.subject else { return None };
    let (query, rules) = (&statement.query, job.rules_for(0));
    let gross = |load: &Quantity| {
        if query.has_joints() { load.clone() } else { rules.with_allowance(load) }
    };
    let mut entries = HashMap::new();
    let mut entry = |&step: &Step| {
        Arc::clone(
            entries
                .entry((step.arc, step.from))
                .or_insert_with(|| arc_entry(&input.file, step, gross)),
        )
    };
    let asked = query.all_routes();
    let routes =
        asked.iter().zip(&plan.paths).zip(plan.joints()).map(|((asked, steps), joints)| Path {
            name: asked.name.clone(),
            length: Amount(input.network().lengths().sum(steps.iter().map(|step| step.arc))),
            shortest_length: None,
            joints: (!query.shared_loads).then_some(joints),
            nodes: Vec::new(),
            arcs: steps.iter().map(&mut entry).collect(),
        });
    Some(routes.collect())
}

/// The plan must be valid.
pub fn bins(statement: &Statement<'_>, job: &JobProblem<'_>, plan: &JobPlan) -> Vec<Bin> {
    let largest: HashMap<usize, BinRules> =
        job.materials().into_iter().map(|material| (material, job.rules_for(material))).collect();
    let material_of = |piece: &JobPiece| match *piece {
        JobPiece::Item { item, .. } => statement.material_of_item(item),
        JobPiece::Pull { route, .. } => job.routes()[route].material,
    };
    let sections: Vec<Vec<Section>> = match statement.subject {
        Subject::Network(input) => {
            (0..plan.paths.len()).map(|route| plan.sections(input.network(), route)).collect()
        }
        Subject::Items(_) => Vec::new(),
    };
    let describe = |bin: &JobBin| {
        let entry = |piece: &JobPiece| {
            piece_entry(statement.subject, &sections, piece, &largest[&material_of(piece)])
        };
        let mut own = BinRules::new(job.usable_size(bin.row));
        own.kerf = job.kerf.clone();
        let material =
            bin.pieces.first().and_then(|piece| statement.material_name(material_of(piece)));
        Bin {
            stock: Some(bin.row),
            material: material.map(str::to_owned),
            ..Bin::new(&own, Some(bin.repeat), bin.pieces.iter().map(entry).collect())
        }
    };
    plan.bins.iter().map(describe).collect()
}

fn piece_entry(
    subject: Subject<'_>,
    sections: &[Vec<Section>],
    piece: &JobPiece,
    rules: &BinRules,
) -> PieceEntry {
    let amount = |load: Quantity, whole_bin: bool| {
        Some(Amount(if whole_bin { rules.capacity.clone() } else { rules.split(&load).1 }))
    };
    match (piece, subject) {
        (&JobPiece::Item { item, count, whole_bin }, Subject::Items(items)) => PieceEntry {
            item: Some(item),
            name: items.name(item).map(str::to_owned),
            size: amount(items.sizes.get(item).unwrap_or_default(), whole_bin),
            count: Some(count),
            whole_bin,
            ..PieceEntry::default()
        },
        (&JobPiece::Pull { route, ref steps, whole_bin }, Subject::Network(input)) => {
            let (network, own) = (input.network(), &sections[route][steps.clone()]);
            let arcs = own.chunk_by(|a, b| a.step == b.step).map(|parts| parts[0].step.arc);
            let (indices, parts): (Vec<_>, Vec<_>) =
                arcs.map(|arc| input.file.origin_of(arc)).unzip();
            let start = own.first().and_then(|first| first.part.clone()).map(|part| part.start);
            let end = own.last().and_then(|last| {
                Some(last.part.clone()?.end)
                    .filter(|end| Some(end) != network.lengths().get(last.step.arc).as_ref())
            });
            PieceEntry {
                route: Some(route),
                arcs: Some(indices),
                parts: parts.iter().any(Option::is_some).then_some(parts),
                start: start.filter(|start| !start.is_zero()).map(Exact),
                end: end.map(Exact),
                load: amount(Section::sum(own, network, network.loads()), whole_bin),
                whole_bin,
                ..PieceEntry::default()
            }
        }
        _ => PieceEntry::default(),
    }
}
