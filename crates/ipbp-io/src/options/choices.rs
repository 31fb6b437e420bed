//! The options that take one of a few names.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, invalid};

/// An enum that is read and shown by its variants' names. A variant's first name is its own.
macro_rules! choice {
    (
        $(#[$attribute:meta])* $name:ident {
            $($(#[$detail:meta])* $variant:ident = $own:literal $(| $alias:literal)*,)*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$detail])* #[serde(rename = $own)] $variant,)*
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                match text {
                    $($own $(| $alias)* => Ok(Self::$variant),)*
                    _ => Err(invalid!("\"{text}\" is none of {}", [$($own),*].join(", "))),
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self {
                    $(Self::$variant => $own,)*
                })
            }
        }
    };
}

choice! {
    /// How to choose the path, or to pack.
    #[derive(Default)]
    Algorithm {
        /// Exact: it proves the optimum, given time.
        #[default]
        Auto = "auto",
        /// The paper's Algorithm 1, for a route.
        ThreeHalves = "three-halves",
        /// The paper's Algorithm 2 for a route, and the packing scheme for items.
        Aptas = "aptas",
        /// First-fit decreasing, for items.
        Ffd = "ffd",
    }
}

choice! {
    /// How Algorithm 2 goes through its choices.
    #[derive(Default)]
    Enumeration {
        /// It leaves out those that cannot win.
        #[default]
        Pruned = "pruned",
        /// It tries every one, as the paper prints it.
        Printed = "printed",
    }
}

choice! {
    /// What to do with a load that is larger than a bin.
    #[derive(Default)]
    Oversize {
        /// Leave it out, with a notice.
        #[default]
        Skip = "skip",
        /// Fill whole bins, and pack the rest.
        Split = "split",
        /// Refuse the input.
        Error = "error",
    }
}

choice! {
    /// The format of an input file.
    InputFormat {
        /// A delimited table.
        Csv = "csv" | "tsv",
        /// A workbook of Excel or of LibreOffice.
        Xlsx = "xlsx" | "xls" | "ods",
        /// Node-link JSON.
        Json = "json",
        /// GeoJSON.
        Geojson = "geojson",
        /// GraphML.
        Graphml = "graphml",
        /// TNTP.
        Tntp = "tntp",
        /// The DIMACS shortest-path format.
        Dimacs = "dimacs" | "gr",
        /// One of BPPLIB's files of items.
        Bpplib = "bpplib" | "bpp" | "csp",
        /// OpenStreetMap's XML or PBF.
        Osm = "osm" | "pbf",
        /// A GeoPackage.
        Geopackage = "geopackage" | "gpkg",
        /// A shapefile, or a zip archive of some.
        Shapefile = "shapefile" | "shp",
        /// KML or KMZ.
        Kml = "kml" | "kmz",
    }
}

choice! {
    /// What an input is to a job.
    InputRole {
        /// The pieces to cut.
        Items = "items",
        /// The arcs or the lines.
        Network = "network",
        /// The bins that there are.
        Stock = "stock",
        /// The routes to lay.
        Routes = "routes",
    }
}

choice! {
    /// The decimal mark in tables.
    Decimal {
        /// `1,250.5`
        Point = "point" | ".",
        /// `1.250,5`
        Comma = "comma" | ",",
    }
}

choice! {
    /// The format of a report.
    ReportFormat {
        /// For a person at a terminal.
        Text = "text",
        /// The plan file.
        Json = "json",
        /// The cut list.
        Csv = "csv",
        /// One page that loads nothing.
        Html = "html" | "htm",
        /// The route, for a GIS.
        Geojson = "geojson",
        /// The route, for Graphviz.
        Dot = "dot" | "gv",
        /// A workbook, with a sheet for each table.
        Xlsx = "xlsx",
    }
}

/// Endings that other programs trust, so that a file of text would not open there.
const FOREIGN_ENDINGS: &str = "pdf ps doc docx odt rtf ppt pptx xls xlsm xlsb ods numbers tsv parquet \
    png jpg jpeg gif tif tiff svg dxf dwg shp dbf gpkg kml kmz gpx gml osm graphml xml yaml yml sqlite db zip gz";

fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl ReportFormat {
    /// The format that a file's ending stands for, and otherwise text.
    pub fn of_file(path: impl AsRef<Path>) -> Self {
        ending(path.as_ref()).parse().unwrap_or(Self::Text)
    }

    /// The same, but an ending that names another format is an error.
    #[doc(hidden)]
    pub fn for_output(path: &Path) -> Result<Self, Error> {
        let ending = ending(path);
        if !FOREIGN_ENDINGS.split(' ').any(|foreign| foreign == ending) {
            return Ok(Self::of_file(path));
        }
        let advice = if ending == "pdf" { "; for a PDF, print the .html page" } else { "" };
        Err(invalid!(
            "{}: ipbp does not write .{ending}; the formats are text (.txt), json, csv, html, xlsx, geojson and dot{advice}",
            path.display()
        ))
    }
}
