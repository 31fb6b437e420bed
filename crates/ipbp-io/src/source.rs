//! Where an input comes from.

use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ipbp_graph::read::{Input, ReadError, ReadOptions};

use crate::error::Result;

/// A file, standard input, or bytes in memory.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    File(PathBuf),
    StandardInput,
    Bytes(Arc<[u8]>),
}

impl Source {
    /// A file.
    pub fn file(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        Self { name: path.display().to_string(), content: Content::File(path.to_owned()) }
    }

    /// Standard input, which can be read once.
    pub fn standard_input() -> Self {
        Self { name: "standard input".to_owned(), content: Content::StandardInput }
    }

    /// The content of a file. `name` goes into messages, and its ending tells the format.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Arc<[u8]>>) -> Self {
        Self { name: name.into(), content: Content::Bytes(bytes.into()) }
    }

    /// Its name in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn open(&self, options: &ReadOptions) -> Result<Input<'static>> {
        Ok(match &self.content {
            Content::File(path) => Input::open(path, options),
            Content::StandardInput => Input::new(io::stdin().lock(), &self.name, options),
            Content::Bytes(bytes) => {
                Input::new(Cursor::new(Arc::clone(bytes)), &self.name, options)
            }
        }?)
    }

    /// The same content in a form that can be read twice, which a pipe cannot.
    pub(crate) fn rereadable(&self) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = match &self.content {
            Content::File(path) if !path.is_file() => std::fs::read(path).map(|all| bytes = all),
            Content::StandardInput => io::stdin().read_to_end(&mut bytes).map(drop),
            _ => return Ok(self.clone()),
        };
        read.map_err(|error| ReadError::from(error).in_file(&self.name))?;
        Ok(Self::bytes(&self.name, bytes))
    }

    /// The file on disk behind it, if there is one.
    pub(crate) fn handle(&self) -> Option<same_file::Handle> {
        match &self.content {
            Content::File(path) if path.is_file() => same_file::Handle::from_path(path).ok(),
            Content::StandardInput => same_file::Handle::stdin().ok(),
            _ => None,
        }
    }
}
