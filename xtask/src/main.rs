//! Development tasks: `cargo xtask --help`.
#![allow(clippy::print_stdout, clippy::print_stderr)]

mod bench;
#[allow(dead_code, reason = "the random instances are for the tests")]
#[path = "../../crates/ipbp-core/tests/support/brute_force.rs"]
mod brute_force;
mod families;
mod fixtures;
mod job_fixtures;
mod qgis;
mod regress;
mod town;

use std::path::Path;

use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Regenerate fixtures/generated from fixed seeds
    Fixtures {
        /// Write nothing, and fail if a file would change
        #[arg(long)]
        check: bool,
    },
    /// Run every algorithm on every fixture, and fail on a regression
    Regress {
        /// Save the bin counts as the new record
        #[arg(long)]
        record: bool,
    },
    /// Measure speed and memory beside other solvers
    Bench(bench::Args),
    /// Build the zip that QGIS installs, and print its path
    Qgis,
}

fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Fixtures { check } => fixtures::run(check),
        Task::Regress { record } => regress::run(record),
        Task::Bench(args) => bench::run(&args),
        Task::Qgis => qgis::run(),
    }
}
