//! The plans of a trade-off, side by side.

use std::io::{self, Write};

use ipbp_core::Quantity;
use serde::Serialize;

use super::html;
use super::table::{Column, Table, write_csv};
use crate::options::ReportFormat;
use crate::plan::{PlanFile, phrases};
use crate::words::{decimal, number};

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
}

fn table(points: &[Point], last: &Point) -> Table {
    let (query, shortest) = (&last.plan.query, last.length().to_f64());
    let rows = points.iter().map(|point| {
        let detour = 100.0 * (point.length().to_f64() / shortest - 1.0);
        let joints = point.plan.all_paths().first().and_then(|path| path.joints);
        [
            number(&point.cost()),
            point.plan.bin_count.unwrap_or(0).to_string(),
            joints.map(|joints| joints.to_string()).unwrap_or_default(),
            query.length_with_unit(&point.length()),
            if detour.is_finite() && detour > 0.0 {
                format!("+{detour:.2}%")
            } else {
                String::new()
            },
            if point.shortest_proved { "proved" } else { "best found" }.to_owned(),
        ]
    });
    let columns = [
        Column::right("cost").when(query.has_costs()),
        Column::right("bins"),
        Column::right("joints").when(query.joint_cost.is_some()),
        Column::right("length"),
        Column::right("detour"),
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
        ReportFormat::Html => {
            let marks: Vec<_> = points
                .iter()
                .map(|point| (point.cost(), point.length(), point.shortest_proved))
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
