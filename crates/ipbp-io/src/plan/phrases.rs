//! What a plan and its query come to, in words.

use ipbp_core::Quantity;

use super::file::{PlanFile, Status};
use super::query::{Command, Query, RouteEntry};
use crate::options::{Allowance, Oversize};
use crate::words::{capitalised, count_of, least_money, money};

/// What a plan takes: `3 bins of 500 m`, or `4 bins, cost 26.5`.
pub fn outlay(plan: &PlanFile) -> String {
    let (query, bins) = (&plan.query, plan.query.bin_name().count(plan.bin_count.unwrap_or(0)));
    let size = query.capacity.as_ref().map(|size| format!(" of {}", query.load_with_unit(&size.0)));
    let joints: u64 = plan.all_paths().iter().filter_map(|path| path.joints).sum();
    let joints = query.joint_cost.is_some().then(|| format!(" and {}", count_of(joints, "joint")));
    let cost =
        query.has_costs().then(|| format!(", cost {}", money(&plan.cost().unwrap_or_default())));
    [Some(bins), size, joints, cost].into_iter().flatten().collect()
}

/// How far from optimal a plan can be, in a sentence or two.
pub fn standing(plan: &PlanFile) -> String {
    let (cost, bound) = (plan.cost().unwrap_or_default(), plan.lower_bound().unwrap_or_default());
    if plan.status == Status::Optimal {
        let proofs = plan.certificates.iter().flatten().filter_map(|proof| proof.bound.clone());
        let proofs = proofs.chain(plan.ground_certificate.iter().map(|proof| proof.bound.clone()));
        let is_searched = match &plan.certificate {
            Some(certificate) => certificate.rest_by_search,
            None => proofs.map(|proved| proved.0).sum::<Quantity>() < bound,
        };
        let splits = plan.query.oversize == Oversize::Split && !plan.query.no_joints;
        let bins = &plan.query.bin_name().many;
        let scope = if splits {
            format!(" That holds where a large load is split into whole {bins} and one rest.")
        } else {
            String::new()
        };
        return format!(
            "No plan {}, as {} proves.{scope}",
            if plan.query.has_costs() { "costs less" } else { "needs fewer" },
            if is_searched { "a search" } else { "its certificate" }
        );
    }
    let ending = match plan.stop_reason.as_deref() {
        Some("finished") => "The algorithm finished",
        Some("time-limit") => "The search reached its time limit",
        Some("memory-limit") => "The search reached its memory limit",
        _ => "The search was interrupted",
    };
    let guarantee =
        plan.guarantee.as_ref().map_or_else(String::new, |guarantee| match guarantee.holds {
            true => format!(", and its guarantee holds: {}", guarantee.statement),
            false => format!("; {}", guarantee.statement),
        });
    let gap = cost.checked_sub(&bound).unwrap_or_default();
    let distance = if plan.query.has_costs() {
        let share = 100.0 * gap.to_f64() / cost.to_f64();
        format!("No plan costs less than {}, so it is at most {share:.2}%", least_money(&bound))
    } else {
        format!(
            "At least {bound} are needed, so it is at most {}",
            plan.query.bin_name().count(gap.floor().unwrap_or(0))
        )
    };
    if plan.stop_reason.is_none() {
        return format!("{distance} from optimal.");
    }
    format!("{distance} from optimal. {ending}{guarantee}.")
}

/// The sentences that follow the standing: the cost in its parts, what is saved, and where joints could lie.
pub fn remarks(plan: &PlanFile) -> impl Iterator<Item = String> {
    let parts = plan.cost_parts.as_ref().map(|parts| {
        let joints =
            plan.query.joint_cost.as_ref().map(|_| format!(", joints {}", money(&parts.joints.0)));
        format!(
            "{} cost {}{}, and the ground {}.",
            capitalised(&plan.query.bin_name().many),
            money(&parts.bins.0),
            joints.unwrap_or_default(),
            money(&parts.ground.0)
        )
    });
    let saving = plan.cost_of_shortest_routes.as_ref().map(|plain| {
        let saving = plain
            .0
            .checked_sub(&plan.cost().unwrap_or_default())
            .filter(|saving| !saving.is_zero());
        let Some(saving) = saving else { return "The shortest routes cost no more.".to_owned() };
        let (verb, share) = (
            if plan.query.has_costs() { "cost" } else { "need" },
            100.0 * saving.to_f64() / plain.0.to_f64(),
        );
        format!("The shortest routes would {verb} {}, so this saves {share:.1}%.", money(&plain.0))
    });
    [joint_places(plan), parts, saving].into_iter().flatten()
}

