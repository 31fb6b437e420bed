//! The native part of the Python package. It converts types, and `ipbp-io` does the rest.
#![cfg(feature = "python")]

mod error;
mod input;
mod options;
mod plan;
mod running;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::sync::Arc;

use ipbp_io::{Items, Job, NetworkInput, PlanFile, Rates, Source, Tradeoff};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use error::raised;
use input::Input;
use options::{Request, Tables, reading};
use plan::Plan;

/// A network that has been read.
#[pyclass(frozen, module = "ipbp._native")]
struct Network {
    input: Arc<NetworkInput>,
    sources: Vec<Source>,
}

#[pymethods]
impl Network {
    #[new]
    fn new(
        py: Python<'_>,
        input: &Input,
        settings: &str,
        nodes: Option<&Input>,
        rates: Option<&Input>,
    ) -> PyResult<Self> {
        let mut reading = reading(settings)?;
        let table = rates.map(|rates| Rates::read(&rates.0, &reading));
        reading.arc_rates = table.transpose().map_err(raised)?;
        let read = py.detach(|| {
            let mut network = NetworkInput::read(&input.0, &reading)?;
            nodes.map(|nodes| network.read_positions(&nodes.0)).transpose().map(|_| network)
        });
        let sources = [input].into_iter().chain(nodes).chain(rates).map(|input| input.0.clone());
        Ok(Self { input: Arc::new(read.map_err(raised)?), sources: sources.collect() })
    }

    fn notices(&self) -> Vec<String> {
        self.input.notices().iter().map(ToString::to_string).collect()
    }

    fn solve(
        &self,
        py: Python<'_>,
        options: BTreeMap<String, String>,
        tables: Tables<'_>,
    ) -> PyResult<Plan> {
        let request = Request::new(options, &tables)?;
        let file = running::search(py, &request, |solver| {
            Job::route(&self.input, &request.options)?.solve(solver)
        })?;
        Ok(self.plan(file, &request))
    }

    /// The plans, each with whether it is proved the shortest at its cost.
    fn tradeoff(
        &self,
        py: Python<'_>,
        options: BTreeMap<String, String>,
        tables: Tables<'_>,
    ) -> PyResult<Vec<(Plan, bool)>> {
        let request = Request::new(options, &tables)?;
        let found = running::search(py, &request, |solver| {
            Tradeoff::find(&self.input, &request.options, solver)
        })?;
        Ok(found
            .plans()
            .map(|(file, is_proved)| (self.plan(file.clone(), &request), is_proved))
            .collect())
    }
}

impl Network {
    fn plan(&self, file: PlanFile, request: &Request) -> Plan {
        let sources = self.sources.iter().cloned().chain(request.sources()).collect();
        Plan { file, network: Some(Arc::clone(&self.input)), sources }
    }
}

#[pyfunction]
fn pack(
    py: Python<'_>,
    items: &Input,
    settings: &str,
    options: BTreeMap<String, String>,
    tables: Tables<'_>,
) -> PyResult<Plan> {
    let (request, reading) = (Request::new(options, &tables)?, reading(settings)?);
    let file = running::search(py, &request, |solver| {
        Job::pack(&Items::read(&items.0, &reading)?, &request.options)?.solve(solver)
    })?;
    Ok(Plan { file, network: None, sources: request.sources().chain([items.0.clone()]).collect() })
}

/// The verdict, as JSON.
#[pyfunction]
fn verify(py: Python<'_>, input: &Input, plan: &Input) -> PyResult<String> {
    let verdict =
        py.detach(|| ipbp_io::verify(&input.0, &PlanFile::read(&plan.0)?)).map_err(raised)?;
    serde_json::to_string(&verdict).map_err(|error| PyValueError::new_err(error.to_string()))
}

/// Runs the command, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| ipbp_cli::run(words))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Input, Network, Plan, command, pack, verify};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
