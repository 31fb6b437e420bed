//! Text, tables and pulls as HTML, for the page and its drawings.

use std::io::{self, Write};

use crate::report::table::{Column, Table};
use crate::report::view::{Pull, View, bin_colour};
use crate::words::{bin_list, printable};

/// The colour of an arc that is in no bin.
const UNLOADED: &str = "#6b7280";

pub fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// `key` gives the attributes of each row.
pub fn write_table(
    title: &str,
    table: &Table,
    key: impl Fn(usize) -> String,
    out: &mut dyn Write,
) -> io::Result<()> {
    let class = |column: &Column| if column.is_right_aligned { " class=\"n\"" } else { "" };
    write!(out, "<h2>{title}</h2>\n<table>\n<thead><tr>")?;
    table
        .columns
        .iter()
        .try_for_each(|column| write!(out, "<th{}>{}</th>", class(column), column.title))?;
    writeln!(out, "</tr></thead>\n<tbody>")?;
    for (nth, row) in table.rows.iter().enumerate() {
        write!(out, "<tr{}>", key(nth))?;
        for (cell, column) in row.iter().zip(&table.columns) {
            write!(out, "<td{}>{}</td>", class(column), escaped(cell))?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody>\n</table>")
}

impl View<'_> {
    /// What pointing at a pull says, as HTML.
    fn caption(&self, pull: &Pull<'_>) -> String {
        let route =
            self.has_route_table().then(|| format!("route {}", self.route_name(pull.route)));
        let id = route.as_deref().or(pull.id()).map(|id| format!("{id}: ")).unwrap_or_default();
        let bin = if pull.bins.is_empty() {
            "no bin".to_owned()
        } else {
            format!("bin {}", bin_list(&pull.bins))
        };
        escaped(&format!(
            "{id}{} → {}, load {}, {bin}",
            self.node(&pull.from()),
            self.node(&pull.to()),
            self.plan.query.load_with_unit(&pull.load)
        ))
    }

    /// A pull in a drawing, along the SVG path `course`.
    pub(super) fn write_pull(
        &self,
        position: usize,
        course: &str,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let pull = &self.pulls[position];
        let class = if pull.bins.is_empty() { "arc unloaded" } else { "arc" };
        let colour =
            pull.bins.last().map_or_else(|| UNLOADED.to_owned(), |&number| bin_colour(number));
        writeln!(
            out,
            "<path class=\"{class}\" data-arc=\"{position}\" data-route=\"{}\" stroke=\"{colour}\" d=\"{course}\"><title>{}</title></path>",
            pull.route,
            self.caption(pull)
        )
    }
}
