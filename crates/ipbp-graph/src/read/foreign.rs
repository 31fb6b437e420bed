//! Well-known formats that are not read, and how to convert each.

use super::error::ReadError;

const UNPACK: &str = "unpack it first";
const AS_CSV: &str = "save its table as CSV";
const WITH_GDAL: &str =
    "open it in QGIS and export its lines as a GeoPackage, or run ogr2ogr lines.gpkg FILE";

/// The first bytes of each binary format, its name, and what to do.
const BINARY: [(&[u8], &str, &str); 13] = [
    (b"\xfd7zXZ\0", "xz data", UNPACK),
    (b"\x28\xb5\x2f\xfd", "Zstandard data", UNPACK),
    (b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", UNPACK),
    (b"Rar!\x1a\x07", "a RAR archive", UNPACK),
    (b"%PDF-", "a PDF document", "ask for the spreadsheet that it was printed from"),
    (b"PAR1\x15", "a Parquet file", "save it as CSV, or give it to the Python package as a frame"),
    (b"\0\x01\0\0Standard ", "an Access database", AS_CSV),
    (b"fgb\x03fgb", "a FlatGeobuf file", WITH_GDAL),
    (b"AutoCAD Binary DXF", "a DXF drawing", WITH_GDAL),
    (b"\xff\xe0\x04o5m2", "an o5m file", "run osmium cat FILE -o map.osm.pbf"),
    (b"\x89PNG", "a picture", "give the table or the lines that it shows"),
    (b"\xff\xd8\xff", "a picture", "give the table or the lines that it shows"),
    (b"ARROW1\0", "an Arrow file", AS_CSV),
];

fn named(name: &str, advice: &str) -> ReadError {
    ReadError::new(format!("this is {name}, which is not read; {advice}"))
}

pub(super) fn by_magic(start: &[u8]) -> Option<ReadError> {
    match start {
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => {
            Some(named("bzip2 data", "unpack it with bunzip2"))
        }
        [b'A', b'C', b'1', b'0', _, _, 0, ..] => {
            Some(named("a DWG drawing", &format!("save it as DXF, {WITH_GDAL}")))
        }
        _ => BINARY
            .iter()
            .find(|(magic, ..)| start.starts_with(magic))
            .map(|(_, name, advice)| named(name, advice)),
    }
}

/// The name of an XML document's first element, without its prefix.
pub(super) fn root_element(text: &str) -> Option<&str> {
    let mut tags = text.trim_start().strip_prefix('<')?.split('<');
    let tag = tags.find(|tag| tag.starts_with(char::is_alphabetic))?;
    tag.split([' ', '\n', '\t', '>', '/']).next()?.rsplit(':').next()
}

pub(super) fn by_text(start: &str) -> Option<ReadError> {
    // A drawing is pairs of lines, and may begin with comments, whose code is 999.
    let lines = Vec::from_iter(start.lines().take(40).map(str::trim));
    let head = &start[..start.floor_char_boundary(400)];
    let (name, advice) = match root_element(start) {
        Some("gpx") => {
            ("a GPX file", "run ogr2ogr lines.gpkg FILE tracks, or export its tracks from QGIS")
        }
        Some("FeatureCollection") => ("a GML file", WITH_GDAL),
        Some("osmChange") => ("a file of changes to OpenStreetMap", "give a plain extract"),
        Some("html" | "HTML") => (
            "a web page",
            "if it shows a table, open it in a spreadsheet program and save it as .xlsx",
        ),
        Some("Workbook") => ("an Excel 2003 XML workbook", "save it as .xlsx"),
        _ if lines.chunks(2).find(|pair| pair[0] != "999") == Some(&["0", "SECTION"]) => {
            ("a DXF drawing", WITH_GDAL)
        }
        _ if !head.trim_start().starts_with('{') => return None,
        _ if head.contains("\"osm3s\"") && start.contains("\"elements\"") => {
            ("Overpass's JSON", "ask Overpass for [out:xml]")
        }
        _ if head.replace(' ', "").contains("\"type\":\"Topology\"") => {
            ("a TopoJSON file", WITH_GDAL)
        }
        _ if head.contains("\"esriGeometry") => ("Esri's JSON", "ask the server for f=geojson"),
        _ => return None,
    };
    Some(named(name, advice))
}
