//! The query for one route, or for a table of them.

use std::collections::BTreeSet;

use super::terms::{self, Converter, InputTerms};
use crate::error::{Result, invalid};
use crate::input::NetworkInput;
use crate::input::routes::{RouteRow, read_routes};
use crate::input::stock::StockTable;
use crate::notice::{Notice, Topic};
use crate::options::Options;
use crate::plan::numbers::Exact;
use crate::plan::query::{Command, Query, RouteEntry};

/// A table may have thousands of points, and only these many get a notice each.
const MOST_POINTS_NAMED: usize = 20;

pub(super) fn route_query(
    input: &NetworkInput,
    options: &Options,
    stock: Option<&StockTable>,
    notices: &mut Vec<Notice>,
) -> Result<Query> {
    let (file, stored) = (&input.file, &input.file.query);
    if options.no_joints && options.joint_cost.is_some() {
        return Err(invalid!("give either --joint-cost or --no-joints, and not both"));
    }
    let mut lengths = Converter::new(file.length_units, "lengths");
    let max_length = lengths.convert_any("--max-length", options.max_length.as_ref())?;
    let mut max_length = max_length.or(stored.max_length.clone()).map(Exact);
    let (mut from, mut to, mut routes) = (None, None, Vec::new());
    if let Some(source) = &options.routes {
        if options.from.is_some() || options.to.is_some() {
            return Err(invalid!("give either --routes, or --from and --to"));
        }
        let (table, default_limit) = (read_routes(source, &input.reading)?, max_length.take());
        notices.extend(table.notices);
        let mut of_points = Vec::new();
        for row in table.rows {
            let line = row.line;
            let entry =
                route_entry(input, row, default_limit.as_ref(), &mut lengths, &mut of_points);
            routes.push(entry.map_err(|error| invalid!("{}, line {line}: {error}", table.name))?);
        }
        let others = of_points.len().saturating_sub(MOST_POINTS_NAMED);
        notices.extend(of_points.into_iter().take(MOST_POINTS_NAMED));
        notices.extend((others > 0).then(|| {
            Topic::Options
                .notice(format!("{others} more points were taken for their nearest nodes"))
        }));
    } else if input.reading.material_columns.is_empty() {
        let mut end = |given: &Option<String>, stored: &Option<String>, option: &str| {
            let missing = || {
                invalid!("{}: {option} is needed, since the file names no such node", input.name)
            };
            input.find(given.as_ref().or(stored.as_ref()).ok_or_else(missing)?, notices)
        };
        from = Some(end(&options.from, &stored.from, "--from")?);
        to = Some(end(&options.to, &stored.to, "--to")?);
    } else {
        return Err(invalid!(
            "--material-column names a column of --routes, and there is no such table"
        ));
    }
    notices.extend(lengths.notice());

    let materials: BTreeSet<_> = routes.iter().filter_map(|route| route.material.clone()).collect();
    let terms = InputTerms {
        command: Command::Solve { from, to, max_length, reading: input.reading.clone() },
        capacity: stored.capacity.as_ref(),
        load_units: file.load_units,
        length_units: file.length_units,
        materials: &Vec::from_iter(materials),
        stock,
    };
    let mut query = Query { routes, ..terms::query(terms, options, notices)? };
    terms::forget_materials(&mut query);
    Ok(query)
}

fn route_entry(
    input: &NetworkInput,
    row: RouteRow,
    default_limit: Option<&Exact>,
    lengths: &mut Converter,
    notices: &mut Vec<Notice>,
) -> Result<RouteEntry> {
    let limit = lengths.convert_any("max_length", row.max_length.as_ref())?;
    Ok(RouteEntry {
        name: row.name,
        from: input.find(&row.from, notices)?,
        to: input.find(&row.to, notices)?,
        max_length: limit.map(Exact).or(default_limit.cloned()),
        material: row.material,
    })
}
