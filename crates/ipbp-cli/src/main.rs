//! The `ipbp` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ipbp_cli::run(std::env::args_os()).into()
}
