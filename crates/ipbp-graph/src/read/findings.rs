//! What was found in reading an input, for the user to hold against what they know of it.

use super::field::Field;
use crate::unit::Unit;

/// No more unused columns than these are listed.
const MOST_UNUSED: usize = 60;

/// How an input was read.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// Each role that has a column, with that column's header and unit.
    pub columns: Vec<(&'static str, String, Option<Unit>)>,
    /// The headers of the other columns.
    pub unused: Vec<String>,
    /// The rows, lines or ways that were used.
    pub rows: u64,
    /// Those that were not.
    pub left_out: u64,
    /// A map's reference system, in a few words.
    pub system: Option<String>,
    /// What was assumed or passed over, each with whether it is a guess.
    pub notes: Vec<(String, bool)>,
}

impl Findings {
    /// Notes what the user may want to know.
    pub fn remark(&mut self, text: String) {
        self.notes.push((text, false));
    }

    /// Notes a choice that could be wrong. The text must name the option that settles it.
    pub fn guess(&mut self, text: String) {
        self.notes.push((text, true));
    }

    /// Several of [`Self::remark`].
    pub fn remarks(&mut self, texts: impl IntoIterator<Item = String>) {
        texts.into_iter().for_each(|text| self.remark(text));
    }

    /// Several of [`Self::guess`].
    pub fn guesses(&mut self, texts: impl IntoIterator<Item = String>) {
        texts.into_iter().for_each(|text| self.guess(text));
    }

    /// Each note, with the name of its file.
    pub fn notices(&self, file: &str) -> Vec<String> {
        self.notes.iter().map(|(text, _)| format!("{file}: {text}")).collect()
    }

    /// Notes which field has which of the `headers`.
    pub(super) fn set_columns(
        &mut self,
        fields: &[Field],
        columns: &[Option<usize>],
        headers: &[&str],
        unit: impl Fn(usize) -> Option<Unit>,
    ) {
        let header = |column: usize| {
            headers
                .get(column)
                .map_or_else(|| format!("column {}", column + 1), |&header| header.to_owned())
        };
        let is_used = |column: usize| {
            fields.iter().zip(columns).any(|(field, own)| field.is_listed && *own == Some(column))
        };
        for (position, (field, column)) in fields.iter().zip(columns).enumerate() {
            self.columns.extend(
                column
                    .filter(|_| field.is_listed)
                    .map(|column| (field.role(), header(column), unit(position))),
            );
        }
        let unused =
            (0..headers.len()).filter(|&column| !is_used(column) && !headers[column].is_empty());
        self.unused = unused.take(MOST_UNUSED).map(header).collect();
    }

    /// Adds what a later step has found.
    pub(super) fn append(&mut self, later: Self) {
        self.columns.extend(later.columns);
        self.unused.extend(later.unused);
        self.notes.extend(later.notes);
        self.rows += later.rows;
        self.left_out += later.left_out;
        self.system = later.system.or(self.system.take());
    }
}

/// A count with the words that follow it, which are `one` or `many`.
#[cfg(any(feature = "lines", feature = "osm"))]
pub(super) fn counted(count: impl ToString, one: &str, many: &str) -> String {
    let count = count.to_string();
    format!("{count} {}", if count == "1" { one } else { many })
}
