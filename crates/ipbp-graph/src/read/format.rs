//! The formats, and telling them apart.

/// A kind of input file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Text with cells separated by commas, semicolons, tabs, bars or spaces.
    Table,
    /// A workbook: `.xlsx`, `.xls` or `.ods`.
    Xlsx,
    /// networkx node-link JSON.
    Json,
    /// GeoJSON LineStrings.
    GeoJson,
    /// GraphML.
    GraphMl,
    /// The format of the Transportation Networks collection.
    Tntp,
    /// The shortest-path format of the 9th DIMACS Challenge.
    Dimacs,
    /// OpenStreetMap's XML.
    Osm,
    /// OpenStreetMap's binary format.
    OsmPbf,
    /// A GeoPackage.
    GeoPackage,
    /// A shapefile, or a zip archive of some.
    Shapefile,
    /// KML, or a KMZ archive of it.
    Kml,
}

impl Format {
    /// Its short name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Table => "csv",
            Self::Xlsx => "xlsx",
            Self::Json => "json",
            Self::GeoJson => "geojson",
            Self::GraphMl => "graphml",
            Self::Tntp => "tntp",
            Self::Dimacs => "dimacs",
            Self::Osm | Self::OsmPbf => "osm",
            Self::GeoPackage => "geopackage",
            Self::Shapefile => "shapefile",
            Self::Kml => "kml",
        }
    }

    /// The format that a file's ending stands for, looking past `.gz`.
    pub fn from_file_name(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let (_, ending) = name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?;
        Some(match ending {
            "csv" | "tsv" => Self::Table,
            "xlsx" | "xlsm" | "xls" | "ods" => Self::Xlsx,
            "json" => Self::Json,
            "geojson" => Self::GeoJson,
            "graphml" => Self::GraphMl,
            "tntp" => Self::Tntp,
            "gr" | "dimacs" => Self::Dimacs,
            "osm" => Self::Osm,
            "pbf" => Self::OsmPbf,
            "gpkg" => Self::GeoPackage,
            "shp" | "shz" | "zip" => Self::Shapefile,
            "kml" | "kmz" => Self::Kml,
            _ => return None,
        })
    }

    /// Whether its files are not text.
    pub(crate) fn is_binary(self) -> bool {
        matches!(self, Self::Xlsx | Self::OsmPbf | Self::GeoPackage | Self::Shapefile)
    }

    /// The binary format that a file starts like.
    pub(crate) fn from_magic(start: &[u8]) -> Option<Self> {
        let has =
            |word: &[u8]| start.windows(word.len()).any(|window| window.eq_ignore_ascii_case(word));
        match start {
            // The name of an archive's first member follows soon.
            [b'P', b'K', 3, 4, ..]
                if [b".shp", b".shx", b".dbf", b".prj", b".cpg"]
                    .iter()
                    .any(|ending| has(*ending)) =>
            {
                Some(Self::Shapefile)
            }
            [b'P', b'K', 3, 4, ..] if has(b".kml") => Some(Self::Kml),
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => Some(Self::Xlsx),
            [0, 0, 0x27, 0x0a, ..] => Some(Self::Shapefile),
            [0, 0, ..] if has(b"OSMHeader") => Some(Self::OsmPbf),
            _ => start.starts_with(b"SQLite format 3\0").then_some(Self::GeoPackage),
        }
    }

    pub(crate) fn from_text(start: &str) -> Self {
        let start = start.trim_start();
        let is_comment =
            |line: &&str| line.trim().is_empty() || line.split_whitespace().next() == Some("c");
        let first_statement = start.lines().find(|line| !is_comment(line)).unwrap_or_default();
        if start.starts_with('{') {
            Self::Json
        } else if start.starts_with(['<', '~'])
            && (start.contains("<NUMBER OF") || start.contains("<END OF METADATA>"))
        {
            Self::Tntp
        } else if super::foreign::root_element(start) == Some("kml") {
            Self::Kml
        } else if start.starts_with('<') && start.contains("<osm") && !start.contains("<graphml") {
            Self::Osm
        } else if start.starts_with("<?xml")
            || (start.starts_with('<') && start.contains("<graphml"))
        {
            Self::GraphMl
        } else if first_statement.split_whitespace().take(2).eq(["p", "sp"]) {
            Self::Dimacs
        } else {
            Self::Table
        }
    }
}
