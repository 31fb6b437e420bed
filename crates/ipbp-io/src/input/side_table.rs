//! What the tables beside the main input share.

use std::collections::BTreeSet;

use ipbp_graph::read::{Field, ReadError, Row, read_table};

use crate::error::{Result, invalid};
use crate::notice::{Notice, Topic};
use crate::options::Reading;
use crate::source::Source;

const MAX_ROWS: usize = 10_000_000;

/// The names of the columns of a path's two ends.
pub const END_NAMES: [&[&str]; 2] =
    [&["from", "source", "u", "origin", "start"], &["to", "target", "v", "destination", "end"]];

pub const LIMIT_NAMES: &[&str] = &["max_length", "limit", "maxlength"];

/// The columns of those ends.
pub fn end_fields() -> [Field; 2] {
    END_NAMES.map(|names| Field::text(names).required().positional())
}

/// The point in two neighbouring fields, as `x,y`. Coordinates have no thousands to group, so either mark is a decimal one.
pub fn point_text(row: &Row<'_>, x: usize) -> Result<String, ReadError> {
    let coordinate = |field: usize| {
        let text = row.required_text(field)?.replace(',', ".");
        let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
        if is_number {
            Ok(text)
        } else {
            Err(ReadError::new(format!(
                "the coordinate \"{:.60}\" is not a number",
                row.text(field)
            )))
        }
    };
    Ok(format!("{},{}", coordinate(x)?, coordinate(x + 1)?))
}

/// The column of a path's length limit.
pub fn limit_field() -> Field {
    Field::measure(LIMIT_NAMES).positional()
}

/// A cell as a text that may be missing.
pub fn any_text(row: &Row<'_>, field: usize) -> Option<String> {
    Some(row.text(field)).filter(|text| !text.is_empty()).map(str::to_owned)
}

/// A table's rows, and what was assumed in reading them.
#[derive(Debug)]
pub struct SideTable<T> {
    pub name: String,
    pub rows: Vec<T>,
    pub notices: Vec<Notice>,
}

impl<T> SideTable<T> {
    /// Reads a table. A notice names each column that is passed over, but for `also_used`.
    pub fn read(
        source: &Source,
        reading: &Reading,
        (fields, also_used): (&[Field], &[String]),
        mut parse: impl FnMut(&Row<'_>) -> Result<T, ReadError>,
    ) -> Result<Self> {
        let options = reading.for_side_file();
        let mut input = source.open(&options)?;
        let (mut rows, mut ignored) = (Vec::new(), BTreeSet::new());
        read_table(&mut input, fields, &options, |row| {
            if rows.len() == MAX_ROWS {
                return Err(ReadError::new(format!(
                    "there are more than the limit of {MAX_ROWS} rows"
                )));
            }
            for (header, cell) in row.other_cells() {
                let is_used = also_used.iter().any(|used| used.eq_ignore_ascii_case(header));
                if !cell.is_empty() && !is_used && !ignored.contains(header) {
                    ignored.insert(header.to_owned());
                }
            }
            rows.push(parse(row)?);
            Ok(())
        })?;
        let notices = input.notices().into_iter().map(|notice| Topic::Input.notice(notice));
        let mut table = Self { name: source.name().to_owned(), rows, notices: notices.collect() };
        if !ignored.is_empty() {
            let shown = |header: &String| {
                if header.is_empty() {
                    "one with no header".to_owned()
                } else {
                    format!("\"{header}\"")
                }
            };
            let headers: Vec<_> = ignored.iter().map(shown).collect();
            table.note(format!("these columns were ignored: {}", headers.join(", ")));
        }
        Ok(table)
    }

    /// Reads a table by the first set of fields that it has. If it has none, the error is that of the last.
    pub fn read_any(
        source: &Source,
        reading: &Reading,
        sets: &[Vec<Field>],
        mut parse: impl FnMut(&Row<'_>) -> Result<T, ReadError>,
    ) -> Result<Self> {
        let (source, mut has_rows) = (source.rereadable()?, false);
        let mut table = Err(invalid!("{}: it has no columns", source.name()));
        for fields in sets {
            table = Self::read(&source, reading, (fields, &[]), |row| {
                has_rows = true;
                parse(row)
            });
            if has_rows {
                break;
            }
        }
        table
    }

    pub fn note(&mut self, message: impl std::fmt::Display) {
        self.notices.push(Topic::Input.notice(format!("{}: {message}", self.name)));
    }
}
