//! The options that say how to read an input.

use std::path::PathBuf;

use clap::Args;
use ipbp_io::{Decimal, InputFormat, Rate, Reading};

use super::values;

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct NetworkReading {
    /// Let each arc be used both ways
    #[arg(long)]
    undirected: bool,
    /// The column or attribute with each arc's start
    #[arg(long, value_name = "NAME")]
    from_column: Option<String>,
    /// The column or attribute with each arc's end
    #[arg(long, value_name = "NAME")]
    to_column: Option<String>,
    /// The column or attribute with each arc's length, or geometry to measure lines
    #[arg(long, value_name = "NAME")]
    length_column: Option<String>,
    /// The column or attribute with each arc's load [default: load, else the length]
    #[arg(long, value_name = "NAME")]
    load_column: Option<String>,
    /// Join the end of a line on a map to another line within this distance
    #[arg(long, value_name = "METRES", value_parser = values::metres, allow_negative_numbers = true)]
    snap: Option<f64>,
    /// The layer of a GeoPackage or of zipped shapefiles [default: the only one with lines]
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// The OpenStreetMap ways to keep, or with != to leave out; repeat it for several [default: highway]
    #[arg(long, value_name = "KEY[=VALUE,…]")]
    ways: Vec<String>,
    /// The reference system of the coordinates, like EPSG:2223, or a unit for a local grid [default: the file's]
    #[arg(long, value_name = "SYSTEM")]
    crs: Option<String>,
    /// The column or attribute with each arc's cost, which is paid once however many routes use it
    #[arg(long, value_name = "NAME", help_heading = "Ground")]
    arc_cost_column: Option<String>,
    /// That cost for each unit of length, like 70 or 70/m
    #[arg(long, value_name = "R", value_parser = values::number::<Rate>, allow_hyphen_values = true, help_heading = "Ground")]
    arc_rate: Option<Rate>,
    /// A table of such rates: its first column is named after an attribute, and rate holds a number or closed
    #[arg(long, value_name = "FILE", help_heading = "Ground")]
    pub arc_rates: Option<PathBuf>,
    #[command(flatten)]
    file: FileReading,
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct ItemReading {
    /// The column with each item's size
    #[arg(long, value_name = "NAME", visible_alias = "length-column", alias = "load-column")]
    size_column: Option<String>,
    /// The column with each item's quantity
    #[arg(long, value_name = "NAME")]
    quantity_column: Option<String>,
    #[command(flatten)]
    file: FileReading,
}

#[derive(Args)]
struct FileReading {
    /// The column for a role of the items, network, stock or routes, like stock.size=Remaining; repeat it for several
    #[arg(long, value_name = "TABLE.ROLE=HEADER")]
    column: Vec<String>,
    /// Refuse an input that cannot be read without a guess
    #[arg(long)]
    strict: bool,
    /// The column or attribute with each piece's name
    #[arg(long, value_name = "NAME")]
    name_column: Option<String>,
    /// A column of the items or routes whose values never share a bin; repeat it for several [default: material, profile, section and cable type]
    #[arg(long, value_name = "NAME")]
    material_column: Vec<String>,
    /// Take everything for one material
    #[arg(long, conflicts_with = "material_column")]
    one_material: bool,
    /// The input's format [default: by its name, else by its content]
    #[arg(long, value_parser = values::input_format(), value_name = "FORMAT")]
    input_format: Option<InputFormat>,
    /// The input's encoding, like windows-1250 [default: UTF-8 or UTF-16, else windows-1252]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The decimal mark in tables [default: as the numbers show]
    #[arg(long, value_parser = values::decimal(), value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The sheet of a workbook [default: the first that has the columns]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

impl NetworkReading {
    pub fn reading(&self) -> Reading {
        let mut reading = self.file.reading();
        reading.undirected = self.undirected;
        reading.from_column.clone_from(&self.from_column);
        reading.to_column.clone_from(&self.to_column);
        reading.length_column.clone_from(&self.length_column);
        reading.load_column.clone_from(&self.load_column);
        reading.layer.clone_from(&self.layer);
        reading.ways = (!self.ways.is_empty()).then(|| self.ways.join(" & "));
        reading.crs.clone_from(&self.crs);
        reading.snap = self.snap;
        reading.arc_cost_column.clone_from(&self.arc_cost_column);
        reading.arc_rate.clone_from(&self.arc_rate);
        reading
    }
}

impl ItemReading {
    pub fn reading(&self) -> Reading {
        let mut reading = self.file.reading();
        reading.size_column.clone_from(&self.size_column);
        reading.quantity_column.clone_from(&self.quantity_column);
        reading
    }
}

impl FileReading {
    fn reading(&self) -> Reading {
        let mut reading = Reading::default();
        reading.name_column.clone_from(&self.name_column);
        reading.material_columns.clone_from(&self.material_column);
        reading.one_material = self.one_material;
        reading.columns.clone_from(&self.column);
        reading.strict = self.strict;
        reading.input_format = self.input_format;
        reading.encoding.clone_from(&self.encoding);
        reading.decimal = self.decimal;
        reading.sheet.clone_from(&self.sheet);
        reading
    }
}
