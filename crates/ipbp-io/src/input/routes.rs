//! A table of routes that are cut from one stock.

use ipbp_graph::Measured;
use ipbp_graph::read::internal::OwnColumns;
use ipbp_graph::read::{Field, ReadError, Row};

use super::items::whole_quantity;
use super::materials::{self, MaterialReader};
use super::side_table::{
    END_NAMES, LIMIT_NAMES, SideTable, any_text, end_fields, limit_field, point_text,
};
use crate::error::{Result, invalid};
use crate::options::Reading;
use crate::source::Source;
use crate::summary::Summary;

const FROM: usize = 0;
const TO: usize = 1;
const MAX_LENGTH: usize = 2;
const NAME: usize = 3;
/// Each is followed by its y.
const FROM_X: usize = 4;
const TO_X: usize = 6;
const QUANTITY: usize = 8;
/// The quantities of a table may come to this many routes.
const MOST_REPEATED: u64 = 1_000_000;
const COORDINATES: [&[&str]; 4] = [
    &["from_x", "from_lon", "from_longitude", "start_x"],
    &["from_y", "from_lat", "from_latitude", "start_y"],
    &["to_x", "to_lon", "to_longitude", "end_x"],
    &["to_y", "to_lat", "to_latitude", "end_y"],
];

#[derive(Clone, Debug)]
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

/// The fields of a table whose ends are names. With `point`, the end whose x is at that position is a point, and the other is either.
fn fields(reading: &Reading, point: Option<usize>) -> Vec<Field> {
    let mut fields = match point {
        None => Vec::from_iter(end_fields().into_iter().chain([limit_field()])),
        Some(_) => Vec::from_iter(
            END_NAMES.map(Field::text).into_iter().chain([Field::measure(LIMIT_NAMES)]),
        ),
    };
    for (end, near) in
        [(FROM, &["from", "origin", "source"]), (TO, &["to", "destination", "target"])]
            .into_iter()
            .filter(|_| point.is_none())
    {
        fields[end] = fields[end].clone().near(near);
    }
    fields.push(
        Field::text(&["name", "id", "tag", "label", "route", "cable"])
            .near(&["tag", "id", "no", "number"])
            .meaning(&["name"])
            .minor(),
    );
    for (field, names) in (FROM_X..).zip(COORDINATES) {
        let is_required = point.is_some_and(|x| field == x || field == x + 1);
        fields.push(if is_required { Field::text(names).required() } else { Field::text(names) });
    }
    fields.push(
        Field::number(&["quantity", "qty"]).near(&["quantity", "qty"]).meaning(&["quantity"]),
    );
    reading.choose("routes", fields)
}

pub fn read_routes(
    source: &Source,
    reading: &Reading,
) -> Result<(Vec<RouteRow>, OwnColumns, Summary)> {
    let mut own_columns = OwnColumns::default();
    let mut sets = [Some(TO_X), Some(FROM_X), None].map(|point| fields(reading, point));
    let [first, second, third] = &mut sets;
    [first, second].into_iter().for_each(|fields| fields.extend(materials::fields(reading)));
    let (mut reader, mut has_quantities, mut total) =
        (MaterialReader::new(reading, third), false, 0u64);
    let mut table = SideTable::read_any(source, reading, &sets, |row| {
        row.check()?;
        let route = RouteRow {
            line: row.line(),
            name: any_text(row, NAME),
            from: end(row, FROM, FROM_X)?,
            to: end(row, TO, TO_X)?,
            max_length: row.measured(MAX_LENGTH)?,
            material: None,
        };
        has_quantities = row.has(QUANTITY);
        let quantity = if has_quantities { whole_quantity(&row.number(QUANTITY)?)? } else { 1 };
        total = total.saturating_add(quantity);
        if has_quantities && total > MOST_REPEATED {
            return Err(ReadError::new(format!(
                "the quantities come to more than the limit of {MOST_REPEATED} routes"
            )));
        }
        reader.unused.watch(row);
        (total - quantity..total).for_each(|route| own_columns.keep(route as usize, row));
        Ok((route, quantity, reader.name(row).map(|name| reader.number(name, row.line()))))
    })?;
    if total == 0 {
        return Err(invalid!("{}: the table holds no routes", table.name));
    }
    if !has_quantities && reading.column("routes", "quantity").is_none() {
        reader.unused.note_quantities("routes", "each row is one route", &mut table.findings);
    }
    let materials = reader.finish(&mut table.findings);
    let mut summary = table.summary("routes").counting(total, "route");
    if let count @ 1.. = materials.names().len() {
        summary = summary.counting(count as u64, "material");
    }
    let mut routes = Vec::new();
    for (mut route, quantity, number) in table.rows {
        route.material = number.and_then(|number| materials.names().get(number).cloned());
        let name = |nth: u64| {
            route
                .name
                .as_ref()
                .map(|name| if quantity > 1 { format!("{name} ({nth})") } else { name.clone() })
        };
        routes.extend((1..=quantity).map(|nth| RouteRow { name: name(nth), ..route.clone() }));
    }
    Ok((routes, own_columns, summary.checked(reading.strict)?))
}
