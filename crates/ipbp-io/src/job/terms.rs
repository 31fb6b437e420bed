//! From options to a query, with every amount in the input's own unit.

use ipbp_graph::{Measured, Quantity, Units};

use crate::error::{Result, invalid};
use crate::notice::{Notice, Topic};
use crate::options::{Allowance, Options, Oversize};
use crate::plan::numbers::Exact;
use crate::plan::query::{Command, Query, current_rules};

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
            Some(unit) => invalid!("{name} is {amount}, which cannot be converted to {unit}, the unit of the {}", self.role),
            None => invalid!(
                "{name} is {amount}, but the input does not say what unit its {} are in; \
                 give it in the column's header, like \"length (mm)\", or give {name} as a bare number",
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
        let bare = self.bare.join(" and ");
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
}

pub(super) fn query(
    input: InputTerms<'_>,
    options: &Options,
    notices: &mut Vec<Notice>,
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
    notices.extend(loads.notice());
    let symbol = |units: Units| units.unit.map(|unit| unit.to_string());
    Ok(Query {
        command: input.command,
        reading_rules: current_rules(),
        unit: symbol(input.load_units),
        length_unit: symbol(input.length_units),
        capacity: Exact(capacity.or(input.capacity.cloned()).unwrap_or_else(|| 1.into())),
        kerf: Exact(kerf),
        allowance,
        // Leaving out an item that was ordered is too grave to be the default.
        oversize: options.oversize.unwrap_or(if is_pack {
            Oversize::Error
        } else {
            Oversize::Skip
        }),
        algorithm: options.algorithm.to_string(),
        epsilon: options.inverse_epsilon(notices)?.map(|k| format!("1/{k}")),
        seed: options.seed,
        load_units: input.load_units,
        length_units: input.length_units,
    })
}
