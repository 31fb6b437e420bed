//! A table of queries on one network.

use ipbp_graph::Measured;
use ipbp_graph::read::{Field, ReadError, Row, read_table};

use super::source::Source;
use crate::error::Result;
use crate::notice::{Notice, Topic};
use crate::options::Reading;

const MAX_QUERIES: usize = 10_000_000;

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

pub fn read_queries(source: &Source, reading: &Reading) -> Result<(Vec<QueryRow>, Vec<Notice>)> {
    let fields = [
        Field::text(&["from", "source", "u", "origin", "start"]).required().positional(),
        Field::text(&["to", "target", "v", "destination", "end"]).required().positional(),
        Field::measure(&["capacity"]).positional(),
        Field::measure(&["max_length", "limit", "maxlength"]).positional(),
        Field::text(&["id", "name"]).minor(),
    ];
    let options = reading.for_side_file();
    let mut input = source.open(&options)?;
    let mut rows = Vec::new();
    let mut may_miss_overrides = false;
    read_table(&mut input, &fields, &options, |row| {
        may_miss_overrides |= !(row.has(CAPACITY) && row.has(MAX_LENGTH)) && row.has_other_cells();
        if rows.len() == MAX_QUERIES {
            return Err(ReadError::new(format!(
                "there are more than the limit of {MAX_QUERIES} queries"
            )));
        }
        let id = Some(row.text(ID).to_owned()).filter(|id| !id.is_empty());
        rows.push(QueryRow { line: row.line(), id, request: request(row) });
        Ok(())
    })?;
    let ignored = may_miss_overrides.then(|| {
        format!(
            "{}: columns other than from, to, capacity, max_length and id were ignored",
            input.name()
        )
    });
    let notices = input.notices().into_iter().chain(ignored);
    Ok((rows, notices.map(|notice| Topic::Input.notice(notice)).collect()))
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
