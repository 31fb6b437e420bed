//! Finding the wanted columns or attributes among those that a file has.

use super::error::{ReadError, quoted};
use super::input::trim_cell;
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
    pub(super) option: Option<&'static str>,
    pub(super) required: bool,
    pub(super) numeric: bool,
    pub(super) has_units: bool,
    is_money: bool,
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

/// `Length (m)` and `load [kg]` without their brackets.
fn without_brackets(header: &str) -> &str {
    header.split(['(', '[', '（']).next().unwrap_or(header)
}

/// The words of `Cut Length`, `cut_length` or `CutLength`, in lower case.
fn words(header: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_small_letter = false;
    for c in header.chars() {
        if follows_small_letter && c.is_uppercase() {
            spaced.push(' ');
        }
        follows_small_letter = c.is_lowercase();
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
    }
    spaced.to_lowercase().split_whitespace().map(str::to_owned).collect()
}

/// The unit that a header ends with: `Length (mm)`, `length_m`, `Length in feet` or just `km`.
pub(super) fn unit_in(header: &str) -> Option<Unit> {
    let bracketed = &header[without_brackets(header).len()..];
    let inside = bracketed.trim_matches(|c: char| c.is_whitespace() || "([（）])".contains(c));
    let words = words(without_brackets(header));
    let is_rate = header.contains('/') || words.iter().any(|word| word == "per");
    let last_word = words.last().filter(|last| !is_rate && (words.len() > 1 || last.len() > 1));
    Unit::named(inside.strip_prefix("in ").unwrap_or(inside)).or_else(|| Unit::named(last_word?))
}

/// An amount of money without its currency: a sign, or a code of three capitals, on either side.
#[doc(hidden)]
pub fn without_currency(text: &str) -> &str {
    let is_code =
        |code: &str| code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_uppercase());
    let text = text.trim().trim_matches(|c: char| "$€£¥₹₽₩₺₪".contains(c));
    let before = text.split_at_checked(3).filter(|(code, _)| is_code(code)).map(|(_, rest)| rest);
    let after = text
        .split_at_checked(text.len().saturating_sub(3))
        .filter(|(_, code)| is_code(code))
        .map(|(rest, _)| rest);
    before.or(after).unwrap_or(text).trim()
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
            required: false,
            numeric: false,
            has_units: false,
            is_money: false,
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
        if self.is_money { without_currency(cell) } else { cell }
    }

    /// A file without this column is refused.
    pub fn required(self) -> Self {
        Self { required: true, ..self }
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
        Self {
            option: Some(option),
            required: self.required || choice.is_some(),
            chosen: choice.map(str::to_owned),
            ..self
        }
    }

    pub(super) fn role(&self) -> &'static str {
        self.names.first().copied().unwrap_or("value")
    }

    /// The positions of the headers that match best. More than one is a conflict.
    pub(super) fn matches(&self, headers: &[&str]) -> Vec<usize> {
        let positions = |texts: &[String], wanted: &str| {
            let found: Vec<_> =
                (0..texts.len()).filter(|&column| texts[column] == wanted).collect();
            Some(found).filter(|found| !found.is_empty())
        };
        let each = |form: fn(&str) -> String| headers.iter().copied().map(form).collect::<Vec<_>>();
        let (whole, bare) = (each(normalised), each(|header| normalised(without_brackets(header))));
        let named = |name: &str| positions(&whole, name).or_else(|| positions(&bare, name));
        match &self.chosen {
            Some(chosen) => positions(&each(|header| trim_cell(header).to_owned()), chosen)
                .or_else(|| named(&normalised(chosen))),
            None => self.names.iter().find_map(|name| named(name)),
        }
        .unwrap_or_default()
    }

    /// How near a header comes to being the field, from 0. `None` if it could not be it.
    pub(super) fn nearness(&self, header: &str) -> Option<usize> {
        let bare = without_brackets(header);
        if self.names.contains(&normalised(bare).as_str()) {
            return Some(0);
        }
        if self.near.is_empty() {
            return None;
        }
        let words = words(bare);
        if words.iter().any(|word| OTHER_MEANINGS.contains(&word.as_str())) {
            return None;
        }
        self.near.iter().position(|near| words.iter().any(|word| word == near)).map(|rank| rank + 1)
    }

    pub(super) fn is_last_resort(&self, header: &str) -> bool {
        self.last_resort.contains(&normalised(without_brackets(header)).as_str())
    }

    fn hint(&self, words: &str) -> String {
        self.option.map(|option| format!("; {option} {words}")).unwrap_or_default()
    }

    fn missing(&self, headers: &[&str]) -> ReadError {
        let wanted = self.chosen.as_deref().map_or_else(|| self.names.join(", "), quoted);
        let present = listed(headers.iter().copied().filter(|header| !header.is_empty()));
        let present = if present.is_empty() { "none" } else { &present };
        let hint = self.option.map(|option| format!("; choose one with {option}"));
        ReadError::new(format!(
            "no {} column (looked for {wanted}). The columns are {present}{}",
            self.role(),
            hint.unwrap_or_default()
        ))
    }

    fn conflict(&self, first: &str, second: &str) -> ReadError {
        ReadError::new(format!(
            "the columns {} and {} could both be the {}; rename one{}",
            quoted(first),
            quoted(second),
            self.role(),
            self.option.map(|option| format!(", or choose with {option}")).unwrap_or_default()
        ))
    }

    fn exact_column(&self, headers: &[&str]) -> Result<Option<usize>, ReadError> {
        match self.matches(headers)[..] {
            [first, second, ..] if !self.is_minor => {
                Err(self.conflict(headers[first], headers[second]))
            }
            ref columns => Ok(columns.first().copied()),
        }
    }
}

