//! Decimal commas and grouped thousands.

use crate::literal::is_digits;
use crate::read::options::DecimalMark;

/// What a cell shows of its file's decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Evidence {
    /// It reads the same either way, or not at all.
    None,
    /// It is a number only with this mark.
    Only(DecimalMark),
    /// It is a number either way, like `1,250`. The mark is the one that it holds.
    Ambiguous(DecimalMark),
}

const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

impl DecimalMark {
    pub(super) fn symbol(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }
}

/// The cell with a decimal point and no grouping, if its separators are where `mark` allows.
pub(super) fn plain_form(cell: &str, mark: DecimalMark) -> Option<String> {
    let (whole, decimals) = cell.split_once(mark.symbol()).unwrap_or((cell, ""));
    let groups: Vec<&str> =
        whole.split(|c| c == mark.other().symbol() || SPACERS.contains(&c)).collect();
    if let [first, middle @ .., last] = &groups[..] {
        let first = first.trim_start_matches(['-', '+']);
        // Indian grouping has pairs in the middle: 12,34,567.
        let is_grouped = groups[1..].iter().all(|group| is_digits(group))
            && is_digits(first)
            && first.len() <= 3
            && !first.starts_with('0')
            && middle.iter().all(|group| matches!(group.len(), 2 | 3))
            && last.len() == 3;
        if !is_grouped {
            return None;
        }
    }
    let point = if whole.len() < cell.len() { "." } else { "" };
    (!decimals.contains(['.', ','])).then(|| format!("{}{point}{decimals}", groups.concat()))
}

pub(super) fn looks_numeric(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
        && !cell.starts_with(['e', 'E'])
        && cell.chars().all(|c| c.is_ascii_digit() || ".,/+-eE".contains(c) || SPACERS.contains(&c))
}

#[inline]
pub(super) fn evidence(cell: &str) -> Evidence {
    if !cell.bytes().any(|byte| byte == b'.' || byte == b',') || !looks_numeric(cell) {
        return Evidence::None;
    }
    match [DecimalMark::Point, DecimalMark::Comma].map(|mark| plain_form(cell, mark).is_some()) {
        [true, true] if cell.contains('.') => Evidence::Ambiguous(DecimalMark::Point),
        [true, true] => Evidence::Ambiguous(DecimalMark::Comma),
        [true, false] => Evidence::Only(DecimalMark::Point),
        [false, true] => Evidence::Only(DecimalMark::Comma),
        [false, false] => Evidence::None,
    }
}
