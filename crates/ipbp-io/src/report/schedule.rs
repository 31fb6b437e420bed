//! The tables of routes and pieces.

use std::ops::Range;

use super::joints::Joints;
use super::table::{Cell, Column, Table};
use super::view::View;
use crate::plan::file::{Bin, Path, PieceEntry};

/// A row for each route.
pub fn routes(view: &View<'_>) -> Table {
    let query = &view.plan.query;
    let rows = view.routes.iter().zip(view.plan.all_paths()).enumerate().map(
        |(route, (asked, path)): (_, (_, &Path))| {
            let shortest =
                path.shortest_length.as_ref().filter(|shortest| shortest.0 < path.length.0);
            [
                view.route_name(route).into(),
                asked.material.clone().into(),
                view.place(&asked.from).into(),
                view.place(&asked.to).into(),
                Cell::length(view, &path.length.0),
                shortest.map(|shortest| Cell::length(view, &shortest.0)).into(),
                path.joints.unwrap_or(0).into(),
                Cell::bins(&view.bins_of(route)),
            ]
        },
    );
    let columns = [
        Column::left("route"),
        Column::left("material"),
        Column::left("from"),
        Column::left("to"),
        Column::of_lengths("length", view),
        Column::of_lengths("shortest", view),
        Column::right("joints").when(!query.no_joints && !query.shared_loads),
        Column::right(&view.bin_name().one),
    ];
    Table::new(columns, rows)
}

/// What a piece's amount is called.
fn amount_column(view: &View<'_>) -> Column {
    Column::of_loads(if view.cuts_lengths() { "cut" } else { "load" }, view)
}

/// A row for each pull of a job's only route, in the order of travel.
pub fn pulls(view: &View<'_>) -> Table {
    let rows = view.pulls.iter().map(|pull| {
        [
            view.along(pull).into(),
            view.start_of(pull).into(),
            view.end_of(pull).into(),
            Cell::length(view, &pull.length()),
            Cell::load(view, &pull.load),
            Cell::bins(&pull.bins),
        ]
    });
    let has_only_ids =
        view.pulls.iter().all(|pull| view.along(pull) == pull.id().unwrap_or_default());
    let columns = [
        if view.plan.query.has_joints() {
            Column::long("along")
        } else {
            Column::left(if has_only_ids { "id" } else { "along" })
        },
        Column::left("from"),
        Column::left("to"),
        Column::of_lengths("length", view),
        amount_column(view)
            .when(view.pulls.iter().any(|pull| pull.load != view.rounded(&pull.length()))),
        Column::right(&view.bin_name().one),
    ];
    Table::new(columns, rows)
}

/// The marks at which to cut a bar, as a list.
fn marks(view: &View<'_>, bin: &Bin) -> String {
    let mut marks = Vec::from_iter(
        view.plan.query.trim.iter().map(|trim| format!("{} (trim)", view.load(&trim.0))),
    );
    for (piece, offset) in view.offsets(bin) {
        marks.extend(view.marks(piece, &offset).map(|mark| view.load(&mark)));
        if view.is_run(piece) {
            let pitch = view.load(&(piece.amount() + &view.plan.query.kerf.0));
            marks.push(format!("{} more at every {pitch}", piece.times() - 1));
        }
    }
    marks.join(", ")
}

/// A row for each bin, or for each pattern of a cut list.
pub fn bins(view: &View<'_>) -> Table {
    let piece = |piece: &PieceEntry| {
        let times =
            if piece.times() > 1 { format!("{} × ", piece.times()) } else { String::new() };
        let label = Some(view.label(piece))
            .filter(|label| !label.is_empty())
            .map(|label| format!(" ({label})"));
        format!("{times}{}{}", view.load(piece.amount()), label.unwrap_or_default())
    };
    let row = |(nth, bin): (u64, &Bin)| {
        [
            if view.has_routes() { nth } else { bin.times() }.into(),
            view.stock_name(bin).into(),
            Cell::load(view, &bin.load.0),
            bin.offcut.as_ref().map(|offcut| Cell::load(view, &offcut.0)).into(),
            bin.items.iter().map(piece).collect::<Vec<_>>().join(" + ").into(),
            view.has_marks().then(|| marks(view, bin)).into(),
        ]
    };
    let name = view.bin_name();
    let columns = [
        Column::right(if view.has_routes() { &name.one } else { &name.many }),
        Column::left("stock").when(view.has_kinds_of_bin()),
        Column::of_loads("used", view),
        Column::of_loads("left", view),
        Column::left("pieces"),
        Column::long("cut at"),
    ];
    Table::new(columns, (1..).zip(view.plan.all_bins()).map(row))
}

