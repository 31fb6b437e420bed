//! Rows below the header that hold no data: a row of units, and totals.

use super::numbers::looks_numeric;
use super::row::Row;
use crate::read::field::Field;
use crate::read::input::trim_cell;
use crate::read::vocabulary::{folded_words, has_word, is_made_of, mentions};
use crate::unit::Unit;

/// The unit of each field, if the row gives units and no numbers.
pub(super) fn units(row: &Row<'_>) -> Option<Vec<Option<Unit>>> {
    const NO_UNIT: [&str; 11] =
        ["", "-", "–", "#", "pcs", "pc", "ea", "each", "no", "nr", "pieces"];
    let mut units = Vec::new();
    for (position, field) in row.layout.fields.iter().enumerate() {
        let cell = row.text(position).trim_matches(['(', ')', '[', ']', '.']).to_lowercase();
        let unit = Unit::named(&cell).filter(|_| field.has_units);
        let is_currency = field.is_money && !cell.contains(|c: char| c.is_ascii_digit());
        if field.numeric
            && unit.is_none()
            && !is_currency
            && !NO_UNIT.contains(&cell.as_str())
            && (field.has_older_rules || !has_word(&cell, "quantity"))
        {
            return None;
        }
        units.push(unit);
    }
    units.iter().any(Option::is_some).then_some(units)
}

/// The cell that marks a row as a sum of other rows.
pub(super) fn total_label<'a>(row: &Row<'a>) -> Option<&'a str> {
    // A node may well be called Total, but a total is not an arc between two nodes or points.
    let fields = row.layout.fields.iter().enumerate();
    let is_end = |field: &Field| {
        (field.required && field.positional) || (field.is_essential && !field.has_older_rules)
    };
    let mut names = fields.filter(|(_, field)| is_end(field) && !field.numeric).peekable();
    if names.peek().is_some() && names.all(|(position, _)| !row.text(position).is_empty()) {
        return None;
    }
    let has_older_rules = row.layout.fields.iter().any(|field| field.has_older_rules);
    let mut cells = row.cells.iter().map(trim_cell);
    if has_older_rules {
        return cells.find(|cell| said_total(cell));
    }
    let (column, label) = cells.clone().enumerate().find(|(_, cell)| says_total(cell))?;
    // After a name and its size, the word is a note on that piece.
    let is_note = row.position(0).is_some_and(|size| {
        size < column
            && !row.text(0).is_empty()
            && cells.take(size).any(|cell| cell.contains(char::is_alphabetic))
    });
    (!is_note).then_some(label)
}

/// True for `Total:`, `Gesamtlänge (mm)` and `Total pieces: 3`, and false for `Total station bracket`.
fn says_total(cell: &str) -> bool {
    const MEANINGS: [&str; 6] = ["total", "beside_total", "length", "size", "weight", "quantity"];
    if cell.len() > 80
        || looks_numeric(cell)
        || !(mentions(cell, "total") || has_word(cell, "total"))
    {
        return false;
    }
    // A figure counts only after a colon, since `Sum 2` may be a part.
    let (label, figure) = cell.split_once([':', '：', '=']).unwrap_or((cell, ""));
    let is_known = |word: &String| is_made_of(word, &MEANINGS) || Unit::named(word).is_some();
    let is_figure = |word: &String| word.starts_with(|c: char| c.is_ascii_digit());
    folded_words(label).iter().all(is_known)
        && folded_words(figure).iter().all(|word| is_known(word) || is_figure(word))
}

/// The same under the second rules.
fn said_total(cell: &str) -> bool {
    const TOTALS: [&str; 6] = ["total", "totals", "subtotal", "sum", "summe", "gesamt"];
    const BESIDE: [&str; 17] = [
        "grand", "sub", "overall", "of", "all", "cut", "length", "lengths", "size", "weight",
        "qty", "quantity", "count", "pieces", "pcs", "parts", "items",
    ];
    if cell.len() > 40 || looks_numeric(cell) {
        return false;
    }
    let cell = cell.to_lowercase();
    let mut words = cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.clone().any(|word| TOTALS.contains(&word))
        && words.all(|word| {
            TOTALS.contains(&word) || BESIDE.contains(&word) || Unit::named(word).is_some()
        })
}
