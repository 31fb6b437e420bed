//! The claims that a plan makes beside its bins: its guarantee, and how it came about.

use std::time::Duration;

use ipbp_core::{Algorithm, Guarantee, Problem, Solver};

use super::figures::{Mismatch, same_amount};
use crate::plan::file::format_for;
use crate::plan::guarantee::{STOP_REASONS, StatedGuarantee};
use crate::plan::numbers::Amount;
use crate::plan::query::{Command, Query};
use crate::plan::{PlanFile, Status};

/// The names of the claims that could be neither confirmed nor refuted.
pub(super) type Unchecked = Vec<String>;

/// The fields that tell of the run, or of where its points were put. They are taken as stated.
pub(super) fn history(plan: &PlanFile) -> Unchecked {
    let stated = [
        ("algorithm", true),
        ("epsilon", plan.query.epsilon.is_some()),
        ("seed", true),
        ("splits", !plan.query.splits.is_empty()),
        ("lead_ins", !plan.query.lead_ins.is_empty()),
        ("reason", plan.reason.is_some()),
        ("cost_of_shortest_routes", plan.cost_of_shortest_routes.is_some()),
        ("bound_with_joints_anywhere", plan.bound_with_joints_anywhere.is_some()),
        ("read", !plan.read.is_empty()),
        ("notices", !plan.notices.is_empty()),
        ("explain", !plan.explain.is_empty()),
    ];
    let known =
        stated.into_iter().filter(|&(_, is_stated)| is_stated).map(|(name, _)| name.to_owned());
    known.chain(plan.unknown_fields.iter().cloned()).collect()
}

pub(super) fn check_stop_reason(
    plan: &PlanFile,
    unchecked: &mut Unchecked,
) -> Result<(), Mismatch> {
    let Some(reason) = plan.stop_reason.as_deref() else { return Ok(()) };
    let is_optimal = plan.status == Status::Optimal;
    if !STOP_REASONS.contains(&reason) || (reason == "optimal") != is_optimal {
        return Err(Mismatch(format!(
            "the stop_reason \"{reason:.60}\" does not agree with the status"
        )));
    }
    unchecked.extend((!is_optimal).then(|| "stop_reason".to_owned()));
    Ok(())
}

/// A guarantee of the form: `scale` · bins ≤ `factor` · OPT + `constant`.
struct Ratio {
    scale: u128,
    factor: u128,
    constant: u128,
}

/// Each guarantee that the plan's command and algorithm can give.
fn possible_guarantees(plan: &PlanFile) -> Vec<(StatedGuarantee, Ratio)> {
    let ratio = |scale: u64, factor: u64, constant: u64| Ratio {
        scale: scale.into(),
        factor: factor.into(),
        constant: constant.into(),
    };
    if plan.status == Status::Optimal {
        return vec![(Guarantee::Optimal.into(), ratio(1, 1, 0))];
    }
    let is_pack = matches!(plan.query.command, Command::Pack { .. });
    let own = match plan.query.inverse_epsilon().filter(|&k| k <= ipbp_core::MAX_INVERSE_EPSILON) {
        Some(k) => {
            let (excess, constant) = if is_pack { (1, k * k + k + 1) } else { (7, k * k + k + 4) };
            let stated = StatedGuarantee::asymptotic(excess, k, constant.into());
            (stated, ratio(k.into(), (k + excess).into(), (k * constant).into()))
        }
        None if is_pack => (Guarantee::FirstFitDecreasing.into(), ratio(9, 11, 6)),
        None => (Guarantee::ThreeHalves.into(), ratio(2, 3, 0)),
    };
    vec![own, (Guarantee::BoundOnly.into(), ratio(0, 0, 0))]
}

/// A guarantee is confirmed if it follows from the bound that the certificate proves.
pub(super) fn check_guarantee(
    plan: &PlanFile,
    certified_bound: u64,
    unchecked: &mut Unchecked,
) -> Result<(), Mismatch> {
    let Some(stated) = &plan.guarantee else { return Ok(()) };
    let found = possible_guarantees(plan).into_iter().find(|(possible, _)| possible == stated);
    let (_, Ratio { scale, factor, constant }) = found.ok_or_else(|| {
        Mismatch(format!(
            "the guarantee \"{:.80}\" does not agree with the status and the algorithm",
            stated.statement
        ))
    })?;
    let bins = u128::from(plan.bin_count.unwrap_or(0));
    if scale * bins > factor * u128::from(certified_bound) + constant {
        unchecked.push("guarantee".to_owned());
    }
    Ok(())
}

