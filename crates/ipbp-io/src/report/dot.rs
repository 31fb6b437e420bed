//! The route for Graphviz.

use std::io::{self, Write};

use super::view::{View, bin_colour};
use crate::plan::phrases;
use crate::words::{bin_list, printable};

/// Graphviz reads backslash escapes and HTML entities inside a quoted label.
fn escaped(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

pub fn write(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let plan = view.plan;
    writeln!(out, "digraph route {{\n  rankdir=LR;")?;
    let bound = phrases::lower_bound(plan);
    let bin = escaped(&view.bin_name().one);
    writeln!(out, "  label=\"{}, at least {bound}\";", escaped(&phrases::outlay(plan)))?;
    // Each route has a node before its first pull, and one after each pull.
    for (route, entry) in view.routes.iter().enumerate() {
        let pulls = view.pulls_of(route);
        let ends = view.pulls[pulls.clone()].iter().map(|pull| view.end_of(pull));
        for (node, name) in
            (pulls.start + route..).zip([view.place(&entry.from)].into_iter().chain(ends))
        {
            writeln!(out, "  n{node} [label=\"{}\"];", escaped(&name))?;
        }
    }
    for (position, pull) in view.pulls.iter().enumerate() {
        let (node, numbers) = (position + pull.route, &pull.bins);
        let name = view.has_route_table().then(|| view.route_name(pull.route));
        let id = name
            .as_deref()
            .or(pull.id())
            .map(|id| format!("{}\\n", escaped(id)))
            .unwrap_or_default();
        let (bin, look) = match numbers.last() {
            Some(&last) => (
                format!("{bin} {}", bin_list(numbers)),
                format!("color=\"{}\", penwidth=2", bin_colour(last)),
            ),
            None => (format!("no {bin}"), "style=dashed".to_owned()),
        };
        writeln!(
            out,
            "  n{node} -> n{} [label=\"{id}{}, {bin}\", {look}];",
            node + 1,
            escaped(&view.load(&pull.load))
        )?;
    }
    writeln!(out, "}}")
}
