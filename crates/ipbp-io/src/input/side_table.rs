//! What the tables beside the main input share.

use ipbp_graph::read::internal::{Findings, split_currency, split_rate};
use ipbp_graph::read::{Field, ReadError, Row, read_table};

use crate::error::{Result, invalid};
use crate::options::{Rate, Reading};
use crate::source::Source;
use crate::summary::Summary;

const MAX_ROWS: usize = 10_000_000;

/// The names of the columns of a path's two ends.
pub const END_NAMES: [&[&str]; 2] =
    [&["from", "source", "u", "origin", "start"], &["to", "target", "v", "destination", "end"]];

pub const LIMIT_NAMES: &[&str] = &["max_length", "limit", "maxlength"];

/// The columns of those ends.
pub fn end_fields() -> [Field; 2] {
    [Field::text(END_NAMES[0]).meaning(&["from"]), Field::text(END_NAMES[1]).meaning(&["to"])]
        .map(|field| field.required().positional())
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

/// A cell of money. It is a rate if the cell or its header says what it is for.
pub fn price(row: &Row<'_>, field: usize) -> Result<Rate, ReadError> {
    let per = |text| split_rate(text).1;
    Ok(Rate::new(
        row.amount(field)?,
        per(row.text(field)).or(per(row.header(field).unwrap_or_default())),
    ))
}

/// `known` is the currency of the rows so far.
pub fn check_currency(cell: &str, known: &mut String) -> Result<(), ReadError> {
    let own = split_currency(split_rate(cell).0).1;
    if known.is_empty() {
        own.clone_into(known);
    }
    if own.is_empty() || own.eq_ignore_ascii_case(known) {
        return Ok(());
    }
    Err(ReadError::new(format!(
        "this cost is in {own}, and an earlier one in {known}; give all in one currency"
    )))
}

/// A table's rows, and what was assumed in reading them.
#[derive(Debug)]
pub struct SideTable<T> {
    pub name: String,
    pub rows: Vec<T>,
    pub findings: Findings,
    /// Which of several sets of fields it has.
    pub set: usize,
}

impl<T> SideTable<T> {
    pub fn read(
        source: &Source,
        reading: &Reading,
        fields: &[Field],
        mut parse: impl FnMut(&Row<'_>) -> Result<T, ReadError>,
    ) -> Result<Self> {
        let options = reading.for_side_file();
        let mut input = source.open(&options)?;
        let mut rows = Vec::new();
        read_table(&mut input, fields, &options, |row| {
            if rows.len() == MAX_ROWS {
                return Err(ReadError::new(format!(
                    "there are more than the limit of {MAX_ROWS} rows"
                )));
            }
            rows.push(parse(row)?);
            Ok(())
        })?;
        Ok(Self { name: source.name().to_owned(), rows, findings: input.findings(), set: 0 })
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
        for (set, fields) in sets.iter().enumerate() {
            table = Self::read(&source, reading, fields, |row| {
                has_rows = true;
                parse(row)
            })
            .map(|table| Self { set, ..table });
            if has_rows {
                break;
            }
        }
        table
    }

    pub fn summary(&self, input: &str) -> Summary {
        Summary::new(&self.name, input, "row", &self.findings)
    }
}
