//! Finding the wanted columns or attributes among those that a file has.

use super::error::{ReadError, quoted};
use super::input::trim_cell;
use super::options::ReadOptions;

/// A column that a reader looks for.
#[derive(Clone, Debug)]
#[must_use]
#[cfg_attr(not(feature = "csv"), allow(dead_code, reason = "some of it only concerns tables"))]
pub struct Field {
    pub(super) names: &'static [&'static str],
    pub(super) chosen: Option<String>,
    option: Option<&'static str>,
    pub(super) required: bool,
    pub(super) numeric: bool,
    pub(super) positional: bool,
}

/// A header as it is compared: in lower case, with `_` for spaces and hyphens.
fn normalised(header: &str) -> String {
    trim_cell(header)
        .trim_start_matches('#')
        .to_lowercase()
        .split([' ', '-', '\u{a0}'])
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

/// `Length (m)` and `load [kg]` without their units.
fn without_unit(header: &str) -> &str {
    header.split(['(', '[', '（']).next().unwrap_or(header)
}

impl Field {
    /// An optional column of text. Of `names`, in lower case, the earliest that the file has wins.
    pub fn text(names: &'static [&'static str]) -> Self {
        Self {
            names,
            chosen: None,
            option: None,
            required: false,
            numeric: false,
            positional: false,
        }
    }

    /// An optional column of numbers.
    pub fn number(names: &'static [&'static str]) -> Self {
        Self { numeric: true, ..Self::text(names) }
    }

    /// A file without this column is refused.
    pub fn required(self) -> Self {
        Self { required: true, ..self }
    }

    /// In a table with no header, the fields marked so are its first columns, in their order.
    pub fn positional(self) -> Self {
        Self { positional: true, ..self }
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
        let positions = |test: &dyn Fn(&str) -> bool| -> Option<Vec<usize>> {
            Some((0..headers.len()).filter(|&column| test(headers[column])).collect::<Vec<_>>())
                .filter(|found| !found.is_empty())
        };
        let named = |name: &str| {
            positions(&|header| normalised(header) == name)
                .or_else(|| positions(&|header| normalised(without_unit(header)) == name))
        };
        match &self.chosen {
            Some(chosen) => positions(&|header| trim_cell(header) == chosen)
                .or_else(|| named(&normalised(chosen))),
            None => self.names.iter().find_map(|name| named(name)),
        }
        .unwrap_or_default()
    }

    pub(super) fn locate(&self, headers: &[&str]) -> Result<Option<usize>, ReadError> {
        let hint =
            self.option.map(|option| format!("; choose one with {option}")).unwrap_or_default();
        match self.matches(headers)[..] {
            [column] => Ok(Some(column)),
            [] if !self.required => Ok(None),
            [] => {
                let wanted = self.chosen.as_deref().map_or_else(|| self.names.join(", "), quoted);
                let present: Vec<_> = headers
                    .iter()
                    .filter(|header| !header.is_empty())
                    .take(60)
                    .map(|header| quoted(header))
                    .collect();
                let present =
                    if present.is_empty() { "none".to_owned() } else { present.join(", ") };
                Err(ReadError::new(format!(
                    "no {} column (looked for {wanted}). The columns are {present}{hint}",
                    self.role()
                )))
            }
            [first, second, ..] => Err(ReadError::new(format!(
                "the columns {} and {} could both be the {}; rename one",
                quoted(headers[first]),
                quoted(headers[second]),
                self.role()
            ))),
        }
    }
}

pub(super) const FROM: usize = 0;
pub(super) const TO: usize = 1;
pub(super) const LENGTH: usize = 2;
pub(super) const LOAD: usize = 3;
pub(super) const ID: usize = 4;

/// The fields of an arc, at the positions named above.
pub(super) fn arc_fields(options: &ReadOptions) -> [Field; 5] {
    let essential = |field: Field| field.required().positional();
    [
        essential(Field::text(&["from", "source", "u", "tail", "init_node"]))
            .chosen_by("--from-column", options.from_column.as_deref()),
        essential(Field::text(&["to", "target", "v", "head", "term_node"]))
            .chosen_by("--to-column", options.to_column.as_deref()),
        essential(Field::number(&["length", "weight", "distance", "dist"]))
            .chosen_by("--length-column", options.length_column.as_deref()),
        Field::number(&["load"]).chosen_by("--load-column", options.load_column.as_deref()),
        Field::text(&["id"]),
    ]
}

/// The column of each field.
pub(super) fn locate_all(
    fields: &[Field],
    headers: &[&str],
) -> Result<Vec<Option<usize>>, ReadError> {
    fields.iter().map(|field| field.locate(headers)).collect()
}
