//! Tables as people save them: delimited text and workbooks.

mod delimited;
mod header;
#[cfg(feature = "xlsx")]
mod hidden_rows;
mod numbers;
mod row;
mod rows;
#[cfg(feature = "xlsx")]
mod sheets;
mod special_rows;
mod unit_column;
#[cfg(feature = "xlsx")]
mod workbook;

pub use row::Row;

use super::arcs::{
    ARC_COST, COST, Cells, EDGE_TYPE, FROM, ID, LENGTH, LOAD, STREET, TO, arc_fields,
};
use super::direction::Statement;
use super::draft::Draft;
use super::error::ReadError;
use super::field::Field;
use super::format::Format;
use super::input::{Body, Input};
use super::options::ReadOptions;
use super::passages::add_record;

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
    let fields = &Vec::from_iter(fields.iter().map(|field| field.clone().under(options)));
    if !matches!(input.format(), Format::Table | Format::Xlsx)
        && matches!(input.body, Body::Binary(..))
    {
        let cause = format!("this is {} input, where a table is expected", input.format().name());
        return Err(ReadError::new(cause).in_file(input.name()));
    }
    let findings = match &mut input.body {
        Body::Text(text) => delimited::read(text, fields, options, &mut on_row),
        #[cfg(feature = "xlsx")]
        Body::Binary(source, _) => workbook::read(source, fields, options, &mut on_row),
        #[cfg(not(feature = "xlsx"))]
        Body::Binary(..) => Err(ReadError::feature_off("xlsx")),
    };
    let findings = findings.map_err(|error| error.in_file(input.name()))?;
    input.findings.append(findings);
    Ok(())
}

pub(super) fn read_arcs(
    input: &mut Input<'_>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    let mut fields = arc_fields(options);
    if !options.has_first_rules() && !fields[ID].names.is_empty() {
        fields[ID].near = &["tag", "mark"];
    }
    let (mut record, mut has_directions, mut has_ground) = (0, None, None);
    read_table(input, &fields, options, |row| {
        row.check()?;
        let (from, to) = (row.required_text(FROM)?, row.required_text(TO)?);
        if *has_directions.get_or_insert_with(|| (COST..=EDGE_TYPE).any(|field| row.has(field))) {
            add_record(draft, record, Some(row.line()), [from, to], row, Statement::Nothing)?;
        } else {
            // The same for the plain table, which may have millions of rows.
            let load = row.load()?;
            if *has_ground.get_or_insert_with(|| (ARC_COST..=STREET).any(|field| row.has(field))) {
                draft.note_ground(record, row, row.cost()?);
            }
            draft.next_arc_is_on(row.line());
            draft
                .builder
                .add_literals(from, to, row.literal(LENGTH)?, load)?
                .with_id(row.text(ID))?;
        }
        draft.own_columns.keep(record, row);
        record += 1;
        // Only a cell that is not a plain number can change the units.
        if record == 1 || row.has_shown_units() {
            draft.length_units = row.units(LENGTH);
            draft.load_units = row.units(LOAD);
        }
        Ok(())
    })?;
    draft.directions.is_assumed |= has_directions == Some(false);
    Ok(())
}
