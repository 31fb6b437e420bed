//! A table of text, which the terminal's report and the page both show.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::words::printable;

/// A longer cell overhangs its column instead of widening it.
const WIDEST_COLUMN: usize = 40;

#[derive(Clone, Copy)]
pub struct Column {
    pub title: &'static str,
    pub is_right_aligned: bool,
    is_shown: bool,
}

impl Column {
    pub fn left(title: &'static str) -> Self {
        Self { title, is_right_aligned: false, is_shown: true }
    }

    pub fn right(title: &'static str) -> Self {
        Self { is_right_aligned: true, ..Self::left(title) }
    }

    pub fn when(self, is_shown: bool) -> Self {
        Self { is_shown, ..self }
    }
}

pub struct Table {
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    /// A column whose cells are all empty is left out.
    pub fn new<const N: usize>(
        columns: [Column; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) -> Self {
        let rows: Vec<_> = rows.into_iter().collect();
        let shown: Vec<usize> = (0..N)
            .filter(|&column| {
                columns[column].is_shown && rows.iter().any(|row| !row[column].is_empty())
            })
            .collect();
        let cells = |mut row: [String; N]| {
            shown.iter().map(|&column| std::mem::take(&mut row[column])).collect()
        };
        Self {
            columns: shown.iter().map(|&column| columns[column]).collect(),
            rows: rows.into_iter().map(cells).collect(),
        }
    }

    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        let titles: Vec<String> =
            self.columns.iter().map(|column| column.title.to_owned()).collect();
        let rows = || [&titles].into_iter().chain(&self.rows);
        let width =
            |column: usize| rows().map(|row| printable(&row[column]).width()).max().unwrap_or(0);
        let widths: Vec<usize> =
            (0..titles.len()).map(|column| width(column).min(WIDEST_COLUMN)).collect();
        for row in rows() {
            let cells =
                row.iter().zip(&self.columns).zip(&widths).map(|((cell, column), width)| {
                    let cell = printable(cell);
                    let padding = " ".repeat(width.saturating_sub(cell.width()));
                    if column.is_right_aligned {
                        format!("  {padding}{cell}")
                    } else {
                        format!("  {cell}{padding}")
                    }
                });
            writeln!(out, "{}", cells.collect::<String>().trim_end())?;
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
