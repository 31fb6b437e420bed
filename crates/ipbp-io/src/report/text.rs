//! The plan for a person at a terminal.

use std::io::{self, Write};

use super::view::View;
use super::{schedule, stock_use, trenches};
use crate::plan::file::Status;
use crate::plan::{explain, phrases};
use crate::words::{count_of, printable};

pub fn write(view: &View<'_>, has_colour: bool, out: &mut dyn Write) -> io::Result<()> {
    let (plan, query) = (view.plan, &view.plan.query);
    let (bold, plain) = if has_colour { ("\x1b[1m", "\x1b[0m") } else { ("", "") };
    let count = plan.bin_count.unwrap_or(0);
    let status = if plan.status == Status::Optimal { "optimal" } else { "feasible" };
    writeln!(out, "{bold}{}: {status}{plain}", phrases::outlay(plan))?;
    writeln!(out, "{}", phrases::standing(plan))?;
    phrases::remarks(plan).try_for_each(|remark| writeln!(out, "{remark}"))?;
    if let Some(shortest) = plan.shortest_path_bins.filter(|&shortest| shortest > count) {
        writeln!(out, "The shortest path, packed largest first, would need {shortest}.")?;
    }
    if let Some(list) = stock_use::shopping_list(view) {
        writeln!(out, "\n{bold}Shopping list{plain}")?;
        list.write_text(out)?;
    }
    if let Some(table) = trenches::by_rate(view) {
        writeln!(out, "\n{bold}Ground{plain}")?;
        table.write_text(out)?;
    }
    if view.has_route_table() {
        let length = plan.length();
        writeln!(
            out,
            "\n{bold}Routes{plain}: {}, length {}",
            view.routes.len(),
            query.length_with_unit(&length)
        )?;
        schedule::routes(view).write_text(out)?;
    } else if let [path] = plan.all_paths() {
        let (arcs, length) =
            (count_of(path.arcs.len() as u64, "arc"), query.length_with_unit(&path.length.0));
        let asides = phrases::length_asides(query, path);
        let asides = if asides.is_empty() { asides } else { format!(" ({asides})") };
        writeln!(out, "\n{bold}Route{plain}: {arcs}, length {length}{asides}")?;
        schedule::pulls(view).write_text(out)?;
    }
    if count > 0 {
        let (title, table) = match (view.has_routes(), query.is_whole_job()) {
            (true, true) => ("Pulling schedule", schedule::pieces(view)),
            (true, false) => ("Bins", schedule::bins(view)),
            (false, _) => ("Cut list", schedule::bins(view)),
        };
        writeln!(
            out,
            "\n{bold}{title}{plain}: {:.1}% used{}",
            view.use_of_capacity(),
            phrases::extras(query)
        )?;
        table.write_text(out)?;
    }
    if !plan.explain.is_empty() {
        writeln!(out, "\n{bold}What was tried{plain}")?;
        explain::lines(plan).try_for_each(|line| writeln!(out, "  {}", printable(line)))?;
    }
    Ok(())
}
