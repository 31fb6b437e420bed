//! Many exact numbers, stored compactly.

use num_integer::Integer;

use crate::literal::{Literal, NumberError};
use crate::quantity::Quantity;

/// A list of exact numbers: 8 bytes each while they share a 64-bit denominator, else 32.
#[derive(Clone, Debug, Default)]
pub struct Column {
    pub(crate) values: Values,
}

#[derive(Clone, Debug)]
pub(crate) enum Values {
    Ticks {
        ticks: Vec<u64>,
        denominator: u64,
        largest: u64,
    },
    Literals {
        literals: Vec<Literal>,
        largest: Literal,
    },
    /// For collected numbers that are past the limits on input.
    Quantities {
        quantities: Vec<Quantity>,
        largest: Quantity,
    },
}

impl Default for Values {
    fn default() -> Self {
        Self::Ticks { ticks: Vec::new(), denominator: 1, largest: 0 }
    }
}

fn over(tick: u64, denominator: u64) -> Literal {
    Literal { denominator, ..Literal::integer(tick) }
}

fn exceeds(a: Literal, b: Literal) -> bool {
    let cross = || {
        let ((a_top, a_bottom), (b_top, b_bottom)) = (a.fraction()?, b.fraction()?);
        Some(a_top.checked_mul(b_bottom)? > b_top.checked_mul(a_bottom)?)
    };
    cross().unwrap_or_else(|| Quantity::from(a) > Quantity::from(b))
}

impl Column {
    /// How many numbers it holds.
    pub fn len(&self) -> usize {
        match &self.values {
            Values::Ticks { ticks, .. } => ticks.len(),
            Values::Literals { literals, .. } => literals.len(),
            Values::Quantities { quantities, .. } => quantities.len(),
        }
    }

    /// Whether it holds none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number at `index`.
    pub fn get(&self, index: usize) -> Option<Quantity> {
        match &self.values {
            Values::Quantities { quantities, .. } => quantities.get(index).cloned(),
            _ => self.literal(index).map(Quantity::from),
        }
    }

    /// The largest number, or zero. Takes constant time.
    pub fn largest(&self) -> Quantity {
        match self.values {
            Values::Ticks { largest, denominator, .. } => over(largest, denominator).into(),
            Values::Literals { largest, .. } => largest.into(),
            Values::Quantities { ref largest, .. } => largest.clone(),
        }
    }

    /// A step of which every number is a whole multiple, if they all fit 64 bits that way.
    pub fn step(&self) -> Option<Quantity> {
        match self.values {
            Values::Ticks { denominator, .. } => Some(over(1, denominator).into()),
            _ => None,
        }
    }

    /// Appends a number that is within the [`limits`](crate::limits).
    pub fn push(&mut self, value: &Quantity) -> Result<(), NumberError> {
        value.to_literal().map(|literal| self.push_literal(literal))
    }

    /// The sum of the values at these positions.
    #[doc(hidden)]
    pub fn sum(&self, positions: impl IntoIterator<Item = usize>) -> Quantity {
        let positions = positions.into_iter();
        let Values::Ticks { ticks, denominator, .. } = &self.values else {
            return positions.filter_map(|position| self.get(position)).sum();
        };
        let sum = positions
            .filter_map(|position| ticks.get(position))
            .map(|&tick| u128::from(tick))
            .sum();
        Quantity::from_wide(sum).checked_div(&(*denominator).into()).unwrap_or_default()
    }

    pub(crate) fn literal(&self, index: usize) -> Option<Literal> {
        match &self.values {
            Values::Ticks { ticks, denominator, .. } => {
                Some(over(*ticks.get(index)?, *denominator))
            }
            Values::Literals { literals, .. } => literals.get(index).copied(),
            Values::Quantities { .. } => None,
        }
    }

    #[inline]
    pub(crate) fn push_literal(&mut self, literal: Literal) {
        if self.push_tick(literal).is_some() {
            return;
        }
        if matches!(self.values, Values::Quantities { .. }) {
            return self.push_quantity(literal.into());
        }
        if let Values::Ticks { ticks, denominator, largest } = &self.values {
            let literals = ticks.iter().map(|&tick| over(tick, *denominator)).collect();
            self.values = Values::Literals { literals, largest: over(*largest, *denominator) };
        }
        if let Values::Literals { literals, largest } = &mut self.values {
            literals.push(literal);
            if exceeds(literal, *largest) {
                *largest = literal;
            }
        }
    }

    #[cold]
    fn push_quantity(&mut self, value: Quantity) {
        if !matches!(self.values, Values::Quantities { .. }) {
            let quantities = (0..self.len()).filter_map(|index| self.get(index)).collect();
            self.values = Values::Quantities { quantities, largest: self.largest() };
        }
        if let Values::Quantities { quantities, largest } = &mut self.values {
            *largest = value.clone().max(std::mem::take(largest));
            quantities.push(value);
        }
    }

    /// `None` if the number does not fit the common denominator.
    #[inline]
    fn push_tick(&mut self, literal: Literal) -> Option<()> {
        let Values::Ticks { ticks, denominator, largest } = &mut self.values else { return None };
        let (top, bottom) = literal.fraction()?;
        let (mut top, mut bottom) = (u64::try_from(top).ok()?, u64::try_from(bottom).ok()?);
        if bottom != *denominator && *denominator % bottom != 0 {
            let common = top.gcd(&bottom);
            (top, bottom) = (top / common, bottom / common);
            // The denominator at least doubles, so the ticks are rescaled at most 64 times.
            let finer = bottom / denominator.gcd(&bottom);
            if finer > 1 {
                (*denominator, *largest) =
                    (denominator.checked_mul(finer)?, largest.checked_mul(finer)?);
                ticks.iter_mut().for_each(|tick| *tick *= finer);
            }
        }
        let tick =
            if bottom == *denominator { top } else { top.checked_mul(*denominator / bottom)? };
        *largest = tick.max(*largest);
        ticks.push(tick);
        Some(())
    }
}

/// Takes any numbers, even those that [`Column::push`] refuses.
///
/// ```
/// use ipbp_graph::{Column, Quantity, Rounding};
///
/// let huge = &Quantity::power_of_ten(300) + &1.into();
/// let column: Column = [7.into(), huge.clone()].into_iter().collect();
/// assert_eq!(column.largest(), huge);
/// assert_eq!(column.gauge(&2.into(), &0.into(), Rounding::Down).get(0), 14);
/// ```
impl<T: Into<Quantity>> FromIterator<T> for Column {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let mut column = Self::default();
        for value in values.into_iter().map(Into::into) {
            if column.push(&value).is_err() {
                column.push_quantity(value);
            }
        }
        column
    }
}
