//! A table of rates for the ground, and the costs that rates give a network's arcs.

use std::collections::{BTreeSet, HashMap};

use ipbp_graph::Quantity;
use ipbp_graph::read::{Field, NetworkFile, ReadError};

use super::side_table::{SideTable, check_currency, price};
use crate::error::{Result, invalid};

use crate::options::{Rate, Rates, Reading};
use crate::source::Source;
use crate::words::count_of;

const RATE: usize = 0;
/// A message lists no more values than these.
const MOST_LISTED: usize = 30;

/// Values are compared without their letter case.
fn key(value: &str) -> String {
    value.trim().to_lowercase()
}

fn listed<'a>(values: impl ExactSizeIterator<Item = &'a str>) -> String {
    let more = if values.len() > MOST_LISTED { ", …" } else { "" };
    let shown = |value: &str| {
        if value.is_empty() {
            "none, which a row with an empty first cell stands for".to_owned()
        } else {
            format!("\"{value:.60}\"")
        }
    };
    Vec::from_iter(values.take(MOST_LISTED).map(shown)).join(", ") + more
}

impl Rates {
    /// Reads a table whose first column is named after an attribute, and which has a column `rate`.
    /// That holds a [`Rate`], or `closed`. `reading` gives the encoding and the decimal mark.
    pub fn read(source: &Source, reading: &Reading) -> Result<Self> {
        let fields = [Field::money(&["rate", "cost", "price", "rate_per_m", "cost_per_m"])
            .near(&["rate", "cost", "price"])
            .meaning(&["cost"])
            .required()];
        let (mut attribute, mut currency, mut seen) =
            (String::new(), String::new(), BTreeSet::new());
        let mut table = SideTable::read(source, reading, &fields, |row| {
            row.check()?;
            let named = row.other_cells().next().filter(|(header, _)| !header.is_empty());
            let (header, value) = named.ok_or_else(|| {
                ReadError::new("its first column must be named after an attribute, such as surface")
            })?;
            header.clone_into(&mut attribute);
            if !seen.insert(key(value)) {
                return Err(ReadError::new(format!("\"{value:.60}\" has a rate already")));
            }
            check_currency(row.text(RATE), &mut currency)?;
            let is_closed = row.text(RATE).eq_ignore_ascii_case("closed");
            let rate = (!is_closed).then(|| price(row, RATE)).transpose()?;
            Ok((value.to_owned(), rate))
        })?;
        if table.rows.is_empty() {
            return Err(invalid!("{}: the table holds no rates", table.name));
        }
        table.findings.unused.retain(|header| *header != attribute);
        table.findings.columns.insert(0, ("ground", attribute.clone(), None));
        let summary = Some(table.summary("rates").checked(reading.strict)?);
        Ok(Self { attribute, values: table.rows, summary })
    }
}

/// A rate for one unit of a network's lengths.
fn per_length(rate: &Rate, name: &str, file: &NetworkFile) -> Result<Quantity> {
    let Some(per) = rate.per else { return Ok(rate.amount.clone()) };
    let unit = file.length_units.unit.ok_or_else(|| {
        invalid!(
            "{name}: a rate is {rate}, but the input does not say what unit its lengths are in; \
             give it in the column's header, like \"length (m)\", or give a bare rate"
        )
    })?;
    unit.convert(&rate.amount, per)
        .ok_or_else(|| invalid!("{name}: a rate is {rate}, and its lengths are in {unit}"))
}

/// Gives each arc the cost of its length at its rate, and leaves out the arcs that are closed.
pub(super) fn with_rates(
    mut file: NetworkFile,
    name: &str,
    reading: &Reading,
) -> Result<NetworkFile> {
    let default =
        reading.arc_rate.as_ref().map(|rate| per_length(rate, name, &file)).transpose()?;
    let rows = reading.arc_rates.as_ref().map_or(&[][..], |rates| &rates.values);
    let mut rates = HashMap::new();
    for (value, rate) in rows {
        rates.insert(
            key(value),
            rate.as_ref().map(|rate| per_length(rate, name, &file)).transpose()?,
        );
    }
    let arcs = 0..file.network.arc_count();
    let values = BTreeSet::from_iter(arcs.clone().map(|arc| file.attribute(arc)));
    let attribute = reading.arc_rates.as_ref().map_or("", |rates| &rates.attribute);
    if !rows.is_empty() && values.iter().all(|value| value.is_empty()) {
        return Err(invalid!(
            "{name}: the rates go by \"{attribute}\", and no arc has a value for that"
        ));
    }
    let unrated =
        Vec::from_iter(values.iter().copied().filter(|value| !rates.contains_key(&key(value))));
    if default.is_none() && !unrated.is_empty() {
        let values = listed(unrated.into_iter());
        return Err(invalid!(
            "{name}: these values of \"{attribute}\" have no rate: {values}; add a row for each, \
             or give --arc-rate for all others"
        ));
    }
    let mut notices = Vec::new();
    let present = BTreeSet::from_iter(values.iter().map(|value| key(value)));
    let idle = Vec::from_iter(
        rows.iter().map(|(value, _)| value.as_str()).filter(|value| !present.contains(&key(value))),
    );
    notices.extend((!idle.is_empty()).then(|| {
        format!(
            "no arc has these values of \"{attribute}\", which have rates: {}",
            listed(idle.into_iter())
        )
    }));
    if let Some(rate) =
        reading.arc_rate.as_ref().filter(|_| !rows.is_empty() && !unrated.is_empty())
    {
        notices.push(format!(
            "these values of \"{attribute}\" have no row, and took the rate {rate}: {}",
            listed(unrated.into_iter())
        ));
    }
    let mut given = rows.iter().filter_map(|(_, rate)| rate.as_ref()).chain(&reading.arc_rate);
    if let Some(unit) = file.length_units.unit.filter(|_| given.any(|rate| rate.per.is_none())) {
        notices.push(format!("rates were read as costs for each {unit}, the unit of the lengths"));
    }

    let by_value: HashMap<&str, _> = values
        .into_iter()
        .map(|value| (value, rates.get(&key(value)).unwrap_or(&default)))
        .collect();
    let of_arcs = Vec::from_iter(arcs.map(|arc| by_value[file.attribute(arc)].as_ref()));
    let cost = |(arc, rate): (usize, &Option<&Quantity>)| {
        Some((*rate)? * &file.network.lengths().get(arc)?)
    };
    file.costs =
        Some(of_arcs.iter().enumerate().map(cost).map(Option::unwrap_or_default).collect());
    let closed = of_arcs.iter().filter(|rate| rate.is_none()).count();
    notices.extend(
        (closed > 0).then(|| format!("the rates close {}", count_of(closed as u64, "arc"))),
    );
    file.findings.remarks(notices);
    Ok(if closed > 0 { file.with_only(&|arc| of_arcs[arc].is_some())? } else { file })
}
