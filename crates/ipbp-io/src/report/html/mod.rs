//! The plan as one page that needs nothing else.

mod map;
mod markup;
mod schematic;

use std::io::{self, Write};

use super::view::{View, bin_colour};
use crate::plan::query::Command;
use crate::plan::{Status, phrases};
use crate::words::{bins, count_of};
use markup::escaped;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// The page may load nothing, whatever it comes to hold.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// A piece narrower than this percentage of a bin has no room for its size.
const NARROWEST_LABELLED: f64 = 5.0;

pub fn write(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let plan = view.plan;
    let title = match &plan.query.command {
        Command::Solve { from, to, .. } => {
            escaped(&format!("{} → {}", view.node(from), view.node(to)))
        }
        Command::Pack { .. } => "Cut list".to_owned(),
    };
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
    writeln!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
    writeln!(
        out,
        "<meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n<link rel=\"icon\" href=\"data:,\">"
    )?;
    writeln!(
        out,
        "<title>{title}: {}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>",
        bins(plan.bin_count.unwrap_or(0))
    )?;
    write_headline(view, out)?;
    writeln!(out, "<main>")?;
    if !view.arcs.is_empty() {
        writeln!(out, "<figure>")?;
        match view
            .network
            .zip(view.arcs.iter().map(|arc| view.line(arc)).collect::<Option<Vec<_>>>())
        {
            Some((network, lines)) => map::write(view, network, &lines, out)?,
            None => schematic::write(view, out)?,
        }
        writeln!(
            out,
            "<figcaption id=\"pointed\">Point at a piece or an arc to find the other.</figcaption>\n</figure>"
        )?;
    }
    write_bars(view, out)?;
    writeln!(out, "</main>")?;
    write_table(view, out)?;
    plan.notices.iter().try_for_each(|notice| {
        writeln!(out, "<p class=\"note\">Notice: {}</p>", escaped(&notice.to_string()))
    })?;
    writeln!(out, "<script>\n{SCRIPT}</script>\n</body>\n</html>")
}

pub fn write_reason(reason: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<!DOCTYPE html>\n<meta charset=\"utf-8\">\n<title>No plan</title>")?;
    writeln!(out, "<p>No plan: {}</p>", escaped(reason))
}

fn write_headline(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let plan = view.plan;
    let optimal = if plan.status == Status::Optimal { ", optimal" } else { "" };
    let mut figures = vec![
        (
            plan.bin_count.unwrap_or(0).to_string(),
            format!("bins of {}{optimal}", plan.query.load_with_unit(&plan.query.capacity.0)),
        ),
        (plan.lower_bound.unwrap_or(0).to_string(), "lower bound".to_owned()),
        (
            format!("{:.1}%", view.use_of_capacity()),
            format!("of capacity used{}", phrases::extras(&plan.query)),
        ),
    ];
    figures.extend(
        plan.shortest_path_bins
            .map(|count| (count.to_string(), "bins for the shortest path".to_owned())),
    );
    let limit = plan
        .query
        .max_length()
        .map(|limit| format!(", limit {}", plan.query.length_with_unit(limit)))
        .unwrap_or_default();
    figures.extend(plan.path.iter().map(|path| {
        (
            plan.query.length_with_unit(&path.length.0),
            format!("length of {}{limit}", count_of(path.arcs.len() as u64, "arc")),
        )
    }));
    writeln!(out, "<ul class=\"headline\">")?;
    figures
        .iter()
        .try_for_each(|(value, meaning)| writeln!(out, "<li><b>{value}</b> {meaning}</li>"))?;
    writeln!(out, "</ul>\n<p class=\"note\">{}</p>", escaped(&phrases::standing(plan)))
}

fn write_bars(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (capacity, kerf) = (view.plan.query.capacity.0.to_f64(), view.plan.query.kerf.0.to_f64());
    writeln!(out, "<section class=\"bins\" aria-label=\"Bins\">")?;
    for (nth, bin) in (1..).zip(view.plan.all_bins()) {
        let name = bin.repeat.map_or_else(|| nth.to_string(), |repeat| format!("{repeat} ×"));
        write!(
            out,
            "<div class=\"bin\"><span class=\"name\">{name}</span><div class=\"bar\" style=\"--colour:{}\">",
            bin_colour(nth)
        )?;
        for (piece, offset) in view.offsets(bin) {
            let times = piece.times() as f64;
            let [left, width] =
                [offset.to_f64(), piece.amount().to_f64() * times + kerf * (times - 1.0)]
                    .map(|amount| 100.0 * amount / capacity);
            let size = if piece.times() > 1 {
                format!("{} × {}", piece.times(), view.load(piece.amount()))
            } else {
                view.load(piece.amount())
            };
            let arc = view
                .position(piece)
                .map(|index| format!(" data-arc=\"{index}\" tabindex=\"0\""))
                .unwrap_or_default();
            let (title, shown) = (
                escaped(format!("{size} {}", view.label(piece)).trim_end()),
                if width < NARROWEST_LABELLED { "" } else { &size },
            );
            write!(
                out,
                "<span class=\"piece\"{arc} style=\"left:{left:.2}%;width:{width:.2}%\" title=\"{title}\">{shown}</span>"
            )?;
        }
        writeln!(
            out,
            "</div><span class=\"left\">{} left</span></div>",
            bin.offcut.as_ref().map(|offcut| view.load(&offcut.0)).unwrap_or_default()
        )?;
    }
    writeln!(out, "</section>")
}

fn write_table(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let is_route = view.plan.path.is_some();
    let titles = if is_route {
        ["Bin", "Arc", "From → to", "Starts at", "Load"]
    } else {
        ["Pattern", "Item", "Pieces", "Starts at", "Size"]
    };
    writeln!(
        out,
        "<h2>Pieces</h2>\n<table>\n<thead><tr><th>{}</th></tr></thead>\n<tbody>",
        titles.join("</th><th>")
    )?;
    for (nth, bin) in (1..).zip(view.plan.all_bins()) {
        for (piece, offset) in view.offsets(bin) {
            let index = piece.index().unwrap_or_default();
            let (key, name, detail) = match view.arc_of(piece) {
                Some(arc) => (
                    format!(" data-arc=\"{}\"", view.position(piece).unwrap_or_default()),
                    arc.id.clone(),
                    format!("{} → {}", view.node(&arc.from), view.node(&arc.to)),
                ),
                None => (
                    String::new(),
                    piece.name.clone(),
                    format!("{} in each of {}", piece.times(), bins(bin.times())),
                ),
            };
            let cells = [
                escaped(&name.unwrap_or_else(|| format!("#{index}"))),
                escaped(&detail),
                view.load(&offset),
                view.load(piece.amount()),
            ];
            writeln!(
                out,
                "<tr{key}><td><i style=\"background:{}\"></i>{nth}</td><td>{}</td></tr>",
                bin_colour(nth),
                cells.join("</td><td>")
            )?;
        }
    }
    writeln!(out, "</tbody>\n</table>")
}
