//! What the commands share: their files, and the set-up of a search.

use std::path::Path;

use ipbp_io::{Destination, Error, NetworkInput, Options, Rates, Solver, Source};

use crate::args::{EndArgs, RouteArgs, SearchArgs};
use crate::progress;

fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The inputs of a command. `-` is standard input.
#[derive(Default)]
pub struct Inputs {
    sources: Vec<Source>,
    has_standard_input: bool,
}

impl Inputs {
    pub fn add(&mut self, path: &Path) -> Result<Source, Error> {
        let source = if !is_standard_stream(path) {
            Source::file(path)
        } else if std::mem::replace(&mut self.has_standard_input, true) {
            return Err(Error::Invalid("only one of the inputs can be standard input".to_owned()));
        } else {
            Source::standard_input()
        };
        self.sources.push(source.clone());
        Ok(source)
    }

    pub fn add_any(&mut self, path: Option<&Path>) -> Result<Option<Source>, Error> {
        path.map(|path| self.add(path)).transpose()
    }

    /// The options of a job with routes, with the files that they name.
    pub fn route_options(&mut self, route: &RouteArgs) -> Result<Options, Error> {
        let mut options = route.options();
        options.stock = self.add_any(route.bins.stock.as_deref())?;
        options.joints_at = self.add_any(route.joints_at.as_deref())?;
        let rates = self.add_any(route.reading.arc_rates.as_deref())?;
        options.reading.arc_rates =
            rates.map(|source| Rates::read(&source, &options.reading)).transpose()?;
        Ok(options)
    }

    /// A place to write to that is none of the inputs.
    pub fn destination(&self, path: Option<&Path>) -> Result<Destination, Error> {
        match path.filter(|path| !is_standard_stream(path)) {
            Some(path) => Destination::file(path, &self.sources),
            None => Ok(Destination::standard_output()),
        }
    }
}

/// A network's files and the options for one of its jobs, before anything is read.
pub struct RouteSetup {
    source: Source,
    positions: Option<Source>,
    pub options: Options,
}

impl RouteSetup {
    pub fn new(
        inputs: &mut Inputs,
        (network, nodes): (&Path, Option<&Path>),
        ends: &EndArgs,
        route: &RouteArgs,
    ) -> Result<Self, Error> {
        let mut options = inputs.route_options(route)?;
        options.from.clone_from(&ends.from);
        options.to.clone_from(&ends.to);

        Ok(Self { source: inputs.add(network)?, positions: inputs.add_any(nodes)?, options })
    }

    pub fn read_network(&self) -> Result<NetworkInput, Error> {
        let mut network = NetworkInput::read(&self.source, &self.options.reading)?;
        if let Some(positions) = &self.positions {
            network.read_positions(positions)?;
        }
        Ok(network)
    }
}

/// Sets up the threads and Ctrl-C, once the input is read.
pub fn solver(
    inputs: &Inputs,
    search: &SearchArgs,
    options: &Options,
) -> Result<Solver<'static>, Error> {
    if let Some(threads) = search.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| Error::Invalid(format!("cannot start {threads} threads: {error}")))?;
    }
    progress::catch_interrupts();
    if search.supervised {
        if inputs.has_standard_input {
            return Err(Error::Invalid(
                "--supervised watches standard input, so no file can come from there".to_owned(),
            ));
        }
        progress::be_supervised();
    }
    Ok(options.solver().parallel(search.threads != Some(1)).stop_when(&progress::is_interrupted))
}
