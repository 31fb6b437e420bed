//! What the tables beside the main input share.

use std::collections::BTreeSet;

use ipbp_graph::read::{Field, ReadError, Row, read_table};

use crate::error::Result;
use crate::notice::{Notice, Topic};
use crate::options::Reading;
use crate::source::Source;

const MAX_ROWS: usize = 10_000_000;

/// The columns of a path's two ends.
pub fn end_fields() -> [Field; 2] {
    [
        Field::text(&["from", "source", "u", "origin", "start"]).required().positional(),
        Field::text(&["to", "target", "v", "destination", "end"]).required().positional(),
    ]
}

/// The column of a path's length limit.
pub fn limit_field() -> Field {
    Field::measure(&["max_length", "limit", "maxlength"]).positional()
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

    pub fn note(&mut self, message: impl std::fmt::Display) {
        self.notices.push(Topic::Input.notice(format!("{}: {message}", self.name)));
    }
}
