//! One row of a table, and its cells as text and as numbers.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use csv::StringRecord;

use super::header::Header;
use super::numbers::{Evidence, evidence, plain_form};
use crate::literal::{Literal, is_digits};
use crate::quantity::Quantity;
use crate::read::arcs::Cells;
use crate::read::column_unit::{ColumnUnit, Fault};
use crate::read::error::{ReadError, quoted};
use crate::read::field::Field;
use crate::read::input::{is_trimmed, trim_cell};
use crate::read::options::DecimalMark;
use crate::unit::{Measured, Units};

/// Leads a workbook cell that was stored as a number, whose point is then never in doubt.
/// It is white space to [`trim_cell`], and XML cannot hold it.
pub(super) const STORED_NUMBER: char = '\u{c}';

/// Stands for a workbook's formula that has no stored value. It is white space too.
pub(super) const UNCALCULATED: &str = "\u{b}";

/// A row of a table. Cells are asked for by the position of their [`Field`].
pub struct Row<'a> {
    pub(super) last_line: u64,
    pub(super) cells: &'a StringRecord,
    pub(super) layout: &'a TableLayout<'a>,
}

pub(super) struct TableLayout<'a> {
    pub fields: &'a [Field],
    pub header: Header,
    /// `None` in a workbook.
    pub delimiter: Option<u8>,
    pub first_row_width: usize,
    pub mark: Option<DecimalMark>,
    /// One for each field.
    pub units: Vec<ColumnUnit>,
    pub has_unusual_cell: AtomicBool,
}

impl Row<'_> {
    /// The line on which the row ends, or its row number in a workbook.
    pub fn line(&self) -> u64 {
        self.last_line
    }

    /// Whether the table has a column for the field.
    #[inline]
    pub fn has(&self, field: usize) -> bool {
        matches!(self.layout.header.located.columns.get(field), Some(Some(_)))
    }

    /// Whether the row has text in a column that is none of the fields'.
    pub fn has_other_cells(&self) -> bool {
        self.other_cells().any(|(_, cell)| !cell.is_empty())
    }

    /// The header and the trimmed cell of each column that is none of the fields'.
    pub fn other_cells(&self) -> impl Iterator<Item = (&str, &str)> {
        let Header { titles, located, .. } = &self.layout.header;
        let cells = self.cells.iter().enumerate();
        cells
            .filter(|&(column, _)| !located.columns.contains(&Some(column)))
            .map(|(column, cell)| (titles.get(column).map_or("", String::as_str), trim_cell(cell)))
    }

    /// The header of every column, which are none in a table without, and the row's trimmed cells.
    #[doc(hidden)]
    pub fn whole(&self) -> (&[String], impl Iterator<Item = &str>) {
        (&self.layout.header.titles, self.cells.iter().map(trim_cell))
    }

    /// The position of the field's column.
    #[doc(hidden)]
    pub fn position(&self, field: usize) -> Option<usize> {
        self.column(field)
    }

    /// A cell of money as a number, whatever it says that it is for.
    #[doc(hidden)]
    pub fn amount(&self, field: usize) -> Result<Quantity, ReadError> {
        let cell = self.text(field);
        let amount = self.layout.fields.get(field).map_or(cell, |field| field.amount_in(cell));
        if amount == cell {
            return self.number(field);
        }
        let literal = self.localised(self.role(field), amount);
        literal.map(Quantity::from).map_err(|fault| fault.in_cell(self.role(field), cell))
    }

    /// The header of the field's column, if there is one.
    pub fn header(&self, field: usize) -> Option<&str> {
        self.layout.header.titles.get(self.column(field)?).map(String::as_str)
    }

    /// Whether any cell so far was not a plain number.
    #[inline]
    pub(super) fn has_shown_units(&self) -> bool {
        self.layout.has_unusual_cell.load(Relaxed)
    }

    /// The unit that the field's numbers are given in, as far as the rows so far show it.
    #[inline]
    pub fn units(&self, field: usize) -> Units {
        self.layout.units.get(field).map(ColumnUnit::units).unwrap_or_default()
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

    /// The cell as a number with its column's unit. `None` if it is empty.
    pub fn measured(&self, field: usize) -> Result<Option<Measured>, ReadError> {
        if self.text(field).is_empty() {
            return Ok(None);
        }
        Ok(Some(Measured { amount: self.number(field)?, units: self.units(field) }))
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
            .zip(&self.layout.header.located.columns)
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
        let Some(&Some(column)) = self.layout.header.located.columns.get(field) else { return "" };
        self.cells.get(column).unwrap_or_default()
    }

    pub(super) fn is_stored_number(&self, field: usize) -> bool {
        self.layout.delimiter.is_none() && self.untrimmed(field).starts_with(STORED_NUMBER)
    }

    fn role(&self, field: usize) -> &str {
        self.layout.fields.get(field).map_or("value", Field::role)
    }

    /// Reads a cell that is not a plain number. An error recalls any doubt about its column.
    #[cold]
    fn unusual_literal(&self, field: usize) -> Result<Literal, ReadError> {
        let (role, cell) = (self.role(field), &*narrow(self.text(field)));
        self.layout.has_unusual_cell.store(true, Relaxed);
        let plain = |text: &str| self.localised(role, text);
        let literal = match self.layout.fields.get(field) {
            Some(Field { has_units: true, .. }) => {
                self.layout.units[field].convert(role, cell, |text| plain(text).map(Quantity::from))
            }
            other => plain(other.map_or(cell, |field| field.number_in(cell)))
                .map_err(|fault| fault.in_cell(role, cell)),
        };
        literal.map_err(|error| match self.layout.header.located.doubts.get(field) {
            Some(Some(doubt)) => ReadError::new(format!("{error}. {doubt}")),
            _ => error,
        })
    }

    fn localised(&self, role: &str, cell: &str) -> Result<Literal, Fault> {
        let refuse = |cause: String| {
            Err(Fault::Explained(ReadError::new(format!(
                "the {role} {} {cause}; settle it with --decimal point or --decimal comma",
                quoted(cell)
            ))))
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
        Ok(Literal::parse(plain_form(cell, mark).as_deref().unwrap_or(cell))?)
    }
}

/// With the full-width digits and signs of East Asian keyboards as plain ones.
fn narrow(cell: &str) -> Cow<'_, str> {
    let plain = |c: char| ('！'..='～').contains(&c).then(|| char::from((c as u32 - 0xFEE0) as u8));
    if cell.contains(|c| plain(c).is_some()) {
        cell.chars().map(|c| plain(c).unwrap_or(c)).collect()
    } else {
        cell.into()
    }
}

impl Cells for Row<'_> {
    #[inline]
    fn column(&self, field: usize) -> Option<usize> {
        *self.layout.header.located.columns.get(field)?
    }

    #[inline]
    fn text(&self, field: usize) -> &str {
        Row::text(self, field)
    }

    #[inline]
    fn literal(&self, field: usize) -> Result<Literal, ReadError> {
        let cell = self.text(field);
        let reads_as_written = || {
            self.layout.mark == Some(DecimalMark::Point) || cell.bytes().all(|byte| byte != b'.')
        };
        match Literal::parse(cell) {
            Ok(literal) if reads_as_written() || self.is_stored_number(field) => {
                self.layout.units[field].note_bare_cell();
                Ok(literal)
            }
            _ => self.unusual_literal(field),
        }
    }
}

#[cold]
fn tidied(cell: &str) -> &str {
    let trimmed = trim_cell(cell);
    // After `, ` the CSV parser takes quotes for content.
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| cell.starts_with(' ')).map_or(trimmed, trim_cell)
}