fn listed<'a>(headers: impl Iterator<Item = &'a str>) -> String {
    headers.take(60).map(quoted).collect::<Vec<_>>().join(", ")
}

/// Where a file has each field.
#[derive(Clone, Default)]
pub(super) struct Located {
    pub columns: Vec<Option<usize>>,
    /// For each field, what was assumed in choosing its column.
    pub doubts: Vec<Option<String>>,
}

/// Whether every required field has a column under one of its own names.
pub(super) fn has_exact_names(fields: &[Field], headers: &[&str]) -> bool {
    fields.iter().all(|field| !field.required || !field.matches(headers).is_empty())
}

/// Gives out the columns with exact names first, and then those with near ones.
pub(super) fn locate(fields: &[Field], headers: &[&str]) -> Result<Located, ReadError> {
    let mut columns: Vec<_> =
        fields.iter().map(|field| field.exact_column(headers)).collect::<Result<_, _>>()?;
    let mut doubts = vec![None; fields.len()];
    for (position, field) in fields.iter().enumerate().filter(|(_, field)| field.chosen.is_none()) {
        let is_taken = |column: usize| {
            let mut owners = fields.iter().zip(&columns);
            owners.any(|(owner, taken)| *taken == Some(column) && !owner.is_minor)
        };
        let free = || (0..headers.len()).filter(|&column| !is_taken(column));
        let mut rivals: Vec<(usize, usize)> =
            free().filter_map(|column| Some((field.nearness(headers[column])?, column))).collect();
        rivals.sort_unstable();
        let is_exact = columns[position].is_some();
        let column = match rivals[..] {
            _ if is_exact => columns[position],
            [(rank, first), (next_rank, second), ..]
                if rank == next_rank && field.required && !field.is_minor =>
            {
                return Err(field.conflict(headers[first], headers[second]));
            }
            [(_, nearest), ..] => Some(nearest),
            [] => free().find(|&column| field.is_last_resort(headers[column])),
        };
        columns[position] = column;
        let Some(column) = column.filter(|_| !field.is_minor) else { continue };
        let others = rivals.iter().filter(|rival| rival.1 != column).map(|rival| headers[rival.1]);
        let taken = format!("{} was taken for the {}", quoted(headers[column]), field.role());
        doubts[position] = match listed(others).as_str() {
            "" if is_exact => None,
            "" => Some(taken + &field.hint("names another column")),
            others => {
                Some(format!("{taken}, though {others} could be it{}", field.hint("chooses")))
            }
        };
    }
    match fields.iter().zip(&columns).find(|(field, column)| field.required && column.is_none()) {
        Some((field, _)) => Err(field.missing(headers)),
        None => Ok(Located { columns, doubts }),
    }
}
