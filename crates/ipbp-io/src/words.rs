//! The words and number forms that messages and reports share.

use std::borrow::Cow;

use ipbp_graph::{Notation, Quantity, Unit, Units};

/// The exact value where that is short, and otherwise ten significant digits.
pub fn number(value: &Quantity) -> String {
    let exact = value.to_string();
    if exact.len() <= 12 || value.is_integer() {
        return exact;
    }
    format!("{:.9e}", value.to_f64()).parse::<f64>().map_or(exact, |rounded| rounded.to_string())
}

/// The nearest multiple of `step`.
pub fn nearest(value: &Quantity, step: &Quantity) -> Quantity {
    let half = step.checked_div(&2.into()).unwrap_or_default();
    rounded_down(&(value + &half), step).unwrap_or_else(|| value.clone())
}

fn rounded_down(value: &Quantity, step: &Quantity) -> Option<Quantity> {
    Some(step * &value.checked_div(step)?.floor()?.into())
}

/// Hundredths, unless a cost is so small that they would hide it.
fn step_of_cost(cost: &Quantity) -> Quantity {
    Quantity::power_of_ten(if *cost < 1.into() { -12 } else { -2 })
}

pub fn money(cost: &Quantity) -> String {
    number(&nearest(cost, &step_of_cost(cost)))
}

/// A lower bound on a cost, which is rounded down so that it stays one.
pub fn least_money(bound: &Quantity) -> String {
    number(&rounded_down(bound, &step_of_cost(bound)).unwrap_or_else(|| bound.clone()))
}

/// With its first letter as a capital.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A decimal that a spreadsheet reads: never a fraction, which it would take for a date.
pub fn decimal(value: &Quantity) -> String {
    Some(value.to_string())
        .filter(|exact| !exact.contains('/'))
        .unwrap_or_else(|| value.to_f64().to_string())
}

/// `1 arc`, or `2 arcs`.
pub fn count_of(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn bins(count: u64) -> String {
    count_of(count, "bin")
}

/// A count that may be far past 64 bits.
pub fn large_count(count: f64) -> String {
    match count {
        ..1e9 => format!("{count:.0}"),
        ..f64::MAX => format!("{count:.1e}"),
        _ => "over 1e308".to_owned(),
    }
}

/// Bin numbers, with runs shortened: `3-5, 9`.
pub fn bin_list(numbers: &[usize]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(", ")
}

/// Spells out the characters that would move the cursor, recolour or reorder the text.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_active =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_active) {
        return text.into();
    }
    text.chars()
        .map(|c| if is_active(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// An amount as its column is written: with fractions of an inch, or in feet and inches, where
/// that is exact. It has no unit, unless its marks are part of the notation.
pub fn amount(value: &Quantity, units: Units) -> String {
    let is_in_inches = units.unit.is_some() && units.unit == Unit::named("in");
    let fraction =
        Some(value).filter(|_| units.notation != Notation::Decimal).and_then(as_fraction);
    match fraction {
        Some((whole @ 12.., fraction))
            if is_in_inches && units.notation == Notation::FeetAndInches =>
        {
            format!("{}' {}\"", whole / 12, mixed(whole % 12, &fraction))
        }
        Some((whole, fraction)) if is_in_inches => format!("{}\"", mixed(whole, &fraction)),
        Some((whole, fraction)) => mixed(whole, &fraction),
        None => number(value),
    }
}

/// The same with its unit.
pub fn amount_with_unit(value: &Quantity, units: Units) -> String {
    let amount = amount(value, units);
    match units.unit {
        Some(unit) if !amount.ends_with('"') => format!("{amount} {unit}"),
        _ => amount,
    }
}

/// The whole part, and the rest as a fraction that a tape measure has.
fn as_fraction(value: &Quantity) -> Option<(u64, String)> {
    const FINEST: u64 = 128;
    let scaled = value * &FINEST.into();
    let steps = scaled.floor().filter(|_| scaled.is_integer())?;
    let rest = steps % FINEST;
    if rest == 0 {
        return Some((steps / FINEST, String::new()));
    }
    let halvings = rest.trailing_zeros();
    Some((steps / FINEST, format!("{}/{}", rest >> halvings, FINEST >> halvings)))
}

fn mixed(whole: u64, fraction: &str) -> String {
    match (whole, fraction) {
        (_, "") => whole.to_string(),
        (0, _) => fraction.to_owned(),
        _ => format!("{whole} {fraction}"),
    }
}

const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Spreadsheets run a cell that starts like a formula. A leading apostrophe keeps it text.
pub fn inert(text: &str) -> String {
    let is_number = text.strip_prefix('-').is_some_and(|digits| {
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    });
    if text.starts_with(FORMULA_STARTS) && !is_number {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

/// Undoes [`inert`].
pub fn without_formula_guard(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(text)
}
