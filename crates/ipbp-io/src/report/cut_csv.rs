//! The cut list as CSV.

use std::io::{self, Write};

use super::table::write_csv;
use super::view::View;
use crate::words::{decimal, inert};

const ROUTE_TITLES: [&str; 7] = ["bin", "arc", "id", "from", "to", "load", "offset"];
const ITEM_TITLES: [&str; 7] = ["pattern", "repeat", "item", "name", "count", "size", "offset"];
const STOCK_TITLES: [&str; 4] = ["material", "stock", "stock_name", "stock_size"];
const PULL_TITLES: [&str; 4] = ["route", "route_name", "piece", "arcs"];

/// One row for each piece of a route. For items, one row for each item of a pattern.
pub fn write(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (has_parts, is_whole_job) = (view.has_parts(), view.plan.query.is_whole_job());
    let mut titles = Vec::from(if view.has_routes() { ROUTE_TITLES } else { ITEM_TITLES });
    titles.extend(has_parts.then_some("part"));
    titles.extend(STOCK_TITLES.iter().filter(|_| is_whole_job));
    titles.extend(PULL_TITLES.iter().filter(|_| is_whole_job && view.has_routes()));
    let mut rows = vec![titles.into_iter().map(str::to_owned).collect()];
    let text = |text: Option<&str>| inert(text.unwrap_or_default());
    for (number, bin) in (1u64..).zip(view.plan.all_bins()) {
        for (piece, offset) in view.offsets(bin) {
            let (pull, mut row) = (view.pull_of(piece), vec![number.to_string()]);
            row.extend(match pull {
                Some(pull) => [
                    pull.arcs[0].index.to_string(),
                    text(pull.id()),
                    inert(&pull.from()),
                    inert(&pull.to()),
                ],
                None => {
                    let index = piece.index().unwrap_or_default();
                    [
                        bin.times().to_string(),
                        index.to_string(),
                        inert(&view.label(piece)),
                        piece.times().to_string(),
                    ]
                }
            });
            row.extend([decimal(piece.amount()), decimal(&offset)]);
            let part = pull.and_then(|pull| pull.arcs[0].part);
            row.extend(has_parts.then(|| part.map(|part| part.to_string()).unwrap_or_default()));
            if is_whole_job {
                let stock = bin.stock.unwrap_or(0);
                let name = view.stock.get(stock).and_then(|row| row.name.as_deref());
                row.extend([
                    text(bin.material.as_deref()),
                    stock.to_string(),
                    text(name),
                    decimal(&view.size_of(bin)),
                ]);
            }
            if let Some(pull) = pull.filter(|_| is_whole_job) {
                let name = view.routes.get(pull.route).and_then(|route| route.name.as_deref());
                let arcs: Vec<_> = pull.arcs.iter().map(|arc| arc.index.to_string()).collect();
                row.extend([
                    pull.route.to_string(),
                    text(name),
                    pull.number.to_string(),
                    arcs.join(" "),
                ]);
            }
            rows.push(row);
        }
    }
    write_csv(rows, out)
}
