//! Finding the header among a table's first rows.

use csv::StringRecord;

use super::numbers::looks_numeric;
use crate::read::error::ReadError;
use crate::read::field::{Field, Located, has_exact_names, locate};
use crate::read::input::trim_cell;
use crate::unit::Measured;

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
    /// The text of each column's header.
    pub titles: Vec<String>,
    pub located: Located,
    pub width: usize,
}

impl Header {
    /// Whether it has every required field under one of that field's own names.
    pub fn is_exact(&self, fields: &[Field]) -> bool {
        let titles: Vec<&str> = self.titles.iter().map(String::as_str).collect();
        self.row.is_some() && has_exact_names(fields, &titles)
    }
}

/// Why no header was found, and how close the nearest row came to being one.
pub(super) struct Miss {
    pub closeness: (usize, usize),
    pub error: ReadError,
}

/// A row with the exact names wins, then a table with no header, then a row with near names.
pub(super) fn find(rows: &[Line], fields: &[Field]) -> Result<Header, Miss> {
    let mut nearest: Option<Miss> = None;
    let mut by_near_names: Option<Header> = None;
    for (position, row) in rows.iter().enumerate() {
        let cells: Vec<&str> =
            row.cells.iter().map(|cell| trim_cell(trim_cell(cell).trim_matches('"'))).collect();
        let filled = || cells.iter().filter(|cell| !cell.is_empty());
        let words = filled().filter(|cell| !looks_numeric(cell)).count();
        // A data row can hold a node named `u`, but a header holds no numbers.
        let is_all_words = words == filled().count();
        match locate(fields, &cells) {
            Ok(located) => {
                let titles = cells.iter().map(|&cell| cell.to_owned()).collect();
                let header = Header { row: Some(position), titles, located, width: cells.len() };
                if has_exact_names(fields, &cells) {
                    return Ok(header);
                }
                // A title such as "Cut lengths" comes before the header, and matches less.
                let found = |header: &Header| header.located.columns.iter().flatten().count();
                if is_all_words
                    && by_near_names.as_ref().is_none_or(|best| found(&header) >= found(best))
                {
                    by_near_names = Some(header);
                }
            }
            Err(error) => {
                let matched = fields.iter().filter(|field| !field.matches(&cells).is_empty());
                let closeness = (if is_all_words { matched.count() } else { 0 }, words);
                if nearest.as_ref().is_none_or(|miss| closeness > miss.closeness) {
                    nearest = Some(Miss { closeness, error: error.at_line(row.number) });
                }
            }
        }
    }
    let empty = || Miss {
        closeness: (0, 0),
        error: ReadError::new(if rows.is_empty() {
            "the table has no rows"
        } else {
            "the table has no header"
        }),
    };
    rows.first()
        .and_then(|first| by_position(&first.cells, fields))
        .or(by_near_names)
        .ok_or_else(|| nearest.unwrap_or_else(empty))
}

/// The layout of a table with no header, if `first` can be a row of data.
fn by_position(first: &StringRecord, fields: &[Field]) -> Option<Header> {
    let mut cells = first.iter().map(trim_cell).enumerate();
    let mut columns = Vec::new();
    for field in fields {
        let cell =
            if field.positional { cells.next().filter(|(_, cell)| !cell.is_empty()) } else { None };
        let is_number = |cell: &str| {
            looks_numeric(cell) || (field.has_units && cell.parse::<Measured>().is_ok())
        };
        let fits = cell.map_or(!field.required, |(_, cell)| !field.numeric || is_number(cell));
        if !fits || field.chosen.is_some() {
            return None;
        }
        columns.push(cell.map(|(column, _)| column));
    }
    let located = Located { doubts: vec![None; columns.len()], columns };
    Some(Header { row: None, titles: Vec::new(), located, width: first.len() })
}
