//! A wanted column or attribute, and the headers that could be it.

use super::error::{ReadError, quoted};
use super::input::trim_cell;
use super::money::split_currency;
use super::options::ReadOptions;
use super::vocabulary::{
    is_rate_or_rating, is_term, is_terse, mentions, split_rate, without_brackets, words,
};
use crate::unit::Unit;

/// A header with one of these words is about a field, and is not the field: `Total Length`.
const OTHER_MEANINGS: [&str; 11] =
    ["total", "sum", "type", "class", "factor", "max", "min", "limit", "per", "stock", "unit"];

const WORD_BREAKS: [char; 3] = [' ', '-', '\u{a0}'];

/// A column that a reader looks for.
#[derive(Clone, Debug)]
#[must_use]
pub struct Field {
    pub(super) names: &'static [&'static str],
    pub(super) near: &'static [&'static str],
    /// Names that are taken, with a notice, when nothing else matches.
    pub(super) last_resort: &'static [&'static str],
    pub(super) chosen: Option<String>,
    pub(super) option: Option<String>,
    /// Rows of the vocabulary. Their terms count as names, and as near words, after the field's own.
    pub(super) meanings: &'static [&'static str],
    pub(super) has_older_rules: bool,
    /// Whether the user is told of its column. Some columns are only looked at in case they matter.
    pub(super) is_listed: bool,
    pub(super) role: Option<&'static str>,
    pub(super) required: bool,
    pub(super) numeric: bool,
    pub(super) has_units: bool,
    pub(super) is_money: bool,
    /// Whether it is required whatever the user chooses.
    pub(super) is_essential: bool,
    pub(super) positional: bool,
    /// It only adds detail, so a doubt about its column is worth neither an error nor a notice.
    pub(super) is_minor: bool,
}

