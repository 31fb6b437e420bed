//! The `ipbp` command.

mod args;
mod commands;
mod items;
mod nodes;
mod output;
mod plan_file;
mod progress;
mod report;
mod settings;
mod terminal;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;

use args::{Cli, Command};

/// The exit statuses, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Plan = 0,
    NoPlan = 1,
    BadInput = 2,
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    terminal::set_quiet(cli.quiet);
    let result = match &cli.command {
        Command::Solve(args) => commands::solve::run(args),
        Command::Pack(args) => commands::pack::run(args),
        Command::Verify(args) => commands::verify::run(args),
        Command::Batch(args) => commands::batch::run(args),
        Command::Completions { shell } => commands::completions::run(*shell),
    };
    let exit = result.unwrap_or_else(|error| {
        let is_closed_pipe = |error: &std::io::Error| error.kind() == ErrorKind::BrokenPipe;
        if error.chain().any(|cause| cause.downcast_ref().is_some_and(is_closed_pipe)) {
            return Exit::Plan;
        }
        terminal::error("error", &format!("{error:#}"));
        Exit::BadInput
    });
    ExitCode::from(exit as u8)
}
