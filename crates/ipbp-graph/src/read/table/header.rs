//! Finding the header among a table's first rows.

use csv::StringRecord;

use super::numbers::looks_numeric;
use crate::read::error::ReadError;
use crate::read::field::{Field, locate_all};
use crate::read::input::trim_cell;

/// How many rows that are not empty may come before the header, itself included.
pub(super) const SEARCHED_ROWS: usize = 50;

/// A row that is not empty, and the line on which it ends.
#[derive(Clone)]
pub(super) struct Line {
    pub number: u64,
    pub cells: StringRecord,
}

pub(super) struct Header {
    /// The header's position among the rows. `None` if the table starts with its data.
    pub row: Option<usize>,
    pub columns: Vec<Option<usize>>,
    pub width: usize,
}

/// Why no header was found, and how close the nearest row came to being one.
pub(super) struct Miss {
    pub closeness: (usize, usize),
    pub error: ReadError,
}

pub(super) fn find(rows: &[Line], fields: &[Field]) -> Result<Header, Miss> {
    let mut nearest: Option<Miss> = None;
    for (position, row) in rows.iter().enumerate() {
        let cells: Vec<&str> =
            row.cells.iter().map(|cell| trim_cell(trim_cell(cell).trim_matches('"'))).collect();
        match locate_all(fields, &cells) {
            Ok(columns) => return Ok(Header { row: Some(position), columns, width: cells.len() }),
            Err(error) => {
                let matched =
                    fields.iter().filter(|field| !field.matches(&cells).is_empty()).count();
                let words =
                    cells.iter().filter(|cell| !cell.is_empty() && !looks_numeric(cell)).count();
                // A data row can hold a node named `u`, but a header holds no numbers.
                let closeness = (
                    if words == cells.iter().filter(|cell| !cell.is_empty()).count() {
                        matched
                    } else {
                        0
                    },
                    words,
                );
                if nearest.as_ref().is_none_or(|miss| closeness > miss.closeness) {
                    nearest = Some(Miss { closeness, error: error.at_line(row.number) });
                }
            }
        }
    }
    let empty = || Miss { closeness: (0, 0), error: ReadError::new("the table has no rows") };
    rows.first()
        .and_then(|first| by_position(&first.cells, fields))
        .ok_or_else(|| nearest.unwrap_or_else(empty))
}

/// The layout of a table with no header, if `first` can be a row of data.
fn by_position(first: &StringRecord, fields: &[Field]) -> Option<Header> {
    let mut cells = first.iter().map(trim_cell).enumerate();
    let mut columns = Vec::new();
    for field in fields {
        let cell =
            if field.positional { cells.next().filter(|(_, cell)| !cell.is_empty()) } else { None };
        let fits = cell.map_or(!field.required, |(_, cell)| !field.numeric || looks_numeric(cell));
        if !fits || field.chosen.is_some() {
            return None;
        }
        columns.push(cell.map(|(column, _)| column));
    }
    Some(Header { row: None, columns, width: first.len() })
}
