//! Text, tables and pulls as HTML, for the page and its drawings.

use std::io::{self, Write};

use crate::report::table::{Layout, Table};
use crate::report::view::{Pull, View, bin_colour};
use crate::words::{bin_list, printable};

/// The colour of an arc that is in no bin.
const UNLOADED: &str = "#6b7280";

/// A column of texts no longer than this, such as tags, is never wrapped.
const LONGEST_UNBROKEN: usize = 14;

pub fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// `key` gives the attributes of each row. A table with no rows is left out.
pub fn write_table(
    title: &str,
    table: &Table,
    key: impl Fn(usize) -> String,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_table_with_note(title, "", table, key, out)
}

/// The same, with a note on how to read it.
pub fn write_table_with_note(
    title: &str,
    note: &str,
    table: &Table,
    key: impl Fn(usize) -> String,
    out: &mut dyn Write,
) -> io::Result<()> {
    if table.rows.is_empty() {
        return Ok(());
    }
    let (long, short): (Vec<usize>, Vec<usize>) =
        (0..table.columns.len()).partition(|&column| table.columns[column].layout == Layout::Long);
    // Numbers need no class, since they are most of a large page.
    let class = |column: usize| match table.columns[column].layout {
        Layout::Right => "",
        _ if table.rows.iter().all(|row| row[column].text.len() <= LONGEST_UNBROKEN) => {
            " class=word"
        }
        _ => " class=text",
    };
    let classes = Vec::from_iter((0..table.columns.len()).map(class));
    writeln!(out, "<h2>{title}</h2>")?;
    if !note.is_empty() {
        writeln!(out, "<p class=note>{}</p>", escaped(note))?;
    }
    write!(out, "<table>\n<thead><tr>")?;
    for &column in &short {
        write!(out, "<th{}>{}</th>", classes[column], escaped(&table.columns[column].title()))?;
    }
    writeln!(out, "</tr></thead>\n<tbody>")?;
    for row in 0..table.rows.len() {
        write!(
            out,
            "<tr{}{}>",
            key(row),
            if table.continues_group(row) { " class=more" } else { "" }
        )?;
        for &column in &short {
            write!(out, "<td{}>{}</td>", classes[column], escaped(table.text(row, column)))?;
        }
        writeln!(out, "</tr>")?;
        let said = long.iter().filter(|&&column| !table.text(row, column).is_empty());
        let said = Vec::from_iter(said.map(|&column| {
            format!("{}: {}", table.columns[column].title(), table.text(row, column))
        }));
        if !said.is_empty() {
            let text = escaped(&said.join(" · "));
            writeln!(
                out,
                "<tr{} class=long><td></td><td colspan={}>{text}</td></tr>",
                key(row),
                short.len() - 1
            )?;
        }
    }
    writeln!(out, "</tbody>\n</table>")
}

impl View<'_> {
    /// What pointing at a pull says, as HTML.
    fn caption(&self, pull: &Pull<'_>) -> String {
        let route =
            self.has_route_table().then(|| format!("route {}", self.route_name(pull.route)));
        let id = route.as_deref().or(pull.id()).map(|id| format!("{id}: ")).unwrap_or_default();
        let name = &self.bin_name().one;
        let bin = if pull.bins.is_empty() {
            format!("no {name}")
        } else {
            format!("{name} {}", bin_list(&pull.bins))
        };
        escaped(&format!(
            "{id}{} → {}, {}, {bin}",
            self.start_of(pull),
            self.end_of(pull),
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
        let route = self.has_route_table().then(|| format!(" data-route=\"{}\"", pull.route));
        let class = if pull.bins.is_empty() { "arc unloaded" } else { "arc" };
        let colour =
            pull.bins.last().map_or_else(|| UNLOADED.to_owned(), |&number| bin_colour(number));
        writeln!(
            out,
            "<path class=\"{class}\" data-arc=\"{position}\"{} stroke=\"{colour}\" d=\"{course}\"><title>{}</title></path>",
            route.unwrap_or_default(),
            self.caption(pull)
        )
    }
}
