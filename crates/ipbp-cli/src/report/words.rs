//! The phrases and number forms that the reports share.

use ipbp_core::{Guarantee, Quantity, StopReason};

use crate::plan_file::{Job, PlanFile, Query, StatedGuarantee};

/// The exact value where that is short, and otherwise ten significant digits.
pub fn number(value: &Quantity) -> String {
    let exact = value.to_string();
    if exact.len() <= 12 || value.is_integer() {
        return exact;
    }
    format!("{:.9e}", value.to_f64()).parse::<f64>().map_or(exact, |rounded| rounded.to_string())
}

/// A decimal that a spreadsheet reads: never a fraction, which it would take for a date.
pub fn decimal(value: &Quantity) -> String {
    Some(value.to_string())
        .filter(|exact| !exact.contains('/'))
        .unwrap_or_else(|| value.to_f64().to_string())
}

pub fn count_of(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn bins(count: u64) -> String {
    count_of(count, "bin")
}

pub fn large_count(count: f64) -> String {
    match count {
        ..1e9 => format!("{count:.0}"),
        ..f64::MAX => format!("{count:.1e}"),
        _ => "over 1e308".to_owned(),
    }
}

/// Bin numbers, with runs shortened: `3-5, 9`.
pub fn bin_list(numbers: &[usize]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(", ")
}

pub fn stop_reason(reason: StopReason) -> &'static str {
    match reason {
        StopReason::Optimal => "optimal",
        StopReason::Finished => "finished",
        StopReason::TimeLimit => "time-limit",
        StopReason::MemoryLimit => "memory-limit",
        _ => "interrupted",
    }
}

pub fn guarantee(guarantee: Guarantee) -> StatedGuarantee {
    let (kind, statement) = match guarantee {
        Guarantee::Optimal => ("optimal", "no plan has fewer bins".to_owned()),
        Guarantee::ThreeHalves => ("three-halves", "at most 3/2 of the optimum".to_owned()),
        Guarantee::FirstFitDecreasing => {
            ("first-fit-decreasing", "at most 11/9 of the optimum, plus 6/9".to_owned())
        }
        Guarantee::Asymptotic { excess, inverse_epsilon, constant, .. } => (
            "asymptotic",
            format!("at most (1 + {excess}/{inverse_epsilon}) times the optimum, plus {constant}"),
        ),
        _ => (
            "bound-only",
            "the algorithm's guarantee was not established, so only the lower bound holds"
                .to_owned(),
        ),
    };
    StatedGuarantee { kind: kind.to_owned(), holds: guarantee != Guarantee::BoundOnly, statement }
}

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
    let kerf = (!query.kerf.0.is_zero()).then(|| format!(", kerf {}", number(&query.kerf.0)));
    let allowance =
        (!query.allowance.amount.is_zero()).then(|| format!(", allowance {}", query.allowance));
    kerf.into_iter().chain(allowance).collect()
}

pub fn query(query: &Query) -> String {
    let bins = format!(
        "capacity {}{}, oversize {}",
        query.capacity.0,
        extras(query),
        crate::args::name_of(query.oversize)
    );
    let Job::Solve { from, to, reading, .. } = &query.job else { return bins };
    let limit = query
        .max_length()
        .map_or_else(|| "no length limit".to_owned(), |limit| format!("length limit {limit}"));
    format!(
        "\"{from}\" to \"{to}\", {limit}, {bins}{}",
        if reading.undirected { ", undirected" } else { "" }
    )
}
