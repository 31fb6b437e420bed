//! A stock as a table of text, from which its leftovers are written.

use ipbp_graph::read::internal::{split_rate, unit_in};
use ipbp_graph::{Measured, Quantity, Unit};
use serde::{Deserialize, Serialize};

use crate::options::Rate;

/// The header that each role gets in a table that has no column for it.
const USUAL_TITLES: [&str; 5] = ["size", "cost", "quantity", "name", "material"];

/// A stock's header and rows, with a column for every role. Sizes and costs have decimal points.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StockLayout {
    pub titles: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// The number of columns that the table came with.
    width: usize,
    pub size: usize,
    pub cost: usize,
    pub quantity: usize,
    pub name: usize,
    pub material: usize,
}

impl StockLayout {
    /// `columns` are in the order of [`USUAL_TITLES`].
    pub fn new(titles: &[String], columns: [Option<usize>; 5]) -> Self {
        let (width, mut titles) = (titles.len(), titles.to_vec());
        let [size, cost, quantity, name, material] = std::array::from_fn(|role| {
            columns[role].filter(|&column| column < width).unwrap_or_else(|| {
                titles.push(USUAL_TITLES[role].to_owned());
                titles.len() - 1
            })
        });
        Self { titles, rows: Vec::new(), width, size, cost, quantity, name, material }
    }

    pub fn has_header(&self) -> bool {
        self.width > 0
    }

    pub fn add<'a>(
        &mut self,
        cells: impl Iterator<Item = &'a str>,
        size: &Measured,
        cost: Option<&Rate>,
    ) {
        let mut row = Vec::from_iter(cells.take(self.width).map(str::to_owned));
        row.resize(self.titles.len(), String::new());
        row[self.size] = self.size_cell(&size.amount, size.units.unit);
        // A rate says what it is for, unless its header says just that.
        let of_header = split_rate(&self.titles[self.cost]).1;
        let text = |cost: &Rate| {
            if of_header == cost.per.map(|unit| (1.into(), unit)) {
                cost.amount.to_string()
            } else {
                cost.to_string()
            }
        };
        row[self.cost] = cost.map(text).unwrap_or_default();
        self.rows.push(row);
    }

    /// A size with its unit, unless the header has that.
    pub fn size_cell(&self, size: &Quantity, unit: Option<Unit>) -> String {
        match unit.filter(|&unit| unit_in(&self.titles[self.size]) != Some(unit)) {
            Some(unit) => format!("{size} {unit}"),
            None => size.to_string(),
        }
    }
}
