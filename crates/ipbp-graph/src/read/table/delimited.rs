//! Delimited text.

use std::io::Read;

use csv::{Reader, ReaderBuilder, StringRecord, Terminator};

use super::header::{self, Header, Line, SEARCHED_ROWS};
use super::row::Row;
use super::rows::{Rows, is_blank};
use crate::read::error::ReadError;
use crate::read::field::Field;
use crate::read::findings::Findings;
use crate::read::options::{DecimalMark, ReadOptions};
use crate::read::text::Text;

/// In order of preference. A comma comes late because it is also a decimal mark.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// A last row that the input cannot hold itself. The CSV parser accepts a quote that never
/// closes, and the rows after it would vanish into one cell; then this row vanishes too.
const END_ROW: &str = "\0";

fn parser<R: Read>(source: R, delimiter: u8) -> Reader<R> {
    ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .terminator(Terminator::Any(b'\n'))
        .delimiter(delimiter)
        .buffer_capacity(1 << 16)
        .from_reader(source)
}

/// Columns that are lined up with spaces have no empty cells.
fn drop_empty_cells(cells: &mut StringRecord) {
    if cells.iter().any(str::is_empty) {
        *cells = cells.iter().filter(|cell| !cell.is_empty()).collect();
    }
}

fn first_rows(preview: &str, delimiter: u8) -> Vec<Line> {
    let mut reader = parser(preview.as_bytes(), delimiter);
    let records = reader.records().map_while(Result::ok).filter(|cells| !is_blank(cells));
    let mut rows: Vec<Line> =
        records.take(SEARCHED_ROWS).map(|cells| Line { number: 0, cells }).collect();
    if delimiter == b' ' {
        rows.iter_mut().for_each(|row| drop_empty_cells(&mut row.cells));
    }
    rows
}

/// The header under a delimiter, if most of the rows below it suit it.
fn sound_header(preview: &str, delimiter: u8, fields: &[Field]) -> Option<Header> {
    let rows = first_rows(preview, delimiter);
    let header = header::find(&rows, fields).ok()?;
    let below = &rows[header.row? + 1..];
    (2 * below.iter().filter(|row| header.suits(row, fields)).count() >= below.len().max(1))
        .then_some(header)
}

/// Spaces are mostly those of a header like `Cut Length`. They part cells only if no other reading is as sound.
fn may_be_spaced(preview: &str, fields: &[Field]) -> bool {
    let usual =
        DELIMITERS[..4].iter().filter_map(|&delimiter| sound_header(preview, delimiter, fields));
    let has_only_roles =
        |header: Header| header.located.columns.iter().flatten().count() >= header.width;
    match usual.map(|header| header.width).max() {
        None => true,
        Some(1) => sound_header(preview, b' ', fields).is_some_and(has_only_roles),
        Some(_) => false,
    }
}

/// The delimiter under which the start of the text has a header, or comes nearest to one.
fn choose_delimiter(preview: &str, fields: &[Field], options: &ReadOptions) -> u8 {
    let comma_is_decimal =
        options.decimal == Some(DecimalMark::Comma) && !options.has_first_rules();
    let is_current = !options.has_older_rules();
    let merit = |delimiter: u8| {
        let rows = first_rows(preview, delimiter);
        let is_usual = delimiter != b' ';
        match header::find(&rows, fields) {
            Ok(header) if header.row.is_some() => {
                // Under the wrong delimiter, a whole line can pass for one near name.
                if header.is_exact(fields) {
                    (5 + usize::from(is_usual), header.width, 0)
                } else {
                    let found = header.located.columns.iter().flatten().count();
                    (3 + usize::from(is_usual), found, header.width)
                }
            }
            Ok(_) if delimiter == b',' && comma_is_decimal => (1, 2, 0),
            // `1200,4` alone on a line is two cells, and `a;b;40,5` is three.
            Ok(header) => (if is_usual { 2 } else { 1 }, usize::from(header.width > 1), 0),
            Err(miss) if is_usual && is_current && miss.is_conflict => (5, usize::MAX, 0),
            Err(miss) if is_usual => (0, miss.closeness.0, miss.closeness.1),
            Err(miss) => (0, miss.closeness.0.saturating_sub(1), 0),
        }
    };
    // The delimiters that the text lacks all read it as one column, so the first stands for the rest.
    let is_present = |delimiter: u8| preview.as_bytes().contains(&delimiter);
    let first_absent = DELIMITERS.into_iter().find(|&delimiter| !is_present(delimiter));
    let candidates = DELIMITERS
        .into_iter()
        .filter(|&delimiter| is_present(delimiter) || Some(delimiter) == first_absent);
    let candidates = candidates
        .filter(|&delimiter| delimiter != b' ' || !is_current || may_be_spaced(preview, fields));
    candidates.rev().max_by_key(|&delimiter| merit(delimiter)).unwrap_or(b',')
}

pub(super) fn read(
    text: &mut Text<'_>,
    fields: &[Field],
    options: &ReadOptions,
    on_row: &mut impl FnMut(&Row<'_>) -> Result<(), ReadError>,
) -> Result<Findings, ReadError> {
    let (delimiter, meter) =
        (choose_delimiter(text.preview(), fields, options), text.meter.clone());
    let ending = format!("\n{END_ROW}\n");
    let mut reader = parser(text.chain(ending.as_bytes()), delimiter);
    let mut rows = Rows::new(fields, Some(delimiter), options, on_row);
    let (mut cells, mut previous_line, mut warned) = (StringRecord::new(), 0, false);
    while reader.read_record(&mut cells).map_err(unreadable)? && cells.as_slice() != END_ROW {
        meter.record_done();
        let line = reader.position().line() - 1;
        if line > previous_line + 1 {
            let first_line = line.saturating_sub(cells.as_slice().matches('\n').count() as u64);
            if cells.as_slice().contains(END_ROW) {
                return Err(
                    ReadError::new("a quote opens here and never closes").at_line(first_line + 1)
                );
            }
            if !warned && holds_rows(&cells, delimiter) {
                rows.findings.remark(format!("lines {first_line} to {line} are one row, because a quoted cell spans them; check for a stray quote"));
                warned = true;
            }
        }
        previous_line = line;
        if delimiter == b' ' {
            drop_empty_cells(&mut cells);
        }
        rows.push(line, &cells)?;
    }
    rows.finish()
}

/// Whether a cell goes on over a line that looks like a row of its own.
fn holds_rows(cells: &StringRecord, delimiter: u8) -> bool {
    cells
        .iter()
        .flat_map(|cell| cell.lines().skip(1))
        .any(|line| line.contains(char::from(delimiter)))
}

fn unreadable(error: csv::Error) -> ReadError {
    match error.kind() {
        csv::ErrorKind::Io(error) => ReadError::from_io(error),
        _ => ReadError::new(error.to_string()),
    }
}
