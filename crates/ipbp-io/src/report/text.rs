//! The plan for a person at a terminal.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::view::View;
use crate::plan::file::{Bin, Path, PieceEntry, Status};
use crate::plan::{explain, phrases};
use crate::words::{bin_list, bins, count_of, printable};

/// A longer cell overhangs its column instead of widening it.
const WIDEST_COLUMN: usize = 40;

pub fn write(view: &View<'_>, has_colour: bool, out: &mut dyn Write) -> io::Result<()> {
    let plan = view.plan;
    let (bold, plain) = if has_colour { ("\x1b[1m", "\x1b[0m") } else { ("", "") };
    let (count, status) = (
        plan.bin_count.unwrap_or(0),
        if plan.status == Status::Optimal { "optimal" } else { "feasible" },
    );
    writeln!(
        out,
        "{bold}{} of {}: {status}{plain}",
        bins(count),
        plan.query.load_with_unit(&plan.query.capacity.0)
    )?;
    writeln!(out, "{}", phrases::standing(plan))?;
    if let Some(shortest) = plan.shortest_path_bins.filter(|&shortest| shortest > count) {
        writeln!(out, "The shortest path, packed largest first, would need {shortest}.")?;
    }
    if let Some(path) = &plan.path {
        let limit = plan
            .query
            .max_length()
            .map(|limit| format!(" (limit {})", plan.query.length_with_unit(limit)))
            .unwrap_or_default();
        writeln!(
            out,
            "\n{bold}Route{plain}: {}, length {}{limit}",
            count_of(path.arcs.len() as u64, "arc"),
            plan.query.length_with_unit(&path.length.0)
        )?;
        write_route(view, path, out)?;
    }
    if count > 0 {
        let title = if plan.path.is_some() { "Bins" } else { "Cut list" };
        writeln!(
            out,
            "\n{bold}{title}{plain}: {:.1}% used{}",
            view.use_of_capacity(),
            phrases::extras(&plan.query)
        )?;
        write_bins(view, out)?;
    }
    if !plan.explain.is_empty() {
        writeln!(out, "\n{bold}What was tried{plain}")?;
        explain::lines(plan).try_for_each(|line| writeln!(out, "  {}", printable(line)))?;
    }
    Ok(())
}

fn write_route(view: &View<'_>, path: &Path, out: &mut dyn Write) -> io::Result<()> {
    let has_ids = path.arcs.iter().any(|arc| arc.id.is_some());
    let has_loads = path.arcs.iter().any(|arc| arc.load.0 != arc.length.0);
    let rows = path.arcs.iter().zip(&view.bins_of).map(|(arc, numbers)| {
        let bin = if numbers.is_empty() { "-".to_owned() } else { bin_list(numbers) };
        [
            arc.id.clone().unwrap_or_default(),
            view.node(&arc.from),
            view.node(&arc.to),
            view.plan.query.length(&arc.length.0),
            view.load(&arc.load.0),
            bin,
        ]
    });
    let columns = [
        TextColumn::left("id").when(has_ids),
        TextColumn::left("from"),
        TextColumn::left("to"),
        TextColumn::right("length"),
        TextColumn::right("load").when(has_loads),
        TextColumn::right("bin"),
    ];
    write_table(columns, rows.collect(), out)
}

fn write_bins(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let piece = |piece: &PieceEntry| {
        let times =
            if piece.times() > 1 { format!("{} × ", piece.times()) } else { String::new() };
        let label = Some(view.label(piece))
            .filter(|label| !label.is_empty())
            .map(|label| format!(" ({label})"));
        format!("{times}{}{}", view.load(piece.amount()), label.unwrap_or_default())
    };
    let row = |(nth, bin): (u64, &Bin)| {
        let offcut = bin.offcut.as_ref().map(|offcut| view.load(&offcut.0)).unwrap_or_default();
        [
            bin.repeat.unwrap_or(nth).to_string(),
            view.load(&bin.load.0),
            offcut,
            bin.items.iter().map(piece).collect::<Vec<_>>().join(" + "),
        ]
    };
    let (first, rest) =
        if view.plan.path.is_some() { ("bin", "left") } else { ("times", "offcut") };
    write_table(
        [
            TextColumn::right(first),
            TextColumn::right("used"),
            TextColumn::right(rest),
            TextColumn::left("pieces"),
        ],
        (1..).zip(view.plan.all_bins()).map(row).collect(),
        out,
    )
}

#[derive(Clone, Copy)]
struct TextColumn {
    title: &'static str,
    is_right_aligned: bool,
    is_shown: bool,
}

impl TextColumn {
    fn left(title: &'static str) -> Self {
        Self { title, is_right_aligned: false, is_shown: true }
    }

    fn right(title: &'static str) -> Self {
        Self { is_right_aligned: true, ..Self::left(title) }
    }

    fn when(self, is_shown: bool) -> Self {
        Self { is_shown, ..self }
    }
}

fn write_table<const N: usize>(
    columns: [TextColumn; N],
    mut rows: Vec<[String; N]>,
    out: &mut dyn Write,
) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    rows.insert(0, columns.map(|column| column.title.to_owned()));
    let width = |column: usize| {
        rows.iter().map(|row| printable(&row[column]).width()).max().unwrap_or(0).min(WIDEST_COLUMN)
    };
    let widths: [usize; N] = std::array::from_fn(width);
    for row in &rows {
        let cells = (0..N).filter(|&column| columns[column].is_shown).map(|column| {
            let cell = printable(&row[column]);
            let padding = " ".repeat(widths[column].saturating_sub(cell.width()));
            if columns[column].is_right_aligned {
                format!("  {padding}{cell}")
            } else {
                format!("  {cell}{padding}")
            }
        });
        writeln!(out, "{}", cells.collect::<String>().trim_end())?;
    }
    Ok(())
}
