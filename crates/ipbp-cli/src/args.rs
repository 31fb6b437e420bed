//! The command line, as clap parses it.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use ipbp_core::Quantity;

use crate::settings::{Allowance, InputFormat, ItemReading, Oversize, Reading};

const EXAMPLES: &str = "Examples:
  ipbp solve roads.csv --from Depot --to Farm --capacity 500
  ipbp pack order.csv --capacity 6000 --kerf 4
  ipbp verify roads.csv plan.json
  ipbp batch roads.csv queries.csv --capacity 500

Exit status: 0 a plan; 1 no plan, or a plan that fails verify; 2 bad input or usage.";

const SOLVE_EXAMPLES: &str = "Examples:
  ipbp solve roads.csv --from Depot --to Farm --capacity 500 --allowance 3%
  ipbp solve town.graphml --from 101 --to 977 --capacity 250 --output plan.html
  ipbp solve damage.xlsx --from A --to H --capacity 24 --max-length 60 --load-column tonnes
  ipbp solve instance.json --algorithm aptas --epsilon 1/3 --explain";

const PACK_EXAMPLES: &str = "Examples:
  ipbp pack order.csv --capacity 6000 --kerf 4
  ipbp pack Falkenauer_u120_00.txt --format json";

const VERIFY_EXAMPLES: &str = "Examples:
  ipbp solve instance.json --output plan.json
  ipbp verify instance.json plan.json";

const BATCH_EXAMPLES: &str = "Examples:
  ipbp batch roads.csv queries.csv --capacity 500 --output plans.jsonl

The exit status is the worst of the rows'.";

