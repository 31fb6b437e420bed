//! A shapefile, loose or zipped, as lines on a map.

mod attributes;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Cursor;
use std::path::Path;

use shapefile::{Shape, ShapeReader};

use crate::limits::{MAX_EXPANSION, MAX_RECORD_BYTES, MAX_WORKBOOK_BYTES};
use crate::read::draft::Draft;
use crate::read::error::ReadError;
use crate::read::input::{Input, file_size, past_the_limit, within_limit};
use crate::read::lines::{Line, Lines, Vertex, layers};
use crate::read::options::ReadOptions;
use crate::read::records::Place;
use attributes::Attributes;

/// The shapes, the attributes, the reference system, the code page and the index.
const ENDINGS: [&str; 5] = ["shp", "dbf", "prj", "cpg", "shx"];
type Files = [Option<Vec<u8>>; 5];

const HEADER_BYTES: usize = 100;

/// The types of shape that are lines: flat, with heights, and with measures.
const LINE_TYPES: [u32; 3] = [3, 13, 23];
const POINT_TYPES: [u32; 3] = [1, 11, 21];

fn damaged(error: impl std::fmt::Display) -> ReadError {
    ReadError::new(format!("this is not a readable shapefile: {error}"))
}

fn word(bytes: &[u8], at: usize) -> Option<[u8; 4]> {
    bytes.get(at..)?.first_chunk().copied()
}

fn is_wanted(shapes: &[u8], options: &ReadOptions) -> bool {
    let types = if options.wants_points { POINT_TYPES } else { LINE_TYPES };
    word(shapes, 32).is_some_and(|kind| types.contains(&u32::from_le_bytes(kind)))
}

fn beside(path: Option<&Path>, shapes: Vec<u8>) -> Result<Files, ReadError> {
    let mut files: Files = [Some(shapes), None, None, None, None];
    for (file, ending) in files.iter_mut().zip(ENDINGS).skip(1) {
        let open = |ending: String| File::open(path?.with_extension(ending)).ok();
        let found = open(ending.to_owned()).or_else(|| open(ending.to_uppercase()));
        if found.as_ref().is_some_and(|found| file_size(found) > MAX_WORKBOOK_BYTES) {
            return Err(past_the_limit());
        }
        *file = found.map(|found| within_limit(found, &mut { MAX_WORKBOOK_BYTES })).transpose()?;
    }
    Ok(files)
}

fn unzipped(bytes: &[u8], options: &ReadOptions) -> Result<Files, ReadError> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut allowed =
        (bytes.len() as u64 * MAX_EXPANSION).clamp(MAX_RECORD_BYTES, MAX_WORKBOOK_BYTES);
    // For each path without its ending, the positions of its members.
    let mut members: BTreeMap<String, [Option<usize>; 5]> = BTreeMap::new();
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        let Some((stem, ending)) = name.rsplit_once('.') else { continue };
        let Some(kind) = ENDINGS.iter().position(|known| known.eq_ignore_ascii_case(ending)) else {
            continue;
        };
        if kind > 0
            || is_wanted(
                &within_limit(std::io::Read::take(member, HEADER_BYTES as u64), &mut allowed)?,
                options,
            )
        {
            members.entry(stem.to_owned()).or_default()[kind] = Some(index);
        }
    }
    let found: Vec<_> = members.iter().filter(|(_, positions)| positions[0].is_some()).collect();
    let names: Vec<&str> = found.iter().filter_map(|(stem, _)| stem.rsplit('/').next()).collect();
    let mut files = Files::default();
    for (file, position) in files.iter_mut().zip(found[layers::choose(&names, options)?].1) {
        let member =
            position.map(|position| archive.by_index(position)).transpose().map_err(damaged)?;
        *file = member.map(|member| within_limit(member, &mut allowed)).transpose()?;
    }
    Ok(files)
}

/// The records that the index lists, in its order. An editor leaves the old ones in the file, and may put new ones at its end.
fn indexed(shapes: &[u8], index: &[u8]) -> Option<Vec<u8>> {
    let offset =
        |bytes: &[u8], at: usize| word(bytes, at).map(|word| 2 * u32::from_be_bytes(word) as usize);
    let mut kept = shapes.get(..HEADER_BYTES)?.to_vec();
    for entry in index.get(HEADER_BYTES..)?.chunks_exact(8) {
        let start = offset(entry, 0).filter(|&start| start >= HEADER_BYTES)?;
        kept.extend(shapes.get(start..start + 8 + offset(shapes, start + 4)?)?);
        (kept.len() <= shapes.len()).then_some(())?;
    }
    let length = u32::try_from(kept.len() / 2).ok()?;
    kept[24..28].copy_from_slice(&length.to_be_bytes());
    Some(kept)
}

/// Refuses counts that a record cannot hold, since the parser allocates by them.
fn check_counts(shapes: &[u8]) -> Option<()> {
    let mut rest = shapes.get(HEADER_BYTES..)?;
    (2 * u32::from_be_bytes(word(shapes, 24)?) as usize == shapes.len()).then_some(())?;
    while !rest.is_empty() {
        let record;
        (record, rest) =
            rest.split_at_checked(8 + 2 * u32::from_be_bytes(word(rest, 4)?) as usize)?;
        let number = |at: usize| word(record, at).map(|word| u32::from_le_bytes(word) as usize);
        if number(8)? > 0 && !POINT_TYPES.contains(&(number(8)? as u32)) {
            let (parts, points) = (number(44)?, number(48)?);
            (LINE_TYPES.contains(&(number(8)? as u32))
                && 52 + 4 * parts + 16 * points <= record.len())
            .then_some(())?;
            let starts: Vec<usize> = (0..parts)
                .map(|part| number(52 + 4 * part))
                .chain([Some(points)])
                .collect::<Option<_>>()?;
            (starts[0] == 0 && starts.is_sorted()).then_some(())?;
        }
    }
    Some(())
}

