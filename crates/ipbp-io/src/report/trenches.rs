//! The streets that a plan pays for.

use std::collections::BTreeMap;

use ipbp_core::Quantity;
use ipbp_graph::Point;

use super::table::{Column, Table};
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
    let row = |((is_free, kind, rate), own): (Kind<'_>, Vec<&Trench>)| {
        let sum = |amount: fn(&Trench) -> &Quantity| {
            own.iter().map(|trench| amount(trench).clone()).sum::<Quantity>()
        };
        let kind = kind
            .unwrap_or(if is_free {
                "free"
            } else if has_rates {
                "other"
            } else {
                "paid"
            })
            .to_owned();
        [
            kind,
            rate.unwrap_or_default(),
            query.length_with_unit(&sum(|trench| &trench.length.0)),
            number(&sum(|trench| &trench.cost.0)),
        ]
    };
    let columns = [
        Column::left("ground"),
        Column::right("rate"),
        Column::right("length"),
        Column::right("cost"),
    ];
    Some(Table::new(columns, kinds.into_iter().map(row)))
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
