//! The route for Graphviz.

use std::io::{self, Write};

use super::view::{View, bin_colour};
use crate::words::{bin_list, bins, printable};

/// Graphviz reads backslash escapes and HTML entities inside a quoted label.
fn escaped(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

pub fn write(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let plan = view.plan;
    writeln!(out, "digraph route {{\n  rankdir=LR;")?;
    writeln!(
        out,
        "  label=\"{} of {}, at least {}\";",
        bins(plan.bin_count.unwrap_or(0)),
        escaped(&plan.query.load_with_unit(&plan.query.capacity.0)),
        plan.lower_bound.unwrap_or(0)
    )?;
    for (position, name) in plan.path.iter().flat_map(|path| &path.nodes).enumerate() {
        writeln!(out, "  n{position} [label=\"{}\"];", escaped(&view.node(name)))?;
    }
    for (position, (arc, numbers)) in view.arcs.iter().zip(&view.bins_of).enumerate() {
        let id = arc.id.as_deref().map(|id| format!("{}\\n", escaped(id))).unwrap_or_default();
        let (bin, look) = match numbers.last() {
            Some(&last) => (
                format!("bin {}", bin_list(numbers)),
                format!("color=\"{}\", penwidth=2", bin_colour(last)),
            ),
            None => ("no bin".to_owned(), "style=dashed".to_owned()),
        };
        writeln!(
            out,
            "  n{position} -> n{} [label=\"{id}{}, {bin}\", {look}];",
            position + 1,
            escaped(&view.load(&arc.load.0))
        )?;
    }
    writeln!(out, "}}")
}
