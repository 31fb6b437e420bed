//! Settings for what a file does not say itself.

use super::format::Format;

/// What stands between a number's whole part and its decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,250.5`
    Point,
    /// `1.250,5`
    Comma,
}

/// How to read an input. The default detects everything.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, where neither the name nor the content should decide.
    pub input_format: Option<Format>,
    /// A label of the WHATWG Encoding Standard, such as `windows-1250`. A byte-order mark wins.
    pub encoding: Option<String>,
    /// The decimal mark in tables.
    pub decimal: Option<DecimalMark>,
    /// The sheet of a workbook, instead of the first that has the columns.
    pub sheet: Option<String>,
    /// Makes every arc two-way.
    pub undirected: bool,
    /// The column or attribute that holds an arc's tail.
    pub from_column: Option<String>,
    /// The column or attribute that holds an arc's head.
    pub to_column: Option<String>,
    /// The column or attribute that holds an arc's length.
    pub length_column: Option<String>,
    /// The column or attribute that holds an arc's load.
    pub load_column: Option<String>,
}
