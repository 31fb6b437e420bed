//! Errors, as exceptions.

use ipbp_io::Error;
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

pub fn raised(error: Error) -> PyErr {
    match error {
        Error::Write { .. } => PyOSError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}
