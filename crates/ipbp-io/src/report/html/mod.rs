//! The plan as one page that needs nothing else.

mod bars;
mod map;
mod markup;
mod plot;
mod schematic;
mod sheets;

use std::io::{self, Write};

use super::joints::Joints;
use super::table::Table;
use super::view::View;
use super::{schedule, stock_use, trenches};
use crate::plan::{PlanFile, Status, phrases};
use crate::words::{count_of, money};
use map::Drawing;
use markup::{escaped, write_table, write_table_with_note};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// The page may load nothing, whatever it comes to hold.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

fn title(view: &View<'_>) -> String {
    match &view.routes[..] {
        [] => "Cut list".to_owned(),
        [route] => escaped(&format!("{} → {}", view.place(&route.from), view.place(&route.to))),
        routes => count_of(routes.len() as u64, "route"),
    }
}

fn write_head(title: &str, subtitle: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
    writeln!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
    writeln!(
        out,
        "<meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n<link rel=\"icon\" href=\"data:,\">"
    )?;
    writeln!(
        out,
        "<title>{title}: {}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>",
        escaped(subtitle)
    )
}

/// One line for each input, which opens to the rest. It is open already where there is a guess.
fn write_summaries(plan: &PlanFile, out: &mut dyn Write) -> io::Result<()> {
    for summary in &plan.read {
        let ((first, details), open) =
            (summary.lines(), if summary.guesses().is_empty() { "" } else { " open" });
        write!(out, "<details class=\"read\"{open}><summary>Read {}</summary>", escaped(&first))?;
        details.iter().try_for_each(|line| write!(out, "<p>{}</p>", escaped(line)))?;
        writeln!(out, "</details>")?;
    }
    Ok(())
}

fn write_notices(plan: &PlanFile, out: &mut dyn Write) -> io::Result<()> {
    plan.notices_beside_summaries().try_for_each(|notice| {
        writeln!(out, "<p class=\"notice\">Notice: {}</p>", escaped(&notice.to_string()))
    })
}

fn write_foot(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<script>\n{SCRIPT}</script>\n</body>\n</html>")
}

pub fn write(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (joints, drawing, no_key) = (Joints::new(view), Drawing::new(view), |_| String::new());
    write_head(&title(view), &phrases::outlay(view.plan), out)?;
    write_summaries(view.plan, out)?;
    write_headline(view, out)?;
    if stock_use::needs_list(view) {
        write_table("Shopping list", &stock_use::shopping_list(view), no_key, out)?;
    }
    if let Some(table) = trenches::by_rate(view) {
        write_table("Ground", &table, no_key, out)?;
    }
    writeln!(out, "<main>")?;
    write_figure(view, drawing.as_ref(), &joints, out)?;
    bars::write(view, out)?;
    writeln!(out, "</main>")?;
    if view.has_route_table() {
        write_table(
            "Routes",
            &schedule::routes(view),
            |route| format!(" data-route=\"{route}\""),
            out,
        )?;
    }
    write_pieces(view, &joints, out)?;
    write_table("Joints", &joints.schedule(view, |_| true), no_key, out)?;
    if let Some(credit) = view.input.and_then(|input| input.file.credit) {
        writeln!(out, "<p class=\"note\">{credit}</p>")?;
    }
    write_notices(view.plan, out)?;
    if view.has_routes() {
        sheets::write(view, drawing.as_ref(), &joints, out)?;
    }
    write_foot(out)
}

/// The cut list, or the pulling schedule. In print, the bins' sheets take the place of that.
fn write_pieces(view: &View<'_>, joints: &Joints, out: &mut dyn Write) -> io::Result<()> {
    let (title, pieces) = schedule::pieces(view, joints);
    let key = |row: usize| {
        view.position(pieces.entries[row])
            .map(|pull| format!(" data-arc=\"{pull}\""))
            .unwrap_or_default()
    };
    writeln!(out, "<section class=\"{}\">", if view.has_routes() { "screen" } else { "saw" })?;
    let of_sheets = view
        .has_routes()
        .then(|| format!("In print, each {} has a sheet of its own.", view.bin_name().one));
    let note = schedule::note_on_marks(view).or(of_sheets).unwrap_or_default();
    write_table_with_note(title, &note, &pieces.table, key, out)?;
    writeln!(out, "</section>")
}

