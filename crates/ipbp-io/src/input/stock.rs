//! A table of the bins that there are.

use ipbp_graph::read::{Field, ReadError, Row};
use ipbp_graph::{Measured, Quantity, Unit};

use super::materials;
use super::side_table::{SideTable, any_text};
use crate::error::{Result, invalid};
use crate::options::Reading;
use crate::source::Source;
use crate::words::without_formula_guard;

const SIZE: usize = 0;
const COST: usize = 1;
const QUANTITY: usize = 2;
const NAME: usize = 3;
const MATERIAL: usize = 4;

pub type StockTable = SideTable<StockLine>;

#[derive(Debug)]
pub struct StockLine {
    pub line: u64,
    pub name: Option<String>,
    pub material: Option<String>,
    pub size: Measured,
    pub cost: Option<Quantity>,
    pub quantity: Option<u64>,
}

fn fields() -> Vec<Field> {
    let mut fields = vec![
        Field::measure(&["size", "length", "capacity", "stock_length", "stock_size"])
            .near(&["length", "len", "size", "capacity"])
            .required()
            .positional(),
        Field::number(&["cost", "price", "unit_cost", "unit_price"])
            .near(&["cost", "price"])
            .positional(),
        Field::number(&["quantity", "qty", "count", "available", "in_stock", "on_hand"])
            .near(&["quantity", "qty", "pcs", "pieces", "available"])
            .positional(),
        Field::text(&["name", "label", "id"]).near(&["drum", "reel", "description"]).minor(),
    ];
    fields.extend(materials::fields(&Reading::default()));
    fields
}

/// The material comes from the columns that name the pieces' materials, where the stock has them too.
pub fn read_stock(source: &Source, reading: &Reading) -> Result<StockTable> {
    let (fields, chosen) = (fields(), &reading.material_columns);
    let mut table = SideTable::read(source, reading, (&fields, chosen), |row| {
        row.check()?;
        let usual = MATERIAL..fields.len();
        let cell = |name: &String| {
            let known =
                usual.clone().filter_map(|field| Some((row.header(field)?, row.text(field))));
            row.other_cells()
                .chain(known)
                .find(|(header, _)| header.eq_ignore_ascii_case(name))
                .map(|(_, cell)| cell)
        };
        let material = match chosen.iter().map(cell).collect::<Option<Vec<_>>>() {
            Some(cells) if !cells.is_empty() => materials::joined(cells.into_iter()),
            _ => materials::name_in(row, usual),
        };
        let size = Measured::from(row.number(SIZE)?);
        if size.amount.is_zero() {
            return Err(ReadError::new("the size must be above zero"));
        }
        Ok(StockLine {
            line: row.line(),
            name: any_text(row, NAME).map(|name| without_formula_guard(&name).to_owned()),
            material: (!material.is_empty()).then(|| without_formula_guard(&material).to_owned()),
            size: row.measured(SIZE)?.unwrap_or(size),
            cost: cost(row)?,
            quantity: quantity(row)?,
        })
    })?;
    if table.rows.is_empty() {
        return Err(invalid!("{}: the table holds no stock", table.name));
    }
    let is_priced =
        table.rows.iter().any(|row| row.cost.as_ref().is_some_and(|cost| !cost.is_zero()));
    if let Some(line) =
        table.rows.iter().find(|row| is_priced && row.cost.is_none()).map(|row| row.line)
    {
        table.note(format!("line {line} has no cost though other rows do, so it costs its size; write 0 if it is already owned"));
    }
    Ok(table)
}

fn cost(row: &Row<'_>) -> Result<Option<Quantity>, ReadError> {
    let header = row.header(COST).unwrap_or_default();
    let lower = header.to_lowercase();
    let rate = lower.split_once('/').or_else(|| lower.split_once("per"));
    let mut words =
        rate.into_iter().flat_map(|(_, after)| after.split(|c: char| !c.is_alphabetic()));
    if words.any(|word| Unit::named(word).is_some()) {
        return Err(ReadError::new(format!(
            "\"{header}\" is a rate, and the cost must be that of a whole bin"
        )));
    }
    (!row.text(COST).is_empty()).then(|| row.number(COST)).transpose()
}

fn quantity(row: &Row<'_>) -> Result<Option<u64>, ReadError> {
    if matches!(row.text(QUANTITY).to_lowercase().as_str(), "" | "unlimited" | "inf" | "∞") {
        return Ok(None);
    }
    super::items::whole_quantity(&row.number(QUANTITY)?).map(Some)
}
