//! The unit of a column, and its cells converted to that unit.

use std::cell::Cell;

use super::error::{ReadError, quoted};
use crate::literal::{Literal, NumberError};
use crate::quantity::Quantity;
use crate::unit::{Measured, Unit, Units};

/// The header gives the unit, or else the first cell that has one.
#[derive(Default)]
pub(super) struct ColumnUnit {
    is_declared: bool,
    units: Cell<Units>,
    has_bare_cell: Cell<bool>,
    has_second_unit: Cell<bool>,
}

/// Why a part of a cell is not a number.
pub(super) enum Fault {
    Number(NumberError),
    Explained(ReadError),
}

impl From<NumberError> for Fault {
    fn from(error: NumberError) -> Self {
        Self::Number(error)
    }
}

impl Fault {
    pub fn in_cell(self, role: &str, cell: &str) -> ReadError {
        match self {
            Self::Explained(error) => error,
            _ if cell.is_empty() => ReadError::new(format!("the {role} is missing")),
            Self::Number(error) => ReadError::new(format!("the {role} {} {error}", quoted(cell))),
        }
    }
}

impl ColumnUnit {
    pub fn new(declared: Option<Unit>) -> Self {
        Self {
            is_declared: declared.is_some(),
            units: Cell::new(declared.into()),
            ..Self::default()
        }
    }

    pub fn units(&self) -> Units {
        self.units.get()
    }

    #[inline]
    pub fn note_bare_cell(&self) {
        self.has_bare_cell.set(true);
    }

    /// Reads a cell whose numbers have decimal points.
    #[inline]
    pub fn read(&self, role: &str, cell: &str) -> Result<Literal, ReadError> {
        match Literal::parse(cell) {
            Ok(literal) => {
                self.note_bare_cell();
                Ok(literal)
            }
            Err(_) => self.convert(role, cell, |number| Ok(number.parse::<Quantity>()?)),
        }
    }

    /// Reads a cell that may have a unit. `plain` reads each number in it.
    #[cold]
    pub fn convert(
        &self,
        role: &str,
        cell: &str,
        plain: impl Fn(&str) -> Result<Quantity, Fault>,
    ) -> Result<Literal, ReadError> {
        let measured =
            Measured::parse_with(cell, plain).map_err(|fault| fault.in_cell(role, cell))?;
        let mut units = self.units.get();
        units.unit = units.unit.or(measured.units.unit);
        units.notation = units.notation.max(measured.units.notation);
        self.units.set(units);
        match measured.units.unit {
            None => self.note_bare_cell(),
            own if own != units.unit => self.has_second_unit.set(true),
            _ => {}
        }
        let amount = measured.in_unit(units.unit).ok_or_else(|| {
            let unit = units.unit.map(|unit| unit.to_string()).unwrap_or_default();
            ReadError::new(format!(
                "the {role} {} cannot be converted to {unit}, the unit of its column",
                quoted(cell)
            ))
        })?;
        amount.to_literal().map_err(|error| Fault::from(error).in_cell(role, cell))
    }

    /// Says which unit bare cells were taken in, or refuses them if that is in doubt.
    pub fn notice(&self, role: &str) -> Result<Option<String>, ReadError> {
        let is_assumed = !self.is_declared && self.has_bare_cell.get();
        let Some(unit) = self.units().unit.filter(|_| is_assumed) else { return Ok(None) };
        if self.has_second_unit.get() {
            return Err(ReadError::new(format!(
                "the {role} column has several units, and numbers with none; \
                 give their unit in its header, like \"{role} ({unit})\""
            )));
        }
        Ok(Some(format!("a {role} with no unit was read in {unit}, like the others")))
    }
}