/// Where joints could lie, and what that may have cost. `None` for a job with no cost for joints.
fn joint_places(plan: &PlanFile) -> Option<String> {
    let query = &plan.query;
    query.joint_cost.as_ref()?;
    let nodes = query.joints_at.as_ref().map_or("nodes".to_owned(), |names| {
        format!("the {} given", count_of(names.len() as u64, "place"))
    });
    if let Some(step) = &query.joint_every {
        return Some(format!(
            "Joints may lie at {nodes}, and every {} along an arc.",
            query.length_with_unit(&step.0)
        ));
    }
    let saving = plan
        .bound_with_joints_anywhere
        .as_ref()
        .and_then(|bound| plan.cost()?.checked_sub(&bound.0));
    let saving = saving.filter(|saving| !saving.is_zero()).map(|saving| {
        format!(" Joints anywhere could save up to {}: try --joint-every.", money(&saving))
    });
    Some(format!("Joints may lie only at {nodes}.{}", saving.unwrap_or_default()))
}

/// The lower bound, as it is shown beside the cost.
pub fn lower_bound(plan: &PlanFile) -> String {
    let bound = plan.lower_bound().unwrap_or_default();
    if plan.status == Status::Optimal { money(&bound) } else { least_money(&bound) }
}

/// The trim, the kerf, the allowance and the largest piece, where there are any.
pub fn extras(query: &Query) -> String {
    let trim = query.trim.as_ref().map(|trim| format!(", trim {}", query.load_with_unit(&trim.0)));
    let kerf = (!query.kerf.0.is_zero())
        .then(|| format!(", kerf {}", query.load_with_unit(&query.kerf.0)));
    let allowance = (!query.allowance.is_zero()).then(|| {
        let Allowance { amount, is_percent } = &query.allowance;
        let shown = if *is_percent {
            query.allowance.to_string()
        } else {
            query.load_with_unit(&amount.amount)
        };
        format!(", allowance {shown}")
    });
    let most = query
        .max_piece
        .as_ref()
        .map(|most| format!(", pieces up to {}", query.load_with_unit(&most.0)));
    [trim, kerf, allowance, most].into_iter().flatten().collect()
}

pub fn query(query: &Query) -> String {
    let stock = match &query.capacity {
        Some(size) => format!("capacity {}", size.0),
        None => format!("a stock of {}", count_of(query.stock.len() as u64, "row")),
    };
    let bins = format!("{stock}{}, oversize {}", extras(query), query.oversize);
    let Command::Solve { reading, .. } = &query.command else { return bins };
    let routes = match &query.all_routes()[..] {
        [RouteEntry { from, to, max_length: Some(limit), .. }] => {
            format!("\"{from}\" to \"{to}\", length limit {}", limit.0)
        }
        [RouteEntry { from, to, .. }] => format!("\"{from}\" to \"{to}\", no length limit"),
        routes => count_of(routes.len() as u64, "route"),
    };
    let joints = match &query.joint_cost {
        Some(cost) => format!(", joint cost {}", cost.0),
        None if query.no_joints => ", no joints".to_owned(),
        None => String::new(),
    };
    let every = query.joint_every.as_ref().map(|step| format!(", joints every {}", step.0));
    let at = query
        .joints_at
        .as_ref()
        .map(|names| format!(", joints at {}", count_of(names.len() as u64, "node")));
    let joints: String = [
        Some(joints),
        every,
        at,
        query.has_arc_costs().then(|| ", costs for the ground".to_owned()),
        query.shared_loads.then(|| ", shared loads".to_owned()),
    ]
    .into_iter()
    .flatten()
    .collect();
    format!("{routes}, {bins}{joints}{}", if reading.undirected { ", undirected" } else { "" })
}
