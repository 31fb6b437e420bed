//! The tables of routes and pieces.

use super::table::{Column, Table};
use super::view::View;
use crate::plan::file::{Bin, Path, PieceEntry};
use crate::words::bin_list;

fn bins_or_dash(numbers: &[usize]) -> String {
    if numbers.is_empty() { "-".to_owned() } else { bin_list(numbers) }
}

/// A row for each route.
pub fn routes(view: &View<'_>) -> Table {
    let query = &view.plan.query;
    let rows = view.routes.iter().zip(view.plan.all_paths()).enumerate().map(
        |(route, (asked, path)): (_, (_, &Path))| {
            let shortest =
                path.shortest_length.as_ref().filter(|shortest| shortest.0 < path.length.0);
            [
                view.route_name(route),
                asked.material.clone().unwrap_or_default(),
                view.node(&asked.from),
                view.node(&asked.to),
                query.length(&path.length.0),
                shortest.map(|shortest| query.length(&shortest.0)).unwrap_or_default(),
                path.joints.unwrap_or(0).to_string(),
                bins_or_dash(&view.bins_of(route)),
            ]
        },
    );
    let columns = [
        Column::left("route"),
        Column::left("material"),
        Column::left("from"),
        Column::left("to"),
        Column::right("length"),
        Column::right("shortest"),
        Column::right("joints").when(!query.no_joints && !query.shared_loads),
        Column::right("bin"),
    ];
    Table::new(columns, rows)
}

/// A row for each pull of a job's only route.
pub fn pulls(view: &View<'_>) -> Table {
    let rows = view.pulls.iter().map(|pull| {
        [
            pull.ids(),
            view.node(&pull.from()),
            view.node(&pull.to()),
            pull.arcs.len().to_string(),
            view.plan.query.length(&pull.length()),
            view.load(&pull.load),
            bins_or_dash(&pull.bins),
        ]
    });
    let columns = [
        Column::left("id"),
        Column::left("from"),
        Column::left("to"),
        Column::right("arcs").when(view.plan.query.has_joints()),
        Column::right("length"),
        Column::right("load").when(view.pulls.iter().any(|pull| pull.load != pull.length())),
        Column::right("bin"),
    ];
    Table::new(columns, rows)
}

/// A row for each bin, or for each pattern of a cut list.
pub fn bins(view: &View<'_>) -> Table {
    let piece = |piece: &PieceEntry| {
        let times =
            if piece.times() > 1 { format!("{} × ", piece.times()) } else { String::new() };
        let label = Some(view.label(piece))
            .filter(|label| !label.is_empty())
            .map(|label| format!(" ({label})"));
        format!("{times}{}{}", view.load(piece.amount()), label.unwrap_or_default())
    };
    let row = |(nth, bin): (u64, &Bin)| {
        [
            if view.has_routes() { nth } else { bin.times() }.to_string(),
            view.stock_name(bin),
            view.load(&bin.load.0),
            bin.offcut.as_ref().map(|offcut| view.load(&offcut.0)).unwrap_or_default(),
            bin.items.iter().map(piece).collect::<Vec<_>>().join(" + "),
        ]
    };
    let (first, rest) = if view.has_routes() { ("bin", "left") } else { ("times", "offcut") };
    let columns = [
        Column::right(first),
        Column::left("stock").when(view.has_kinds_of_bin()),
        Column::right("used"),
        Column::right(rest),
        Column::left("pieces"),
    ];
    Table::new(columns, (1..).zip(view.plan.all_bins()).map(row))
}

/// A row for each entry of each bin, with the offset at which it starts.
pub fn pieces(view: &View<'_>) -> Table {
    let rows = (1u64..).zip(view.plan.all_bins()).flat_map(|(nth, bin)| {
        view.offsets(bin).enumerate().map(move |(place, (piece, offset))| {
            let pull = view.pull_of(piece);
            let once = |text: String| if place == 0 { text } else { String::new() };
            let name = match pull {
                Some(pull) => pull.ids(),
                None => piece
                    .name
                    .clone()
                    .unwrap_or_else(|| format!("#{}", piece.index().unwrap_or_default())),
            };
            [
                once(nth.to_string()),
                once(view.stock_name(bin)),
                once(bin.times().to_string()),
                pull.map(|pull| view.route_name(pull.route)).unwrap_or_default(),
                name,
                pull.map(|pull| view.node(&pull.from())).unwrap_or_default(),
                pull.map(|pull| view.node(&pull.to())).unwrap_or_default(),
                piece.times().to_string(),
                view.load(&offset),
                view.load(piece.amount()),
            ]
        })
    });
    let has_routes = view.has_routes();
    let columns = [
        Column::right(if has_routes { "bin" } else { "pattern" }),
        Column::left("stock").when(view.has_kinds_of_bin()),
        Column::right("times").when(!has_routes),
        Column::left("route").when(view.has_route_table()),
        Column::left(if has_routes { "along" } else { "item" }),
        Column::left("from"),
        Column::left("to"),
        Column::right("pieces").when(!has_routes),
        Column::right("starts at"),
        Column::right(if has_routes { "load" } else { "size" }),
    ];
    Table::new(columns, rows)
}
