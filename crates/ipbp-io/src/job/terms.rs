//! From options to a query, with every amount in the input's own unit.

use ipbp_graph::{Measured, Quantity, Units};

use crate::error::{Result, invalid};
use crate::input::materials::key;
use crate::input::stock::{StockLine, StockTable, read_stock};
use crate::notice::{Notice, Topic};
use crate::options::{Allowance, Options, Oversize, Rate, Reading};
use crate::plan::numbers::Exact;
use crate::plan::presentation::Presentation;
use crate::plan::query::{Command, Query, StockEntry, current_rules};
use crate::summary::Journal;
use crate::words::count_of;

/// Converts amounts to the unit of one column, and keeps track of those that had none.
pub(super) struct Converter {
    units: Units,
    /// What the column holds, in the plural.
    role: &'static str,
    bare: Vec<String>,
}

impl Converter {
    pub fn new(units: Units, role: &'static str) -> Self {
        Self { units, role, bare: Vec::new() }
    }

    /// `name` is what messages call the amount.
    pub fn convert(&mut self, name: &str, amount: &Measured) -> Result<Quantity> {
        if amount.units.unit.is_none()
            && !amount.amount.is_zero()
            && !self.bare.iter().any(|bare| bare == name)
        {
            self.bare.push(name.to_owned());
        }
        amount.in_unit(self.units.unit).ok_or_else(|| match self.units.unit {
            Some(unit) => invalid!(
                "{name} is {amount}, which cannot be converted to {unit}, the unit of the {}",
                self.role
            ),
            None => invalid!(
                "{name} is {amount}, but the input does not say what unit its {} are in; give it \
                 in the column's header, like \"length (mm)\", or give {name} as a bare number",
                self.role
            ),
        })
    }

    pub fn convert_any(
        &mut self,
        name: &str,
        amount: Option<&Measured>,
    ) -> Result<Option<Quantity>> {
        amount.map(|amount| self.convert(name, amount)).transpose()
    }

    /// Says which unit the bare amounts were taken in.
    pub fn notice(self) -> Option<Notice> {
        let unit = self.units.unit.filter(|_| !self.bare.is_empty())?;
        let verb = if self.bare.len() == 1 { "was" } else { "were" };
        let (last, others) = self.bare.split_last()?;
        let bare = if others.is_empty() {
            last.clone()
        } else {
            format!("{} and {last}", others.join(", "))
        };
        Some(
            Topic::Options
                .notice(format!("{bare} {verb} read in {unit}, the unit of the {}", self.role)),
        )
    }
}

/// What an input brings to a query.
pub(super) struct InputTerms<'a> {
    pub command: Command,
    pub capacity: Option<&'a Quantity>,
    pub load_units: Units,
    pub length_units: Units,
    /// The names of the materials that are wanted.
    pub materials: &'a [String],
    pub stock: Option<&'a StockTable>,
}

/// The stock that the options name, if they name one.
pub(super) fn stock(
    options: &Options,
    reading: &Reading,
    journal: &mut Journal,
) -> Result<Option<StockTable>> {
    let table = options
        .stock
        .as_ref()
        .map(|source| read_stock(source, reading, options.stock_quantity))
        .transpose()?;
    table.iter().for_each(|table| journal.add(table.summary.clone()));
    Ok(table)
}

/// Refuses a stock that cannot be shared out among the materials, and notes what is assumed of it.
fn match_materials(
    table: &StockTable,
    wanted: &[String],
    reading: &Reading,
    journal: &mut Journal,
) -> Result<()> {
    let name = &table.name;
    let is_shared = |row: &&StockLine| row.material.is_none() && row.quantity.is_some();
    if let Some(row) = table.rows.iter().find(is_shared).filter(|_| wanted.len() > 1) {
        return Err(invalid!(
            "{name}, line {}: a row with a quantity must name its material, since the job has {}",
            row.line,
            count_of(wanted.len() as u64, "material")
        ));
    }
    let mut named = table.rows.iter().filter_map(|row| Some((row.line, row.material.as_ref()?)));
    let Some((_, first)) = named.next().filter(|_| wanted.is_empty() && !reading.one_material)
    else {
        return Ok(());
    };
    if let Some((line, second)) = named.find(|(_, other)| key(other) != key(first)) {
        return Err(invalid!(
            "{name}, line {line}: the stock has both \"{first}\" and \"{second}\", and what is to \
             be cut names no material; name its column with --material-column, or use \
             --one-material"
        ));
    }
    journal.notices.push(
        Topic::Input
            .notice(format!("{name}: everything was taken to be of its material, \"{first}\"")),
    );
    Ok(())
}

