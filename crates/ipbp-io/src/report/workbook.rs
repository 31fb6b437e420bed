//! The plan as a workbook, with a sheet for each table.

use std::io::{self, Write};

use ipbp_graph::Notation;
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

use super::joints::Joints;
use super::table::{Cell, Column, Layout, Table};
use super::view::View;
use super::{leftovers, schedule, stock_use, trenches};
use crate::plan::{Status, phrases};
use crate::words::{capitalised, printable};

/// Excel's limits. Further rows go on another sheet.
const MOST_ROWS: usize = 1_048_575;
const MOST_COLUMNS: usize = 16_384;
/// In characters, each of which may count twice towards Excel's 32,767.
const LONGEST_TEXT: usize = 16_000;

/// In characters. Longer texts wrap.
const WIDEST_COLUMN: usize = 40;
/// In points.
const LINE_HEIGHT: f64 = 15.0;
const HIGHEST_ROW: f64 = 409.0;
/// Excel's number for the paper.
const A4: u8 = 9;

pub fn write(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let joints = Joints::new(view);
    let (title, pieces) = schedule::pieces(view, &joints);
    let mut sheets = vec![
        ("Summary", summary(view)),
        ("Shopping list", stock_use::shopping_list(view)),
        (title, pieces.table),
    ];
    if view.has_route_table() {
        let sources = Vec::from_iter((0..view.routes.len()).map(Some));
        sheets.push((
            "Routes",
            schedule::routes(view).beside(&view.plan.query.presentation.own_columns, &sources),
        ));
    } else {
        sheets.push(("Route", schedule::pulls(view)));
    }
    sheets.extend([
        ("Joints", joints.schedule(view, |_| true)),
        ("Trenches", trenches::schedule(view)),
    ]);
    sheets.extend(trenches::by_rate(view).map(|table| ("Ground", table)));
    sheets.push(("Leftovers", leftovers::table(view)));
    write_sheets(&sheets, out)
}

pub fn write_reason(reason: &str, out: &mut dyn Write) -> io::Result<()> {
    write_sheets(&[("Summary", Table::new([Column::left("no plan")], [[reason.into()]]))], out)
}

fn summary(view: &View<'_>) -> Table {
    let (plan, query) = (view.plan, &view.plan.query);
    let mut rows: Vec<[Cell; 2]> = Vec::new();
    let mut add = |name: &str, value: Cell| {
        rows.extend((!value.text.is_empty()).then(|| [capitalised(name).into(), value]))
    };
    add("plan", phrases::outlay(plan).into());
    add("status", if plan.status == Status::Optimal { "optimal" } else { "feasible" }.into());
    add(&view.bin_name().many, plan.bin_count.into());
    add("cost", plan.cost().filter(|_| query.has_costs()).map(|cost| Cell::money(&cost)).into());
    add("lower bound", Cell::number(phrases::lower_bound(plan)));
    if let Some(parts) = &plan.cost_parts {
        add(&format!("cost of {}", view.bin_name().many), Cell::money(&parts.bins.0));
        add("cost of joints", Cell::money(&parts.joints.0));
        add("cost of ground", Cell::money(&parts.ground.0));
    }
    let joints: u64 = plan.all_paths().iter().filter_map(|path| path.joints).sum();
    add("joints", query.joint_cost.as_ref().map(|_| joints).into());
    let length = view.has_routes().then(|| Cell::length(view, &plan.length()));
    add(&Column::of_lengths("length of routes", view).title_of_values(), length.into());
    add("capacity used (%)", Cell::number(format!("{:.1}", view.use_of_capacity())));
    add("rules", phrases::extras(query).trim_start_matches(", ").into());
    add("marks", schedule::note_on_marks(view).into());
    add("proof", phrases::standing(plan).into());
    phrases::remarks(plan).for_each(|remark| add("remark", remark.into()));
    for summary in &plan.read {
        let (first, details) = summary.lines();
        [first].into_iter().chain(details).for_each(|line| add("read", line.into()));
    }
    plan.notices_beside_summaries().for_each(|notice| add("notice", notice.to_string().into()));
    add("credit", view.input.and_then(|input| input.file.credit).into());
    Table::new([Column::left("summary"), Column::left("value")], rows)
}

