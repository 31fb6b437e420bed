//! The `ipbp` command.

mod args;
mod commands;
mod exit;
mod progress;
mod terminal;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;
use ipbp_io::Error;

use args::{Cli, Command};
use exit::Exit;

fn main() -> ExitCode {
    let cli = Cli::parse();
    terminal::set_quiet(cli.quiet);
    let result = match &cli.command {
        Command::Solve(args) => commands::solve(args),
        Command::Pack(args) => commands::pack(args),
        Command::Tradeoff(args) => commands::tradeoff(args),
        Command::Verify(args) => commands::verify(args),
        Command::Batch(args) => commands::batch(args),
        Command::Completions { shell } => commands::completions(*shell),
    };
    let exit = result.unwrap_or_else(|error| match error {
        Error::Write { cause, .. } if cause.kind() == ErrorKind::BrokenPipe => Exit::Plan,
        error => {
            terminal::error("error", &error.to_string());
            Exit::BadInput
        }
    });
    ExitCode::from(exit as u8)
}
