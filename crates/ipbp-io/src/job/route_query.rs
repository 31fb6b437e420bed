//! The query for one route, or for a table of them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::locator::Locator;
use super::terms::{self, Converter, InputTerms};
use crate::error::{Result, invalid};
use crate::input::places::read_places;
use crate::input::routes::{RouteRow, read_routes};
use crate::input::stock::StockTable;
use crate::input::{NetworkInput, nodes};
use crate::options::{Options, Oversize};
use crate::plan::numbers::Exact;
use crate::plan::query::{Command, Query, RouteEntry};
use crate::source::Source;
use crate::summary::Journal;

/// Refuses options about joints that exclude each other.
fn check_joint_options(options: &Options) -> Result<()> {
    let places = [
        ("--joint-every", options.joint_every.is_some()),
        ("--joints-at", options.joints_at.is_some()),
    ];
    let place = places.into_iter().find(|&(_, is_given)| is_given).map(|(name, _)| name);
    let limit = place.or(options.max_piece.as_ref().map(|_| "--max-piece"));
    if options.no_joints && options.joint_cost.is_some() {
        Err(invalid!("give either --joint-cost or --no-joints, and not both"))
    } else if options.shared_loads && (options.no_joints || options.joint_cost.is_some()) {
        Err(invalid!(
            "--shared-loads packs each arc as a piece, and excludes --joint-cost and --no-joints"
        ))
    } else if let (Some(name), None) = (place, &options.joint_cost) {
        Err(invalid!("{name} needs --joint-cost, which may be 0"))
    } else if let (Some(name), Some(Oversize::Split), false) =
        (limit, options.oversize, options.no_joints)
    {
        Err(invalid!(
            "--oversize split puts joints by a rule of its own, and excludes {name}; --joint-every alone cuts long arcs"
        ))
    } else if options.joint_every.as_ref().is_some_and(|step| step.amount.is_zero()) {
        Err(invalid!("--joint-every must be above zero"))
    } else {
        Ok(())
    }
}

/// The names of the nodes that may hold a joint. `labels` gets the user's own names for them.
fn joint_places(
    source: &Source,
    input: &NetworkInput,
    locator: &mut Locator<'_>,
    labels: &mut BTreeMap<String, String>,
    journal: &mut Journal,
) -> Result<Vec<String>> {
    let (mut table, mut names, mut farthest) =
        (read_places(source, input)?, BTreeSet::new(), (0.0, String::new()));
    for row in &table.rows {
        // Beside coordinates, a name may be the planner's own label.
        let point = row.point.as_ref().filter(|_| row.node.is_none() || input.finder().is_some());
        let (name, distance) = locator
            .place(point.or(row.node.as_ref()).map_or("", String::as_str))
            .map_err(|error| invalid!("{}, {}: {error}", table.name, row.origin))?;
        labels.extend(point.and(row.node.clone()).map(|label| (name.clone(), label)));
        names.insert(name);
        if distance > farthest.0 {
            farthest = (distance, row.origin.clone());
        }
    }
    if let Some(finder) = Some(input).filter(|_| farthest.0 > 0.0).and_then(NetworkInput::finder) {
        let (distance, origin) = (nodes::distance(finder, farthest.0), farthest.1);
        table.findings.remark(format!("its points were put on their nearest lines; the farthest, at {origin}, was {distance} away"));
    }
    journal.add(
        table
            .summary("places")
            .counting(names.len() as u64, "place")
            .checked(input.reading.strict)?,
    );
    Ok(Vec::from_iter(names))
}

pub(super) fn route_query(
    input: &NetworkInput,
    options: &Options,
    stock: Option<&StockTable>,
    journal: &mut Journal,
) -> Result<Query> {
    let (file, stored) = (&input.file, &input.file.query);
    check_joint_options(options)?;
    let mut locator = Locator::new(input, options.lead_in);
    let mut lengths = Converter::new(file.length_units, "lengths");
    let max_length = lengths.convert_any("--max-length", options.max_length.as_ref())?;
    let mut max_length = max_length.or(stored.max_length.clone()).map(Exact);
    let (mut from, mut to, mut routes) = (None, None, Vec::new());
    let (mut own_columns, mut place_names) = (Arc::clone(&file.own_columns), BTreeMap::new());
    if let Some(source) = &options.routes {
        if options.from.is_some() || options.to.is_some() {
            return Err(invalid!("give either --routes, or --from and --to"));
        }
        let ((rows, own, summary), default_limit) =
            (read_routes(source, &input.reading)?, max_length.take());
        journal.add(summary);
        own_columns = own.into();
        for row in rows {
            let line = row.line;
            let entry = route_entry(row, default_limit.as_ref(), &mut lengths, &mut locator);
            routes
                .push(entry.map_err(|error| invalid!("{}, line {line}: {error}", source.name()))?);
        }
    } else if input.reading.material_columns.is_empty() {
        let missing = |option: &str| {
            invalid!("{}: {option} is needed, since the file names no such node", input.name)
        };
        let start =
            options.from.as_ref().or(stored.from.as_ref()).ok_or_else(|| missing("--from"))?;
        let end = options.to.as_ref().or(stored.to.as_ref()).ok_or_else(|| missing("--to"))?;
        [from, to] = locator.ends([start, end])?.map(Some);
    } else {
        return Err(invalid!(
            "--material-column names a column of --routes, and there is no such table"
        ));
    }
    journal.notices.extend(locator.notices());
    let joints_at = options
        .joints_at
        .as_ref()
        .map(|source| joint_places(source, input, &mut locator, &mut place_names, journal))
        .transpose()?;
    let joint_every =
        lengths.convert_any("--joint-every", options.joint_every.as_ref())?.map(Exact);
    journal.notices.extend(lengths.notice());

    let materials: BTreeSet<_> = routes.iter().filter_map(|route| route.material.clone()).collect();
    if options.shared_loads
        && BTreeSet::from_iter(routes.iter().map(|route| &route.material)).len() > 1
    {
        return Err(invalid!(
            "--shared-loads needs one material, and the routes have several; use --one-material"
        ));
    }
    let terms = InputTerms {
        command: Command::Solve { from, to, max_length, reading: input.reading.clone() },
        capacity: stored.capacity.as_ref(),
        load_units: file.load_units,
        length_units: file.length_units,
        materials: &Vec::from_iter(materials),
        stock,
    };
    let Locator { splits, lead_ins, .. } = locator;
    let mut query = Query {
        shared_loads: options.shared_loads,
        routes,
        joint_every,
        joints_at,
        splits,
        lead_ins,
        ..terms::query(terms, options, journal)?
    };
    terms::forget_materials(&mut query);
    let presentation = Arc::make_mut(&mut query.presentation);
    (presentation.own_columns, presentation.place_names) = (own_columns, place_names);
    Ok(query)
}

fn route_entry(
    row: RouteRow,
    default_limit: Option<&Exact>,
    lengths: &mut Converter,
    locator: &mut Locator<'_>,
) -> Result<RouteEntry> {
    let limit = lengths.convert_any("max_length", row.max_length.as_ref())?;
    let [from, to] = locator.ends([&row.from, &row.to])?;
    Ok(RouteEntry {
        name: row.name,
        from,
        to,
        max_length: limit.map(Exact).or(default_limit.cloned()),
        material: row.material,
    })
}
