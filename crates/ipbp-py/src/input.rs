//! Where an input comes from.

use std::path::PathBuf;

use ipbp_io::Source;
use pyo3::prelude::*;

/// A file on disk, or the content of one.
#[pyclass(frozen, module = "ipbp._native")]
pub struct Input(pub Source);

#[pymethods]
impl Input {
    #[staticmethod]
    fn file(path: PathBuf) -> Self {
        Self(Source::file(path))
    }

    #[staticmethod]
    fn text(name: String, content: &str) -> Self {
        Self(Source::bytes(name, content.as_bytes()))
    }
}