/// A table with no rows gets no sheet.
pub fn write_sheets(sheets: &[(&str, Table)], out: &mut dyn Write) -> io::Result<()> {
    let build = || {
        let mut workbook = Workbook::new();
        for (name, table) in sheets {
            for (part, first) in (1..).zip((0..table.rows.len()).step_by(MOST_ROWS)) {
                let name = if part == 1 { (*name).to_owned() } else { format!("{name} {part}") };
                fill(workbook.add_worksheet().set_name(name)?, table, first)?;
            }
        }
        workbook.save_to_buffer()
    };
    out.write_all(&build().map_err(io::Error::other)?)
}

/// A text that a cell can hold, in lines as the user broke it.
fn fitting(text: &str) -> String {
    let text = Vec::from_iter(text.lines().map(printable)).join("\n");
    if text.chars().count() > LONGEST_TEXT { format!("{text:.LONGEST_TEXT$}…") } else { text }
}

/// Writes the table's rows from `first` on. A text is always written as a string, and so is never a formula.
fn fill(sheet: &mut Worksheet, table: &Table, first: usize) -> Result<(), XlsxError> {
    let rows = first..table.rows.len().min(first + MOST_ROWS);
    for (index, column) in table.columns.iter().enumerate().take(MOST_COLUMNS) {
        let (position, title) = (
            index as u16,
            fitting(&if column.layout == Layout::Right {
                column.title_of_values()
            } else {
                column.title()
            }),
        );
        let side =
            if column.layout == Layout::Right { FormatAlign::Right } else { FormatAlign::Left };
        let plain = Format::new().set_align(side).set_align(FormatAlign::Top).set_indent(1);
        let header = plain.clone().set_bold().set_background_color(0xE4E9EE);
        sheet.write_string_with_format(0, position, &title, &header)?;

        let mut body = plain.set_text_wrap();
        if column.units.notation != Notation::Decimal {
            body = body.set_num_format("# ???/???");
        }
        let ruled = body.clone().set_border_top(FormatBorder::Thin).set_border_top_color(0xC3CCD5);
        for (line, row) in (1..).zip(rows.clone()) {
            let format = if table.continues_group(row) { &body } else { &ruled };
            match &table.rows[row][index] {
                // The zeros that end a number are shown as they were written.
                Cell { value: Some(value), text } if text.ends_with('0') && text.contains('.') => {
                    let places = "0".repeat(text.rsplit('.').next().map_or(0, str::len));
                    sheet.write_number_with_format(
                        line,
                        position,
                        *value,
                        &format.clone().set_num_format(format!("0.{places}")),
                    )?
                }
                Cell { value: Some(value), .. } => {
                    sheet.write_number_with_format(line, position, *value, format)?
                }
                Cell { text, .. } => {
                    sheet.write_string_with_format(line, position, fitting(text), format)?
                }
            };
        }
        let widths = table.rows[rows.clone()].iter().map(|row| row[index].text.width());
        let width = widths.chain([title.width()]).max().unwrap_or(0).min(WIDEST_COLUMN);
        sheet.set_column_width(position, width as f64 + 4.0)?;
    }
    // Not every program makes room for wrapped text by itself.
    for (line, row) in (1..).zip(&table.rows[rows]) {
        let lines = |cell: &Cell| {
            cell.text.lines().map(|text| text.width().div_ceil(WIDEST_COLUMN - 5)).sum()
        };
        if let Some(lines @ 2usize..) = row.iter().map(lines).max() {
            sheet.set_row_height(line, (LINE_HEIGHT * lines as f64).min(HIGHEST_ROW))?;
        }
    }
    sheet.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?;
    sheet.set_header("&C&A").set_paper_size(A4).set_landscape().set_print_fit_to_pages(1, 0);
    Ok(())
}
