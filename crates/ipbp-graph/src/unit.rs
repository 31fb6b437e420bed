//! Units of length and mass, and numbers that are written with one.

use std::fmt;
use std::str::FromStr;

use crate::literal::{NumberError, is_digits};
use crate::quantity::Quantity;

/// A unit of length or of mass. It displays as its symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Unit(&'static Definition);

#[derive(PartialEq, Eq)]
struct Definition {
    /// In lower case. The first is the symbol.
    names: &'static [&'static str],
    is_mass: bool,
    /// In micrometres or nanograms, in which every unit is a whole number.
    size: u64,
}

const fn length(size: u64, names: &'static [&'static str]) -> Definition {
    Definition { names, is_mass: false, size }
}

const fn mass(size: u64, names: &'static [&'static str]) -> Definition {
    Definition { names, is_mass: true, size }
}

/// "Ton" is missing on purpose: it has three sizes.
static DEFINITIONS: [Definition; 13] = [
    length(
        1_000_000,
        &["m", "metre", "metres", "meter", "meters", "mètres", "metros", "metri", "м", "米"],
    ),
    length(25_400, &["in", "inch", "inches", "\"", "zoll", "pulgadas", "pouces"]),
    length(304_800, &["ft", "foot", "feet", "'"]),
    length(1_000, &["mm", "millimetre", "millimetres", "millimeter", "millimeters", "мм", "毫米"]),
    length(10_000, &["cm", "centimetre", "centimetres", "centimeter", "centimeters", "см", "厘米"]),
    length(1_000_000_000, &["km", "kilometre", "kilometres", "kilometer", "kilometers", "км"]),
    length(914_400, &["yd", "yds", "yard", "yards"]),
    length(1_609_344_000, &["mi", "mile", "miles"]),
    mass(1_000_000_000, &["g", "gram", "grams"]),
    mass(1_000_000_000_000, &["kg", "kgs", "kilogram", "kilograms", "кг"]),
    mass(1_000_000_000_000_000, &["t", "tonne", "tonnes"]),
    mass(453_592_370_000, &["lb", "lbs", "pound", "pounds"]),
    mass(28_349_523_125, &["oz", "ounce", "ounces"]),
];

impl Unit {
    /// The metre.
    pub const METRE: Self = Self(&DEFINITIONS[0]);
    const INCH: Self = Self(&DEFINITIONS[1]);

    /// The unit with this symbol or name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().trim_end_matches('.');
        let has_name = |definition: &&Definition| {
            definition.names.iter().any(|known| known.eq_ignore_ascii_case(name))
        };
        DEFINITIONS.iter().find(has_name).map(Self)
    }

    /// Whether it is a mass, and not a length.
    #[doc(hidden)]
    pub fn is_mass(self) -> bool {
        self.0.is_mass
    }

    /// `amount` of this unit in another, exactly. `None` between a length and a mass.
    pub fn convert(self, amount: &Quantity, to: Self) -> Option<Quantity> {
        if self.0.is_mass != to.0.is_mass {
            return None;
        }
        (amount * &self.0.size.into()).checked_div(&to.0.size.into())
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.names[0])
    }
}

impl fmt::Debug for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// How numbers were written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Notation {
    /// `23.5`
    #[default]
    Decimal,
    /// `23 1/2`
    Fraction,
    /// `5' 3 1/2"`
    FeetAndInches,
}

/// The unit and the notation of a number, or of a column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Units {
    /// `None` for bare numbers.
    pub unit: Option<Unit>,
    /// How they were written.
    pub notation: Notation,
}

impl From<Option<Unit>> for Units {
    fn from(unit: Option<Unit>) -> Self {
        Self { unit, notation: Notation::Decimal }
    }
}

/// A number as people write it: `12`, `1200 mm`, `23 1/2"` or `10'-6"`.
///
/// ```
/// use ipbp_graph::{Measured, Unit};
///
/// let board: Measured = "5' 3 1/2\"".parse()?;
/// assert_eq!(board.in_unit(Unit::named("mm")), Some("1612.9".parse()?));
/// # Ok::<(), ipbp_graph::NumberError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measured {
    /// How many of the unit. Feet and inches together are counted in inches.
    pub amount: Quantity,
    /// The unit, if one was written.
    pub units: Units,
}

