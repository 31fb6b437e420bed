//! The plans of a trade-off, side by side.

use std::io::{self, Write};

use ipbp_core::Quantity;
use serde::Serialize;

use super::precision::Precision;
use super::table::{Cell, Column, Table, write_csv};
use super::{html, workbook};
use crate::options::ReportFormat;
use crate::plan::{PlanFile, phrases};
use crate::words::decimal;

#[derive(Debug, Serialize)]
pub struct Point {
    #[serde(flatten)]
    pub plan: PlanFile,
    /// Whether no shorter route costs as little.
    pub shortest_proved: bool,
}

impl Point {
    fn cost(&self) -> Quantity {
        self.plan.cost().unwrap_or_default()
    }

    fn length(&self) -> Quantity {
        self.plan.length()
    }

    fn shown_length(&self) -> Quantity {
        Precision::of_lengths(&self.plan).nearest(&self.length())
    }
}

fn table(points: &[Point], last: &Point) -> Table {
    let (query, shortest) = (&last.plan.query, last.length().to_f64());
    let rows = points.iter().map(|point| {
        let detour = 100.0 * (point.length().to_f64() / shortest - 1.0);
        let joints = point.plan.all_paths().first().and_then(|path| path.joints);
        [
            Cell::money(&point.cost()),
            point.plan.bin_count.into(),
            joints.into(),
            Cell::amount(&point.shown_length(), query.length_units),
            (detour.is_finite() && detour > 0.0)
                .then(|| Cell::number(format!("{detour:.2}")))
                .into(),
            if point.shortest_proved { "proved" } else { "best found" }.into(),
        ]
    });
    let columns = [
        Column::right("cost").when(query.has_costs()),
        Column::right(&query.bin_name().many),
        Column::right("joints").when(query.joint_cost.is_some()),
        Column::right("length").with_units(query.length_units),
        Column::right("detour (%)"),
        Column::left("shortest"),
    ];
    Table::new(columns, rows)
}

pub fn write(points: &[Point], format: ReportFormat, out: &mut dyn Write) -> io::Result<()> {
    let Some((first, last)) = points.first().zip(points.last()) else { return Ok(()) };
    match format {
        ReportFormat::Json => points.iter().try_for_each(|point| {
            serde_json::to_writer(&mut *out, point)?;
            writeln!(out)
        }),
        ReportFormat::Csv => {
            let titles = ["cost", "length", "shortest_proved"].map(str::to_owned).to_vec();
            let row = |point: &Point| {
                vec![
                    decimal(&point.cost()),
                    decimal(&point.length()),
                    point.shortest_proved.to_string(),
                ]
            };
            write_csv([titles].into_iter().chain(points.iter().map(row)), out)
        }
        ReportFormat::Xlsx => workbook::write_sheets(&[("Trade-off", table(points, last))], out),
        ReportFormat::Html => {
            let marks: Vec<_> = points
                .iter()
                .map(|point| (point.cost(), point.shown_length(), point.shortest_proved))
                .collect();
            html::write_tradeoff(&first.plan, &marks, &table(points, last), out)
        }
        _ => {
            table(points, last).write_text(out)?;
            writeln!(
                out,
                "\nThe cheapest takes {}. {}",
                phrases::outlay(&first.plan),
                phrases::standing(&first.plan)
            )
        }
    }
}
