//! Excel workbooks, read cell by cell so that a far-off cell allocates nothing.

use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::ops::ControlFlow;

use calamine::{DataRef, Reader, Xlsx};
use csv::StringRecord;

use super::header::{self, Line, SEARCHED_ROWS};
use super::row::{Row, STORED_NUMBER};
use super::rows::{Rows, is_blank};
use crate::limits::{MAX_EXPANSION, MAX_RECORD_BYTES, MAX_WORKBOOK_BYTES};
use crate::read::error::{ReadError, quoted};
use crate::read::field::Field;
use crate::read::options::ReadOptions;

type Workbook = Xlsx<Cursor<Vec<u8>>>;

/// Excel's own limit.
const MOST_COLUMNS: usize = 16_384;

fn damaged(error: impl Display) -> ReadError {
    ReadError::new(format!("this is not a readable .xlsx workbook: {error}"))
}

pub(super) fn read(
    source: &mut dyn Read,
    fields: &[Field],
    options: &ReadOptions,
    on_row: &mut impl FnMut(&Row<'_>) -> Result<(), ReadError>,
) -> Result<Vec<String>, ReadError> {
    let mut workbook = open(source)?;
    let sheet = choose_sheet(&mut workbook, fields, options.sheet.as_deref())?;
    let mut rows = Rows::new(fields, None, options.decimal, on_row);
    if workbook.sheet_names().len() > 1 && options.sheet.is_none() {
        rows.notices
            .push(format!("only the sheet {} was read; --sheet chooses another", quoted(&sheet)));
    }
    for_each_row(&mut workbook, &sheet, |number, cells| {
        rows.push(number, cells).map(ControlFlow::Continue)
    })?;
    rows.finish()
}

/// Unzips everything once without keeping it, since the sizes that a zip file declares can lie.
fn open(source: &mut dyn Read) -> Result<Workbook, ReadError> {
    let mut bytes = Vec::new();
    let zipped = source.take(MAX_WORKBOOK_BYTES + 1).read_to_end(&mut bytes)? as u64;
    let too_large = || {
        let gibibytes = MAX_WORKBOOK_BYTES >> 30;
        ReadError::new(format!(
            "the workbook expands past the limit of {MAX_EXPANSION} times its size, or {gibibytes} GiB; save it as CSV"
        ))
    };
    if zipped > MAX_WORKBOOK_BYTES {
        return Err(too_large());
    }
    let mut allowed = (zipped * MAX_EXPANSION).clamp(MAX_RECORD_BYTES, MAX_WORKBOOK_BYTES);
    let mut archive = zip::ZipArchive::new(Cursor::new(&bytes)).map_err(damaged)?;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?.take(allowed + 1);
        allowed = allowed
            .checked_sub(io::copy(&mut part, &mut io::sink()).map_err(damaged)?)
            .ok_or_else(too_large)?;
    }
    Xlsx::new(Cursor::new(bytes)).map_err(damaged)
}

fn choose_sheet(
    workbook: &mut Workbook,
    fields: &[Field],
    wanted: Option<&str>,
) -> Result<String, ReadError> {
    let names = workbook.sheet_names();
    if let Some(wanted) = wanted {
        let found = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase()).cloned();
        return found.ok_or_else(|| {
            ReadError::new(format!(
                "there is no sheet {}; the sheets are {}",
                quoted(wanted),
                names.join(", ")
            ))
        });
    }
    let mut best = None;
    for name in names {
        let mut rows = Vec::new();
        // A chart sheet has no cells to read, and ranks last.
        let _ = for_each_row(workbook, &name, |number, cells| {
            rows.extend((!is_blank(cells)).then(|| Line { number, cells: cells.clone() }));
            Ok(if rows.len() == SEARCHED_ROWS {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        });
        let merit = match header::find(&rows, fields) {
            Ok(header) if header.row.is_some() => return Ok(name),
            Ok(_) => (true, (0, 0)),
            Err(miss) => (false, miss.closeness),
        };
        if best.as_ref().is_none_or(|(best, _)| merit > *best) {
            best = Some((merit, name));
        }
    }
    best.map(|(_, name)| name).ok_or_else(|| damaged("it has no sheets"))
}

fn for_each_row(
    workbook: &mut Workbook,
    sheet: &str,
    mut on_row: impl FnMut(u64, &StringRecord) -> Result<ControlFlow<()>, ReadError>,
) -> Result<(), ReadError> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let (mut cells, mut current) = (StringRecord::new(), 0);
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let (row, column) = (u64::from(cell.get_position().0) + 1, cell.get_position().1 as usize);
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
        let text = cell_text(cell.get_value());
        if !text.is_empty() {
            (cells.len()..column).for_each(|_| cells.push_field(""));
            cells.push_field(&text);
        }
    }
    on_row(current, &cells).map(drop)
}

fn cell_text(value: &DataRef<'_>) -> String {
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
        DataRef::DateTime(date) => format!("date {date}"),
        DataRef::Error(error) => error.to_string(),
    }
}
