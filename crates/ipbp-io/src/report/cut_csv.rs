//! The cut list as CSV. Programs read it, so a new column goes after those that there are.

use std::io::{self, Write};

use ipbp_core::Quantity;

use super::joints::{Joints, coordinates};

use super::table::write_csv;
use super::view::View;
use crate::options::BinName;
use crate::plan::file::{Bin, PieceEntry};
use crate::words::{decimal, inert};

/// An entry of a bin.
struct Row<'a> {
    number: usize,
    bin: &'a Bin,
    piece: &'a PieceEntry,
    offset: Quantity,
}

/// The table as it grows, column by column.
struct Columns<'a> {
    rows: Vec<Row<'a>>,
    /// The header, and then each row's cells.
    cells: Vec<Vec<String>>,
    /// Every title that a cut list can have, which none of the user's columns may take.
    reserved: Vec<&'a str>,
}

impl<'a> Columns<'a> {
    fn add<const N: usize>(
        &mut self,
        is_shown: bool,
        titles: [&'a str; N],
        cells: impl Fn(&Row<'a>) -> Option<[String; N]>,
    ) {
        self.reserved.extend(titles);
        if is_shown {
            self.push(titles.map(inert), cells);
        }
    }

    fn push<const N: usize>(
        &mut self,
        titles: [String; N],
        cells: impl Fn(&Row<'a>) -> Option<[String; N]>,
    ) {
        self.cells[0].extend(titles);
        for (row, line) in self.rows.iter().zip(&mut self.cells[1..]) {
            line.extend(cells(row).unwrap_or([const { String::new() }; N]));
        }
    }
}

fn text(text: Option<&str>) -> String {
    inert(text.unwrap_or_default())
}

/// One row for each piece of a route. For items, one row for each item of a pattern.
pub fn write(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let rows = (1..).zip(view.plan.all_bins()).flat_map(|(number, bin)| {
        view.offsets(bin).map(move |(piece, offset)| Row { number, bin, piece, offset })
    });
    let rows = Vec::from_iter(rows);
    let mut columns =
        Columns { cells: vec![Vec::new(); rows.len() + 1], rows, reserved: Vec::new() };
    add_pieces(view, &mut columns);
    add_stock_and_routes(view, &mut columns);
    add_places_and_marks(view, &mut columns);
    let own = &view.plan.query.presentation.own_columns;
    let has_own = columns.rows.iter().any(|row| view.own_row(row.piece).is_some());
    for (column, title) in own.titles().filter(|_| has_own) {
        let title = if columns.reserved.contains(&title) {
            format!("{title} (own)")
        } else {
            title.to_owned()
        };
        columns
            .push([inert(&title)], |row| Some([inert(own.cell(view.own_row(row.piece)?, column))]));
    }
    write_csv(columns.cells, out)
}

fn add_pieces<'a>(view: &View<'a>, columns: &mut Columns<'a>) {
    let name = view.bin_name();
    columns.add(view.has_routes(), [&name.one, "arc", "id", "from", "to", "load"], |row| {
        let pull = view.pull_of(row.piece)?;
        Some([
            row.number.to_string(),
            pull.arcs[0].index.to_string(),
            text(pull.id()),
            inert(&pull.from()),
            inert(&pull.to()),
            decimal(row.piece.amount()),
        ])
    });
    let repeat = if *name == BinName::default() { "repeat" } else { &name.many };
    columns.add(
        !view.has_routes(),
        ["pattern", repeat, "item", "name", "count", "size"],
        |Row { number, bin, piece, .. }| {
            Some([
                number.to_string(),
                bin.times().to_string(),
                piece.item?.to_string(),
                text(piece.name.as_deref()),
                piece.times().to_string(),
                decimal(piece.amount()),
            ])
        },
    );
    columns.add(true, ["offset"], |row| Some([decimal(&row.offset)]));
    columns.add(view.has_parts(), ["part"], |row| {
        Some([view.pull_of(row.piece)?.arcs[0].part?.to_string()])
    });
}

fn add_stock_and_routes<'a>(view: &View<'a>, columns: &mut Columns<'a>) {
    let is_whole_job = view.plan.query.is_whole_job();
    columns.add(
        is_whole_job,
        ["material", "stock", "stock_name", "stock_size"],
        |Row { bin, .. }| {
            let stock = bin.stock.unwrap_or(0);
            let name = view.stock.get(stock).and_then(|row| row.name.as_deref());
            Some([
                text(bin.material.as_deref()),
                stock.to_string(),
                text(name),
                decimal(&view.size_of(bin)),
            ])
        },
    );
    columns.add(
        is_whole_job && view.has_routes(),
        ["route", "route_name", "piece", "arcs"],
        |row| {
            let pull = view.pull_of(row.piece)?;
            let name = view.routes.get(pull.route).and_then(|route| route.name.as_deref());
            let arcs: Vec<_> = pull.arcs.iter().map(|arc| arc.index.to_string()).collect();
            Some([pull.route.to_string(), text(name), pull.number.to_string(), arcs.join(" ")])
        },
    );
}

fn add_places_and_marks<'a>(view: &View<'a>, columns: &mut Columns<'a>) {
    let joints = Joints::new(view);
    let has_places = view.pulls.iter().any(|pull| {
        let has_other_ends = view.start_of(pull) != pull.from() || view.end_of(pull) != pull.to();
        let has_inner_joints = pull.bins.len() > 1 && !joints.all.is_empty();
        has_other_ends || has_inner_joints || view.along(pull) != pull.id().unwrap_or_default()
    });
    columns.add(has_places, ["from_place", "to_place", "along"], |row| {
        let position = view.position(row.piece)?;
        let [start, end] = joints.ends(view, (position, row.number), |joint| joint.place.clone());
        Some([start, end, view.along(&view.pulls[position])].map(|words| inert(&words)))
    });
    columns.add(!joints.all.is_empty(), ["joint", "joint_distance", "joint_x", "joint_y"], |row| {
        let joint = joints.of((view.position(row.piece)?, row.number))[0]?;
        let [x, y] = coordinates(view, joint);
        Some([joint.number.to_string(), decimal(&view.rounded(&joint.distance)), x.text, y.text])
    });
    columns.add(view.has_marks(), ["cut_at"], |row| {
        let marks = view.marks(row.piece, &row.offset);
        Some([Vec::from_iter(marks.map(|mark| decimal(&mark))).join(" | ")])
    });
    let unit = view.plan.query.unit.as_ref();
    columns.add(unit.is_some(), ["unit"], |_| Some([unit?.clone()]));
}
