//! From raw rows to the caller's rows: the header comes first, then the decimal mark.

use csv::StringRecord;

use super::header::{self, Header, Line, SEARCHED_ROWS};
use super::numbers::{Evidence, evidence};
use super::row::{Row, TableLayout, UNCALCULATED};
use super::special_rows;
use super::unit_column::UnitColumn;
use crate::read::column_unit::ColumnUnit;
use crate::read::error::{ReadError, quoted};
use crate::read::field::{Field, unit_in};
use crate::read::findings::Findings;
use crate::read::input::trim_cell;
use crate::read::options::{DecimalMark, ReadOptions};
use crate::unit::{Unit, split_unit};

/// More totals than this are counted, and not listed.
const MOST_LISTED_TOTALS: u64 = 10;

/// How many rows may wait for a later one to show the decimal mark.
const MOST_WAITING_ROWS: usize = 100_000;

/// Takes a table's raw rows in order, and calls back with those that hold data.
pub(super) struct Rows<'a, F> {
    fields: &'a [Field],
    delimiter: Option<u8>,
    options: &'a ReadOptions,
    /// Whether a total can pass for data. If not, only a row that is refused is tested for one.
    totals_look_like_data: bool,

    layout: Option<TableLayout<'a>>,
    unit_column: Option<UnitColumn>,
    /// Rows that wait for the header to be found, or for the decimal mark to show.
    waiting: Vec<Line>,
    on_row: &'a mut F,
    pub findings: Findings,
}

