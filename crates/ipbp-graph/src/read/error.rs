//! What is wrong with a file, and where.

use std::{fmt, io};

use crate::error::BuildError;

/// A fault in an input. It displays as `file, line 3: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError(Box<Fault>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Fault {
    file: Option<String>,
    line: Option<u64>,
    cause: String,
}

impl ReadError {
    /// A fault with no place yet. Return one from a reader's callback, and the reader adds it.
    pub fn new(cause: impl Into<String>) -> Self {
        Self(Box::new(Fault { file: None, line: None, cause: cause.into() }))
    }

    /// Sets the line, from 1, unless it is set.
    #[must_use]
    pub fn at_line(mut self, line: u64) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// Sets the file's name, unless it is set.
    #[must_use]
    pub fn in_file(mut self, name: &str) -> Self {
        self.0.file.get_or_insert_with(|| name.to_owned());
        self
    }

    /// The line, or the row of a workbook, where one is at fault.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The cause alone.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    pub(crate) fn feature_off(kind: &str) -> Self {
        Self::new(format!("this is {kind} input, and ipbp-graph was built without that reader"))
    }

    /// Takes back a fault that passed through a parser as an I/O error.
    pub(crate) fn from_io(error: &io::Error) -> Self {
        let own = error.get_ref().and_then(|inner| inner.downcast_ref::<Self>());
        own.cloned().unwrap_or_else(|| Self::new(format!("cannot be read: {error}")))
    }

    #[cfg(any(feature = "graphml", feature = "osm", feature = "kml"))]
    pub(crate) fn from_xml(error: impl Into<quick_xml::Error>) -> Self {
        match error.into() {
            quick_xml::Error::Io(error) => Self::from_io(&error),
            error => Self::new(format!("the XML is not well formed: {error}")),
        }
    }
}

/// A piece of the input for a message: quoted, and cut short if long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}…\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fault { file, line, cause } = &*self.0;
        match (file, line) {
            (Some(file), Some(line)) => write!(f, "{file}, line {line}: {cause}"),
            (Some(file), None) => write!(f, "{file}: {cause}"),
            (None, Some(line)) => write!(f, "line {line}: {cause}"),
            (None, None) => f.write_str(cause),
        }
    }
}

impl std::error::Error for ReadError {}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::from_io(&error)
    }
}

impl From<BuildError> for ReadError {
    fn from(error: BuildError) -> Self {
        Self::new(error.to_string())
    }
}
