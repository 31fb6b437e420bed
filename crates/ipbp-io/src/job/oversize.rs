//! What is said of a load that is larger than a bin.

use ipbp_core::{BinRules, Quantity};

use crate::input::{Items, NetworkInput};
use crate::notice::{Notice, Topic};
use crate::plan::query::Query;
use crate::words::count_of;

pub(super) fn arc(input: &NetworkInput, index: usize, rules: &BinRules) -> String {
    let place = match input.file.line_of(index) {
        Some(line) => format!("line {line}"),
        None => format!("arc at index {}", input.file.origin_of(index).0),
    };
    let step = input.network().step(index);
    let [from, to] =
        step.map_or([""; 2], |step| [step.from, step.to].map(|node| input.node_name(node)));
    let load = rules.with_allowance(&input.network().loads().get(index).unwrap_or_default());
    format!(
        "{}, {place}: the arc from \"{from}\" to \"{to}\" has a load of {load}, and a bin holds {}",
        input.name, rules.capacity
    )
}

pub(super) fn item(items: &Items, item: usize, rules: &BinRules) -> String {
    let size = rules.with_allowance(&items.sizes.get(item).unwrap_or_default());
    let name = items.name(item).map_or_else(|| "the item".to_owned(), |name| format!("\"{name}\""));
    format!(
        "{}, line {}: {name} has size {size}, and the capacity is {}",
        items.file_name, items.lines[item], rules.capacity
    )
}

pub(super) fn left_out(items: &Items, index: usize, rules: &BinRules) -> Notice {
    Topic::Options.notice(format!("{}; it was left out", item(items, index, rules)))
}

pub(super) fn skipped_arcs(count: Option<usize>, query: &Query, capacity: &Quantity) -> Notice {
    let which = count.map_or_else(|| "the arcs".to_owned(), |count| count_of(count as u64, "arc"));
    let limit = if query.max_piece.as_ref().is_some_and(|most| most.0 == *capacity) {
        "piece"
    } else {
        "bin"
    };
    let remedy = match (&query.joint_cost, &query.max_piece) {
        (Some(_), _) => "--joint-every would let joints lie inside them",
        (None, Some(_)) => "--joint-cost with --joint-every would let joints lie inside them",
        (None, None) => "--oversize split would allow any",
    };
    let capacity = query.load_with_unit(capacity);
    Topic::Result.notice(format!("skipped {which} larger than a {limit} of {capacity}; {remedy}"))
}
