//! A trade-off's lengths against its costs.

use std::io::{self, Write};

use ipbp_core::Quantity;

use super::markup::escaped;
use crate::plan::query::Query;
use crate::words::money;

const WIDTH: f64 = 1000.0;
const HEIGHT: f64 = 480.0;
const LEFT: f64 = 190.0;
const MARGIN: f64 = 80.0;

/// A cost, a length, and whether that length is proved the least.
pub type Mark = (Quantity, Quantity, bool);

/// The marks go from the cheapest to the shortest.
pub fn write(query: &Query, marks: &[Mark], out: &mut dyn Write) -> io::Result<()> {
    let Some((first, last)) = marks.first().zip(marks.last()) else { return Ok(()) };
    let share = |value: &Quantity, from: &Quantity, to: &Quantity| {
        if from == to {
            0.5
        } else {
            (value.to_f64() - from.to_f64()) / (to.to_f64() - from.to_f64())
        }
    };
    let place = |(cost, length, _): &Mark| {
        let x = LEFT + (WIDTH - LEFT - MARGIN) * share(cost, &first.0, &last.0);
        [x, MARGIN / 2.0 + (HEIGHT - 2.0 * MARGIN) * share(length, &first.1, &last.1)]
    };
    let (axis_x, axis_y) = (LEFT - 30.0, HEIGHT - MARGIN);
    writeln!(
        out,
        "<svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"Length against cost\">"
    )?;
    writeln!(out, "<path class=\"network\" d=\"M{axis_x} 20V{axis_y}H{}\"/>", WIDTH - 20.0)?;
    let [x, y] = place(first);
    let steps: String = marks.iter().map(place).map(|[x, y]| format!("H{x:.1}V{y:.1}")).collect();
    writeln!(out, "<path stroke=\"#2270b4\" stroke-width=\"3\" d=\"M{x:.1} {y:.1}{steps}\"/>")?;
    let (mut labelled_x, mut labelled_y) = (f64::MIN, f64::MIN);
    for mark @ (cost, length, is_proved) in marks {
        let ([x, y], class) = (place(mark), if *is_proved { "end" } else { "stop" });
        let (cost, length) = (money(cost), escaped(&query.length_with_unit(length)));
        writeln!(
            out,
            "<circle class=\"{class}\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"9\"><title>{cost}: {length}</title></circle>"
        )?;
        if x - labelled_x > MARGIN {
            labelled_x = x;
            writeln!(
                out,
                "<text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\">{cost}</text>",
                axis_y + 30.0
            )?;
        }
        if y - labelled_y > 26.0 {
            labelled_y = y;
            writeln!(
                out,
                "<text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{length}</text>",
                axis_x - 10.0,
                y + 7.0
            )?;
        }
    }
    let name = escaped(if query.has_costs() { "cost" } else { &query.bin_name().many });
    writeln!(out, "<text x=\"{}\" y=\"{}\">{name}</text>\n</svg>", WIDTH / 2.0, HEIGHT - 12.0)
}
