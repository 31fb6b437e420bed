//! KML and KMZ, as lines on a map.

use std::io::Cursor;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::draft::Draft;
use super::error::{ReadError, quoted};
use super::input::{Body, Input, within_limit};
use super::lines::{Line, Lines, Vertex};
use super::options::ReadOptions;
use super::records::{Place, Record};
use super::text::Text;
use super::xml::resolve;
use crate::limits::{MAX_EXPANSION, MAX_NESTING, MAX_RECORD_BYTES, MAX_WORKBOOK_BYTES};

struct Document {
    lines: Lines,
    /// The tag of each open element, with its `name` attribute.
    open: Vec<(String, String)>,
    text: String,
    /// The parts and the properties of the placemark in hand.
    parts: Vec<Line>,
    properties: Record,
    /// Whether the geometry in hand is off the ground. Otherwise its heights mean nothing.
    has_heights: bool,
    placemarks: usize,
    links: usize,
    /// The attribute that a placemark's name is.
    name_key: &'static str,
}

/// The document of a KMZ archive, which is `doc.kml` or else its first `.kml` file.
fn unzipped(bytes: &[u8]) -> Result<Vec<u8>, ReadError> {
    let damaged = |error| ReadError::new(format!("this is not a readable KMZ archive: {error}"));
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    for index in archive.index_for_name("doc.kml").into_iter().chain(0..archive.len()) {
        let member = archive.by_index(index).map_err(damaged)?;
        if member.name_raw().to_ascii_lowercase().ends_with(b".kml") {
            return within_limit(
                member,
                &mut (bytes.len() as u64 * MAX_EXPANSION)
                    .clamp(MAX_RECORD_BYTES, MAX_WORKBOOK_BYTES),
            );
        }
    }
    Err(ReadError::new("the archive holds no .kml file"))
}

pub(super) fn read(
    input: &mut Input<'_>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    let mut document = Document {
        lines: Lines::new(options),
        open: Vec::new(),
        text: String::new(),
        parts: Vec::new(),
        properties: Record::new(),
        has_heights: false,
        placemarks: 0,
        links: 0,
        name_key: if options.name_column.as_deref() == Some("name") { "name" } else { "id" },
    };
    match &mut input.body {
        Body::Text(text) => document.scan(text)?,
        Body::Binary(..) => document
            .scan(&mut Text::new(Box::new(Cursor::new(unzipped(&input.bytes()?)?)), None)?)?,
    }
    if document.links > 0 {
        let cause = format!(
            "it links to {} other files, which were not read; open it in Google Earth and save their contents",
            document.links
        );
        if document.placemarks == 0 {
            return Err(ReadError::new(cause));
        }
        draft.findings.remark(cause);
    }
    document.lines.finish(draft, Some("CRS84".to_owned()), options)
}

/// Positions are `x,y` or `x,y,z`, with white space between them, and by some writers after each comma.
fn vertices(text: &str) -> Result<Line, ReadError> {
    let tight = Vec::from_iter(text.split(',').map(str::trim)).join(",");
    let vertex = |position: &str| match position
        .split(',')
        .map(str::parse)
        .collect::<Result<Vec<f64>, _>>()
        .as_deref()
    {
        Ok(&[x, y]) => Ok(Vertex { point: [x, y], height: None }),
        Ok(&[x, y, height]) => Ok(Vertex { point: [x, y], height: Some(height) }),
        _ => Err(ReadError::new(format!(
            "the position {} is not longitude,latitude",
            quoted(position)
        ))),
    };
    tight.split_whitespace().map(vertex).collect()
}

impl Document {
    fn scan(&mut self, text: &mut Text<'_>) -> Result<(), ReadError> {
        let (mut reader, mut buffer) = (Reader::from_reader(text), Vec::new());
        reader.config_mut().expand_empty_elements = true;
        loop {
            buffer.clear();
            let (event, line) = (reader.read_event_into(&mut buffer), reader.get_ref().line());
            let mut append = |text: &str| self.text.push_str(text);
            let handled = match event {
                Ok(Event::Eof) if self.open.is_empty() => return Ok(()),
                Ok(Event::Eof) => {
                    Err(ReadError::new("the file ends before </kml>, so it was cut short"))
                }
                Ok(Event::Start(start)) => self.start(&start),
                Ok(Event::End(_)) => {
                    reader.get_ref().meter.record_done();
                    self.end(line)
                }
                Ok(Event::Text(text)) => Ok(text.xml10_content()).map(|text| append(&text)),
                Ok(Event::CData(text)) => Ok(text.xml10_content()).map(|text| append(&text)),
                Ok(Event::GeneralRef(reference)) => resolve(&reference).map(|text| append(&text)),
                Ok(_) => Ok(()),
                Err(error) => Err(ReadError::from_xml(error)),
            };
            handled.map_err(|error| error.at_line(line))?;
        }
    }

    fn start(&mut self, start: &BytesStart<'_>) -> Result<(), ReadError> {
        if self.open.len() == MAX_NESTING {
            return Err(ReadError::new(format!(
                "elements are nested deeper than the limit of {MAX_NESTING}"
            )));
        }
        let name = start.try_get_attribute("name").map_err(ReadError::from_xml)?;
        let name = name
            .map(|name| name.normalized_value(XmlVersion::Implicit1_0).map(String::from))
            .transpose()
            .map_err(ReadError::from_xml)?;
        let tag = start.local_name().as_ref().to_owned();
        match tag.as_str() {
            "Placemark" => (self.parts, self.properties) = Default::default(),
            "LineString" => self.has_heights = false,
            "NetworkLink" => self.links += 1,
            _ => {}
        }
        self.text.clear();
        self.open.push((tag, name.unwrap_or_default()));
        Ok(())
    }

    fn end(&mut self, line: u64) -> Result<(), ReadError> {
        let Some((tag, name)) = self.open.pop() else { return Ok(()) };
        let text = std::mem::take(&mut self.text);
        let (parent, parent_name) =
            self.open.last().map_or(("", ""), |(tag, name)| (tag.as_str(), name.as_str()));
        let shape = if self.lines.wants_points { "Point" } else { "LineString" };
        match (parent, tag.as_str()) {
            ("Placemark", "name") => self.properties.push((self.name_key.to_owned(), text)),
            ("Data", "value") => self.properties.push((parent_name.to_owned(), text)),
            (_, "SimpleData") => self.properties.push((name, text)),
            ("LineString", "altitudeMode") => self.has_heights = !text.trim().starts_with("clamp"),
            (_, "coordinates") if parent == shape => self.parts.push(vertices(&text)?),
            (_, "LineString") if !self.has_heights => {
                self.parts.last_mut().into_iter().flatten().for_each(|vertex| vertex.height = None)
            }
            (_, "Placemark") => {
                let place = Place { index: self.placemarks, line: Some(line) };
                let properties =
                    self.properties.iter().map(|(key, value)| (key.as_str(), value.as_str()));
                self.lines.add(place, std::mem::take(&mut self.parts), properties)?;
                self.placemarks += 1;
            }
            _ => {}
        }
        Ok(())
    }
}