/// A table with a row for each piece.
pub struct Pieces<'a> {
    pub table: Table,
    pub entries: Vec<&'a PieceEntry>,
}

impl Pieces<'_> {
    pub fn with_own_columns(self, view: &View<'_>) -> Self {
        let sources = Vec::from_iter(self.entries.iter().map(|piece| view.own_row(piece)));
        Self {
            table: self.table.beside(&view.plan.query.presentation.own_columns, &sources),
            ..self
        }
    }
}

/// The pulls that come off each bin. `sheet` is the position of one bin, for its sheet alone.
pub fn pulling<'a>(view: &View<'a>, joints: &Joints, sheet: Option<usize>) -> Pieces<'a> {
    let (mut rows, mut entries, bins) = (Vec::new(), Vec::new(), view.plan.all_bins());
    let positions: Range<usize> = sheet.map_or(0..bins.len(), |position| position..position + 1);
    for (number, bin) in (positions.start + 1..).zip(&bins[positions.clone()]) {
        for (piece, offset) in view.offsets(bin) {
            let Some(position) = view.position(piece) else { continue };
            let pull = &view.pulls[position];
            let [from, to] = joints.ends(view, (position, number), |joint| {
                format!("{} (joint {})", joint.place, joint.number)
            });
            rows.push([
                number.into(),
                view.stock_name(bin).into(),
                view.route_name(pull.route).into(),
                from.into(),
                to.into(),
                Cell::load(view, &view.after_trim(&offset)),
                Cell::load(view, piece.amount()),
                view.along(pull).into(),
            ]);
            entries.push(piece);
        }
    }
    let start_at_zero = entries.len() == positions.len() && view.plan.query.trim.is_none();
    let columns = [
        Column::right(&view.bin_name().one).of_group().when(sheet.is_none()),
        Column::left("stock").of_group().when(sheet.is_none() && view.has_kinds_of_bin()),
        Column::left("route").when(view.has_route_table()),
        Column::left("from"),
        Column::left("to"),
        Column::of_loads("starts at", view).when(!view.has_weights() && !start_at_zero),
        amount_column(view),
        Column::long("along"),
    ];
    Pieces { table: Table::new(columns, rows), entries }
}

/// Each pattern's pieces, in the order in which they are cut, with their marks.
pub fn cutting<'a>(view: &View<'a>) -> Pieces<'a> {
    let (mut rows, mut entries, mut has_runs) = (Vec::new(), Vec::new(), false);
    for (number, bin) in (1u64..).zip(view.plan.all_bins()) {
        for (piece, offset) in view.offsets(bin) {
            let is_run = view.is_run(piece);
            has_runs |= is_run;
            for mark in view.marks(piece, &offset) {
                rows.push([
                    number.into(),
                    view.stock_name(bin).into(),
                    bin.times().into(),
                    piece.name.clone().into(),
                    if is_run { piece.times() } else { 1 }.into(),
                    Cell::load(view, piece.amount()),
                    Cell::load(view, &mark),
                    bin.offcut.as_ref().map(|offcut| Cell::load(view, &offcut.0)).into(),
                ]);
                entries.push(piece);
            }
        }
    }
    let columns = [
        Column::right("pattern").of_group(),
        Column::left("stock").of_group().when(view.has_kinds_of_bin()),
        Column::right(&view.bin_name().many).of_group(),
        Column::left("item"),
        Column::right("pieces").when(has_runs),
        Column::of_loads("size", view),
        Column::of_loads("cut at", view).when(view.has_marks()),
        Column::of_loads("left", view).of_group(),
    ];
    Pieces { table: Table::new(columns, rows), entries }
}

/// The pulling schedule or the cut list, with the user's own columns, and its title.
pub fn pieces<'a>(view: &View<'a>, joints: &Joints) -> (&'static str, Pieces<'a>) {
    let (title, pieces) = if view.has_routes() {
        ("Pulling schedule", pulling(view, joints, None))
    } else {
        ("Cut list", cutting(view))
    };
    (title, pieces.with_own_columns(view))
}

/// How to read the marks of a cut list. `None` where it has none.
pub fn note_on_marks(view: &View<'_>) -> Option<String> {
    let query = &view.plan.query;
    let has_kerf = !query.kerf.0.is_zero();
    let sides = match &query.trim {
        Some(trim) => format!(
            " Cut on the near side of the trim's mark at {}, and on the far side of the others.",
            query.load_with_unit(&trim.0)
        ),
        None => if has_kerf { " Cut on the far side of each mark." } else { "" }.to_owned(),
    };
    (view.has_marks() && !view.plan.all_bins().is_empty())
        .then(|| format!("Marks are from the {}'s uncut end.{sides}", view.bin_name().one))
}
