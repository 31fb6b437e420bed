//! The `ipbp` command, as a function for the binary and for the Python wheel. It is no API.

mod args;
mod commands;
mod exit;
mod progress;
mod terminal;

use std::ffi::OsString;
use std::io::ErrorKind;

use ipbp_io::Error;

use args::Command;
use exit::Exit;

/// Runs a command line, and returns its exit status. It may end the process instead.
#[doc(hidden)]
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let result = args::parse(words.into_iter().collect()).and_then(|cli| {
        terminal::set_quiet(cli.quiet);
        match &cli.command {
            Command::Solve(args) => commands::solve(args),
            Command::Pack(args) => commands::pack(args),
            Command::Tradeoff(args) => commands::tradeoff(args),
            Command::Verify(args) => commands::verify(args),
            Command::Batch(args) => commands::batch(args),
            Command::Completions { shell } => commands::completions(*shell),
            Command::Inspect(args) => commands::inspect(args),
        }
    });
    let exit = result.unwrap_or_else(|error| match error {
        Error::Write { cause, .. } if cause.kind() == ErrorKind::BrokenPipe => Exit::Plan,
        error => {
            terminal::error("error", &error.to_string());
            Exit::BadInput
        }
    });
    exit as u8
}
