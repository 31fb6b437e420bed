//! A GeoPackage's layer, as lines on a map.

use geozero::error::GeozeroError;
use geozero::wkb::process_gpkg_geom;
use geozero::{CoordDimensions, GeomProcessor};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB};

use super::draft::Draft;
use super::error::ReadError;
use super::input::Input;
use super::lines::reference_system::LOCAL_GRID;
use super::lines::{Line, Lines, Vertex, layers};
use super::options::ReadOptions;
use super::records::Place;
use crate::limits::MAX_NESTING;

/// Only tables are read, since a view is a program that may never end.
const LAYERS: &str = "
    SELECT g.table_name, g.column_name,
        CASE WHEN g.srs_id = -1 THEN ?1
             WHEN s.srs_id IS NULL OR s.srs_id <= 0 THEN NULL
             WHEN upper(s.organization) = 'EPSG' THEN 'urn:ogc:def:crs:EPSG::' || s.organization_coordsys_id
             ELSE s.definition END
    FROM gpkg_geometry_columns g LEFT JOIN gpkg_spatial_ref_sys s USING (srs_id)
    WHERE (upper(g.geometry_type_name) LIKE '%POINT') = ?2 AND upper(g.geometry_type_name) NOT LIKE '%POLYGON'
    ORDER BY g.table_name";

fn damaged(error: impl std::fmt::Display) -> ReadError {
    ReadError::new(format!("this is not a readable GeoPackage: {error}"))
}

pub(super) fn read(
    input: &mut Input<'_>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    let mut bytes = input.bytes()?;
    // These two bytes would have SQLite look for a write-ahead log, which a copy in memory lacks.
    bytes.iter_mut().skip(18).take(2).for_each(|version| *version = 1);
    let log = input
        .path
        .as_ref()
        .and_then(|path| std::fs::metadata(format!("{}-wal", path.display())).ok());
    if log.is_some_and(|log| log.len() > 0) {
        draft.findings.remark(
            "a program has it open, and its latest edits were not read; close it there first"
                .to_owned(),
        );
    }
    let mut database = Connection::open_in_memory().map_err(damaged)?;
    database
        .deserialize_read_exact(MAIN_DB, bytes.as_slice(), bytes.len(), true)
        .map_err(damaged)?;
    drop(bytes);
    database
        .set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)
        .map_err(damaged)?;

    let mut listing = database.prepare(LAYERS).map_err(damaged)?;
    // The standard keeps -1 for a grid of which nothing is known.
    let local_grid = (!options.has_older_rules()).then_some(LOCAL_GRID);
    let found = listing.query_map((local_grid, options.wants_points), |row| {
        <(String, String, Option<String>)>::try_from(row)
    });
    let found: Vec<_> = found.and_then(Iterator::collect).map_err(damaged)?;
    let names: Vec<&str> = found.iter().map(|layer| layer.0.as_str()).collect();
    let (table, column, system) = &found[layers::choose(&names, options)?];

    let mut features = database
        .prepare(&format!("SELECT * FROM \"{}\"", table.replace('"', "\"\"")))
        .map_err(damaged)?;
    let keys = column_names(&database, table).map_err(damaged)?;
    let geometry = keys.iter().position(|key| key.eq_ignore_ascii_case(column));
    let geometry = geometry.ok_or_else(|| damaged("its layer lacks the column of geometries"))?;
    let (mut rows, mut lines, mut index) =
        (features.query([]).map_err(damaged)?, Lines::new(options), 0);
    let is_wanted = Vec::from_iter(keys.iter().map(|key| lines.wants(key)));
    while let Some(row) = rows.next().map_err(damaged)? {
        let in_feature =
            |error: ReadError| ReadError::new(format!("the feature at index {index}: {error}"));
        let mut parts = Parts { wants_points: options.wants_points, ..Parts::default() };
        if let ValueRef::Blob(blob) = row.get_ref(geometry).map_err(damaged)? {
            process_gpkg_geom(&mut in_one_byte_order(blob).as_slice(), &mut parts).map_err(
                |error| in_feature(ReadError::new(format!("its geometry is not read: {error}"))),
            )?;
        }
        let value = |key: usize| {
            row.get_ref(key).ok().filter(|_| is_wanted[key]).map_or(String::new(), text)
        };
        let values: Vec<String> = (0..keys.len()).map(value).collect();
        let properties =
            keys.iter().zip(&values).map(|(key, value)| (key.as_str(), value.as_str()));
        lines.add(Place { index, line: None }, parts.lines, properties).map_err(in_feature)?;
        index += 1;
    }
    lines.finish(draft, system.clone(), options)
}

