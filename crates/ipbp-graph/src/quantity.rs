//! Exact non-negative rational numbers.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Mul};
use std::str::FromStr;

use num_bigint::BigUint;
use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{One, ToPrimitive, Zero};

use crate::literal::{Literal, NumberError, is_digits};

/// An exact non-negative rational number. Arithmetic neither rounds nor overflows.
///
/// ```
/// use ipbp_graph::Quantity;
///
/// let (a, b): (Quantity, Quantity) = ("0.1".parse()?, "2e-1".parse()?);
/// assert_eq!(&a + &b, "3/10".parse()?);
/// assert_eq!((&a + &b).to_string(), "0.3");
/// # Ok::<(), ipbp_graph::NumberError>(())
/// ```
///
/// `Display` is exact: a decimal where one exists, else a fraction. With a precision, as in
/// `{:.3}`, it is a decimal rounded to at most that many places.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quantity(pub(crate) Ratio<BigUint>);

fn power_of_ten(exponent: u32) -> BigUint {
    BigUint::from(10u8).pow(exponent)
}

impl Quantity {
    /// Ten to the given power.
    pub fn power_of_ten(exponent: i16) -> Self {
        Literal { digits: 1, exponent: exponent.into(), denominator: 1 }.into()
    }

    /// Reads what `Display` wrote, up to 2,000 characters. Computed values can be past the
    /// limits that `FromStr` puts on input.
    pub fn from_exact(text: &str) -> Result<Self, NumberError> {
        let integer = |digits: &str| match digits.parse::<BigUint>() {
            Ok(value) if is_digits(digits) => Ok(value),
            _ => Err(NumberError::Malformed),
        };
        if text.len() > 2000 {
            return Err(NumberError::TooManyDigits);
        }
        let (decimal, denominator) = text.split_once('/').unwrap_or((text, "1"));
        let (whole, places) = decimal.split_once('.').unwrap_or((decimal, ""));
        let denominator = integer(denominator)? * power_of_ten(places.len() as u32);
        if denominator.is_zero() {
            return Err(NumberError::ZeroDenominator);
        }
        Ok(Self(Ratio::new(integer(&format!("{whole}{places}"))?, denominator)))
    }

    /// Whether this is zero.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// Whether this is a whole number.
    pub fn is_integer(&self) -> bool {
        self.0.is_integer()
    }

    /// The difference, or `None` if `other` is larger.
    pub fn checked_sub(&self, other: &Self) -> Option<Self> {
        (self >= other).then(|| Self(&self.0 - &other.0))
    }

    /// The quotient, or `None` if `other` is zero.
    pub fn checked_div(&self, other: &Self) -> Option<Self> {
        (!other.is_zero()).then(|| Self(&self.0 / &other.0))
    }

    /// Rounded down, if that fits 64 bits.
    pub fn floor(&self) -> Option<u64> {
        self.0.to_integer().to_u64()
    }

    /// Rounded up, if that fits 64 bits.
    pub fn ceil(&self) -> Option<u64> {
        self.floor()?.checked_add(u64::from(!self.is_integer()))
    }

    /// Rounded up, if that fits 128 bits.
    #[doc(hidden)]
    pub fn ceil_wide(&self) -> Option<u128> {
        self.0.ceil().to_integer().to_u128()
    }

    /// A whole number of up to 128 bits.
    #[doc(hidden)]
    pub fn from_wide(value: u128) -> Self {
        Self(BigUint::from(value).into())
    }

