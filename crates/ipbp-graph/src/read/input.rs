//! An opened input: decompressed, decoded, and of a known format.

use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};
use std::path::{Path, PathBuf};

use super::error::ReadError;
use super::findings::Findings;
use super::foreign;
use super::format::Format;
use super::options::ReadOptions;
use super::text::Text;
use crate::limits::{MAX_EXPANSION, MAX_WORKBOOK_BYTES};

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

pub(super) enum Body<'a> {
    Text(Box<Text<'a>>),
    Binary(Box<dyn Read + 'a>, Format),
}

/// An input that is ready for a reader.
pub struct Input<'a> {
    name: String,
    format: Format,
    /// The file on disk, which some formats read twice, or have others beside.
    pub(super) path: Option<PathBuf>,
    pub(super) body: Body<'a>,
    pub(super) findings: Findings,
}

fn not_text() -> ReadError {
    ReadError::new("this is an archive, a workbook or a binary map, where text is expected")
}

/// The first bytes of a stream, and the whole stream.
fn peek<'a>(mut source: Box<dyn Read + 'a>) -> io::Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let mut start = Vec::new();
    source.by_ref().take(128).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}

fn open_body<'a>(source: Box<dyn Read + 'a>, options: &ReadOptions) -> Result<Body<'a>, ReadError> {
    let (start, source) = match peek(source)? {
        #[cfg(feature = "gzip")]
        (start, source) if start.starts_with(GZIP_MAGIC) => {
            peek(Box::new(super::gzip::Gunzip::new(source)))?
        }
        #[cfg(not(feature = "gzip"))]
        (start, _) if start.starts_with(GZIP_MAGIC) => return Err(ReadError::feature_off("gzip")),
        plain => plain,
    };
    match (start.as_slice(), Format::from_magic(&start)) {
        ([], _) => Err(ReadError::new("the file is empty")),
        (_, Some(format)) => Ok(Body::Binary(source, format)),
        _ if let Some(error) = foreign::by_magic(&start) => Err(error),
        _ => Ok(Body::Text(Box::new(Text::new(source, options.encoding.as_deref())?))),
    }
}

impl<'a> Input<'a> {
    /// Opens a file.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, ReadError> {
        let name = path.as_ref().display().to_string();
        let file = File::open(&path).map_err(|error| ReadError::from(error).in_file(&name))?;
        let (size, path) =
            (file_size(&file), Some(path.as_ref().to_owned()).filter(|path| path.is_file()));
        let input = Self { path, ..Self::new(file, &name, options)? };
        let is_loaded_whole =
            matches!(input.body, Body::Binary(_, format) if format != Format::OsmPbf);
        if is_loaded_whole && size > MAX_WORKBOOK_BYTES {
            return Err(past_the_limit().in_file(&name));
        }
        Ok(input)
    }

    /// Takes any stream. `name` goes into messages, and its ending tells the format where it can.
    pub fn new(
        source: impl Read + 'a,
        name: &str,
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        let body = open_body(Box::new(source), options).map_err(|error| error.in_file(name))?;
        let format = match (&body, options.input_format.or(Format::from_file_name(name))) {
            (Body::Binary(_, Format::Xlsx), Some(Format::Shapefile)) => Format::Shapefile,
            (Body::Binary(_, Format::Xlsx), Some(Format::Kml)) => Format::Kml,
            (Body::Binary(_, format), _) => *format,
            (Body::Text(_), Some(format)) if !format.is_binary() => format,
            (Body::Text(text), _) => Format::from_text(text.preview()),
        };
        if let Body::Text(text) = &body
            && let Some(error) = foreign::by_text(text.preview())
        {
            return Err(error.in_file(name));
        }
        Ok(Self { name: name.to_owned(), format, path: None, body, findings: Findings::default() })
    }

    /// The name that it was opened with.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The format that it will be read as. JSON and GeoJSON are told apart while reading.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Some thousands of characters from the start of a text that has not been read yet.
    pub fn preview(&self) -> &str {
        match &self.body {
            Body::Text(text) => text.preview(),
            Body::Binary(..) => "",
        }
    }

    /// What was assumed or passed over in reading it so far. Each names the file.
    pub fn notices(&self) -> Vec<String> {
        self.findings().notices(&self.name)
    }

    /// How it has been read so far.
    #[doc(hidden)]
    pub fn findings(&self) -> Findings {
        let code_page = if let Body::Text(text) = &self.body { text.code_page } else { None };
        let mut findings = Findings::default();
        findings.guesses(code_page.map(|page| {
            format!(
                "it is not UTF-8, so it was read as {}; if names look wrong, use --encoding",
                page.name()
            )
        }));
        findings.append(self.findings.clone());
        findings
    }

    /// Calls `on_line` with the number and the trimmed text of each line that is not blank.
    pub fn for_each_line(
        &mut self,
        mut on_line: impl FnMut(u64, &str) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        let mut read = |text: &mut Text<'_>| {
            let (mut line, mut number) = (String::new(), 0);
            while text.read_line(&mut line)? > 0 {
                number += 1;
                text.meter.record_done();
                let content = trim_cell(&line);
                if !content.is_empty() {
                    on_line(number, content).map_err(|error| error.at_line(number))?;
                }
                line.clear();
            }
            Ok(())
        };
        self.text().and_then(&mut read).map_err(|error| error.in_file(&self.name))
    }

    /// The decompressed and decoded text, for a reader of the caller's own.
    /// No limit on the length of a line applies to it.
    pub fn into_text(self) -> Result<impl BufRead + 'a, ReadError> {
        let Body::Text(mut text) = self.body else { return Err(not_text().in_file(&self.name)) };
        text.record_limit = u64::MAX;
        Ok(text)
    }

    /// All of a binary file, up to the limit on a workbook.
    pub(super) fn bytes(&mut self) -> Result<Vec<u8>, ReadError> {
        let Body::Binary(source, _) = &mut self.body else {
            return Err(ReadError::new("this is text"));
        };
        within_limit(source, &mut { MAX_WORKBOOK_BYTES })
    }

    pub(super) fn text(&mut self) -> Result<&mut Text<'a>, ReadError> {
        match &mut self.body {
            Body::Text(text) => Ok(text),
            Body::Binary(..) => Err(not_text()),
        }
    }
}

pub(super) fn file_size(file: &File) -> u64 {
    file.metadata().map_or(0, |facts| facts.len())
}

pub(super) fn past_the_limit() -> ReadError {
    ReadError::new(format!(
        "it is past the limit of {} GiB, or expands to over {MAX_EXPANSION} times its size",
        MAX_WORKBOOK_BYTES >> 30
    ))
}

/// Reads to the end, and takes that off the bytes that are `allowed`.
pub(super) fn within_limit(source: impl Read, allowed: &mut u64) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    let count = source.take(*allowed + 1).read_to_end(&mut bytes)? as u64;
    *allowed = allowed.checked_sub(count).ok_or_else(past_the_limit)?;
    Ok(bytes)
}

/// Trims white space, and the invisible marks that editors and exports leave beside it.
#[inline]
pub(super) fn trim_cell(text: &str) -> &str {
    if is_trimmed(text) {
        return text;
    }
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
    })
}

/// A quick test that most cells pass. Those that fail it may still need no trimming.
#[inline]
pub(super) fn is_trimmed(text: &str) -> bool {
    [text.as_bytes().first(), text.as_bytes().last()]
        .into_iter()
        .all(|end| end.is_none_or(u8::is_ascii_graphic))
}
