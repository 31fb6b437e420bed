//! What reports call a bin.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, invalid};
use crate::words::printable;

const MOST_LETTERS: usize = 40;

/// What reports call a bin. It is parsed from a word like `drum`, or from both forms, like `Trommel/Trommeln`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BinName {
    pub(crate) one: String,
    pub(crate) many: String,
}

impl Default for BinName {
    fn default() -> Self {
        Self { one: "bin".to_owned(), many: "bins".to_owned() }
    }
}

impl FromStr for BinName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (one, many) = match text.split_once('/') {
            Some((one, many)) => (one.trim(), many.trim().to_owned()),
            None => (text.trim(), plural(text.trim())),
        };
        let is_word = |word: &str| {
            (1..=MOST_LETTERS).contains(&word.chars().count()) && printable(word) == word
        };
        if !(is_word(one) && is_word(&many)) {
            return Err(invalid!(
                "must be a word like drum, or its two forms like Trommel/Trommeln"
            ));
        }
        Ok(Self { one: one.to_owned(), many })
    }
}

/// By the rules of English, for a word in its letters.
fn plural(word: &str) -> String {
    match word.strip_suffix('y') {
        Some(stem) if !stem.ends_with(['a', 'e', 'o', 'u']) => format!("{stem}ies"),
        _ if ["s", "x", "ch", "sh"].iter().any(|ending| word.ends_with(ending)) => {
            format!("{word}es")
        }
        _ if word.ends_with(|last: char| last.is_ascii_alphabetic()) => format!("{word}s"),
        _ => word.to_owned(),
    }
}

impl BinName {
    /// `1 drum`, or `2 drums`.
    pub(crate) fn count(&self, count: u64) -> String {
        format!("{count} {}", if count == 1 { &self.one } else { &self.many })
    }
}
