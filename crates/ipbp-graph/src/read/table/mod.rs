//! Tables as people save them: delimited text and workbooks.

mod delimited;
mod header;
mod numbers;
mod row;
mod rows;
#[cfg(feature = "xlsx")]
mod workbook;

pub use row::Row;

use super::draft::Draft;
use super::error::ReadError;
use super::field::{FROM, Field, ID, LENGTH, LOAD, TO, arc_fields};
use super::input::{Body, Input};
use super::options::ReadOptions;

/// Finds `fields` in a table's header, and calls `on_row` with each row below it that is not empty.
///
/// The delimiter, a title above the header and the decimal mark are detected. An error from
/// `on_row` ends the reading, and is given the file and line.
pub fn read_table(
    input: &mut Input<'_>,
    fields: &[Field],
    options: &ReadOptions,
    mut on_row: impl FnMut(&Row<'_>) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let notices = match &mut input.body {
        Body::Text(text) => delimited::read(text, fields, options, &mut on_row),
        #[cfg(feature = "xlsx")]
        Body::Workbook(source) => workbook::read(source, fields, options, &mut on_row),
        #[cfg(not(feature = "xlsx"))]
        Body::Workbook(_) => Err(ReadError::feature_off("xlsx")),
    };
    let notices = notices.map_err(|error| error.in_file(input.name()))?;
    input.notices.extend(notices);
    Ok(())
}

pub(super) fn read_arcs(
    input: &mut Input<'_>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    read_table(input, &arc_fields(options), options, |row| {
        row.check()?;
        let (from, to) = (row.required_text(FROM)?, row.required_text(TO)?);
        let load = if row.has(LOAD) { Some(row.literal(LOAD)?) } else { None };
        draft.next_arc_is_on(row.line());
        draft.builder.add_literals(from, to, row.literal(LENGTH)?, load)?.with_id(row.text(ID))?;
        Ok(())
    })
}