/// A header and its geometry each have a byte order, and the parser takes the header's for both.
/// None of the header's numbers is used, so it is given the geometry's.
fn in_one_byte_order(blob: &[u8]) -> Vec<u8> {
    const ENVELOPE_BYTES: [usize; 5] = [0, 32, 48, 48, 64];
    let mut blob = blob.to_vec();
    let envelope = blob.get(3).and_then(|flags| ENVELOPE_BYTES.get(usize::from(flags >> 1 & 7)));
    if let Some(&order) = envelope.and_then(|bytes| blob.get(8 + bytes)) {
        blob[3] = blob[3] & !1 | order & 1;
    }
    blob
}

/// Asked for as values, since a statement's own list of names panics on one that is not UTF-8.
fn column_names(database: &Connection, table: &str) -> rusqlite::Result<Vec<String>> {
    let mut names = database.prepare("SELECT name FROM pragma_table_xinfo(?) WHERE hidden <> 1")?;
    names.query_map([table], |row| row.get_ref(0).map(text))?.collect()
}

fn text(value: ValueRef<'_>) -> String {
    match value {
        ValueRef::Integer(number) => number.to_string(),
        ValueRef::Real(number) => number.to_string(),
        ValueRef::Text(bytes) => String::from_utf8_lossy(bytes).into_owned(),
        ValueRef::Null | ValueRef::Blob(_) => String::new(),
    }
}

/// Collects a geometry's lines. A polygon's rings are not lines.
#[derive(Default)]
struct Parts {
    lines: Vec<Line>,
    wants_points: bool,
    is_in_line: bool,
    polygons: usize,
    collections: usize,
}

type Step = geozero::error::Result<()>;

impl GeomProcessor for Parts {
    fn dimensions(&self) -> CoordDimensions {
        CoordDimensions::xyz()
    }

    fn coordinate(
        &mut self,
        x: f64,
        y: f64,
        height: Option<f64>,
        _: Option<f64>,
        _: Option<f64>,
        _: Option<u64>,
        _: usize,
    ) -> Step {
        let vertex = Vertex { point: [x, y], height: height.filter(|height| !height.is_nan()) };
        if self.wants_points {
            self.lines.push(vec![vertex]);
        } else if let Some(line) = self.lines.last_mut().filter(|_| self.is_in_line) {
            line.push(vertex);
        }
        Ok(())
    }

    fn linestring_begin(&mut self, _: bool, _: usize, _: usize) -> Step {
        self.is_in_line = self.polygons == 0;
        self.lines.push(Line::new());
        Ok(())
    }

    fn linestring_end(&mut self, _: bool, _: usize) -> Step {
        self.is_in_line = false;
        Ok(())
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Step {
        self.polygons += 1;
        Ok(())
    }

    fn polygon_end(&mut self, _: bool, _: usize) -> Step {
        self.polygons -= 1;
        Ok(())
    }

    fn circularstring_begin(&mut self, _: usize, _: usize) -> Step {
        Err(GeozeroError::Geometry(
            "it has a circular arc; convert curves to straight segments".to_owned(),
        ))
    }

    fn geometrycollection_begin(&mut self, _: usize, _: usize) -> Step {
        self.collections += 1;
        if self.collections > MAX_NESTING {
            return Err(GeozeroError::Geometry(format!("it has over {MAX_NESTING} collections")));
        }
        Ok(())
    }
}
