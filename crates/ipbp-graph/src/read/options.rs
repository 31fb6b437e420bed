//! Settings for what a file does not say itself.

use super::format::Format;
use super::rules::ReadingRules;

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
    /// The column or attribute that holds an arc's id.
    pub name_column: Option<String>,
    /// Joins the end of a line on a map to another line within this many metres.
    pub snap: Option<f64>,
    /// The layer of a GeoPackage or of a zip archive, where several have lines.
    pub layer: Option<String>,
    /// The ways of an OpenStreetMap file to keep, as `KEY` or `KEY=VALUE,VALUE`. The default is `highway`.
    /// Under the third rules, `KEY!=VALUE,VALUE` leaves ways out, and ` & ` joins several of these.
    pub ways: Option<String>,
    /// The reference system of the coordinates: a code like `EPSG:2223`, a definition, or a unit for a local grid.
    pub crs: Option<String>,
    /// The version of the reading rules.
    pub rules: ReadingRules,
    /// The column, attribute or tag that holds an arc's cost.
    #[doc(hidden)]
    pub arc_cost_column: Option<String>,
    /// The one that says whether it is one-way.
    #[doc(hidden)]
    pub oneway_column: Option<String>,
    /// One whose text is kept for each arc.
    #[doc(hidden)]
    pub attribute: Option<String>,
    /// Whether a layer is read for its points, and not for its lines.
    pub(super) wants_points: bool,
}

impl ReadOptions {
    /// The kind of feature that is wanted, in the plural.
    pub(super) fn features(&self) -> &'static str {
        if self.wants_points { "points" } else { "lines" }
    }
}
