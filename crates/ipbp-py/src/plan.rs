//! A plan, and its reports.

use std::path::PathBuf;
use std::sync::Arc;

use ipbp_io::{Destination, Error, NetworkInput, PlanFile, Report, ReportFormat, Source};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::error::raised;

#[pyclass(frozen, module = "ipbp._native")]
pub struct Plan {
    pub file: PlanFile,
    pub network: Option<Arc<NetworkInput>>,
    /// The job's inputs, which no output may replace.
    pub sources: Vec<Source>,
}

impl Plan {
    fn report(&self) -> Report<'_> {
        Report::new(&self.file, self.network.as_deref())
    }

    /// Without a plan, only JSON has anything to keep.
    fn destination(&self, path: PathBuf, is_json: bool) -> Result<Destination, Error> {
        match self.file.reason().filter(|_| !is_json) {
            Some(reason) => Err(Error::Invalid(format!("there is no plan to save: {reason}"))),
            None => Destination::file(path, &self.sources),
        }
    }
}

#[pymethods]
impl Plan {
    fn snapshot(&self) -> PyResult<String> {
        self.file.to_snapshot().map_err(|error| PyValueError::new_err(error.to_string()))
    }

    #[staticmethod]
    fn from_snapshot(text: &str) -> PyResult<Self> {
        let file = PlanFile::from_snapshot(text)
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        Ok(Self { file, network: None, sources: Vec::new() })
    }

    fn notices(&self) -> Vec<String> {
        self.file.notices().iter().map(ToString::to_string).collect()
    }

    fn render(&self, py: Python<'_>, format: &str) -> PyResult<String> {
        let (format, mut text) = (format.parse().map_err(raised)?, Vec::new());
        py.detach(|| self.report().write(format, &mut text))?;
        Ok(String::from_utf8(text)?)
    }

    /// Returns what the format has no place for.
    fn save(&self, path: PathBuf, format: Option<&str>) -> PyResult<Vec<String>> {
        let format =
            format.map_or_else(|| ReportFormat::for_output(&path), str::parse).map_err(raised)?;
        let destination = self.destination(path, format == ReportFormat::Json).map_err(raised)?;
        destination.write(|out| self.report().write(format, out)).map_err(raised)?;
        Ok(self.report().notices(format).iter().map(ToString::to_string).collect())
    }

    fn save_leftovers(&self, path: PathBuf) -> PyResult<()> {
        let format = ReportFormat::for_output(&path).map_err(raised)?;
        let destination = self.destination(path, false).map_err(raised)?;
        destination.write(|out| self.report().write_leftovers_as(format, out)).map_err(raised)
    }
}
