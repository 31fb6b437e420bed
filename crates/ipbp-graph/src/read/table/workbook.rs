//! Workbooks: their size, and the sheet that holds the table.

use std::io::{self, Cursor, Read};
use std::ops::ControlFlow;

use calamine::{Reader, SheetVisible};

use super::header::{self, Line, SEARCHED_ROWS};
use super::hidden_rows;
use super::row::Row;
use super::rows::{Rows, is_blank};
use super::sheets::{self, CellStyle, Workbook, damaged, for_each_row};
use crate::limits::{MAX_EXPANSION, MAX_RECORD_BYTES, MAX_WORKBOOK_BYTES};
use crate::read::error::{ReadError, quoted};
use crate::read::field::Field;
use crate::read::findings::Findings;
use crate::read::options::ReadOptions;

pub(super) fn read(
    source: &mut dyn Read,
    fields: &[Field],
    options: &ReadOptions,
    on_row: &mut impl FnMut(&Row<'_>) -> Result<(), ReadError>,
) -> Result<Findings, ReadError> {
    let bytes = checked_bytes(source)?;
    let mut workbook = sheets::open(&bytes)?;
    let sheet = choose_sheet(&mut workbook, fields, options)?;
    let mut rows = Rows::new(fields, None, options, on_row);
    if let Some(hidden @ 1..) = hidden_rows::count(&bytes, &sheet) {
        rows.findings.remark(format!(
            "hidden rows were read like the others ({hidden} of them); to leave out what a filter hides, copy the visible rows to a new sheet"
        ));
    }
    if workbook.sheet_names().len() > 1 && options.sheet.is_none() {
        rows.findings
            .guess(format!("only the sheet {} was read; --sheet chooses another", quoted(&sheet)));
    }
    let style = CellStyle {
        marks_formulas: !options.has_first_rules(),
        spells_dates: !options.has_older_rules(),
    };
    for_each_row(&mut workbook, &sheet, style, |number, cells| {
        rows.push(number, cells).map(ControlFlow::Continue)
    })?;
    rows.finish()
}

/// Unzips everything once without keeping it, since the sizes that a zip file declares can lie.
fn checked_bytes(source: &mut dyn Read) -> Result<Vec<u8>, ReadError> {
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
    if !bytes.starts_with(b"PK") {
        return Ok(bytes);
    }
    let mut allowed = (zipped * MAX_EXPANSION).clamp(MAX_RECORD_BYTES, MAX_WORKBOOK_BYTES);
    let mut archive = zip::ZipArchive::new(Cursor::new(&bytes)).map_err(damaged)?;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?.take(allowed + 1);
        allowed = allowed
            .checked_sub(io::copy(&mut part, &mut io::sink()).map_err(damaged)?)
            .ok_or_else(too_large)?;
    }
    Ok(bytes)
}

fn choose_sheet(
    workbook: &mut Workbook<'_>,
    fields: &[Field],
    options: &ReadOptions,
) -> Result<String, ReadError> {
    let mut sheets = workbook.sheets_metadata().to_vec();
    if !options.has_first_rules() {
        sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    }
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    if let Some(wanted) = &options.sheet {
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
    for (name, sheet) in names.into_iter().zip(sheets) {
        let is_hidden = sheet.visible != SheetVisible::Visible && !options.has_first_rules();
        if is_hidden && best.as_ref().is_some_and(|((rank, _), _)| *rank > 0) {
            break;
        }
        let mut rows = Vec::new();
        // A chart sheet has no cells to read, and ranks last.
        let _ = for_each_row(workbook, &name, CellStyle::default(), |number, cells| {
            rows.extend((!is_blank(cells)).then(|| Line { number, cells: cells.clone() }));
            Ok(if rows.len() == SEARCHED_ROWS {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        });
        let merit = match header::find(&rows, fields) {
            Ok(header) if header.is_exact(fields) => return Ok(name),
            Ok(header) => (1 + u8::from(header.row.is_some()), (0, 0)),
            Err(miss) => (0, miss.closeness),
        };
        if best.as_ref().is_none_or(|(best, _)| merit > *best) {
            best = Some((merit, name));
        }
    }
    best.map(|(_, name)| name).ok_or_else(|| damaged("it has no sheets"))
}
