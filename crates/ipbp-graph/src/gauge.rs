//! Exact numbers read as integers on a chosen scale.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::column::{Column, Values};
use crate::literal::Literal;
use crate::quantity::Quantity;

/// Which way a number goes when it falls between two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// Towards zero. Bounds proved on such numbers hold for the exact ones.
    Down,
    /// Away from zero. What fits with such numbers fits with the exact ones.
    Up,
}

/// A [`Column`] read as integers, computed on demand so that making one takes constant time.
#[derive(Clone, Debug)]
pub struct Gauge<'a> {
    column: &'a Column,
    rounding: Rounding,
    /// `[m, o, d]`, for `(x * m + o) / d`.
    terms: [BigUint; 3],
    narrow_terms: Option<[u128; 3]>,
    /// Ticks, multiplier and offset, where no division is needed.
    whole: Option<(&'a [u64], u64, u64)>,
}

impl Column {
    /// A view of each number `x` as the integer `x * factor + offset`, rounded. Zero stays zero.
    pub fn gauge(&self, factor: &Quantity, offset: &Quantity, rounding: Rounding) -> Gauge<'_> {
        Gauge::new(self, factor, offset, rounding)
    }
}

impl<'a> Gauge<'a> {
    fn new(column: &'a Column, factor: &Quantity, offset: &Quantity, rounding: Rounding) -> Self {
        let divisor = Quantity::common_denominator([factor, offset]);
        let terms = [factor * &divisor, offset * &divisor, divisor].map(|term| term.0.to_integer());
        let narrow = || Some([terms[0].to_u128()?, terms[1].to_u128()?, terms[2].to_u128()?]);
        let whole = || {
            let Values::Ticks { ticks, .. } = &column.values else { return None };
            let integer = |value: &Quantity| value.floor().filter(|_| value.is_integer());
            Some((ticks.as_slice(), integer(&(factor * &column.step()?))?, integer(offset)?))
        };
        Self { column, rounding, narrow_terms: narrow(), whole: whole(), terms }
    }

    /// The integer for the number at `index`, saturating at `u64::MAX`. Zero past the end.
    #[inline]
    pub fn get(&self, index: usize) -> u64 {
        match self.whole {
            Some((ticks, multiplier, offset)) => match ticks.get(index) {
                None | Some(0) => 0,
                Some(tick) => tick.saturating_mul(multiplier).saturating_add(offset),
            },
            None => self.divided(index),
        }
    }

    fn divided(&self, index: usize) -> u64 {
        match self.column.literal(index) {
            Some(literal) if literal.digits == 0 => 0,
            Some(literal) => self.narrow(literal).unwrap_or_else(|| self.wide(literal.into())),
            None => self
                .column
                .get(index)
                .filter(|value| !value.is_zero())
                .map_or(0, |value| self.wide(value)),
        }
    }

    fn narrow(&self, literal: Literal) -> Option<u64> {
        let ([multiplier, offset, divisor], (top, bottom)) =
            (self.narrow_terms?, literal.fraction()?);
        let top = top.checked_mul(multiplier)?.checked_add(bottom.checked_mul(offset)?)?;
        let bottom = bottom.checked_mul(divisor)?;
        let rounded =
            if self.rounding == Rounding::Up { top.div_ceil(bottom) } else { top / bottom };
        Some(rounded.try_into().unwrap_or(u64::MAX))
    }

    fn wide(&self, value: Quantity) -> u64 {
        let [multiplier, offset, divisor] = self.terms.clone();
        let value = Quantity((value.0 * multiplier + offset) / divisor);
        if self.rounding == Rounding::Up { value.ceil() } else { value.floor() }.unwrap_or(u64::MAX)
    }
}
