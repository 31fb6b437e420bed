//! Holding a layer's attributes against its geometry.

use std::collections::HashMap;

use super::measure::Ruler;
use super::{GEOMETRY, Line};
use crate::geometry::Point;
use crate::read::arcs::{Cells, FROM, LENGTH, LOAD, TO};
use crate::read::column_unit::ColumnUnit;
use crate::read::error::quoted;
use crate::read::findings::Findings;
use crate::read::options::ReadOptions;
use crate::read::records::{Entry, Table};
use crate::unit::Unit;

/// Lines with a node in common come this near each other, as a share of the longer one's span.
const NEAR: f64 = 0.2;
/// Names are not those of the ends if more than this share of the comparisons fail.
const MOST_DISAGREEING: f64 = 0.25;
/// A stated length agrees with the geometry within this factor, which leaves room for slack and for slopes.
const AGREEING: f64 = 1.25;
/// Within this one it shows which unit it is in. A yard is 9% off a metre.
const SAME_UNIT: f64 = 1.05;
/// A line is counted as wrong only if it is also off by this many metres.
const NOTABLE_METRES: f64 = 5.0;
/// Loads that are within this factor of the lengths could be lengths of cable.
const PLAUSIBLE: f64 = 4.0;

/// Drops the attributes that do not mean what their names suggest, and notes each doubt.
pub(super) fn check_attributes(
    table: &mut Table<'_>,
    features: &[Vec<Line>],
    (ruler, can_measure): (&Ruler, bool),
    options: &ReadOptions,
    findings: &mut Findings,
) {
    if options.from_column.is_none() && options.to_column.is_none() {
        check_ends(table, features, findings);
    }
    if !can_measure || table.key(LENGTH).or(table.key(LOAD)).is_none() {
        return;
    }
    let metres = Vec::from_iter(
        features.iter().map(|parts| parts.iter().map(|line| ruler.metres(line)).sum()),
    );
    let doubt = check_lengths(table, &metres);
    if options.length_column.is_some() {
        findings.remarks(doubt)
    } else {
        findings.guesses(doubt)
    }
    if options.load_column.is_none() {
        check_loads(table, &metres, findings);
    }
}

fn check_ends(table: &mut Table<'_>, features: &[Vec<Line>], findings: &mut Findings) {
    let Some(keys) = table
        .key(FROM)
        .zip(table.key(TO))
        .map(|(from, to)| format!("{} and {}", quoted(from), quoted(to)))
    else {
        return;
    };
    let apart = |a: Point, b: Point| (a[0] - b[0]).hypot(a[1] - b[1]);
    // A line may be drawn either way round, so each name and each point is held against both ends of the first line that had it.
    let (mut by_name, mut by_point) = (HashMap::new(), HashMap::new());
    let (mut compared, mut failed) = (0u32, 0u32);
    for (feature, parts) in table.entries().zip(features) {
        let names = [FROM, TO].map(|end| feature.text(end).to_owned());
        let last = parts.iter().flatten().next_back();
        let Some(last) = last.filter(|_| names.iter().all(|name| !name.is_empty())) else {
            continue;
        };
        let ends = [parts[0][0].point, last.point];
        let meets = |other: &[Point; 2]| {
            let reach = NEAR * apart(ends[0], ends[1]).max(apart(other[0], other[1]));
            ends.iter().any(|&own| other.iter().any(|&other| apart(own, other) <= reach))
        };
        let shares_a_name = |other: &[String; 2]| other.iter().any(|name| names.contains(name));
        let points = ends.map(|point| point.map(f64::to_bits));
        let of_names = names.iter().filter_map(|name| by_name.get(name)).map(meets);
        for agrees in
            of_names.chain(points.iter().filter_map(|point| by_point.get(point)).map(shares_a_name))
        {
            (compared, failed) = (compared + 1, failed + u32::from(!agrees));
        }
        for (name, point) in names.iter().zip(points) {
            by_name.entry(name.clone()).or_insert(ends);
            by_point.entry(point).or_insert_with(|| names.clone());
        }
    }
    if f64::from(failed) > MOST_DISAGREEING * f64::from(compared) {
        findings.guess(format!(
            "{keys} do not agree with where the lines meet, so those were joined by their \
             geometry; --from-column and --to-column use the names"
        ));
        table.forget(FROM);
        table.forget(TO);
    } else if failed > 0 {
        findings.guess(format!(
            "{keys} name the ends, though the geometry disagrees in {failed} of {compared} \
             places; --from-column and --to-column settle that"
        ));
    }
}

