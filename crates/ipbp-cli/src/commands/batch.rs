//! `ipbp batch`.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, channel};

use anyhow::{Result, anyhow};
use ipbp_core::Solver;
use ipbp_graph::read::{Field, ReadError, Row, read_table};
use serde::Serialize;

use super::router::{Request, Router};
use crate::args::BatchArgs;
use crate::output::Destination;
use crate::plan_file::{FORMAT, PlanFile, Status};
use crate::settings::{check_one_stream, display_name, open};
use crate::{Exit, progress, terminal};

const MAX_QUERIES: usize = 10_000_000;

const FROM: usize = 0;
const TO: usize = 1;
const CAPACITY: usize = 2;
const MAX_LENGTH: usize = 3;
const ID: usize = 4;

struct QueryRow {
    line: u64,
    id: Option<String>,
    request: Result<Request, ReadError>,
}

/// A line of output: a plan or an error, with the row that it answers.
#[derive(Serialize)]
struct Answer<'a> {
    #[serde(flatten)]
    body: Body,
    line: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<&'a str>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Body {
    Plan(Box<PlanFile>),
    Error { format: &'static str, status: &'static str, reason: String },
}

/// An answer as JSON, with its exit status and any error message.
struct Finished {
    json: serde_json::Result<Vec<u8>>,
    exit: Exit,
    error: Option<String>,
}

pub fn run(args: &BatchArgs) -> Result<Exit> {
    check_one_stream(&args.network, &args.queries)?;
    let destination =
        Destination::new(args.output.as_deref(), [args.network.as_path(), args.queries.as_path()])?;
    let (rows, notices) = read_queries(args)?;
    let router = Router::load(&args.network, &args.route)?;
    notices.iter().chain(&router.notices).for_each(|notice| terminal::notice(notice));

    // One query for each thread: a query that waited on a shared pool would lose part of its time.
    let solver = args.route.search.solver()?.parallel(rows.len() == 1);
    let (name, next, mut worst) = (display_name(&args.queries), AtomicUsize::new(0), Exit::Plan);
    std::thread::scope(|scope| {
        let (sender, receiver) = channel();
        for _ in 0..rayon::current_num_threads().min(rows.len()) {
            let (sender, (rows, next, router, name)) =
                (sender.clone(), (&rows, &next, &router, &name));
            scope.spawn(move || {
                let claimed = std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
                    .take_while(|&position| position < rows.len());
                claimed
                    .map(|position| {
                        sender.send((position, answer(router, &solver, &rows[position], name)))
                    })
                    .all(|sent| sent.is_ok())
            });
        }
        drop(sender);
        destination.write(|out| write_in_order(receiver, out, &mut worst))
    })?;
    Ok(worst)
}

fn read_queries(args: &BatchArgs) -> Result<(Vec<QueryRow>, Vec<String>)> {
    let fields = [
        Field::text(&["from", "source", "u", "origin", "start"]).required().positional(),
        Field::text(&["to", "target", "v", "destination", "end"]).required().positional(),
        Field::number(&["capacity"]).positional(),
        Field::number(&["max_length", "limit", "maxlength"]).positional(),
        Field::text(&["id", "name"]),
    ];
    let options = args.route.reading.file.for_side_file();
    let (mut input, mut rows) = (open(&args.queries, &options)?, Vec::new());
    let mut may_miss_overrides = false;
    read_table(&mut input, &fields, &options, |row| {
        may_miss_overrides |= !(row.has(CAPACITY) && row.has(MAX_LENGTH)) && row.has_other_cells();
        if rows.len() == MAX_QUERIES {
            return Err(ReadError::new(format!(
                "there are more than the limit of {MAX_QUERIES} queries"
            )));
        }
        rows.push(QueryRow {
            line: row.line(),
            id: Some(row.text(ID).to_owned()).filter(|id| !id.is_empty()),
            request: request(row),
        });
        Ok(())
    })?;
    let ignored = may_miss_overrides.then(|| {
        format!(
            "{}: columns other than from, to, capacity, max_length and id were ignored",
            input.name()
        )
    });
    Ok((rows, input.notices().into_iter().chain(ignored).collect()))
}

fn request(row: &Row<'_>) -> Result<Request, ReadError> {
    row.check()?;
    let number =
        |field: usize| (!row.text(field).is_empty()).then(|| row.number(field)).transpose();
    let (from, to) = (row.required_text(FROM)?.to_owned(), row.required_text(TO)?.to_owned());
    Ok(Request {
        from: Some(from),
        to: Some(to),
        capacity: number(CAPACITY)?,
        max_length: number(MAX_LENGTH)?,
    })
}

fn answer(router: &Router<'_>, solver: &Solver<'_>, row: &QueryRow, file: &str) -> Finished {
    let plan = row
        .request
        .as_ref()
        .map_err(|error| anyhow!("{error}"))
        .and_then(|request| router.pose(request))
        .and_then(|(problem, query)| {
            if progress::is_interrupted() {
                return Ok(PlanFile::without_plan(
                    Status::Unknown,
                    Some("the batch was interrupted before this query".to_owned()),
                    query,
                ));
            }
            router.answer(&problem, query, solver, false)
        });
    let (exit, error, body) = match plan {
        Ok(plan) => (
            if plan.bins.is_some() { Exit::Plan } else { Exit::NoPlan },
            None,
            Body::Plan(Box::new(plan)),
        ),
        Err(error) => {
            let reason = format!("{file}, line {}: {error:#}", row.line);
            (
                Exit::BadInput,
                Some(reason.clone()),
                Body::Error { format: FORMAT, status: "error", reason },
            )
        }
    };
    Finished {
        json: serde_json::to_vec(&Answer { body, line: row.line, id: row.id.as_deref() }),
        exit,
        error,
    }
}

fn write_in_order(
    answers: Receiver<(usize, Finished)>,
    out: &mut dyn Write,
    worst: &mut Exit,
) -> io::Result<()> {
    let (mut early, mut due) = (BTreeMap::new(), 0);
    while let Ok(first) = answers.recv() {
        early.extend([first].into_iter().chain(answers.try_iter()));
        while let Some(Finished { json, exit, error }) = early.remove(&due) {
            error.inspect(|error| terminal::error("error", error));
            out.write_all(&json?)?;
            out.write_all(b"\n")?;
            (*worst, due) = (exit.max(*worst), due + 1);
        }
        out.flush()?;
    }
    Ok(())
}