fn parts_of(shape: Shape) -> Vec<Line> {
    fn convert<P>(parts: &[Vec<P>], vertex: impl Fn(&P) -> (f64, f64, Option<f64>)) -> Vec<Line> {
        let vertices = |part: &Vec<P>| {
            part.iter()
                .map(&vertex)
                .map(|(x, y, height)| Vertex { point: [x, y], height })
                .collect()
        };
        parts.iter().map(vertices).collect()
    }
    let single = |x, y| vec![vec![Vertex { point: [x, y], height: None }]];
    match shape {
        Shape::Point(point) => single(point.x, point.y),
        Shape::PointM(point) => single(point.x, point.y),
        Shape::PointZ(point) => single(point.x, point.y),
        Shape::Polyline(line) => convert(line.parts(), |point| (point.x, point.y, None)),
        Shape::PolylineM(line) => convert(line.parts(), |point| (point.x, point.y, None)),
        Shape::PolylineZ(line) => convert(line.parts(), |point| (point.x, point.y, Some(point.z))),
        _ => Vec::new(),
    }
}

/// The code page of the attributes: the user's, that of the `.cpg` file, or else a guess.
fn encoding(
    table: &[u8],
    stated: Option<&[u8]>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> &'static encoding_rs::Encoding {
    let stated = stated
        .map(|label| String::from_utf8_lossy(label).trim().trim_start_matches("ANSI ").to_owned());
    let named = |label: String| {
        let labels = [label.clone(), format!("cp{label}"), format!("iso{label}")];
        labels.iter().find_map(|label| encoding_rs::Encoding::for_label(label.as_bytes()))
    };
    options.encoding.clone().or(stated).and_then(named).unwrap_or_else(|| {
        let start =
            word(table, 8).map_or(0, |[low, high, ..]| u16::from_le_bytes([low, high]).into());
        if str::from_utf8(table.get(start..).unwrap_or_default()).is_ok() {
            return encoding_rs::UTF_8;
        }
        draft.findings.guess(
            "its attributes were read as windows-1252; if names look wrong, use --encoding"
                .to_owned(),
        );
        encoding_rs::WINDOWS_1252
    })
}

pub(super) fn read(
    input: &mut Input<'_>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    let bytes = input.bytes()?;
    let files = if bytes.starts_with(b"PK") {
        unzipped(&bytes, options)
    } else {
        beside(input.path.as_deref(), bytes)
    };
    let [shapes, table, system, code_page, index] = files?;
    let shapes = shapes
        .filter(|shapes| is_wanted(shapes, options))
        .ok_or_else(|| ReadError::new(format!("its shapes are not {}", options.features())))?;
    let shapes = match index.filter(|_| !options.has_older_rules()) {
        Some(index) => indexed(&shapes, &index)
            .ok_or_else(|| damaged("it is cut short, or its .shx file is that of another"))?,
        None => shapes,
    };
    check_counts(&shapes)
        .ok_or_else(|| damaged("it is cut short, or a record's counts are wrong"))?;
    let mut lines = Lines::new(options);
    let encoding =
        table.as_ref().map(|table| encoding(table, code_page.as_deref(), options, draft));
    let table = table
        .zip(encoding)
        .map(|(table, encoding)| {
            Attributes::new(table, encoding, options, |key| lines.wants(key))
                .ok_or_else(|| damaged("its .dbf file is cut short"))
        })
        .transpose()?;
    draft.findings.remarks(
        table
            .is_none()
            .then(|| "it was read without its .dbf file, which is not beside it".to_owned()),
    );
    draft.findings.guesses((system.is_none() && options.crs.is_none()).then(|| {
        "it was read without its .prj file, which is not beside it, so small coordinates are taken \
         for degrees; --crs names its reference system, or a local grid's unit"
            .to_owned()
    }));

    let (mut reader, mut count) = (ShapeReader::new(Cursor::new(&shapes)).map_err(damaged)?, 0);
    for (index, shape) in reader.iter_shapes().enumerate() {
        count += 1;
        // A deleted row's shape is still in its place.
        let Some(row) = table.as_ref().map_or(Some(Vec::new()), |table| table.row(index)) else {
            continue;
        };
        let properties = row.iter().map(|(key, value)| (*key, value.as_str()));
        lines
            .add(Place { index, line: None }, parts_of(shape.map_err(damaged)?), properties)
            .map_err(|error| ReadError::new(format!("the feature at index {index}: {error}")))?;
    }
    if let Some(rows) = table.map(|table| table.row_count).filter(|&rows| rows != count) {
        return Err(damaged(format!("it has {count} shapes, and {rows} rows of attributes")));
    }
    lines.finish(
        draft,
        system.map(|text| String::from_utf8_lossy(&text).trim().to_owned()),
        options,
    )
}