impl Measured {
    /// The amount in `unit`, which a bare number is taken to be in already.
    /// `None` if its own unit cannot be related to that.
    pub fn in_unit(&self, unit: Option<Unit>) -> Option<Quantity> {
        match self.units.unit {
            Some(own) => own.convert(&self.amount, unit?),
            None => Some(self.amount.clone()),
        }
    }

    /// `plain` reads each number in the text, and so decides on the decimal mark.
    pub(crate) fn parse_with<E: From<NumberError>>(
        text: &str,
        plain: impl Fn(&str) -> Result<Quantity, E>,
    ) -> Result<Self, E> {
        let text = in_ascii(text);
        let (number, unit) = split_unit(&text);
        if let Some((feet, inches)) = split_feet(number, unit) {
            let amount = &(&plain(feet)? * &12.into()) + &mixed_number(inches, &plain)?;
            let units = Units { unit: Some(Unit::INCH), notation: Notation::FeetAndInches };
            return Ok(Self { amount, units });
        }
        let notation = if number.contains('/') { Notation::Fraction } else { Notation::Decimal };
        Ok(Self { amount: mixed_number(number, &plain)?, units: Units { unit, notation } })
    }
}

impl From<Quantity> for Measured {
    fn from(amount: Quantity) -> Self {
        Self { amount, units: Units::default() }
    }
}

impl FromStr for Measured {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        let plain = text.parse::<Quantity>().map(Self::from);
        plain.or_else(|_| Self::parse_with(text, str::parse))
    }
}

impl fmt::Display for Measured {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.units.unit {
            Some(unit) => write!(f, "{} {unit}", self.amount),
            None => write!(f, "{}", self.amount),
        }
    }
}

/// Spells out the marks that word processors put in place of quotes and fractions.
fn in_ascii(text: &str) -> String {
    use unicode_normalization::UnicodeNormalization;
    let mut ascii = String::new();
    for c in text.chars() {
        match c {
            '′' | '’' => ascii.push('\''),
            '″' | '”' | '“' => ascii.push('"'),
            '\u{a0}' | '\u{202f}' | '\u{2009}' => ascii.push(' '),
            '¼'..='¾' | '⅐'..='⅞' => ascii.extend([' ', c].into_iter().nfkd()),
            _ => ascii.push(c),
        }
    }
    ascii.replace("''", "\"").replace('⁄', "/")
}

/// The text before the unit that it ends with, and that unit.
pub(crate) fn split_unit(text: &str) -> (&str, Option<Unit>) {
    let text = text.trim();
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || "'\".".contains(c));
    match Unit::named(&text[number.len()..]) {
        Some(unit) => (number.trim_end(), Some(unit)),
        None => (text, None),
    }
}

/// Without an inch mark, `5' 3` is feet and inches, and `1'200` is a grouped thousand.
fn split_feet(number: &str, unit: Option<Unit>) -> Option<(&str, &str)> {
    let (feet, inches) =
        ["'", "feet", "foot", "ft"].iter().find_map(|mark| number.split_once(mark))?;
    let is_inches = unit.map_or(inches.starts_with([' ', '-']), |unit| unit == Unit::INCH);
    is_inches.then(|| (feet.trim(), inches.trim_start_matches([' ', '-', '.'])))
}

/// A plain number, or one like `23 1/2` or `23-1/2`.
fn mixed_number<E: From<NumberError>>(
    text: &str,
    plain: impl Fn(&str) -> Result<Quantity, E>,
) -> Result<Quantity, E> {
    let parts = text.split_once([' ', '-']).filter(|(whole, fraction)| {
        is_digits(whole)
            && fraction.trim_start().split_once('/').is_some_and(|(top, _)| is_digits(top))
    });
    let Some((whole, fraction)) = parts else { return plain(text) };
    let fraction: Quantity = fraction.parse()?;
    if fraction >= 1.into() {
        return Err(NumberError::Malformed.into());
    }
    Ok(&plain(whole)? + &fraction)
}
