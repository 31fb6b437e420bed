//! The route as a line that winds down the page, for networks with no coordinates.

use std::io::{self, Write};

use super::markup::escaped;
use crate::report::view::View;

const WIDTH: usize = 1000;
const MARGIN: usize = 110;
const ROW_HEIGHT: usize = 120;
const LONGEST_NAME: usize = 15;

pub fn write(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let nodes: Vec<_> = view
        .pulls
        .first()
        .map(|pull| view.start_of(pull))
        .into_iter()
        .chain(view.pulls.iter().map(|pull| view.end_of(pull)))
        .collect();
    let per_row = nodes.len().clamp(2, 5);
    let spacing = (WIDTH - 2 * MARGIN) / (per_row - 1);
    let place = |node: usize| {
        let (row, step) = (node / per_row, node % per_row);
        [
            MARGIN + spacing * if row % 2 == 0 { step } else { per_row - 1 - step },
            ROW_HEIGHT * row + ROW_HEIGHT * 2 / 3,
        ]
    };
    let height = ROW_HEIGHT * nodes.len().div_ceil(per_row) + ROW_HEIGHT / 4;
    writeln!(
        out,
        "<svg class=\"schematic\" viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" aria-label=\"The route as a diagram\">"
    )?;
    for position in 0..view.pulls.len() {
        let ([x, y], [to_x, to_y]) = (place(position), place(position + 1));
        // A turn bulges outwards, clear of the names.
        let bulge = if x < WIDTH / 2 { x - MARGIN } else { x + MARGIN };
        let course = if y == to_y {
            format!("M{x} {y}H{to_x}")
        } else {
            format!("M{x} {y}C{bulge} {y} {bulge} {to_y} {to_x} {to_y}")
        };
        view.write_pull(position, &course, out)?;
    }
    for (position, name) in nodes.iter().enumerate() {
        let [x, y] = place(position);
        let short = if name.chars().count() > LONGEST_NAME {
            format!("{name:.*}…", LONGEST_NAME - 1)
        } else {
            name.clone()
        };
        let class = if position == 0 || position == nodes.len() - 1 { "end" } else { "stop" };
        writeln!(out, "<circle class=\"{class}\" cx=\"{x}\" cy=\"{y}\" r=\"9\"/>")?;
        writeln!(
            out,
            "<text x=\"{x}\" y=\"{}\" text-anchor=\"middle\">{}<title>{}</title></text>",
            y - 22,
            escaped(&short),
            escaped(name)
        )?;
    }
    writeln!(out, "</svg>")
}
