//! From raw rows to the caller's rows: the header comes first, then the decimal mark.

use csv::StringRecord;

use super::header::{self, Header, Line, SEARCHED_ROWS};
use super::numbers::{Evidence, evidence, plain_form};
use crate::literal::{Literal, is_digits};
use crate::quantity::Quantity;
use crate::read::draft::number;
use crate::read::error::{ReadError, quoted};
use crate::read::field::Field;
use crate::read::input::{is_trimmed, trim_cell};
use crate::read::options::DecimalMark;

/// How many rows may wait for a later one to show the decimal mark.
const MOST_WAITING_ROWS: usize = 100_000;

/// Leads a workbook cell that was stored as a number, whose point is then never in doubt.
/// It is white space to [`trim_cell`], and XML cannot hold it.
pub(super) const STORED_NUMBER: char = '\u{c}';

/// A row of a table. Cells are asked for by the position of their [`Field`].
pub struct Row<'a> {
    last_line: u64,
    cells: &'a StringRecord,
    layout: &'a Layout<'a>,
}

struct Layout<'a> {
    fields: &'a [Field],
    header: Header,
    /// `None` in a workbook.
    delimiter: Option<u8>,
    first_row_width: usize,
    mark: Option<DecimalMark>,
}

impl Row<'_> {
    /// The line on which the row ends, or its row number in a workbook.
    pub fn line(&self) -> u64 {
        self.last_line
    }

    /// Whether the table has a column for the field.
    #[inline]
    pub fn has(&self, field: usize) -> bool {
        matches!(self.layout.header.columns.get(field), Some(Some(_)))
    }

    /// The trimmed cell. It is empty if the column or the cell is missing.
    #[inline(always)]
    pub fn text(&self, field: usize) -> &str {
        let cell = self.untrimmed(field);
        if is_trimmed(cell) { cell } else { tidied(cell) }
    }

    /// The trimmed cell, which must not be empty.
    #[inline]
    pub fn required_text(&self, field: usize) -> Result<&str, ReadError> {
        match self.text(field) {
            "" => Err(ReadError::new(format!("the \"{}\" cell is empty", self.role(field)))),
            text => Ok(text),
        }
    }

    /// The cell as an exact number, which must be there.
    pub fn number(&self, field: usize) -> Result<Quantity, ReadError> {
        self.literal(field).map(Quantity::from)
    }

    /// Refuses a row whose cells may have slipped out of their columns. Call it before the rest.
    #[inline]
    pub fn check(&self) -> Result<(), ReadError> {
        let (width, found) = (self.layout.header.width, self.cells.len());
        if found <= width || self.layout.delimiter.is_none() {
            return Ok(());
        }
        let numeric_columns = self
            .layout
            .fields
            .iter()
            .zip(&self.layout.header.columns)
            .filter(|(field, _)| field.numeric);
        let has_split_number = found != self.layout.first_row_width
            && numeric_columns
                .filter_map(|(_, column)| self.cells.get((*column)? + 1))
                .any(is_digits);
        if has_split_number || self.cells.iter().skip(width).any(|cell| !trim_cell(cell).is_empty())
        {
            return Err(ReadError::new(format!(
                "the row has {found} cells and the table has {width} columns; a name or number that holds the delimiter needs quotes"
            )));
        }
        Ok(())
    }

    #[inline(always)]
    fn untrimmed(&self, field: usize) -> &str {
        let Some(&Some(column)) = self.layout.header.columns.get(field) else { return "" };
        self.cells.get(column).unwrap_or_default()
    }

    fn is_stored_number(&self, field: usize) -> bool {
        self.layout.delimiter.is_none() && self.untrimmed(field).starts_with(STORED_NUMBER)
    }

    fn role(&self, field: usize) -> &str {
        self.layout.fields.get(field).map_or("value", Field::role)
    }

    #[inline]
    pub(in crate::read) fn literal(&self, field: usize) -> Result<Literal, ReadError> {
        let cell = self.text(field);
        let reads_as_written = || {
            self.layout.mark == Some(DecimalMark::Point) || cell.bytes().all(|byte| byte != b'.')
        };
        match Literal::parse(cell) {
            Ok(literal) if reads_as_written() || self.is_stored_number(field) => Ok(literal),
            _ => self.localised(self.role(field), cell),
        }
    }

    #[cold]
    fn localised(&self, role: &str, cell: &str) -> Result<Literal, ReadError> {
        let refuse = |cause: String| {
            Err(ReadError::new(format!(
                "the {role} {} {cause}; settle it with --decimal point or --decimal comma",
                quoted(cell)
            )))
        };
        let mark = match (self.layout.mark, evidence(cell)) {
            (None, Evidence::Ambiguous(_)) => {
                return refuse(
                    "is ambiguous: its separator may mark decimals or thousands".to_owned(),
                );
            }
            (Some(mark), Evidence::Only(shown)) if shown != mark => {
                return refuse(format!(
                    "does not fit the decimal mark \"{}\" of this table",
                    mark.symbol()
                ));
            }
            (Some(mark), _) | (None, Evidence::Only(mark)) => mark,
            (None, Evidence::None) => DecimalMark::Point,
        };
        match plain_form(cell, mark).map(|plain| Literal::parse(&plain)) {
            Some(Ok(literal)) => Ok(literal),
            Some(Err(error)) if !cell.is_empty() => {
                Err(ReadError::new(format!("the {role} {} {error}", quoted(cell))))
            }
            _ => number(role, cell),
        }
    }
}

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

#[cold]
fn tidied(cell: &str) -> &str {
    let trimmed = trim_cell(cell);
    // After `, ` the CSV parser takes quotes for content.
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| cell.starts_with(' ')).map_or(trimmed, trim_cell)
}

#[inline]
pub(super) fn is_blank(cells: &StringRecord) -> bool {
    let text = cells.as_slice();
    !text.as_bytes().first().is_some_and(u8::is_ascii_graphic) && trim_cell(text).is_empty()
}