/// These figures are defined by the solver's first plan, so that is made again.
pub(super) fn check_shortest_path(
    plan: &PlanFile,
    problem: &Problem<'_>,
    unchecked: &mut Unchecked,
) -> Result<(), Mismatch> {
    let length = plan.path.as_ref().and_then(|path| path.shortest_length.as_ref());
    if plan.shortest_path_bins.is_none() && length.is_none() {
        return Ok(());
    }
    let outcome =
        Solver::new().time_limit(Duration::ZERO).solve(problem, Algorithm::ThreeHalves).ok();
    let first = outcome.as_ref().and_then(|outcome| outcome.solution());
    match (length, first.filter(|first| !first.is_rounded)) {
        (Some(stated), Some(first)) => {
            same_amount("shortest_length", stated, &Amount(first.shortest_length.clone()))?
        }
        (Some(_), None) => unchecked.push("shortest_length".to_owned()),
        (None, _) => {}
    }
    let Some(stated) = plan.shortest_path_bins else { return Ok(()) };
    // Rounding, or the order in which older rules read the nodes, can favour another shortest path.
    let is_repeatable = plan.query.reading_rules > 1;
    match first {
        Some(first) if first.shortest_path_bins == stated => {}
        Some(first) if (is_repeatable && !first.is_rounded) || Some(stated) < plan.bin_count => {
            return Err(Mismatch(format!(
                "shortest_path_bins is {stated}, and the shortest path takes {}",
                first.shortest_path_bins
            )));
        }
        _ => unchecked.push("shortest_path_bins".to_owned()),
    }
    Ok(())
}

/// A field of the other format would be passed over, and a reader might still go by it.
pub(super) fn check_format(plan: &PlanFile) -> Result<(), Mismatch> {
    let of_first = vec![
        plan.path.is_some(),
        plan.certificate.is_some(),
        plan.guarantee.is_some(),
        plan.shortest_path_bins.is_some(),
    ];
    let of_second = vec![
        plan.routes.is_some(),
        plan.cost_parts.is_some(),
        plan.trenches.is_some(),
        plan.ground_certificate.is_some(),
        plan.certificates.is_some(),
        plan.cost.is_some(),
        plan.exact_lower_bound.is_some(),
    ];
    let foreign = if plan.query.is_whole_job() { of_first } else { of_second };
    if plan.format != format_for(&plan.query) || foreign.contains(&true) {
        return Err(Mismatch(format!("its fields are not those of {}", plan.format)));
    }
    idle_field(&plan.query).map_or(Ok(()), |name| {
        Err(Mismatch(format!(
            "its fields are not those of {}: its query has no place for {name}",
            plan.format
        )))
    })
}

/// A field of a query that its other fields leave without effect, so that no check would read it.
fn idle_field(query: &Query) -> Option<&'static str> {
    let has_table = !query.routes.is_empty();
    let has_points = !(query.splits.is_empty() && query.lead_ins.is_empty());
    let own = match &query.command {
        Command::Solve { from, to, max_length, .. } => vec![
            ("from", from.is_some() && (has_table || to.is_none())),
            ("to", to.is_some() && (has_table || from.is_none())),
            ("max_length", max_length.is_some() && has_table),
            ("materials", !query.materials.is_empty()),
        ],
        Command::Pack { .. } => vec![
            ("routes", has_table),
            ("splits", has_points),
            ("joints_at", query.joints_at.is_some()),
            ("joint_cost", query.joint_cost.is_some()),
            ("no_joints", query.no_joints),
            ("length_unit", query.length_unit.is_some()),
        ],
    };
    let shared = [
        ("stock", query.capacity.is_some() && !query.stock.is_empty()),
        ("joint_cost", query.no_joints && query.joint_cost.is_some()),
    ];
    own.into_iter().chain(shared).find(|&(_, is_idle)| is_idle).map(|(name, _)| name)
}
