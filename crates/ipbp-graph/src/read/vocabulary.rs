//! The words of headers and totals. `vocabulary.tsv` has a row for each meaning, and a column for each language.
//!
//! Words are compared without their letter case, their accents and their punctuation.

use std::collections::HashMap;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::quantity::Quantity;
use crate::unit::Unit;

/// A shorter word is too common to mean much inside a header.
const SHORTEST_TELLING: usize = 3;
/// A word of this many letters also counts as a part of a compound, like `Schnittlänge`.
const SHORTEST_IN_COMPOUND: usize = 5;

static TERMS: LazyLock<HashMap<&str, Vec<String>>> = LazyLock::new(|| {
    let row = |line: &'static str| {
        let (meaning, cells) = line.split_once('\t')?;
        let terms = cells.split(['\t', ',']).map(|term| folded_words(term).join(" "));
        Some((meaning, terms.filter(|term| !term.is_empty()).collect()))
    };
    include_str!("vocabulary.tsv").lines().skip(1).filter_map(row).collect()
});

fn terms(meaning: &str) -> impl Iterator<Item = &'static str> {
    TERMS[meaning].iter().map(String::as_str)
}

/// `Length (m)` and `load [kg]` without their brackets.
pub(super) fn without_brackets(header: &str) -> &str {
    header.split(['(', '[', '（']).next().unwrap_or(header)
}

/// The words of `Cut Length`, `cut_length` or `CutLength`, in lower case.
pub(super) fn words(header: &str) -> Vec<String> {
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

pub(super) fn folded_words(text: &str) -> Vec<String> {
    if text.is_ascii() {
        return words(text);
    }
    words(&String::from_iter(text.replace('№', " no ").nfkd().filter(|&c| !is_combining_mark(c))))
}

/// Whether a term is of a script that puts no spaces between words.
fn is_unspaced(term: &str) -> bool {
    term.starts_with(|c| c >= '\u{2e80}')
}

/// A header's words, without the unit at its end.
fn name_words(header: &str) -> Vec<String> {
    let mut words = folded_words(without_brackets(header));
    if words.len() > 1
        && words.pop_if(|last| Unit::named(last).is_some()).is_some()
        && words.len() > 1
    {
        words.pop_if(|last| matches!(last.as_str(), "in" | "en" | "em" | "w" | "в"));
    }
    words
}

/// Whether a header is a term for this meaning, and nothing more.
pub fn is_term(header: &str, meaning: &str) -> bool {
    let name = name_words(header).join(" ");
    terms(meaning).any(|term| term == name)
}

/// Whether a header is so short that it could stand for anything: `L`, or `St`.
pub(super) fn is_terse(header: &str) -> bool {
    name_words(header).concat().len() < SHORTEST_TELLING
}

/// Whether a header holds a term for this meaning, among other words or in a compound.
pub fn mentions(header: &str, meaning: &str) -> bool {
    let words = folded_words(without_brackets(header));
    let spaced = format!(" {} ", words.join(" "));
    terms(meaning).filter(|term| spaced.contains(term)).any(|term| match term.chars().count() {
        _ if is_unspaced(term) => true,
        ..SHORTEST_TELLING => false,
        SHORTEST_TELLING..SHORTEST_IN_COMPOUND => spaced.contains(&format!(" {term} ")),
        // These lead their compounds, as in `Gesamtlänge` and `Trommelnummer`, where the others end them.
        _ if matches!(meaning, "total" | "reel") => spaced.contains(&format!(" {term}")),
        _ => spaced.contains(&format!("{term} ")),
    })
}

/// Whether any word of a text, however short and wherever it stands, is a term for this meaning.
pub fn has_word(text: &str, meaning: &str) -> bool {
    folded_words(text).iter().any(|word| terms(meaning).any(|term| term == word))
}

/// Whether a word is some terms for these meanings, run together.
pub(super) fn is_made_of(word: &str, meanings: &[&str]) -> bool {
    let parts = || meanings.iter().flat_map(|meaning| terms(meaning));
    let is_long = |term: &&str| is_unspaced(term) || term.len() >= SHORTEST_IN_COMPOUND;
    parts().any(|term| term == word)
        || parts()
            .filter(is_long)
            .filter_map(|term| word.strip_prefix(term))
            .any(|rest| parts().filter(is_long).any(|term| term == rest))
}

/// A text without the `/m`, `per foot` or `/100 m` that makes it a rate, and what the rate is for.
pub fn split_rate(text: &str) -> (&str, Option<(Quantity, Unit)>) {
    let starts = text.char_indices().filter_map(|(at, c)| {
        let rest = &text[at + c.len_utf8()..];
        let after_word = || rest.split_once([' ', '_']).filter(|(word, _)| is_term(word, "per"));
        let after = match c {
            '/' | '／' => rest,
            ' ' | '_' | '(' | '[' => after_word()?.1,
            _ => return None,
        };
        let after = after.trim_start();
        let (count, rest) = after.split_at(after.find(|c: char| !c.is_ascii_digit())?);
        let mut words = rest.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let word =
            words.find(|word| !matches!(word.to_lowercase().as_str(), "linear" | "lin" | "lfd"))?;
        let word = match word.to_lowercase().as_str() {
            "lf" => "ft",
            "lm" | "lfm" | "ml" | "mb" => "m",
            _ => word,
        };
        let count = if count.is_empty() { 1.into() } else { count.parse().ok()? };
        Some((&text[..at], Some((count, Unit::named(word)?))))
    });
    starts.into_iter().next().unwrap_or((text, None))
}

/// Whether a header is that of an amount for each unit of length, or of a rating in amperes or the like.
/// `Length/mm` is neither.
pub(super) fn is_rate_or_rating(header: &str) -> bool {
    let (name, per) = split_rate(header);
    let is_rating = mentions_load(header) && (header.contains('%') || has_word(header, "rating"));
    is_rating || (per.is_some() && !mentions(name, "length"))
}

fn mentions_load(header: &str) -> bool {
    folded_words(header).iter().any(|word| word == "load")
}