    /// The smallest whole number that makes each of `values` whole when multiplied by it.
    pub fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Self>) -> Self {
        let lcm = values.into_iter().fold(BigUint::one(), |lcm, value| lcm.lcm(value.0.denom()));
        Self(lcm.into())
    }

    /// The nearest float, for display only.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().unwrap_or(f64::MAX).min(f64::MAX)
    }

    /// The places of its decimal form, if it has one.
    fn decimal_places(&self) -> Option<u32> {
        let twos = self.0.denom().trailing_zeros().unwrap_or(0);
        let (mut rest, mut fives) = (self.0.denom() >> twos, 0);
        while (&rest % 5u8).is_zero() {
            rest /= 5u8;
            fives += 1;
        }
        rest.is_one().then_some(twos.max(fives) as u32)
    }

    pub(crate) fn to_literal(&self) -> Result<Literal, NumberError> {
        match (self.0.numer().to_u128(), self.0.denom().to_u64()) {
            (Some(digits), Some(denominator)) => Ok(Literal { digits, exponent: 0, denominator }),
            _ => Literal::parse(&self.to_string()),
        }
    }
}

impl From<Literal> for Quantity {
    fn from(literal: Literal) -> Self {
        if let Some((numerator, denominator)) = literal.fraction() {
            let common = numerator.gcd(&denominator);
            return Self(Ratio::new_raw(
                (numerator / common).into(),
                (denominator / common).into(),
            ));
        }
        let numerator = literal.digits * power_of_ten(literal.exponent.max(0) as u32);
        let denominator = literal.denominator * power_of_ten((-literal.exponent).max(0) as u32);
        Self(Ratio::new(numerator, denominator))
    }
}

impl From<u64> for Quantity {
    fn from(value: u64) -> Self {
        Self(BigUint::from(value).into())
    }
}

impl From<&Quantity> for Quantity {
    fn from(value: &Quantity) -> Self {
        value.clone()
    }
}

/// Takes the shortest decimal that gives the float, so that `0.1` is one tenth.
impl TryFrom<f64> for Quantity {
    type Error = NumberError;

    fn try_from(value: f64) -> Result<Self, NumberError> {
        format!("{value:e}").parse()
    }
}

/// Reads an integer, a decimal, an exponent form or a fraction, within the [`limits`](crate::limits).
impl FromStr for Quantity {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        Literal::parse(text).map(Self::from)
    }
}

impl Add for &Quantity {
    type Output = Quantity;

    fn add(self, other: Self) -> Quantity {
        Quantity(&self.0 + &other.0)
    }
}

impl Mul for &Quantity {
    type Output = Quantity;

    fn mul(self, other: Self) -> Quantity {
        Quantity(&self.0 * &other.0)
    }
}

impl Sum for Quantity {
    /// Reduces once at the end: with many coprime denominators, each reduction is slow.
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        let (mut numerator, mut denominator) = (BigUint::zero(), BigUint::one());
        for Self(term) in terms {
            let remainder = &denominator % term.denom();
            if !remainder.is_zero() {
                let missing = term.denom() / remainder.gcd(term.denom());
                numerator *= &missing;
                denominator *= missing;
            }
            numerator += &denominator / term.denom() * term.numer();
        }
        Self(Ratio::new(numerator, denominator))
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (numerator, denominator) = (self.0.numer(), self.0.denom());
        let Some(places) = f.precision().map(|p| p as u32).or_else(|| self.decimal_places()) else {
            return f.pad_integral(true, "", &format!("{numerator}/{denominator}"));
        };
        let digits =
            ((numerator * power_of_ten(places) + (denominator >> 1u8)) / denominator).to_string();
        let digits = "0".repeat((places as usize + 1).saturating_sub(digits.len())) + &digits;
        let (whole, decimals) = digits.split_at(digits.len() - places as usize);
        match decimals.trim_end_matches('0') {
            "" => f.pad_integral(true, "", whole),
            decimals => f.pad_integral(true, "", &format!("{whole}.{decimals}")),
        }
    }
}

impl fmt::Debug for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// As a string, which keeps it exact.
#[cfg(feature = "serde")]
impl serde::Serialize for Quantity {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Quantity {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        Self::from_exact(&text)
            .map_err(|error| serde::de::Error::custom(format!("\"{text:.60}\" {error}")))
    }
}
