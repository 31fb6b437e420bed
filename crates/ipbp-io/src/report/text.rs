//! The plan for a person at a terminal.

use std::io::{self, Write};

use super::joints::Joints;
use super::view::View;
use super::{schedule, stock_use, trenches};
use crate::plan::file::Status;
use crate::plan::{explain, phrases};
use crate::words::{capitalised, count_of, printable};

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
    if stock_use::needs_list(view) {
        writeln!(out, "\n{bold}Shopping list{plain}")?;
        stock_use::shopping_list(view).write_text(out)?;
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
            view.length_with_unit(&length)
        )?;
        schedule::routes(view).write_text(out)?;
    } else if let [path] = plan.all_paths() {
        let (arcs, length) =
            (count_of(path.arcs.len() as u64, "arc"), view.length_with_unit(&path.length.0));
        let asides = view.length_asides(path);
        let asides = if asides.is_empty() { asides } else { format!(" ({asides})") };
        writeln!(out, "\n{bold}Route{plain}: {arcs}, length {length}{asides}")?;
        // With joints, the two schedules below say it all.
        if !query.has_joints() || view.pulls.iter().any(|pull| pull.bins.is_empty()) {
            schedule::pulls(view).write_text(out)?;
        }
    }
    let joints = Joints::new(view);
    if count > 0 {
        let (title, table) = match (view.has_routes(), query.is_whole_job()) {
            (true, true) => {
                ("Pulling schedule".to_owned(), schedule::pulling(view, &joints, None).table)
            }
            (true, false) => (capitalised(&view.bin_name().many), schedule::bins(view)),
            (false, _) => ("Cut list".to_owned(), schedule::bins(view)),
        };
        writeln!(
            out,
            "\n{bold}{title}{plain}: {:.1}% used{}",
            view.use_of_capacity(),
            phrases::extras(query)
        )?;
        table.write_text(out)?;
        schedule::note_on_marks(view).into_iter().try_for_each(|note| writeln!(out, "{note}"))?;
    }
    if !joints.all.is_empty() {
        writeln!(out, "\n{bold}Joints{plain}")?;
        joints.schedule(view, |_| true).write_text(out)?;
    }
    if !plan.explain.is_empty() {
        writeln!(out, "\n{bold}What was tried{plain}")?;
        explain::lines(plan).try_for_each(|line| writeln!(out, "  {}", printable(line)))?;
    }
    Ok(())
}