impl<'a, F: FnMut(&Row<'_>) -> Result<(), ReadError>> Rows<'a, F> {
    pub fn new(
        fields: &'a [Field],
        delimiter: Option<u8>,
        options: &'a ReadOptions,
        on_row: &'a mut F,
    ) -> Self {
        Self {
            fields,
            delimiter,
            options,
            totals_look_like_data: !fields
                .iter()
                .any(|field| field.required && field.positional && !field.numeric),

            layout: None,
            unit_column: None,
            waiting: Vec::new(),
            on_row,
            findings: Findings::default(),
        }
    }

    #[inline]
    pub fn push(&mut self, number: u64, cells: &StringRecord) -> Result<(), ReadError> {
        if is_blank(cells) && (self.delimiter.is_some() || !has_uncalculated(cells)) {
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

    pub fn finish(mut self) -> Result<Findings, ReadError> {
        if self.layout.is_none() {
            self.take_header()?;
        }
        self.flush()?;
        if self.findings.left_out > MOST_LISTED_TOTALS {
            self.findings.remark(format!("{} totals were left out in all", self.findings.left_out));
        }
        let units = self.layout.iter().flat_map(|layout| &layout.units);
        for (unit, field) in units.zip(self.fields) {
            self.findings.remarks(unit.notice(field.role())?);
        }
        if let Some(TableLayout { header, units, .. }) = &self.layout {
            let titles = Vec::from_iter(header.titles.iter().map(String::as_str));
            self.findings.set_columns(self.fields, &header.located.columns, &titles, |field| {
                units[field].units().unit
            });
            if let Some(own) = self.unit_column.filter(|own| own.is_used) {
                self.findings.unused.retain(|title| *title != titles[own.column]);
                self.findings.notes.push(own.note);
            }
        }
        Ok(self.findings)
    }

    fn take_header(&mut self) -> Result<(), ReadError> {
        let rows = std::mem::take(&mut self.waiting);
        let header = header::find(&rows, self.fields).map_err(|miss| miss.error)?;
        match header.row {
            Some(0) => {}
            Some(row) => self.findings.remark(format!(
                "the header is on line {}; the text above it was taken for a title",
                rows[row].number
            )),
            None => self.findings.guesses(self.assumed_columns(&header)),
        }
        self.findings.guesses(header.located.doubts.iter().flatten().cloned());
        self.unit_column = UnitColumn::find(self.fields, &header);
        let mut data = &rows[header.row.map_or(0, |row| row + 1)..];
        let declared = |(field, column): (&Field, &Option<usize>)| {
            unit_in(header.titles.get((*column)?)?).filter(|_| field.has_units)
        };
        let units = self.fields.iter().zip(&header.located.columns).map(declared);
        let mut layout = TableLayout {
            fields: self.fields,
            units: units.map(ColumnUnit::new).collect(),
            header,
            delimiter: self.delimiter,
            has_unusual_cell: false.into(),
            first_row_width: 0,
            mark: self.options.decimal,
        };
        if let [first, rest @ ..] = data
            && let Some(units) = special_rows::units(&Row {
                last_line: first.number,
                cells: &first.cells,
                layout: &layout,
            })
        {
            for (column, unit) in
                layout.units.iter_mut().zip(units).filter(|(_, unit)| unit.is_some())
            {
                *column = ColumnUnit::new(unit);
            }
            self.findings.remark(format!("line {} was read as the columns' units", first.number));
            data = rest;
        }
        layout.first_row_width = data.first().map_or(0, |row| row.cells.len());
        self.layout = Some(layout);
        data.iter().try_for_each(|row| self.push(row.number, &row.cells))
    }

    /// The guess for a table with no header, unless the user has chosen each column.
    fn assumed_columns(&self, header: &Header) -> Option<String> {
        let mut located = self.fields.iter().zip(&header.located.columns);
        let (guessed, column) =
            located.find(|(field, column)| column.is_some() && field.chosen.is_none())?;
        let found = self.fields.iter().zip(&header.located.columns);
        let roles: Vec<_> =
            found.filter(|(_, column)| column.is_some()).map(|(field, _)| field.role()).collect();
        let mut notice =
            format!("it has no header, so its columns were read as {}", roles.join(", "));
        if header.width > roles.len() {
            notice += &format!("; only its first {} columns were read", roles.len());
        } else if self.delimiter == Some(b',') && header.width == 2 && self.totals_look_like_data {
            notice += "; if the comma marks decimals, use --decimal comma";
        }
        let number = column.unwrap_or(0) + 1;
        Some(notice + &guessed.hint(&format!("takes a column's number, such as {number}")))
    }

    /// Settles the decimal mark if the row shows it. Otherwise says whether the row needs it.
    #[inline]
    fn is_in_doubt(&mut self, number: u64, cells: &StringRecord) -> bool {
        let Some(layout) = &mut self.layout else { return false };
        if memchr::memchr2(b'.', b',', cells.as_slice().as_bytes()).is_none() {
            return false;
        }
        let mut in_doubt = false;
        for field in (0..self.fields.len()).filter(|&field| self.fields[field].numeric) {
            let row = Row { last_line: number, cells, layout };
            let mark = match evidence(split_unit(self.fields[field].amount_in(row.text(field))).0) {
                Evidence::None => continue,
                _ if row.is_stored_number(field) => continue,
                Evidence::Only(mark) => mark,
                // Only where semicolons separate is `1.250` as likely to be a thousand.
                Evidence::Ambiguous(DecimalMark::Point)
                    if self.delimiter != Some(b';') && self.waiting.is_empty() && !in_doubt =>
                {
                    // Few people cut to the micrometre.
                    if row.units(field).unit == Unit::named("mm") {
                        self.findings.guess(format!(
                            "{} on line {number} was read with a decimal point, and not as \
                             thousands; --decimal settles that",
                            quoted(row.text(field))
                        ));
                    }
                    DecimalMark::Point
                }
                Evidence::Ambiguous(_) => {
                    in_doubt = true;
                    continue;
                }
            };
            layout.mark = Some(mark);
            if mark == DecimalMark::Comma || in_doubt || !self.waiting.is_empty() {
                self.findings.guess(format!(
                    "\"{}\" was read as the decimal mark, going by line {number}; --decimal \
                     overrides that",
                    mark.symbol()
                ));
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
        match &mut self.unit_column {
            None => self.deliver_as_it_is(number, cells),
            Some(column) => {
                let with_unit = column.apply(cells);
                self.deliver_as_it_is(number, with_unit.as_ref().unwrap_or(cells))
            }
        }
    }

    #[inline]
    fn deliver_as_it_is(&mut self, number: u64, cells: &StringRecord) -> Result<(), ReadError> {
        let Some(layout) = &self.layout else { return Ok(()) };
        let row = Row { last_line: number, cells, layout };
        let finds_totals = !self.options.has_first_rules();
        let mut total = None;
        if finds_totals && (self.totals_look_like_data || self.delimiter.is_none()) {
            total = special_rows::total_label(&row);
        }
        if total.is_none() && self.delimiter.is_none() && has_uncalculated(cells) {
            let mut used = layout.header.located.columns.iter().flatten();
            if used.any(|&column| cells.get(column) == Some(UNCALCULATED)) {
                let cause = "a formula has no stored value; open the workbook in a spreadsheet \
                             program, and save it again";
                return Err(ReadError::new(cause).at_line(number));
            }
            if is_blank(cells) {
                return Ok(());
            }
        }
        let total = match total {
            Some(total) => total,
            None => match (self.on_row)(&row) {
                Ok(()) => {
                    self.findings.rows += 1;
                    return Ok(());
                }
                Err(error) => special_rows::total_label(&row)
                    .filter(|_| finds_totals)
                    .ok_or_else(|| error.at_line(number))?,
            },
        };
        self.findings.left_out += 1;
        if self.findings.left_out <= MOST_LISTED_TOTALS {
            self.findings.remark(format!(
                "line {number} was left out, since {} marks it as a total",
                quoted(total)
            ));
        }
        Ok(())
    }
}

fn has_uncalculated(cells: &StringRecord) -> bool {
    cells.iter().any(|cell| cell == UNCALCULATED)
}

#[inline]
pub(super) fn is_blank(cells: &StringRecord) -> bool {
    let text = cells.as_slice();
    !text.as_bytes().first().is_some_and(u8::is_ascii_graphic) && trim_cell(text).is_empty()
}
