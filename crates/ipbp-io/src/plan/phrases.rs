//! What a plan and its query come to, in words.

use super::file::PlanFile;
use super::query::{Command, Query};
use crate::words::bins;

/// How far from optimal a plan can be, in a sentence or two.
pub fn standing(plan: &PlanFile) -> String {
    let (count, bound) = (plan.bin_count.unwrap_or(0), plan.lower_bound.unwrap_or(0));
    if count == bound {
        let is_searched =
            plan.certificate.as_ref().is_some_and(|certificate| certificate.rest_by_search);
        return format!(
            "No plan needs fewer, as {} proves.",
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
    format!(
        "At least {bound} are needed, so it is at most {} from optimal. {ending}{guarantee}.",
        bins(count - bound)
    )
}

/// The kerf and the allowance, where there are any.
pub fn extras(query: &Query) -> String {
    let kerf = (!query.kerf.0.is_zero())
        .then(|| format!(", kerf {}", query.load_with_unit(&query.kerf.0)));
    let allowance =
        (!query.allowance.is_zero()).then(|| format!(", allowance {}", query.allowance));
    kerf.into_iter().chain(allowance).collect()
}

pub fn query(query: &Query) -> String {
    let bins =
        format!("capacity {}{}, oversize {}", query.capacity.0, extras(query), query.oversize);
    let Command::Solve { from, to, reading, .. } = &query.command else { return bins };
    let limit = query
        .max_length()
        .map_or_else(|| "no length limit".to_owned(), |limit| format!("length limit {limit}"));
    format!(
        "\"{from}\" to \"{to}\", {limit}, {bins}{}",
        if reading.undirected { ", undirected" } else { "" }
    )
}
