//! The stock that remains, as a table that the same options read back as it was written. Its numbers are exact.

use std::cmp::Reverse;
use std::io::{self, Write};

use ipbp_graph::read::internal::unit_in;
use ipbp_graph::{Measured, Units};

use super::stock_use::purchases;
use super::table::{Cell, Column, Table, write_delimited};
use super::view::View;
use crate::input::stock_layout::StockLayout;
use crate::options::Decimal;
use crate::words::inert;

fn usual_layout(view: &View<'_>) -> StockLayout {
    let size =
        view.plan.query.unit.as_ref().map_or("size".to_owned(), |unit| format!("size ({unit})"));
    let titles = ["material", "name", &size, "cost", "quantity"].map(str::to_owned);
    let mut layout = StockLayout::new(&titles, [2, 3, 4, 1, 0].map(Some));
    for row in &view.stock {
        let [material, name] =
            [&row.material, &row.name].map(|text| text.clone().unwrap_or_default());
        layout.rows.push(vec![
            material,
            name,
            row.size.0.to_string(),
            row.cost.0.to_string(),
            String::new(),
        ]);
    }
    layout
}

/// The rows less what is used, and the offcuts that are worth keeping.
fn remaining(view: &View<'_>) -> StockLayout {
    let query = &view.plan.query;
    let mut layout = query.presentation.stock_layout.clone().unwrap_or_else(|| usual_layout(view));
    let (mut left, mut offcuts) =
        (Vec::from_iter(view.stock.iter().map(|row| row.quantity)), Vec::new());
    for ((material, row), purchase) in
        purchases(view).into_iter().filter(|((_, row), _)| *row < view.stock.len())
    {
        left[row] = left[row].map(|quantity| quantity.saturating_sub(purchase.count));
        for (Reverse(size), count) in purchase.offcuts {
            let mut cells = layout.rows[row].clone();
            if view.stock[row].material.is_none() {
                material.unwrap_or_default().clone_into(&mut cells[layout.material]);
            }
            // What is left of the only reel of its name is still that reel.
            if query.presentation.stock_layout.is_none()
                || view.stock[row].quantity != Some(1)
                || cells[layout.name].is_empty()
            {
                "offcut".clone_into(&mut cells[layout.name]);
            }
            cells[layout.size] = layout.size_cell(&size, query.load_units.unit);
            (cells[layout.cost], cells[layout.quantity]) = ("0".to_owned(), count.to_string());
            offcuts.push(cells);
        }
    }
    // Rows that are used up stay only if the table would otherwise be empty.
    let is_exhausted = offcuts.is_empty() && left.iter().all(|&left| left == Some(0));
    let unlimited = if query.presentation.has_default_supply { "unlimited" } else { "" };
    for (mut cells, left) in std::mem::take(&mut layout.rows).into_iter().zip(left) {
        cells[layout.quantity] = left.map_or(unlimited.to_owned(), |left| left.to_string());
        layout.rows.extend((is_exhausted || left != Some(0)).then_some(cells));
    }
    layout.rows.extend(offcuts);
    layout
}

/// The same for a workbook, in which sizes are numbers and their unit is in the header.
pub fn table(view: &View<'_>) -> Table {
    let (layout, unit) = (remaining(view), view.plan.query.load_units.unit);
    let mut columns = Vec::from_iter(layout.titles.iter().map(Column::left));
    let of_header = unit_in(&layout.titles[layout.size]);
    if of_header.is_none() {
        columns[layout.size].units = unit.into();
    }
    let size = |text: &str| text.parse::<Measured>().ok()?.in_unit(of_header.or(unit));
    let cell = |(column, text): (usize, &String)| match (column == layout.size)
        .then(|| size(text))
        .flatten()
    {
        Some(size) => Cell::amount(&size, Units::default()),
        None if [layout.name, layout.material].contains(&column) => text.as_str().into(),
        None => Cell::own(text),
    };
    Table {
        columns,
        rows: layout.rows.iter().map(|row| row.iter().enumerate().map(cell).collect()).collect(),
    }
}

pub fn write(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (layout, reading) = (remaining(view), view.plan.query.reading().unwrap_or_default());
    let has_commas = reading.decimal == Some(Decimal::Comma);
    // A byte-order mark wins over --encoding, and no name is lost to a code page.
    if reading.encoding.is_some() {
        out.write_all("\u{feff}".as_bytes())?;
    }
    let cell = |(column, text): (usize, &String)| {
        if has_commas && [layout.size, layout.cost].contains(&column) {
            text.replace('.', ",")
        } else {
            inert(text)
        }
    };
    let header = layout.titles.iter().map(|title| inert(title)).collect();
    let rows = layout.rows.iter().map(|row| row.iter().enumerate().map(cell).collect());
    write_delimited([header].into_iter().chain(rows), if has_commas { b';' } else { b',' }, out)
}