fn stock_entries(
    table: &StockTable,
    trim: &Quantity,
    loads: &mut Converter,
) -> Result<Vec<StockEntry>> {
    let entry = |row: &StockLine| {
        let in_row = |cause: String| invalid!("{}, line {}: {cause}", table.name, row.line);
        let size = loads
            .convert("the stock's size", &row.size)
            .map_err(|error| in_row(error.to_string()))?;
        let cost = match &row.cost {
            None => size.clone(),
            Some(Rate { amount, per: None }) => amount.clone(),
            Some(Rate { amount, per: Some(per) }) => {
                let units = loads.units.unit.and_then(|unit| unit.convert(&size, *per));
                amount
                    * &units.ok_or_else(|| {
                        in_row(format!(
                            "its cost is for each {per}, and its size is not in a unit of that \
                             kind; give the sizes' unit in their header, like \"length (m)\""
                        ))
                    })?
            }
        };
        if size <= *trim && !cost.is_zero() {
            return Err(in_row(format!("a trim of {trim} leaves nothing of the size {size}")));
        }
        Ok(StockEntry {
            name: row.name.clone(),
            material: row.material.clone(),
            cost: Exact(cost),
            size: Exact(size),
            quantity: row.quantity,
        })
    };
    table.rows.iter().map(entry).collect()
}

pub(super) fn query(
    input: InputTerms<'_>,
    options: &Options,
    journal: &mut Journal,
) -> Result<Query> {
    let is_pack = matches!(input.command, Command::Pack { .. });
    let mut loads = Converter::new(input.load_units, if is_pack { "sizes" } else { "loads" });
    let capacity = loads.convert_any("--capacity", options.capacity.as_ref())?;
    let kerf = loads.convert("--kerf", &options.kerf)?;
    let allowance = match &options.allowance {
        Allowance { amount, is_percent: false } => {
            Allowance { amount: loads.convert("--allowance", amount)?.into(), is_percent: false }
        }
        percent => percent.clone(),
    };
    let max_piece =
        loads.convert_any("--max-piece", options.max_piece.as_ref().filter(|_| !is_pack))?;
    if max_piece.as_ref().is_some_and(Quantity::is_zero) {
        return Err(invalid!("--max-piece must be above zero"));
    }
    let trim = loads.convert("--trim", &options.trim)?;
    let min_offcut = loads.convert_any("--min-offcut", options.min_offcut.as_ref())?;
    let (capacity, stock) = match input.stock {
        Some(_) if capacity.is_some() => {
            return Err(invalid!("give either a capacity or --stock, and not both"));
        }
        Some(table) => {
            let (Command::Solve { reading, .. } | Command::Pack { reading }) = &input.command;
            match_materials(table, input.materials, reading, journal)?;
            (None, stock_entries(table, &trim, &mut loads)?)
        }
        None => {
            (Some(capacity.or(input.capacity.cloned()).unwrap_or_else(|| 1.into())), Vec::new())
        }
    };
    if let Some(capacity) =
        capacity.as_ref().filter(|&capacity| !trim.is_zero() && *capacity <= trim)
    {
        return Err(invalid!("a trim of {trim} leaves nothing of the capacity {capacity}"));
    }
    journal.notices.extend(loads.notice());
    let symbol = |units: Units| units.unit.map(|unit| unit.to_string());
    Ok(Query {
        command: input.command,
        reading_rules: current_rules(),
        unit: symbol(input.load_units),
        length_unit: symbol(input.length_units),
        capacity: capacity.map(Exact),
        stock,
        materials: if is_pack && input.materials.len() > 1 {
            input.materials.to_vec()
        } else {
            Vec::new()
        },
        max_piece: max_piece.map(Exact),
        trim: (!trim.is_zero()).then_some(Exact(trim)),
        joint_cost: options.joint_cost.clone().map(Exact),
        no_joints: options.no_joints,
        presentation: Presentation {
            min_offcut,
            stock_layout: input.stock.and_then(|table| table.layout.clone()),
            has_default_supply: options.stock_quantity.is_some(),
            bin_name: options.bin_name.clone(),
            ..Presentation::default()
        }
        .into(),
        kerf: Exact(kerf),
        allowance,
        // Leaving out an item that was ordered is too grave to be the default.
        oversize: options.oversize.unwrap_or(if is_pack {
            Oversize::Error
        } else {
            Oversize::Skip
        }),
        algorithm: options.algorithm.to_string(),
        epsilon: options.inverse_epsilon(&mut journal.notices)?.map(|k| format!("1/{k}")),
        seed: options.seed,
        load_units: input.load_units,
        length_units: input.length_units,
        ..Query::default()
    })
}

/// The first format has one material, and a release that knows only that refuses these settings.
pub(super) fn forget_materials(query: &mut Query) {
    let reading = query.reading_mut();
    reading.material_columns.clear();
    reading.one_material = false;
}
