//! Streaming readers for network files and tables.
//!
//! Nothing is dropped or guessed in silence: a fault is a [`ReadError`] with the file, line and
//! cause, and an assumption is a notice. Messages name the fields of [`ReadOptions`] as a command
//! line would, so `--length-column` is [`ReadOptions::length_column`].
//!
//! ```
//! use ipbp_graph::read::{Input, ReadOptions, read_network};
//!
//! let options = ReadOptions::default();
//! let input = Input::new("p sp 2 1\na 1 2 7\n".as_bytes(), "roads.gr", &options)?;
//! assert_eq!(read_network(input, &options)?.network.arc_count(), 1);
//! # Ok::<(), ipbp_graph::read::ReadError>(())
//! ```
#![cfg_attr(
    not(feature = "all-readers"),
    allow(dead_code, reason = "the readers share code, and any of them may be left out")
)]

mod arcs;
#[cfg(any(feature = "json", feature = "graphml"))]
mod attributes;
mod column_unit;
mod dimacs;
mod direction;
mod draft;
mod encoding;
mod error;
mod field;
mod findings;
mod foreign;
mod format;
#[cfg(feature = "geopackage")]
mod geopackage;
#[cfg(feature = "graphml")]
mod graphml;
#[cfg(feature = "gzip")]
mod gzip;
mod input;
#[cfg(feature = "json")]
mod json;
#[cfg(feature = "kml")]
mod kml;
#[cfg(feature = "lines")]
mod lines;
mod locate;
mod money;
#[cfg(feature = "lines")]
mod nearest;
mod network_file;
mod options;
#[cfg(feature = "osm")]
mod osm;
mod own_columns;
mod passages;
#[cfg(feature = "csv")]
mod positions;
#[cfg(any(feature = "lines", feature = "graphml"))]
mod records;
mod rules;
#[cfg(feature = "shapefile")]
mod shapefile;
#[cfg(feature = "lines")]
mod splitting;
mod surface;
#[cfg(feature = "csv")]
mod table;
mod text;
mod tntp;
mod vocabulary;
#[cfg(any(feature = "graphml", feature = "kml"))]
mod xml;

pub use error::ReadError;
#[cfg(feature = "csv")]
pub use field::Field;
pub use format::Format;
pub use input::Input;
#[cfg(feature = "lines")]
#[doc(hidden)]
pub use nearest::{Foot, LineFinder, Site};
pub use network_file::{NetworkFile, StoredQuery};
pub use options::{DecimalMark, ReadOptions};
#[cfg(feature = "csv")]
pub use positions::read_positions;
pub use rules::ReadingRules;
#[cfg(feature = "lines")]
#[doc(hidden)]
pub use splitting::{Split, Spur};
#[cfg(feature = "csv")]
pub use table::{Row, read_table};

/// What `ipbp-io` needs beyond the API. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use super::field::unit_in;
    pub use super::findings::Findings;
    #[cfg(feature = "lines")]
    pub use super::lines::Gap;
    pub use super::money::split_currency;
    pub use super::own_columns::OwnColumns;
    pub use super::vocabulary::{has_word, is_term, mentions, split_rate};
}

/// Reads a network in any format whose feature is on.
pub fn read_network(mut input: Input<'_>, options: &ReadOptions) -> Result<NetworkFile, ReadError> {
    let draft = read_draft(&mut input, options);
    draft
        .and_then(|draft| draft.finish(&input, options))
        .map_err(|error| error.in_file(input.name()))
}

/// Reads a layer of points from GeoJSON, a GeoPackage or a shapefile.
#[doc(hidden)]
pub fn read_points(
    mut input: Input<'_>,
    options: &ReadOptions,
) -> Result<(Vec<crate::Point>, findings::Findings), ReadError> {
    let options = ReadOptions { wants_points: true, ..options.clone() };
    let draft = read_draft(&mut input, &options).map_err(|error| error.in_file(input.name()))?;
    Ok((draft.points, draft.findings))
}

fn read_draft(input: &mut Input<'_>, options: &ReadOptions) -> Result<draft::Draft, ReadError> {
    let mut draft = draft::Draft::new(options);
    let read = match input.format() {
        Format::Tntp => tntp::read(input, options, &mut draft),
        Format::Dimacs => dimacs::read(input, options, &mut draft),
        #[cfg(feature = "csv")]
        Format::Table | Format::Xlsx => table::read_arcs(input, options, &mut draft),
        #[cfg(feature = "json")]
        Format::Json | Format::GeoJson => json::read(input, options, &mut draft),
        #[cfg(feature = "graphml")]
        Format::GraphMl => graphml::read(input, options, &mut draft),
        #[cfg(feature = "osm")]
        Format::Osm | Format::OsmPbf => osm::read(input, options, &mut draft),
        #[cfg(feature = "geopackage")]
        Format::GeoPackage => geopackage::read(input, options, &mut draft),
        #[cfg(feature = "shapefile")]
        Format::Shapefile => shapefile::read(input, options, &mut draft),
        #[cfg(feature = "kml")]
        Format::Kml => kml::read(input, options, &mut draft),
        #[allow(unreachable_patterns, reason = "reachable when a reader's feature is off")]
        format => Err(ReadError::feature_off(format.name())),
    };
    read.map(|()| draft)
}
