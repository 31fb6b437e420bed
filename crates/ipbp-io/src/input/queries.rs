//! A table of queries on one network.

use ipbp_graph::Measured;
use ipbp_graph::read::{Field, ReadError, Row};

use super::side_table::{SideTable, any_text, end_fields, limit_field};
use crate::error::Result;
use crate::options::Reading;
use crate::source::Source;

const FROM: usize = 0;
const TO: usize = 1;
const CAPACITY: usize = 2;
const MAX_LENGTH: usize = 3;
const ID: usize = 4;

/// What one row says. The options, and then the network's file, supply the rest.
#[derive(Debug)]
pub struct Request {
    pub from: String,
    pub to: String,
    pub capacity: Option<Measured>,
    pub max_length: Option<Measured>,
}

#[derive(Debug)]
pub struct QueryRow {
    pub line: u64,
    pub id: Option<String>,
    pub request: Result<Request, ReadError>,
}

pub fn read_queries(source: &Source, reading: &Reading) -> Result<SideTable<QueryRow>> {
    let [from, to] = end_fields();
    let capacity = Field::measure(&["capacity"]).positional();
    let fields = [from, to, capacity, limit_field(), Field::text(&["id", "name"]).minor()];
    SideTable::read(source, reading, &fields, |row| {
        Ok(QueryRow { line: row.line(), id: any_text(row, ID), request: request(row) })
    })
}

fn request(row: &Row<'_>) -> Result<Request, ReadError> {
    row.check()?;
    Ok(Request {
        from: row.required_text(FROM)?.to_owned(),
        to: row.required_text(TO)?.to_owned(),
        capacity: row.measured(CAPACITY)?,
        max_length: row.measured(MAX_LENGTH)?,
    })
}
