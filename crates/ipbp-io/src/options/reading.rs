//! How to read an input. A plan records this, so that it can be checked.

use ipbp_graph::read::{DecimalMark, Format, ReadOptions, ReadingRules};
use serde::{Deserialize, Serialize};

use super::choices::{Decimal, InputFormat};
use super::rates::{Rate, Rates};

/// How to read a network or a table of items. The default detects everything.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Reading {
    /// Lets each arc be used both ways.
    pub undirected: bool,
    /// The column or attribute with each arc's start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from_column: Option<String>,
    /// The one with its end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to_column: Option<String>,
    /// The one with its length.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_column: Option<String>,
    /// The one with its load.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub load_column: Option<String>,
    /// The column with each item's size.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size_column: Option<String>,
    /// The one with its quantity.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity_column: Option<String>,
    /// The column with each item's name, or each arc's id.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name_column: Option<String>,
    /// The columns that together name the material of each item or route.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub material_columns: Vec<String>,
    /// Takes everything for one material, whatever the columns say.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub one_material: bool,
    /// Joins the end of a line on a map to another line within this many metres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub snap: Option<f64>,
    /// The format, where neither the name nor the content should decide.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input_format: Option<InputFormat>,
    /// The encoding, like `windows-1250`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// The decimal mark in tables.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<Decimal>,
    /// The sheet of a workbook.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// The layer of a GeoPackage, or of a zip archive of shapefiles.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<String>,
    /// The OpenStreetMap ways to keep, as `KEY` or `KEY=VALUE,VALUE`, or to leave out, as `KEY!=VALUE,VALUE`.
    /// Several are joined by ` & `.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ways: Option<String>,
    /// The column, attribute or tag with each arc's whole cost.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arc_cost_column: Option<String>,
    /// The cost of each unit of an arc's length, where `arc_rates` gives none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arc_rate: Option<Rate>,
    /// That cost by an attribute or tag.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arc_rates: Option<Rates>,
    /// Columns for any role of any table, each as `TABLE.ROLE=HEADER`. They come before the fields above.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<String>,
    /// The reference system of the coordinates: a code like `EPSG:2223`, or a unit for a local grid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crs: Option<String>,
    /// Makes every guess an error. A plan does not record this.
    #[serde(skip_serializing)]
    pub strict: bool,
    /// A stored plan may ask for older rules than the latest.
    #[serde(skip)]
    pub(crate) rules: Option<ReadingRules>,
}

impl Reading {
    pub(crate) fn rules(&self) -> ReadingRules {
        self.rules.unwrap_or(ReadingRules::Third)
    }

    pub(crate) fn has_rates(&self) -> bool {
        self.arc_rate.is_some() || self.arc_rates.is_some()
    }

    pub(crate) fn options(&self) -> ReadOptions {
        let mut options = self.for_side_file();
        options.input_format = self.input_format.map(|format| match format {
            InputFormat::Csv | InputFormat::Bpplib => Format::Table,
            InputFormat::Xlsx => Format::Xlsx,
            InputFormat::Json => Format::Json,
            InputFormat::Geojson => Format::GeoJson,
            InputFormat::Graphml => Format::GraphMl,
            InputFormat::Tntp => Format::Tntp,
            InputFormat::Dimacs => Format::Dimacs,
            InputFormat::Osm => Format::Osm,
            InputFormat::Geopackage => Format::GeoPackage,
            InputFormat::Shapefile => Format::Shapefile,
            InputFormat::Kml => Format::Kml,
        });
        options.sheet.clone_from(&self.sheet);
        options.undirected = self.undirected;
        options.from_column.clone_from(&self.from_column);
        options.to_column.clone_from(&self.to_column);
        options.length_column.clone_from(&self.length_column);
        options.load_column.clone_from(&self.load_column);
        options.name_column.clone_from(&self.name_column);
        options.layer.clone_from(&self.layer);
        options.ways.clone_from(&self.ways);
        options.snap = self.snap;
        options.crs.clone_from(&self.crs);
        options.oneway_column = self.column("network", "oneway").map(str::to_owned);
        options.arc_cost_column.clone_from(&self.arc_cost_column);
        options.attribute = self.arc_rates.as_ref().map(|rates| rates.attribute.clone());
        options
    }

    /// The settings that carry over to a second file, such as the queries or the coordinates.
    pub(crate) fn for_side_file(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.decimal = self.decimal.map(|mark| match mark {
            Decimal::Point => DecimalMark::Point,
            Decimal::Comma => DecimalMark::Comma,
        });
        options.encoding.clone_from(&self.encoding);
        options.rules = self.rules();
        options
    }
}
