//! A table of routes that are cut from one stock.

use ipbp_graph::Measured;
use ipbp_graph::read::{Field, ReadError, Row};

use super::materials::MaterialReader;
use super::side_table::{
    END_NAMES, LIMIT_NAMES, SideTable, any_text, end_fields, limit_field, point_text,
};
use crate::error::{Result, invalid};
use crate::options::Reading;
use crate::source::Source;

const FROM: usize = 0;
const TO: usize = 1;
const MAX_LENGTH: usize = 2;
const NAME: usize = 3;
/// Each is followed by its y.
const FROM_X: usize = 4;
const TO_X: usize = 6;
const COORDINATES: [&[&str]; 4] = [
    &["from_x", "from_lon", "from_longitude", "start_x"],
    &["from_y", "from_lat", "from_latitude", "start_y"],
    &["to_x", "to_lon", "to_longitude", "end_x"],
    &["to_y", "to_lat", "to_latitude", "end_y"],
];

#[derive(Debug)]
pub struct RouteRow {
    pub line: u64,
    pub name: Option<String>,
    pub from: String,
    pub to: String,
    pub max_length: Option<Measured>,
    pub material: Option<String>,
}

/// An end by its name, or else as the point in the fields from `x` on.
fn end(row: &Row<'_>, name: usize, x: usize) -> Result<String, ReadError> {
    if row.text(name).is_empty() && row.has(x) {
        point_text(row, x)
    } else {
        Ok(row.required_text(name)?.to_owned())
    }
}

/// The same fields for a table that gives one end as a point, and the other in either way.
fn with_point(fields: &[Field], x: usize) -> Vec<Field> {
    let mut fields = fields.to_vec();
    fields[FROM..=TO].clone_from_slice(&END_NAMES.map(Field::text));
    fields[MAX_LENGTH] = Field::measure(LIMIT_NAMES);
    for field in x..=x + 1 {
        fields[field] = fields[field].clone().required();
    }
    fields
}

pub fn read_routes(source: &Source, reading: &Reading) -> Result<SideTable<RouteRow>> {
    let name = Field::text(&["name", "id", "tag", "label", "route", "cable"])
        .near(&["tag", "id", "no", "number"]);
    let mut fields = Vec::from(end_fields());
    fields.extend([limit_field(), name.minor()]);
    fields.extend(COORDINATES.map(Field::text));
    let (mut reader, mut numbers) = (MaterialReader::new(reading, &mut fields), Vec::new());
    let sets = [with_point(&fields, TO_X), with_point(&fields, FROM_X), fields];
    let mut table = SideTable::read_any(source, reading, &sets, |row| {
        row.check()?;
        numbers.push(reader.read(row));
        Ok(RouteRow {
            line: row.line(),
            name: any_text(row, NAME),
            from: end(row, FROM, FROM_X)?,
            to: end(row, TO, TO_X)?,
            max_length: row.measured(MAX_LENGTH)?,
            material: None,
        })
    })?;
    if table.rows.is_empty() {
        return Err(invalid!("{}: the table holds no routes", table.name));
    }
    let mut assumed = Vec::new();
    let materials = reader.finish(&mut assumed);
    for (row, number) in table.rows.iter_mut().zip(numbers) {
        row.material = number.and_then(|number| materials.names().get(number).cloned());
    }
    assumed.iter().for_each(|message| table.note(message));
    Ok(table)
}
