//! The unit of a column, and its cells converted to that unit.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::error::{ReadError, quoted};
use crate::literal::{Literal, NumberError};
use crate::quantity::Quantity;
use crate::unit::{Measured, Notation, Unit, Units};

/// The header gives the unit, or else the first cell that has one.
#[derive(Default)]
pub(super) struct ColumnUnit {
    is_declared: bool,
    // Rows are shared, and may be sent to other threads, so what their cells show is kept in these.
    unit: OnceLock<Unit>,
    has_fractions: AtomicBool,
    has_feet_and_inches: AtomicBool,
    has_bare_cell: AtomicBool,
    has_second_unit: AtomicBool,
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
        let unit = declared.map_or_else(OnceLock::new, OnceLock::from);
        Self { is_declared: declared.is_some(), unit, ..Self::default() }
    }

    #[inline]
    pub fn units(&self) -> Units {
        let notation = if self.has_feet_and_inches.load(Relaxed) {
            Notation::FeetAndInches
        } else if self.has_fractions.load(Relaxed) {
            Notation::Fraction
        } else {
            Notation::Decimal
        };
        Units { unit: self.unit.get().copied(), notation }
    }

    #[inline]
    pub fn note_bare_cell(&self) {
        self.has_bare_cell.store(true, Relaxed);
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
        let Units { unit: own, notation } = measured.units;
        self.has_fractions.fetch_or(notation == Notation::Fraction, Relaxed);
        self.has_feet_and_inches.fetch_or(notation == Notation::FeetAndInches, Relaxed);
        match own {
            Some(own) => {
                _ = self.has_second_unit.fetch_or(*self.unit.get_or_init(|| own) != own, Relaxed)
            }
            None => self.note_bare_cell(),
        }
        let units = self.units();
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
        let is_assumed = !self.is_declared && self.has_bare_cell.load(Relaxed);
        let Some(unit) = self.units().unit.filter(|_| is_assumed) else { return Ok(None) };
        if self.has_second_unit.load(Relaxed) {
            return Err(ReadError::new(format!(
                "the {role} column has several units, and numbers with none; \
                 give their unit in its header, like \"{role} ({unit})\""
            )));
        }
        Ok(Some(format!("a {role} with no unit was read in {unit}, like the others")))
    }
}
