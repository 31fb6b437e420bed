//! A column that gives each row the unit of its size or its length.

use csv::StringRecord;

use super::header::Header;
use super::numbers::looks_numeric;
use crate::read::error::quoted;
use crate::read::field::{Field, unit_in};
use crate::read::input::trim_cell;
use crate::read::vocabulary::{is_term, mentions};
use crate::unit::Unit;

pub(super) struct UnitColumn {
    pub column: usize,
    /// The column of the amounts.
    amounts: usize,
    are_weights: bool,
    pub is_used: bool,
    /// What to tell the user if it is used, and whether that is a guess.
    pub note: (String, bool),
}

impl UnitColumn {
    /// It serves the first field that has units, unless the header of that has its own.
    pub fn find(fields: &[Field], header: &Header) -> Option<Self> {
        let (field, &amounts) =
            fields.iter().zip(&header.located.columns).find(|(field, _)| field.has_units)?;
        let amounts = amounts.filter(|_| !field.has_older_rules)?;
        let title = header.titles.get(amounts).filter(|title| unit_in(title).is_none())?;
        let is_free = |column: usize| !header.located.columns.contains(&Some(column));
        let column = (0..header.titles.len())
            .find(|&column| is_free(column) && is_term(&header.titles[column], "unit"))?;
        let note = format!(
            "{} gives the unit of {}, unless you put one in that header{}",
            quoted(&header.titles[column]),
            quoted(title),
            field.hint("settles that")
        );
        Some(Self {
            column,
            amounts,
            are_weights: mentions(title, "weight"),
            is_used: false,
            note: (note, field.chosen.is_none()),
        })
    }

    /// The row with the unit beside its amount. `None` if it has no bare amount, or no unit of that kind.
    pub fn apply(&mut self, cells: &StringRecord) -> Option<StringRecord> {
        let unit = Unit::named(cells.get(self.column)?)?;

        if unit.is_mass() != self.are_weights || !looks_numeric(trim_cell(cells.get(self.amounts)?))
        {
            return None;
        }
        self.is_used = true;
        let cell = |(column, cell): (usize, &str)| {
            if column == self.amounts { format!("{cell} {unit}") } else { cell.to_owned() }
        };
        Some(cells.iter().enumerate().map(cell).collect())
    }
}