/// A map where there are coordinates, and else a diagram of the only route.
fn write_figure(
    view: &View<'_>,
    drawing: Option<&Drawing<'_>>,
    joints: &Joints,
    out: &mut dyn Write,
) -> io::Result<()> {
    if view.pulls.is_empty() || (drawing.is_none() && view.routes.len() > 1) {
        return Ok(());
    }
    writeln!(out, "<figure>")?;
    let hint = if let Some(drawing) = drawing {
        map::write(view, drawing, joints, out)?;
        if view.input.is_some_and(|input| input.file.credit.is_some()) {
            writeln!(out, "<small class=\"note\">© OpenStreetMap contributors</small>")?;
        }
        " Scroll to zoom, drag to move, and double-click to see it all."
    } else {
        schematic::write(view, out)?;
        ""
    };
    writeln!(
        out,
        "<figcaption id=\"pointed\">Point at a piece or an arc to find the other.{hint}</figcaption>\n</figure>"
    )
}

/// `cheapest` is the plan of the first mark.
pub fn write_tradeoff(
    cheapest: &PlanFile,
    marks: &[plot::Mark],
    table: &Table,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_head(&title(&View::new(cheapest, None)), "length against cost", out)?;
    write_summaries(cheapest, out)?;
    plot::write(&cheapest.query, marks, out)?;
    writeln!(
        out,
        "<p class=\"note\">A filled point is proved the shortest at its cost. The cheapest takes {}. {}</p>",
        escaped(&phrases::outlay(cheapest)),
        escaped(&phrases::standing(cheapest))
    )?;
    write_table("The shortest route for each cost", table, |_| String::new(), out)?;
    write_notices(cheapest, out)?;
    write_foot(out)
}

pub fn write_reason(reason: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<!DOCTYPE html>\n<meta charset=\"utf-8\">\n<title>No plan</title>")?;
    writeln!(out, "<p>No plan: {}</p>", escaped(reason))
}

fn write_headline(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (plan, query) = (view.plan, &view.plan.query);
    let optimal = if plan.status == Status::Optimal { ", optimal" } else { "" };
    let size = query.capacity.as_ref().map(|size| format!(" of {}", query.load_with_unit(&size.0)));
    let name = view.bin_name();
    let noun = if plan.bin_count == Some(1) { &name.one } else { &name.many };
    let (count, bins) =
        (plan.bin_count.unwrap_or(0).to_string(), format!("{noun}{}", size.unwrap_or_default()));
    let bound = (phrases::lower_bound(plan), "lower bound".to_owned());
    let mut figures = if query.has_costs() {
        vec![
            (money(&plan.cost().unwrap_or_default()), format!("cost{optimal}")),
            bound,
            (count, bins),
        ]
    } else {
        vec![(count, bins + optimal), bound]
    };
    figures.push((
        format!("{:.1}%", view.use_of_capacity()),
        format!("of capacity used{}", phrases::extras(query)),
    ));
    figures.extend(
        plan.shortest_path_bins
            .map(|count| (count.to_string(), format!("{} for the shortest path", name.many))),
    );
    let paths = plan.all_paths();
    if query.joint_cost.is_some() {
        figures.push((
            paths.iter().filter_map(|path| path.joints).sum::<u64>().to_string(),
            "joints".to_owned(),
        ));
    }
    let length = view.length_with_unit(&plan.length());
    match paths {
        [] => {}
        [path] => {
            let meaning = [
                format!("length of {}", count_of(path.arcs.len() as u64, "arc")),
                view.length_asides(path),
            ];
            figures.push((length, meaning.join(", ").trim_end_matches(", ").to_owned()));
        }
        _ => figures.push((length, "length of all routes".to_owned())),
    }
    writeln!(out, "<ul class=\"headline\">")?;
    figures.iter().try_for_each(|(value, meaning)| {
        writeln!(out, "<li><b>{}</b> {}</li>", escaped(value), escaped(meaning))
    })?;
    let standing =
        Vec::from_iter([phrases::standing(plan)].into_iter().chain(phrases::remarks(plan)));
    writeln!(out, "</ul>\n<p class=\"note\">{}</p>", escaped(&standing.join(" ")))
}
