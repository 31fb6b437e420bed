//! A table, which the terminal's report, the page and the workbook all show.

use std::io::{self, Write};

use ipbp_core::Quantity;
use ipbp_graph::read::internal::OwnColumns;
use ipbp_graph::{Notation, Units};
use unicode_width::UnicodeWidthStr;

use super::view::View;
use crate::words::{amount, bin_list, money, printable};

/// A longer cell overhangs its column instead of widening it.
const WIDEST_COLUMN: usize = 48;
/// A spreadsheet keeps no more digits of a number.
const MOST_DIGITS: usize = 15;

/// A text, which may stand for a number.
#[derive(Clone, Default, PartialEq)]
pub struct Cell {
    pub text: String,
    pub value: Option<f64>,
}

impl Cell {
    /// From a number's digits.
    pub fn number(text: String) -> Self {
        Self { value: text.parse().ok(), text }
    }

    pub fn amount(value: &Quantity, units: Units) -> Self {
        Self { text: amount(value, units), value: Some(value.to_f64()) }
    }

    pub fn load(view: &View<'_>, load: &Quantity) -> Self {
        Self::amount(load, view.plan.query.load_units)
    }

    pub fn length(view: &View<'_>, length: &Quantity) -> Self {
        Self::amount(&view.rounded(length), view.plan.query.length_units)
    }

    pub fn money(cost: &Quantity) -> Self {
        Self::number(money(cost))
    }

    pub fn bins(numbers: &[usize]) -> Self {
        match numbers {
            [] => "-".into(),
            &[number] => number.into(),
            _ => bin_list(numbers).into(),
        }
    }

    /// A cell of the user's. It is a number only if that loses nothing of it, as `007` would.
    pub fn own(text: &str) -> Self {
        let places = text.split_once('.').map_or(0, |(_, places)| places.len()).min(MOST_DIGITS);
        let is_whole = |value: &f64| {
            value.is_finite() && text.len() <= MOST_DIGITS && format!("{value:.places$}") == text
        };
        Self { text: text.to_owned(), value: text.parse().ok().filter(is_whole) }
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self { text, value: None }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Self::number(count.to_string())
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::number(count.to_string())
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(content: Option<T>) -> Self {
        content.map(T::into).unwrap_or_default()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Left,
    Right,
    /// A long list. Outside a workbook it gets a line of its own, below its row.
    Long,
}

#[derive(Clone)]
pub struct Column {
    name: String,
    pub units: Units,
    pub layout: Layout,
    is_shown: bool,
    is_of_group: bool,
}

impl Column {
    pub fn left(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            units: Units::default(),
            layout: Layout::Left,
            is_shown: true,
            is_of_group: false,
        }
    }

    pub fn right(name: impl Into<String>) -> Self {
        Self { layout: Layout::Right, ..Self::left(name) }
    }

    pub fn long(name: &str) -> Self {
        Self { layout: Layout::Long, ..Self::left(name) }
    }

    pub fn of_loads(name: &str, view: &View<'_>) -> Self {
        Self::right(name).with_units(view.plan.query.load_units)
    }

    pub fn of_lengths(name: &str, view: &View<'_>) -> Self {
        Self::right(name).with_units(view.plan.query.length_units)
    }

    pub fn with_units(self, units: Units) -> Self {
        Self { units, ..self }
    }

    pub fn when(self, is_shown: bool) -> Self {
        Self { is_shown, ..self }
    }

    /// On paper, it is said once for the rows that share their first cell.
    pub fn of_group(self) -> Self {
        Self { is_of_group: true, ..self }
    }

    /// The name with the unit of the cells' values.
    pub fn title_of_values(&self) -> String {
        self.units.unit.map_or(self.name.clone(), |unit| format!("{} ({unit})", self.name))
    }

    /// The same for their texts. Feet and inches have their own marks.
    pub fn title(&self) -> String {
        if self.units.notation == Notation::FeetAndInches {
            self.name.clone()
        } else {
            self.title_of_values()
        }
    }
}

pub struct Table {
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A column whose cells are all empty is left out.
    pub fn new<const N: usize>(
        columns: [Column; N],
        rows: impl IntoIterator<Item = [Cell; N]>,
    ) -> Self {
        let rows: Vec<_> = rows.into_iter().collect();
        let is_shown = |&column: &usize| {
            columns[column].is_shown && rows.iter().any(|row| !row[column].text.is_empty())
        };
        let shown: Vec<usize> = (0..N).filter(is_shown).collect();
        let cells = |mut row: [Cell; N]| {
            shown.iter().map(|&column| std::mem::take(&mut row[column])).collect()
        };
        Self {
            columns: shown.iter().map(|&column| columns[column].clone()).collect(),
            rows: rows.into_iter().map(cells).collect(),
        }
    }