/// Finds the path whose arcs pack into the fewest bins.
#[derive(Parser)]
#[command(name = "ipbp", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print no notices and no progress
    #[arg(long, short, global = true)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Choose a path and pack it
    #[command(after_help = SOLVE_EXAMPLES)]
    Solve(SolveArgs),
    /// Pack items or cut stock, with no path
    #[command(after_help = PACK_EXAMPLES)]
    Pack(PackArgs),
    /// Recheck a saved JSON plan and its certificate, without solving
    #[command(after_help = VERIFY_EXAMPLES)]
    Verify(VerifyArgs),
    /// Solve many queries on one network, and print a line of JSON for each
    #[command(after_help = BATCH_EXAMPLES)]
    Batch(BatchArgs),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(ipbp completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct SolveArgs {
    /// The network file, or - for standard input
    pub network: PathBuf,
    /// The node to start at [default: the file's]
    #[arg(long, value_name = "NODE", allow_hyphen_values = true)]
    pub from: Option<String>,
    /// The node to end at [default: the file's]
    #[arg(long, value_name = "NODE", allow_hyphen_values = true)]
    pub to: Option<String>,
    #[command(flatten)]
    pub route: RouteArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Node coordinates for maps: a table of node, x and y, a TNTP node file or a DIMACS .co file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub nodes: Option<PathBuf>,
}

#[derive(Args)]
pub struct BatchArgs {
    /// The network file, or - for standard input
    pub network: PathBuf,
    /// A table with the columns from and to, and optionally capacity, max_length and id
    pub queries: PathBuf,
    #[command(flatten)]
    pub route: RouteArgs,
    /// The format, which is always JSON Lines
    #[arg(long, value_parser = ["json"], help_heading = "Output")]
    pub format: Option<String>,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
}

/// What `solve` and `batch` share.
#[derive(Args)]
pub struct RouteArgs {
    /// The most that the path's length may be [default: the file's, else none]
    #[arg(long, value_name = "L", value_parser = quantity, allow_negative_numbers = true)]
    pub max_length: Option<Quantity>,
    #[command(flatten)]
    pub bins: BinArgs,
    /// How to choose the path
    #[arg(long, value_enum, default_value_t, help_heading = "Search")]
    pub algorithm: PathAlgorithm,
    /// How aptas goes through its choices
    #[arg(long, value_enum, default_value_t, help_heading = "Search")]
    pub enumeration: Enumeration,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct PackArgs {
    /// A table of sizes and quantities, a BPPLIB file, or - for standard input
    pub items: PathBuf,
    #[command(flatten)]
    pub bins: BinArgs,
    /// How to pack
    #[arg(long, value_enum, default_value_t, help_heading = "Search")]
    pub algorithm: PackAlgorithm,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub reading: ItemReading,
    #[command(flatten)]
    pub output: OutputArgs,
}

#[derive(Args)]
pub struct VerifyArgs {
    /// The network or the items that the plan is for, or - for standard input
    pub input: PathBuf,
    /// The plan, as written by --format json, or - for standard input
    pub plan: PathBuf,
    /// The format of the verdict
    #[arg(long, value_parser = ["text", "json"], default_value = "text")]
    pub format: String,
    /// Write the verdict to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The input's format [default: as the plan records it, else by its name or content]
    #[arg(long, value_enum, value_name = "FORMAT")]
    pub input_format: Option<InputFormat>,
    /// Give up, with exit status 1, if the check takes longer [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
}

#[derive(Args)]
#[command(next_help_heading = "Bins")]
pub struct BinArgs {
    /// The size of a bin [default: the file's, else 1]
    #[arg(long, value_name = "C", value_parser = quantity, allow_negative_numbers = true)]
    pub capacity: Option<Quantity>,
    /// The material lost between two pieces in one bin
    #[arg(long, value_name = "K", value_parser = quantity, default_value = "0", allow_negative_numbers = true)]
    pub kerf: Quantity,
    /// Extra load for each loaded piece, like 3% or 1.5
    #[arg(long, value_name = "A", default_value = "0", allow_hyphen_values = true)]
    pub allowance: Allowance,
    /// What to do with a load that is larger than a bin [default: skip, but error for pack]
    #[arg(long, value_enum)]
    pub oversize: Option<Oversize>,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// The accuracy of aptas, above 0 and at most 1/2; lowered to the next 1/k [default: 1/2]
    #[arg(long, value_name = "E", value_parser = quantity, allow_negative_numbers = true)]
    pub epsilon: Option<Quantity>,
    /// Return the best plan so far after this long, not counting reading
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10", allow_negative_numbers = true)]
    pub time_limit: Duration,
    /// The memory that a search may take beside the input
    #[arg(long, value_name = "MIB", default_value_t = 1024, value_parser = clap::value_parser!(u32).range(1..))]
    pub memory_limit: u32,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// The seed of the local searches
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Show what the algorithm tried, and what became of it
    #[arg(long)]
    pub explain: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The format of the plan [default: by --output's ending, else text]
    #[arg(long, value_enum)]
    pub format: Option<ReportFormat>,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum PathAlgorithm {
    /// Exact: proves the optimum, given time
    #[default]
    Auto,
    /// Algorithm 1: at most 3/2 of the optimum
    ThreeHalves,
    /// Algorithm 2: at most 1 + 7ε of the optimum, plus a constant
    Aptas,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Enumeration {
    /// Leaves out the choices that cannot win
    #[default]
    Pruned,
    /// Every (n, j), as the paper prints it; for very small graphs
    Printed,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum PackAlgorithm {
    /// Exact: proves the optimum, given time
    #[default]
    Auto,
    /// First-fit decreasing
    Ffd,
    /// At most 1 + ε of the optimum, plus a constant
    Aptas,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ReportFormat {
    Text,
    Json,
    Csv,
    Html,
    Geojson,
    Dot,
}

/// A value's name on the command line.
pub fn name_of(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

pub fn quantity(text: &str) -> Result<Quantity, String> {
    text.parse().map_err(|error| format!("it {error}"))
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = if text == "inf" { f64::INFINITY } else { quantity(text)?.to_f64() };
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
