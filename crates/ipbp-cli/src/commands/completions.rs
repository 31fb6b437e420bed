//! `ipbp completions`.

use clap::CommandFactory;
use clap_complete::Shell;
use ipbp_io::{Destination, Error};

use crate::args::Cli;
use crate::exit::Exit;

pub fn completions(shell: Shell) -> Result<Exit, Error> {
    // clap_complete panics if a write fails, so it never gets the real output.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "ipbp", &mut script);
    Destination::standard_output().write(|out| out.write_all(&script))?;
    Ok(Exit::Plan)
}