fn amount(feature: &Entry<'_>, field: usize) -> Option<f64> {
    feature.literal(field).ok().map(|literal| literal.approximate())
}

fn metres_in(unit: Unit) -> Option<f64> {
    unit.convert(&1.into(), Unit::METRE).map(|metres| metres.to_f64())
}

fn is_within(factor: f64, a: f64, b: f64) -> bool {
    a <= factor * b && b <= factor * a
}

/// Gives bare lengths the unit that the lines show them to be in. Returns what to say if they are not those of the lines.
fn check_lengths(table: &mut Table<'_>, metres: &[f64]) -> Option<String> {
    let key = quoted(table.key(LENGTH)?);
    let pairs = Vec::from_iter(
        table
            .entries()
            .zip(metres)
            .filter_map(|(feature, &metres)| Some((amount(&feature, LENGTH)?, metres))),
    );
    let (stated, measured) =
        pairs.iter().fold((0.0, 0.0), |sums, pair| (sums.0 + pair.0, sums.1 + pair.1));
    let unit = table.units[LENGTH].units().unit;
    if unit.is_none() && measured > 0.0 && is_within(SAME_UNIT, stated, measured) {
        table.units[LENGTH] = ColumnUnit::new(Some(Unit::METRE));
    }
    let scale = unit.and_then(metres_in).unwrap_or(1.0);
    let remedy = format!(
        "--length-column {GEOMETRY} measures the lines, and --length-column {key} keeps it"
    );
    if !is_within(AGREEING, scale * stated, measured) {
        let fits = |&name: &&str| {
            Unit::named(name)
                .and_then(metres_in)
                .is_some_and(|own| is_within(SAME_UNIT, own * stated, measured))
        };
        let likely = ["km", "ft", "mi", "mm", "cm", "in"].into_iter().find(fits);
        if unit.is_none() && likely.is_some() {
            table.units[LENGTH] = ColumnUnit::new(likely.and_then(Unit::named));
        }
        let likely = likely.map(|name| format!(", so it seems to be in {name}"));
        let stated = format!(
            "{}{}",
            (stated * 1000.0).round() / 1000.0,
            unit.map(|unit| format!(" {unit}")).unwrap_or_default()
        );
        return Some(format!(
            "the length {key} adds up to {stated} and the geometry to {measured:.0} m{}; {remedy}",
            likely.unwrap_or_default()
        ));
    }
    let is_off = |&&(stated, metres): &&(f64, f64)| {
        !is_within(AGREEING, scale * stated, metres)
            && (scale * stated - metres).abs() > NOTABLE_METRES
    };
    let off = pairs.iter().filter(is_off).count();
    (off > 0).then(|| {
        format!(
            "the length {key} is far from the geometry's on {off} of {} lines; {remedy}",
            pairs.len()
        )
    })
}

/// In a layer, `LOAD` is more often what a line carries than what it takes to lay.
fn check_loads(table: &mut Table<'_>, metres: &[f64], findings: &mut Findings) {
    let Some(key) = table.key(LOAD).map(str::to_owned) else { return };
    let (mut loads, mut lengths) = (0.0, 0.0);
    for (feature, &metres) in table.entries().zip(metres) {
        loads += amount(&feature, LOAD).unwrap_or(0.0);
        lengths += amount(&feature, LENGTH).unwrap_or(metres);
    }
    // The name in lower case is the one that the manual asks for.
    let is_named = key == "load" || table.units[LOAD].units().unit.is_some();
    let key = quoted(&key);
    if is_named {
        return;
    }
    if is_within(PLAUSIBLE, loads, lengths) {
        findings.guess(format!(
            "{key} was packed as the load, since it is near the lengths; --load-column settles \
             that, and --column network.load= packs the lengths"
        ));
    } else {
        findings.guess(format!(
            "{key} is far from the lengths, so it was not taken for what is packed; --load-column \
             {key} takes it, and --column network.load= does not"
        ));
        table.forget(LOAD);
    }
}
