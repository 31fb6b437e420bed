//! The streets that a plan pays for.

use std::collections::BTreeMap;

use ipbp_core::Quantity;
use ipbp_graph::Point;

use super::table::{Cell, Column, Table};
use super::view::View;
use crate::plan::ground::Trench;
use crate::plan::query::Command;
use crate::words::number;

/// Whether it is free, its value of the rates' attribute, and its rate.
type Kind<'a> = (bool, Option<&'a str>, Option<String>);

/// The length to dig at each rate. `None` for a job without costs for the ground.
pub fn by_rate(view: &View<'_>) -> Option<Table> {
    let query = &view.plan.query;
    let has_rates = matches!(&query.command, Command::Solve { reading, .. } if reading.has_rates());
    let mut kinds: BTreeMap<_, Vec<&Trench>> = BTreeMap::new();
    for trench in view.plan.trenches.as_ref().filter(|trenches| !trenches.is_empty())? {
        let rate = trench.cost.0.checked_div(&trench.length.0).filter(|_| has_rates);
        let Some(is_free) = (!has_rates || rate.is_some()).then(|| trench.cost.0.is_zero()) else {
            continue;
        };
        kinds
            .entry((is_free, trench.kind.as_deref(), rate.as_ref().map(number)))
            .or_default()
            .push(trench);
    }
    let has_kinds = kinds.keys().any(|(_, kind, _)| kind.is_some());
    let row = |((is_free, kind, rate), own): (Kind<'_>, Vec<&Trench>)| {
        let sum = |amount: fn(&Trench) -> &Quantity| {
            own.iter().map(|trench| amount(trench).clone()).sum::<Quantity>()
        };
        let kind = kind
            .unwrap_or(if is_free {
                "free"
            } else if has_kinds {
                "other"
            } else {
                "paid"
            })
            .to_owned();
        [
            kind.into(),
            rate.map(Cell::number).into(),
            Cell::length(view, &sum(|trench| &trench.length.0)),
            Cell::money(&sum(|trench| &trench.cost.0)),
        ]
    };
    let rate =
        query.length_units.unit.map_or("rate".to_owned(), |unit| format!("rate (per {unit})"));
    let columns = [
        Column::left("ground"),
        Column::right(rate),
        Column::of_lengths("length", view),
        Column::right("cost"),
    ];
    Some(Table::new(columns, kinds.into_iter().map(row)))
}

/// A row for each trench.
pub fn schedule(view: &View<'_>) -> Table {
    let row = |(number, trench): (usize, &Trench)| {
        let street_and_ends = || {
            let file = &view.input?.file;
            let arc = file.arc_from(trench.index, trench.part)?;
            let step = file.network.step(arc)?;
            let [from, to] = [step.from, step.to]
                .map(|node| file.network.node_name(node).map(|name| view.place(name)));
            Some([file.street(arc).into(), from.into(), to.into()])
        };
        let [street, from, to]: [Cell; 3] = street_and_ends().unwrap_or_default();
        let routes = Vec::from_iter(trench.routes.iter().map(|&route| view.route_name(route)));
        [
            number.into(),
            street,
            from,
            to,
            trench.kind.clone().into(),
            Cell::length(view, &trench.length.0),
            Cell::money(&trench.cost.0),
            routes.len().into(),
            routes.join(", ").into(),
        ]
    };
    let columns = [
        Column::right("trench"),
        Column::left("along"),
        Column::left("from"),
        Column::left("to"),
        Column::left("ground"),
        Column::of_lengths("length", view),
        Column::right("cost"),
        Column::right("cables"),
        Column::long("routes"),
    ];
    Table::new(columns, (1..).zip(view.plan.trenches.iter().flatten()).map(row))
}

/// Each trench with its line, if the network has coordinates for that.
pub fn with_lines<'a>(
    view: &'a View<'_>,
) -> impl Iterator<Item = (&'a Trench, Option<Vec<Point>>)> {
    let line = |trench: &Trench| {
        let file = &view.input?.file;
        file.network.line(file.network.step(file.arc_from(trench.index, trench.part)?)?)
    };
    view.plan.trenches.iter().flatten().map(move |trench| (trench, line(trench)))
}
