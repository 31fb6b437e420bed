//! The rows of a workbook's sheets, as text.

use std::fmt::Display;
use std::io::Cursor;
use std::ops::ControlFlow;

use calamine::{Data, DataRef, Ods, Reader, Sheets, Xls, Xlsx};
use csv::StringRecord;

use super::row::{STORED_NUMBER, UNCALCULATED};
use crate::limits::MAX_RECORD_BYTES;
use crate::read::error::ReadError;

pub(super) type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// Excel's own limit.
const MOST_COLUMNS: usize = 16_384;

pub(super) fn damaged(error: impl Display) -> ReadError {
    ReadError::new(format!("this is not a readable workbook: {error}"))
}

/// Opens an `.xlsx`, an `.xls` or an `.ods` file.
pub(super) fn open(bytes: &[u8]) -> Result<Workbook<'_>, ReadError> {
    let source = Cursor::new(bytes);
    let is_open_document = zip::ZipArchive::new(source.clone())
        .is_ok_and(|archive| archive.index_for_name("content.xml").is_some());
    if !bytes.starts_with(b"PK") {
        let advice = |error| damaged(format!("{error}; if it has a password, save it without"));
        Xls::new(source).map(Sheets::Xls).map_err(advice)
    } else if is_open_document {
        Ods::new(source).map(Sheets::Ods).map_err(damaged)
    } else {
        Xlsx::new(source).map(Sheets::Xlsx).map_err(damaged)
    }
}

/// The last day of the year 9999, as a workbook counts it.
const LAST_DAY: f64 = 2_958_465.0;

/// How cells become text, which the older reading rules did otherwise.
#[derive(Clone, Copy, Default)]
pub(super) struct CellStyle {
    /// Whether a formula with no stored value is marked.
    pub marks_formulas: bool,
    /// Whether a date is written as in ISO 8601, and not as its count of days.
    pub spells_dates: bool,
}

pub(super) fn for_each_row(
    workbook: &mut Workbook<'_>,
    sheet: &str,
    style: CellStyle,
    mut on_row: impl FnMut(u64, &StringRecord) -> Result<ControlFlow<()>, ReadError>,
) -> Result<(), ReadError> {
    if let Sheets::Xlsx(workbook) = workbook {
        return stream_rows(workbook, sheet, style, on_row);
    }
    let range = workbook.worksheet_range(sheet).map_err(damaged)?;
    let first = range.start().map_or(0, |(row, _)| u64::from(row));
    for (number, row) in (first + 1..).zip(range.rows()) {
        let text = |value: &Data| match value {
            Data::Float(number) => cell_text(&DataRef::Float(*number), style),
            Data::DateTime(date) => cell_text(&DataRef::DateTime(*date), style),
            other => other.to_string(),
        };
        let width = row.iter().rposition(|value| *value != Data::Empty).map_or(0, |last| last + 1);
        if on_row(number, &row[..width].iter().map(text).collect())?.is_break() {
            break;
        }
    }
    Ok(())
}

/// Goes cell by cell, so that a far-off cell allocates nothing.
fn stream_rows(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    sheet: &str,
    style: CellStyle,
    mut on_row: impl FnMut(u64, &StringRecord) -> Result<ControlFlow<()>, ReadError>,
) -> Result<(), ReadError> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let (mut cells, mut current) = (StringRecord::new(), 0);
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        let (row, column) = (u64::from(cell.pos.0) + 1, cell.pos.1 as usize);
        if row != current {
            if on_row(current, &cells)?.is_break() {
                return Ok(());
            }
            cells.clear();
            current = row;
        }
        if column < cells.len()
            || column >= MOST_COLUMNS
            || cells.as_slice().len() as u64 > MAX_RECORD_BYTES
        {
            return Err(damaged("a row is too long, or its cells are out of order").at_line(row));
        }
        let is_uncalculated =
            style.marks_formulas && cell.formula.is_some() && cell.value == DataRef::Empty;
        let text =
            if is_uncalculated { UNCALCULATED.to_owned() } else { cell_text(&cell.value, style) };
        if !text.is_empty() {
            (cells.len()..column).for_each(|_| cells.push_field(""));
            cells.push_field(&text);
        }
    }
    on_row(current, &cells).map(drop)
}

fn cell_text(value: &DataRef<'_>, style: CellStyle) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if number.fract() == 0.0 => number.to_string(),
        // Excel shows and exports 15 digits; those after them are noise from its formulas.
        DataRef::Float(number) => {
            format!("{STORED_NUMBER}{}", format!("{number:.14e}").parse().unwrap_or(*number))
        }
        DataRef::Bool(truth) => truth.to_string().to_uppercase(),
        DataRef::DateTime(date)
            if style.spells_dates
                && date.is_datetime()
                && (0.0..=LAST_DAY).contains(&date.as_f64()) =>
        {
            match date.to_ymd_hms_milli() {
                (_, _, _, hour, minute, ..) if date.as_f64() < 1.0 => {
                    format!("{hour:02}:{minute:02}")
                }
                (year, month, day, 0, 0, ..) => format!("{year}-{month:02}-{day:02}"),
                (year, month, day, hour, minute, ..) => {
                    format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}")
                }
            }
        }
        DataRef::DateTime(date) => format!("date {date}"),
        DataRef::Error(error) => error.to_string(),
    }
}
