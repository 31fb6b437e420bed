//! A table of routes that are cut from one stock.

use ipbp_graph::Measured;
use ipbp_graph::read::Field;

use super::materials::MaterialReader;
use super::side_table::{SideTable, any_text, end_fields, limit_field};
use crate::error::{Result, invalid};
use crate::options::Reading;
use crate::source::Source;

const FROM: usize = 0;
const TO: usize = 1;
const MAX_LENGTH: usize = 2;
const NAME: usize = 3;

#[derive(Debug)]
pub struct RouteRow {
    pub line: u64,
    pub name: Option<String>,
    pub from: String,
    pub to: String,
    pub max_length: Option<Measured>,
    pub material: Option<String>,
}

pub fn read_routes(source: &Source, reading: &Reading) -> Result<SideTable<RouteRow>> {
    let name = Field::text(&["name", "id", "tag", "label", "route", "cable"])
        .near(&["tag", "id", "no", "number"]);
    let mut fields = Vec::from(end_fields());
    fields.extend([limit_field(), name.minor()]);
    let (mut reader, mut numbers) = (MaterialReader::new(reading, &mut fields), Vec::new());
    let mut table = SideTable::read(source, reading, (&fields, &[]), |row| {
        row.check()?;
        numbers.push(reader.read(row));
        Ok(RouteRow {
            line: row.line(),
            name: any_text(row, NAME),
            from: row.required_text(FROM)?.to_owned(),
            to: row.required_text(TO)?.to_owned(),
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
