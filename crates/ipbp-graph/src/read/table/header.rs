//! Finding the header among a table's first rows.

use csv::StringRecord;

use super::numbers::looks_numeric;
use crate::read::error::ReadError;
use crate::read::field::Field;
use crate::read::input::trim_cell;
use crate::read::locate::{Located, has_exact_names, locate};
use crate::unit::Measured;

/// How many rows that are not empty may come before the header, itself included.
pub(super) const SEARCHED_ROWS: usize = 50;

/// Between a header and its data there may be these many rows, of units or of a heading.
const ROWS_BEFORE_DATA: usize = 3;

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
    /// Whether a row has every required field, as a number where one is due, and no cell too many.
    pub fn suits(&self, row: &Line, fields: &[Field]) -> bool {
        let has = |(field, column): (&Field, &Option<usize>)| {
            let cell = column.and_then(|column| row.cells.get(column)).map_or("", trim_cell);
            !field.required || if field.numeric { is_number(field, cell) } else { !cell.is_empty() }
        };
        fields.iter().zip(&self.located.columns).all(has)
            && row.cells.iter().skip(self.width).all(|cell| trim_cell(cell).is_empty())
    }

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
    /// Whether the row is the header, and only has too many columns for some field.
    pub is_conflict: bool,
}

fn is_number(field: &Field, cell: &str) -> bool {
    looks_numeric(if field.has_older_rules { cell } else { field.amount_in(cell) })
        || (field.has_units && cell.parse::<Measured>().is_ok())
}

/// The first row of words that has the fields, and data below it. A title that names a field has none.
fn above_data(rows: &[Line], fields: &[Field]) -> Option<Header> {
    let header_at = |position: usize| {
        let cells = titles_of(&rows[position]);
        let located = locate(fields, &cells)
            .ok()
            .filter(|_| !cells.iter().any(|cell| looks_numeric(cell)))?;
        Some(Header {
            row: Some(position),
            width: cells.len(),
            titles: cells.into_iter().map(str::to_owned).collect(),
            located,
        })
    };
    let has_data = |header: &Header| {
        let below = (header.row.unwrap_or(0) + 1..rows.len()).take(ROWS_BEFORE_DATA + 1);
        let is_no_header =
            |&row: &usize| header_at(row).is_none() || header.suits(&rows[row], fields);
        below.take_while(is_no_header).any(|row| header.suits(&rows[row], fields))
    };
    (0..rows.len()).filter_map(header_at).find(has_data)
}

fn titles_of(row: &Line) -> Vec<&str> {
    row.cells.iter().map(|cell| trim_cell(trim_cell(cell).trim_matches('"'))).collect()
}

/// A header with data below it wins, then a row with the exact names, then a table with no header, then a row with near names.
pub(super) fn find(rows: &[Line], fields: &[Field]) -> Result<Header, Miss> {
    let headless = || by_position(&rows.first()?.cells, fields);
    let has_older_rules = fields.iter().any(|field| field.has_older_rules);
    let is_number =
        |field: &Field| field.chosen.as_ref().is_some_and(|chosen| chosen.parse::<usize>().is_ok());
    // A cell of data that holds the chosen number is no header.
    let has_numbers = !has_older_rules && fields.iter().any(is_number);
    if let Some(header) = headless().filter(|_| has_numbers) {
        return Ok(header);
    }
    let header = (!has_older_rules).then(|| above_data(rows, fields)).flatten();
    if let Some(header) = header.filter(|header| header.is_exact(fields) || headless().is_none()) {
        return Ok(header);
    }
    let mut nearest: Option<Miss> = None;
    let mut by_near_names: Option<Header> = None;
    for (position, row) in rows.iter().enumerate() {
        let cells = titles_of(row);
        let filled = || cells.iter().filter(|cell| !cell.is_empty());
        let words = filled().filter(|cell| !looks_numeric(cell)).count();
        // A data row can hold a node named `u`, but a header holds no numbers.
        let is_all_words = words == filled().count();
        if has_numbers && position > 0 && !is_all_words {
            continue;
        }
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
                    let has_column = |field: &Field| {
                        !field.required || cells.iter().any(|cell| field.could_be(cell))
                    };
                    let is_conflict = is_all_words && words > 1 && fields.iter().all(has_column);
                    nearest =
                        Some(Miss { closeness, is_conflict, error: error.at_line(row.number) });
                }
            }
        }
    }
    let empty = || Miss {
        closeness: (0, 0),
        is_conflict: false,
        error: ReadError::new(if rows.is_empty() {
            "the table has no rows"
        } else {
            "the table has no header"
        }),
    };
    headless().or(by_near_names).ok_or_else(|| nearest.unwrap_or_else(empty))
}

/// The layout of a table with no header, if `first` can be a row of data.
fn by_position(first: &StringRecord, fields: &[Field]) -> Option<Header> {
    // Such a table's columns are chosen by their numbers, from 1.
    let number = |field: &Field| {
        field
            .chosen
            .as_ref()
            .filter(|_| !field.has_older_rules)?
            .parse::<usize>()
            .ok()?
            .checked_sub(1)
    };
    let chosen = Vec::from_iter(fields.iter().filter_map(number));
    let mut cells =
        first.iter().map(trim_cell).enumerate().filter(|(column, _)| !chosen.contains(column));
    let mut columns = Vec::new();
    for field in fields {
        let cell = match number(field) {
            Some(column) => first.get(column).map(|cell| (column, trim_cell(cell))),
            None if field.chosen.is_some() => return None,
            None if field.positional => cells.next().filter(|(_, cell)| !cell.is_empty()),
            None => None,
        };
        cell.map_or(!field.required, |(_, cell)| !field.numeric || is_number(field, cell))
            .then_some(())?;
        columns.push(cell.map(|(column, _)| column));
    }
    let located = Located { doubts: vec![None; columns.len()], columns };
    Some(Header { row: None, titles: Vec::new(), located, width: first.len() })
}
