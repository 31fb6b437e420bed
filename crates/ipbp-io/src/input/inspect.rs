//! Reading an input for its summary alone.

use ipbp_graph::read::{Field, Format, ReadError};

use super::routes::read_routes;
use super::side_table::SideTable;
use super::stock::read_stock;
use super::{Items, NetworkInput};
use crate::error::{Result, invalid};
use crate::options::{InputRole, Options, Reading};
use crate::source::Source;
use crate::summary::Summary;

/// Reads an input as a job with these options would, and says what was read.
///
/// With no `role`, a table is the first of these that it can be: a network, routes, a stock with prices, or items.
pub fn inspect(source: &Source, role: Option<InputRole>, options: &Options) -> Result<Summary> {
    let (source, reading) = (&source.rereadable()?, &options.reading);
    let read = |role: InputRole| match role {
        InputRole::Network => Ok(NetworkInput::read(source, reading)?.summaries()[0].clone()),
        InputRole::Items => Ok(Items::read(source, reading)?.summaries()[0].clone()),
        InputRole::Routes => Ok(read_routes(source, &reading.settled("routes")?)?.2),
        InputRole::Stock => {
            Ok(read_stock(source, &reading.settled("stock")?, options.stock_quantity)?.summary)
        }
    };
    let is_table = || {
        Ok::<_, crate::Error>(matches!(
            source.open(&reading.options())?.format(),
            Format::Table | Format::Xlsx
        ))
    };
    match role {
        Some(role) => read(role),
        None if !is_table()? => read(InputRole::Network),
        None => {
            let role = likely_role(source, reading);
            read(role).map_err(|error| {
                invalid!("{error}. It was read as {role}; --as names another kind of table")
            })
        }
    }
}

/// It goes by the header alone, so that a fault in a row is reported for the role that the table has.
fn likely_role(source: &Source, reading: &Reading) -> InputRole {
    let has = |fields: Vec<Field>, needs_header: bool| {
        let mut is_found = false;
        // The first row settles it.
        let _ = SideTable::<()>::read(source, reading, &fields, |row| {
            is_found = !needs_header || !row.whole().0.is_empty();
            Err(ReadError::new("enough"))
        });
        is_found
    };
    let is_chosen = |table: &str| reading.columns.iter().any(|column| column.starts_with(table));
    if is_chosen("items.") || reading.size_column.is_some() || reading.quantity_column.is_some() {
        return InputRole::Items;
    }
    let ends = || {
        [
            (&["from", "source", "u", "tail", "origin", "start", "init_node"], &["from"]),
            (&["to", "target", "v", "head", "destination", "end", "term_node"], &["to"]),
        ]
        .map(|(names, meaning)| {
            Field::text(names).near(names).meaning(meaning).required().positional()
        })
        .to_vec()
    };
    let length = Field::measure(&["length", "weight", "distance", "dist", "cost"])
        .near(&["length", "len", "km", "metres", "meters", "miles"])
        .meaning(&["length", "distance"])
        .required()
        .positional();
    let is_network = is_chosen("network.")
        || reading.from_column.is_some()
        || has([ends(), vec![length]].concat(), false);
    if is_network || (reading.length_column.is_some() && has(ends(), true)) {
        InputRole::Network
    } else if is_chosen("routes.") || has(ends(), true) {
        InputRole::Routes
    } else if is_chosen("stock.")
        || has(
            vec![
                Field::text(&["cost", "price"])
                    .near(&["cost", "price"])
                    .meaning(&["cost"])
                    .required(),
            ],
            true,
        )
    {
        InputRole::Stock
    } else {
        InputRole::Items
    }
}
