//! Numbers as they are written in files: exact, of fixed size, and parsed without allocating.

use crate::limits::{MAX_DIGITS, MAX_EXPONENT};

/// Why a text or a value is not a usable number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// It is not an integer, a decimal, an exponent form or a fraction.
    #[error("is not a number (write it like 12, 0.5, 1.5e3 or 2/3)")]
    Malformed,
    /// It is below zero.
    #[error("is negative")]
    Negative,
    /// It is a fraction over zero.
    #[error("divides by zero")]
    ZeroDenominator,
    /// It has more than [`MAX_DIGITS`] significant digits, or a denominator past 64 bits.
    #[error("has too many digits (the limit is {MAX_DIGITS}, and 19 in a denominator)")]
    TooManyDigits,
    /// Its magnitude is past [`MAX_EXPONENT`].
    #[error("is outside the limits of 1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT}")]
    OutOfRange,
}

/// The value `digits * 10^exponent / denominator`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Literal {
    pub digits: u128,
    pub exponent: i32,
    pub denominator: u64,
}

impl Literal {
    pub fn integer(value: u64) -> Self {
        Self { digits: value.into(), exponent: 0, denominator: 1 }
    }

    #[inline]
    pub fn parse(text: &str) -> Result<Self, NumberError> {
        match Self::parse_short_decimal(text.as_bytes()) {
            Some(literal) => Ok(literal),
            None => Self::parse_any(text),
        }
    }

    /// The common case: digits with at most one point, short enough for 64 bits.
    #[inline]
    fn parse_short_decimal(bytes: &[u8]) -> Option<Self> {
        if bytes.len() > 12 || !bytes.last()?.is_ascii_digit() {
            return None;
        }
        let (mut digits, mut point) = (0u64, None);
        for (position, &byte) in bytes.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits = digits * 10 + u64::from(byte - b'0'),
                b'.' if point.is_none() => point = Some(position),
                _ => return None,
            }
        }
        let decimals = point.map_or(0, |position| bytes.len() - 1 - position);
        Some(Self { exponent: -(decimals as i32), ..Self::integer(digits) })
    }

    #[inline(never)]
    fn parse_any(text: &str) -> Result<Self, NumberError> {
        let text = text.trim();
        let magnitude = text.strip_prefix(['-', '\u{2212}']);
        let unsigned = magnitude.or(text.strip_prefix('+')).unwrap_or(text);
        let (numerator, denominator) = unsigned.split_once('/').unwrap_or((unsigned, "1"));
        let literal = Self {
            denominator: parse_denominator(denominator.trim())?,
            ..Self::parse_decimal(numerator.trim_end())?
        };
        if magnitude.is_some() && literal.digits != 0 {
            return Err(NumberError::Negative);
        }
        literal.within_limits()
    }

    fn parse_decimal(text: &str) -> Result<Self, NumberError> {
        let (mantissa, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all_digits = || whole.bytes().chain(decimals.bytes());
        if whole.len() + decimals.len() == 0
            || !all_digits().all(|byte| byte.is_ascii_digit())
            || !is_digits(power.strip_prefix(['+', '-']).unwrap_or(power))
        {
            return Err(NumberError::Malformed);
        }
        let leading = all_digits().take_while(|&byte| byte == b'0').count();
        let trailing = all_digits().rev().take_while(|&byte| byte == b'0').count();
        let significant = (whole.len() + decimals.len()).saturating_sub(leading + trailing);
        if significant == 0 {
            return Ok(Self::integer(0));
        }
        if significant > MAX_DIGITS as usize {
            return Err(NumberError::TooManyDigits);
        }
        let digits = all_digits().skip(leading).take(significant);
        let power: i32 = power.parse().map_err(|_| NumberError::OutOfRange)?;
        let exponent = i64::from(power) + trailing as i64 - decimals.len() as i64;
        Ok(Self {
            digits: digits.fold(0, |value, byte| value * 10 + u128::from(byte - b'0')),
            exponent: exponent.try_into().map_err(|_| NumberError::OutOfRange)?,
            denominator: 1,
        })
    }

    pub fn within_limits(self) -> Result<Self, NumberError> {
        let Some(log) = self.digits.checked_ilog10() else { return Ok(self) };
        let magnitude = i64::from(log) + i64::from(self.exponent);
        if magnitude.abs() > MAX_EXPONENT.into() { Err(NumberError::OutOfRange) } else { Ok(self) }
    }

    /// Near enough to compare two lengths by. It decides no fit.
    #[cfg(feature = "read")]
    pub fn approximate(self) -> f64 {
        self.digits as f64 * 10f64.powi(self.exponent) / self.denominator as f64
    }

    /// Numerator and denominator, where both fit 128 bits.
    #[inline]
    pub fn fraction(self) -> Option<(u128, u128)> {
        let power = *POWERS_OF_TEN.get(self.exponent.unsigned_abs() as usize)?;
        let denominator = u128::from(self.denominator);
        if self.exponent > 0 {
            Some((self.digits.checked_mul(power)?, denominator))
        } else {
            Some((self.digits, denominator.checked_mul(power)?))
        }
    }
}

const POWERS_OF_TEN: [u128; 39] = {
    let mut powers = [1; 39];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn parse_denominator(text: &str) -> Result<u64, NumberError> {
    match text.parse() {
        _ if !is_digits(text) => Err(NumberError::Malformed),
        Ok(0) => Err(NumberError::ZeroDenominator),
        Ok(denominator) => Ok(denominator),
        Err(_) => Err(NumberError::TooManyDigits),
    }
}
