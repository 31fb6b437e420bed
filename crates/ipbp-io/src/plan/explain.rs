//! `--explain`: each entry has its figures for scripts, and a `text` for people.

use std::time::Duration;

use ipbp_core::{Event, Fate, Group, Problem, Quantity};
use serde_json::{Value, json};

use super::file::PlanFile;
use super::numbers::Amount;
use crate::words::{bins, count_of, large_count, number};

/// A longer path is shown by its ends alone.
const MOST_NODES_SHOWN: usize = 12;

pub fn lines(plan: &PlanFile) -> impl Iterator<Item = &str> {
    plan.explain.iter().filter_map(|entry| entry["text"].as_str())
}

pub fn stage(name: &str, bin_count: u64, lower_bound: u64) -> Value {
    let text = format!("{name}: {}, at least {lower_bound}", bins(bin_count));
    json!({"kind": "stage", "name": name, "bin_count": bin_count, "lower_bound": lower_bound, "text": text})
}

pub fn entry(problem: &Problem<'_>, event: &Event) -> Option<Value> {
    Some(match event {
        Event::Stage { name, bins, lower_bound, .. } => stage(name, *bins, *lower_bound),
        Event::Candidate { long_arcs, path, fate, .. } => {
            let nodes = [problem.source].into_iter().chain(path.iter().map(|step| step.to));
            let mut names: Vec<&str> =
                nodes.filter_map(|node| problem.network.node_name(node)).collect();
            if names.len() > MOST_NODES_SHOWN {
                names.splice(2..names.len() - 2, ["…"]);
            }
            let (arcs, bin_count) = (
                path.iter().map(|step| step.arc),
                if let Fate::Packed(count) = fate { Some(*count) } else { None },
            );
            let length = problem.length_of(arcs.clone());
            let outcome = bin_count
                .map_or_else(|| "discarded, its length is over the limit".to_owned(), bins);
            let text = format!(
                "Algorithm 1 with {}: {}, length {}: {outcome}",
                count_of(*long_arcs, "long arc"),
                names.join(" → "),
                number(&length)
            );
            json!({
                "kind": "candidate", "long_arcs": long_arcs, "arcs": arcs.collect::<Vec<_>>(), "length": Amount(length),
                "fate": if bin_count.is_some() { "packed" } else { "discarded" }, "bin_count": bin_count, "text": text,
            })
        }
        Event::SkippedFrom(long_arcs) => {
            let text = format!(
                "Algorithm 1 with {long_arcs} or more long arcs, or too much load: skipped, since \
                 it cannot win"
            );
            json!({"kind": "skipped", "long_arcs_from": long_arcs, "text": text})
        }
        Event::WinningChoice { long_arcs, groups, .. } => {
            let described: Vec<_> = groups
                .iter()
                .map(|group| {
                    format!(
                        "{} from {} to {}",
                        group.count,
                        number(&group.smallest),
                        number(&group.largest)
                    )
                })
                .collect();
            let text = format!(
                "winning choice: n = {long_arcs}, groups: {}",
                if groups.is_empty() { "none".to_owned() } else { described.join(", ") }
            );
            let group = |group: &Group| json!({"count": group.count, "largest": Amount(group.largest.clone()), "smallest": Amount(group.smallest.clone())});
            json!({"kind": "winning-choice", "n": long_arcs, "groups": groups.iter().map(group).collect::<Vec<_>>(), "text": text})
        }
        Event::Time { name, spent, .. } => time(name, *spent),
        Event::FirstPlanStood => {
            json!({"kind": "first-plan-stood", "text": "the first plan stood: no choice gave fewer bins"})
        }
        Event::Choices { total, tried, pruned, .. } => {
            let text = format!(
                "choices that could beat the shortest path: {} in all, {tried} tried, {} pruned",
                large_count(*total),
                large_count(*pruned)
            );
            json!({"kind": "choices", "total": total, "tried": tried, "pruned": pruned, "text": text})
        }
        _ => return None,
    })
}

fn time(name: &str, spent: Duration) -> Value {
    let text = format!("time in {name}: {:.1} ms", 1000.0 * spent.as_secs_f64());
    json!({"kind": "time", "name": name, "seconds": spent.as_secs_f64(), "text": text})
}

fn job_stage(
    material: Option<&str>,
    name: &str,
    cost: Option<&Quantity>,
    lower_bound: Option<&Quantity>,
) -> Value {
    let prefix = material.map(|material| format!("{material}: ")).unwrap_or_default();
    let found = cost.map_or("no plan".to_owned(), |cost| format!("cost {}", number(cost)));
    let proved = lower_bound
        .map_or("and there is none".to_owned(), |bound| format!("at least {}", number(bound)));
    let [cost, lower_bound] = [cost, lower_bound].map(|amount| amount.cloned().map(Amount));
    let text = format!("{prefix}{name}: {found}, {proved}");
    json!({"kind": "job-stage", "name": name, "material": material, "cost": cost, "lower_bound": lower_bound, "text": text})
}

/// An event of a whole job. `name_of` gives a material's name.
pub fn job_entry<'a>(event: &Event, name_of: impl Fn(usize) -> Option<&'a str>) -> Option<Value> {
    match event {
        Event::JobStage { material, name, cost, lower_bound, .. } => {
            Some(job_stage(name_of(*material), name, cost.as_ref(), lower_bound.as_ref()))
        }
        Event::GroundStage { name, cost, lower_bound, .. } => {
            Some(job_stage(None, name, cost.as_ref(), Some(lower_bound)))
        }
        Event::Time { name, spent, .. } => Some(time(name, *spent)),
        _ => None,
    }
}

/// What a whole job's certificate proves of one material.
pub fn material(name: Option<&str>, bound: &Quantity) -> Value {
    let text = format!(
        "{}: the certificate proves a cost of {}",
        name.unwrap_or("the job"),
        number(bound)
    );
    json!({"kind": "material", "name": name, "lower_bound": Amount(bound.clone()), "text": text})
}
