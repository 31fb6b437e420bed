//! The largest input that is accepted. Later releases may raise these.

/// Nodes in a network.
pub const MAX_NODES: usize = 100_000_000;

/// Arcs in a network. A two-way arc counts once.
pub const MAX_ARCS: usize = 200_000_000;

/// Bytes in one node name or arc id.
pub const MAX_NAME_BYTES: usize = 4096;

/// Significant digits in a number.
pub const MAX_DIGITS: u32 = 38;

/// A number other than zero lies between 10 to the minus this and 10 to this.
pub const MAX_EXPONENT: i32 = 100;

/// Bytes in one line of a table, or in one JSON or XML record.
pub const MAX_RECORD_BYTES: u64 = 16 << 20;

/// Levels of nesting in JSON or XML.
pub const MAX_NESTING: usize = 128;

/// Bytes that gzip input may expand to.
pub const MAX_DECOMPRESSED_BYTES: u64 = 16 << 30;

/// How many times its own size gzip input may expand to, once past [`MAX_RECORD_BYTES`].
pub const MAX_EXPANSION: u64 = 200;

/// Bytes that a workbook, a GeoPackage or a shapefile may take, zipped or unzipped.
pub const MAX_WORKBOOK_BYTES: u64 = 1 << 30;

/// Points on the ways that are kept from an OpenStreetMap file.
pub const MAX_WAY_POINTS: usize = 1_000_000_000;
