//! `ipbp completions`.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use crate::Exit;
use crate::args::Cli;
use crate::output::Destination;

pub fn run(shell: Shell) -> Result<Exit> {
    // clap_complete panics if a write fails, so it never gets the real output.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "ipbp", &mut script);
    Destination::standard_output().write(|out| out.write_all(&script))?;
    Ok(Exit::Plan)
}