/// A header as it is compared: in lower case, with `_` for spaces and hyphens.
fn normalised(header: &str) -> String {
    let lower = trim_cell(header).trim_start_matches('#').to_lowercase();
    if !lower.contains(WORD_BREAKS) {
        return lower;
    }
    lower.split(WORD_BREAKS).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

/// The unit that a header ends with: `Length (mm)`, `length_m`, `Length in feet` or just `km`.
pub fn unit_in(header: &str) -> Option<Unit> {
    let bracketed = &header[without_brackets(header).len()..];
    let inside = bracketed.trim_matches(|c: char| c.is_whitespace() || "([（）])".contains(c));
    let words = words(without_brackets(header));
    let is_rate = header.contains('/') || words.iter().any(|word| word == "per");
    let last_word = words.last().filter(|last| !is_rate && (words.len() > 1 || last.len() > 1));
    Unit::named(inside.strip_prefix("in ").unwrap_or(inside)).or_else(|| Unit::named(last_word?))
}

impl Field {
    /// An optional column of text. Of `names`, in lower case, the earliest that the file has wins.
    pub fn text(names: &'static [&'static str]) -> Self {
        Self {
            names,
            near: &[],
            last_resort: &[],
            chosen: None,
            option: None,
            meanings: &[],
            has_older_rules: true,
            is_listed: true,
            role: None,
            required: false,
            numeric: false,
            has_units: false,
            is_money: false,
            is_essential: false,
            positional: false,
            is_minor: false,
        }
    }

    /// An optional column of numbers.
    pub fn number(names: &'static [&'static str]) -> Self {
        Self { numeric: true, ..Self::text(names) }
    }

    /// An optional column of lengths or masses. Its header and its cells may carry units, and
    /// every cell is converted to the column's.
    pub fn measure(names: &'static [&'static str]) -> Self {
        Self { has_units: true, ..Self::number(names) }
    }

    /// An optional column of amounts of money, whose cells may name a currency.
    #[doc(hidden)]
    pub fn money(names: &'static [&'static str]) -> Self {
        Self { is_money: true, ..Self::number(names) }
    }

    /// A cell without the currency, if the field may have one.
    pub(super) fn number_in<'a>(&self, cell: &'a str) -> &'a str {
        if self.is_money { split_currency(cell).0 } else { cell }
    }

    /// The same without what a price is for, as in `2.10/m`.
    pub(super) fn amount_in<'a>(&self, cell: &'a str) -> &'a str {
        self.number_in(if self.is_money { split_rate(cell).0 } else { cell })
    }

    /// Lets it be found by the terms for these meanings, in every language of the vocabulary.
    #[doc(hidden)]
    pub fn meaning(self, meanings: &'static [&'static str]) -> Self {
        Self { meanings, ..self }
    }

    /// The field as the options' rules look for it.
    pub(super) fn under(self, options: &ReadOptions) -> Self {
        let has_older_rules = options.has_older_rules();
        let mut field = Self { has_older_rules, role: Some(self.role()), ..self };
        if has_older_rules {
            field.meanings = &[];
        } else if field.chosen.as_deref() == Some("") {
            // An empty choice says that the table has no such column.
            (field.names, field.near, field.last_resort, field.meanings) = (&[], &[], &[], &[]);
            (field.chosen, field.positional, field.required) =
                (None, false, field.required && field.is_essential);
        }
        field
    }

    /// A file without this column is refused.
    pub fn required(self) -> Self {
        Self { required: true, is_essential: true, ..self }
    }

    /// In a table with no header, the fields marked so are its first columns, in their order.
    pub fn positional(self) -> Self {
        Self { positional: true, ..self }
    }

    /// A header that holds one of these words could be the field too. It is taken if no name
    /// matches, and either way a notice says so.
    pub fn near(self, words: &'static [&'static str]) -> Self {
        Self { near: words, ..self }
    }

    /// The field only adds detail, such as a name. The first column that could be it is taken,
    /// with no notice.
    pub fn minor(self) -> Self {
        Self { is_minor: true, ..self }
    }

    /// Lets the user's `choice` replace the names. Messages offer `option` as the way to make one.
    pub fn chosen_by(self, option: &'static str, choice: Option<&str>) -> Self {
        self.chosen_with(option.to_owned(), choice)
    }

    /// As [`Self::chosen_by`].
    #[doc(hidden)]
    pub fn chosen_with(self, option: String, choice: Option<&str>) -> Self {
        Self {
            option: Some(option),
            required: self.required || choice.is_some(),
            chosen: choice.map(str::to_owned),
            ..self
        }
    }

    pub(super) fn role(&self) -> &'static str {
        self.role.or(self.names.first().copied()).unwrap_or("value")
    }

    /// A rate or a rating is never a size, a length or a load, unless the user says so.
    pub(super) fn rejects(&self, header: &str) -> bool {
        // `Qty (m)` counts no pieces.
        let is_no_count = || self.meanings.contains(&"quantity") && unit_in(header).is_some();
        !self.has_older_rules
            && self.chosen.is_none()
            && ((self.has_units && is_rate_or_rating(header)) || is_no_count())
    }

    /// Whether a header could be the field in any way.
    pub(super) fn could_be(&self, header: &str) -> bool {
        !self.matches(&[header]).is_empty()
            || (self.chosen.is_none() && self.nearness(header).is_some())
            || self.is_last_resort(header)
    }

    /// The positions of the headers that match best. More than one is a conflict.
    pub(super) fn matches(&self, headers: &[&str]) -> Vec<usize> {
        let positions = |texts: &[String], wanted: &str| {
            let found: Vec<_> = (0..texts.len())
                .filter(|&column| texts[column] == wanted && !self.rejects(headers[column]))
                .collect();
            Some(found).filter(|found| !found.is_empty())
        };
        let each = |form: fn(&str) -> String| headers.iter().copied().map(form).collect::<Vec<_>>();
        let (whole, bare) = (each(normalised), each(|header| normalised(without_brackets(header))));
        let named = |name: &str| positions(&whole, name).or_else(|| positions(&bare, name));
        let meant = |meaning: &&str| {
            let is_meant = |header: &str| {
                is_term(header, meaning) && !is_terse(header) && !self.rejects(header)
            };
            Some(Vec::from_iter((0..headers.len()).filter(|&column| is_meant(headers[column]))))
                .filter(|found| !found.is_empty())
        };
        match &self.chosen {
            Some(chosen) => positions(&each(|header| trim_cell(header).to_owned()), chosen)
                .or_else(|| named(&normalised(chosen))),
            None => self
                .names
                .iter()
                .find_map(|name| named(name))
                .or_else(|| self.meanings.iter().find_map(meant)),
        }
        .unwrap_or_default()
    }

    /// How near a header comes to being the field, from 0. `None` if it could not be it.
    pub(super) fn nearness(&self, header: &str) -> Option<usize> {
        let bare = without_brackets(header);
        if self.rejects(header) {
            return None;
        }
        if self.names.contains(&normalised(bare).as_str()) {
            return Some(0);
        }
        let words = words(bare);
        if self.near.is_empty() || self.is_about_it(header, &words) {
            return None;
        }
        let near = self.near.iter().position(|near| words.iter().any(|word| word == near));
        let meant = self.meanings.iter().position(|meaning| mentions(header, meaning));
        let terse = self
            .meanings
            .iter()
            .any(|meaning| is_term(header, meaning))
            .then_some(self.meanings.len());
        // The meaning comes first, so that a length in any language is nearer than a weight.
        let rank = meant.or(near.map(|_| self.meanings.len())).or(terse.map(|rank| rank + 1))?;
        Some(1 + rank * (self.near.len() + 1) + near.unwrap_or(0))
    }

    /// Whether a header is about the field, and is not the field: `Total Length`.
    fn is_about_it(&self, header: &str, words: &[String]) -> bool {
        if self.has_older_rules {
            return words.iter().any(|word| OTHER_MEANINGS.contains(&word.as_str()));
        }
        let is_of_stock = self.names.iter().any(|name| name.contains("stock"));
        let changes_it = |(position, word): (usize, &String)| match word.as_str() {
            "per" => !(self.has_units || self.is_money),
            "unit" => position + 1 == words.len() && !self.is_money,
            "stock" => !is_of_stock,
            word => OTHER_MEANINGS.contains(&word),
        };
        // A total is no amount of one piece. In Dutch, "tot" is also where a route ends.
        words.iter().enumerate().any(changes_it) || (self.numeric && mentions(header, "total"))
    }

    pub(super) fn is_last_resort(&self, header: &str) -> bool {
        self.last_resort.contains(&normalised(without_brackets(header)).as_str())
    }

    pub(super) fn hint(&self, words: &str) -> String {
        self.option.as_ref().map(|option| format!("; {option} {words}")).unwrap_or_default()
    }

    pub(super) fn missing(&self, headers: &[&str]) -> ReadError {
        let wanted = self.chosen.as_deref().map_or_else(|| self.names.join(", "), quoted);
        let wanted = if wanted.is_empty() { "a name that is not empty".to_owned() } else { wanted };
        let present = listed(headers.iter().copied().filter(|header| !header.is_empty()));
        let present = if present.is_empty() { "none" } else { &present };
        let hint = self.option.as_ref().map(|option| format!("; choose one with {option}"));
        ReadError::new(format!(
            "no {} column (looked for {wanted}). The columns are {present}{}",
            self.role(),
            hint.unwrap_or_default()
        ))
    }

    pub(super) fn conflict(&self, first: &str, second: &str) -> ReadError {
        ReadError::new(format!(
            "the columns {} and {} could both be the {}; rename one{}",
            quoted(first),
            quoted(second),
            self.role(),
            self.option
                .as_ref()
                .map(|option| format!(", or choose with {option}"))
                .unwrap_or_default()
        ))
    }

    pub(super) fn exact_column(&self, headers: &[&str]) -> Result<Option<usize>, ReadError> {
        match self.matches(headers)[..] {
            [first, second, ..] if !self.is_minor => {
                Err(self.conflict(headers[first], headers[second]))
            }
            ref columns => Ok(columns.first().copied()),
        }
    }
}

pub(super) fn listed<'a>(headers: impl Iterator<Item = &'a str>) -> String {
    headers.take(60).map(quoted).collect::<Vec<_>>().join(", ")
}