    /// Adds the user's own columns. `sources` has, for each row, its row in those.
    pub fn beside(mut self, own: &OwnColumns, sources: &[Option<usize>]) -> Self {
        // More than these would crush the other columns on paper.
        const MOST_BESIDE: usize = 2;
        let has_many = own.titles().count() > MOST_BESIDE;
        for (column, title) in own.titles() {
            let texts = Vec::from_iter(
                sources.iter().map(|row| row.map_or("", |row| own.cell(row, column))),
            );
            if texts.iter().all(|text| text.is_empty()) {
                continue;
            }
            let are_numbers =
                texts.iter().all(|text| text.is_empty() || Cell::own(text).value.is_some());
            self.columns.push(if has_many { Column::long(title) } else { Column::left(title) });
            for (row, text) in self.rows.iter_mut().zip(texts) {
                row.push(if are_numbers { Cell::own(text) } else { text.into() });
            }
        }
        self
    }

    /// Whether a row goes on with the group of the one before.
    pub fn continues_group(&self, row: usize) -> bool {
        row > 0 && self.columns[0].is_of_group && self.rows[row - 1][0] == self.rows[row][0]
    }

    /// A cell as it is printed.
    pub fn text(&self, row: usize, column: usize) -> &str {
        let is_repeated = self.columns[column].is_of_group && self.continues_group(row);
        if is_repeated { "" } else { &self.rows[row][column].text }
    }

    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        let titles = Vec::from_iter(self.columns.iter().map(Column::title));
        let (long, short): (Vec<usize>, Vec<usize>) =
            (0..titles.len()).partition(|&column| self.columns[column].layout == Layout::Long);
        let width = |column: usize| {
            let texts = self.rows.iter().map(|row| &row[column].text).chain([&titles[column]]);
            texts.map(|text| printable(text).width()).max().unwrap_or(0).min(WIDEST_COLUMN)
        };
        let widths = Vec::from_iter((0..titles.len()).map(width));
        let padded = |column: usize, text: &str| {
            let text = printable(text);
            let padding = " ".repeat(widths[column].saturating_sub(text.width()));
            match self.columns[column].layout {
                Layout::Right => format!("  {padding}{text}"),
                _ => format!("  {text}{padding}"),
            }
        };
        let header = String::from_iter(short.iter().map(|&column| padded(column, &titles[column])));
        writeln!(out, "{}", header.trim_end())?;
        for row in 0..self.rows.len() {
            let line = String::from_iter(
                short.iter().map(|&column| padded(column, self.text(row, column))),
            );
            writeln!(out, "{}", line.trim_end())?;
            for &column in long.iter().filter(|&&column| !self.text(row, column).is_empty()) {
                writeln!(
                    out,
                    "{}  {} {}",
                    padded(0, ""),
                    self.columns[column].name,
                    printable(self.text(row, column))
                )?;
            }
        }
        Ok(())
    }
}

pub fn write_csv(
    rows: impl IntoIterator<Item = Vec<String>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_delimited(rows, b',', out)
}

/// Rows go through a buffer, so that a failed write comes back as the I/O error that it is.
pub fn write_delimited(
    rows: impl IntoIterator<Item = Vec<String>>,
    delimiter: u8,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut table = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
    rows.into_iter().try_for_each(|row| table.write_record(row))?;
    out.write_all(&table.into_inner().map_err(csv::IntoInnerError::into_error)?)
}
