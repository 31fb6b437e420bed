//! From raw rows to the caller's rows: the header comes first, then the decimal mark.

use csv::StringRecord;

use super::header::{self, Line, SEARCHED_ROWS};
use super::numbers::{Evidence, evidence};
use super::row::{Layout, Row};
use crate::read::error::ReadError;
use crate::read::field::Field;
use crate::read::input::trim_cell;
use crate::read::options::DecimalMark;

/// How many rows may wait for a later one to show the decimal mark.
const MOST_WAITING_ROWS: usize = 100_000;

/// Takes a table's raw rows in order, and calls back with those that hold data.
pub(super) struct Rows<'a, F> {
    fields: &'a [Field],
    delimiter: Option<u8>,
    chosen_mark: Option<DecimalMark>,
    layout: Option<Layout<'a>>,
    /// Rows that wait for the header to be found, or for the decimal mark to show.
    waiting: Vec<Line>,
    on_row: &'a mut F,
    pub notices: Vec<String>,
}

impl<'a, F: FnMut(&Row<'_>) -> Result<(), ReadError>> Rows<'a, F> {
    pub fn new(
        fields: &'a [Field],
        delimiter: Option<u8>,
        chosen_mark: Option<DecimalMark>,
        on_row: &'a mut F,
    ) -> Self {
        Self {
            fields,
            delimiter,
            chosen_mark,
            layout: None,
            waiting: Vec::new(),
            on_row,
            notices: Vec::new(),
        }
    }

    #[inline]
    pub fn push(&mut self, number: u64, cells: &StringRecord) -> Result<(), ReadError> {
        if is_blank(cells) {
            return Ok(());
        }
        let Some(layout) = &self.layout else {
            self.waiting.push(Line { number, cells: cells.clone() });
            return if self.waiting.len() == SEARCHED_ROWS { self.take_header() } else { Ok(()) };
        };
        if layout.mark.is_none() && (self.is_in_doubt(number, cells) || !self.waiting.is_empty()) {
            self.waiting.push(Line { number, cells: cells.clone() });
            let is_settled = self.layout.as_ref().is_some_and(|layout| layout.mark.is_some());
            return if is_settled || self.waiting.len() == MOST_WAITING_ROWS {
                self.flush()
            } else {
                Ok(())
            };
        }
        self.deliver(number, cells)
    }

    pub fn finish(mut self) -> Result<Vec<String>, ReadError> {
        if self.layout.is_none() {
            self.take_header()?;
        }
        self.flush()?;
        Ok(self.notices)
    }

    fn take_header(&mut self) -> Result<(), ReadError> {
        let rows = std::mem::take(&mut self.waiting);
        let header = header::find(&rows, self.fields).map_err(|miss| miss.error)?;
        let used = header.columns.iter().flatten().count();
        match header.row {
            Some(0) => {}
            Some(row) => self.notices.push(format!(
                "the header is on line {}; the text above it was taken for a title",
                rows[row].number
            )),
            None if header.width > used => self
                .notices
                .push(format!("it has no header, so only its first {used} columns were read")),
            None => {}
        }
        let data = &rows[header.row.map_or(0, |row| row + 1)..];
        let first_row_width = data.first().map_or(0, |row| row.cells.len());
        self.layout = Some(Layout {
            fields: self.fields,
            header,
            delimiter: self.delimiter,
            first_row_width,
            mark: self.chosen_mark,
        });
        data.iter().try_for_each(|row| self.push(row.number, &row.cells))
    }

    /// Settles the decimal mark if the row shows it. Otherwise says whether the row needs it.
    #[inline]
    fn is_in_doubt(&mut self, number: u64, cells: &StringRecord) -> bool {
        let Some(layout) = &mut self.layout else { return false };
        if cells.as_slice().bytes().all(|byte| byte != b'.' && byte != b',') {
            return false;
        }
        let mut in_doubt = false;
        for field in (0..self.fields.len()).filter(|&field| self.fields[field].numeric) {
            let row = Row { last_line: number, cells, layout };
            let mark = match evidence(row.text(field)) {
                Evidence::None => continue,
                _ if row.is_stored_number(field) => continue,
                Evidence::Only(mark) => mark,
                // Only where semicolons separate is `1.250` as likely to be a thousand.
                Evidence::Ambiguous(DecimalMark::Point)
                    if self.delimiter != Some(b';') && self.waiting.is_empty() && !in_doubt =>
                {
                    DecimalMark::Point
                }
                Evidence::Ambiguous(_) => {
                    in_doubt = true;
                    continue;
                }
            };
            layout.mark = Some(mark);
            if mark == DecimalMark::Comma || in_doubt || !self.waiting.is_empty() {
                self.notices.push(format!("\"{}\" was read as the decimal mark, going by line {number}; --decimal overrides that", mark.symbol()));
            }
            return false;
        }
        in_doubt
    }

    fn flush(&mut self) -> Result<(), ReadError> {
        std::mem::take(&mut self.waiting)
            .iter()
            .try_for_each(|row| self.deliver(row.number, &row.cells))
    }

    #[inline]
    fn deliver(&mut self, number: u64, cells: &StringRecord) -> Result<(), ReadError> {
        let Some(layout) = &self.layout else { return Ok(()) };
        (self.on_row)(&Row { last_line: number, cells, layout })
            .map_err(|error| error.at_line(number))
    }
}

#[inline]
pub(super) fn is_blank(cells: &StringRecord) -> bool {
    let text = cells.as_slice();
    !text.as_bytes().first().is_some_and(u8::is_ascii_graphic) && trim_cell(text).is_empty()
}
