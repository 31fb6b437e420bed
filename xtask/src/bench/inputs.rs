//! Generated inputs on disk, and reading them back.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ipbp_core::{BinRules, Network, Problem};
use ipbp_graph::read::{Input, ReadOptions, read_network};

use crate::brute_force::Small;

/// A file among the generated inputs.
pub fn scratch(name: &str) -> Result<PathBuf> {
    let folder = crate::workspace().join("target/bench");
    fs::create_dir_all(&folder)?;
    Ok(folder.join(name))
}

pub fn read(path: &Path, options: &ReadOptions) -> Result<Network> {
    Ok(read_network(Input::open(path, options)?, options)?.network)
}

/// A generated network as a CSV file, and its query from the first node to the last.
pub struct Saved {
    pub path: PathBuf,
    pub arcs: usize,
    pub last_node: usize,
    pub capacity: u64,
    pub limit: Option<u64>,
}

impl Saved {
    pub fn new(name: &str, network: &Small) -> Result<Self> {
        let path = scratch(&format!("{name}.csv"))?;
        let mut file = BufWriter::new(File::create(&path)?);
        network.write_csv(&mut file)?;
        file.flush()?;
        Ok(Self {
            path,
            arcs: network.arcs.len(),
            last_node: network.nodes - 1,
            capacity: network.capacity,
            limit: network.limit,
        })
    }

    pub fn read(&self) -> Result<Network> {
        read(&self.path, &ReadOptions::default())
    }

    pub fn problem<'a>(&self, network: &'a Network) -> Result<Problem<'a>> {
        let node = |number: usize| {
            network.node(&number.to_string()).context("an end of the query has no arcs")
        };
        let mut problem =
            Problem::new(network, node(0)?, node(self.last_node)?, BinRules::new(self.capacity));
        problem.max_length = self.limit.map(Into::into);
        Ok(problem)
    }

    /// The arguments of `ipbp` for its query.
    pub fn solve_arguments(&self) -> Vec<String> {
        let limit = self.limit.map(|limit| format!("--max-length={limit}"));
        let query = [
            "--from=0".to_owned(),
            format!("--to={}", self.last_node),
            format!("--capacity={}", self.capacity),
        ];
        ["solve".to_owned(), self.path.display().to_string()]
            .into_iter()
            .chain(query)
            .chain(limit)
            .collect()
    }
}
