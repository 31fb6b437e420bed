//! The command line, as clap parses it.

mod groups;
mod options_file;
mod reading;
mod values;

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use ipbp_io::{Algorithm, InputFormat, InputRole, Supply};

pub use groups::{BinArgs, EndArgs, LeftoverArgs, OutputArgs, RouteArgs, SearchArgs};
pub use options_file::parse;
use reading::{ItemReading, NetworkReading};
use values::seconds;

const EXAMPLES: &str = "Examples:
  ipbp solve roads.csv --from Depot --to Farm --capacity 500
  ipbp pack order.csv --capacity 6000 --kerf 4
  ipbp verify roads.csv plan.json
  ipbp batch roads.csv queries.csv --capacity 500

Exit status: 0 a plan; 1 no plan, or a plan that fails verify; 2 bad input or usage;
3 verify reached its time limit.";

const SOLVE_EXAMPLES: &str = "Examples:
  ipbp solve roads.csv --from Depot --to Farm --capacity 500 --allowance 3%
  ipbp solve town.graphml --from 101 --to 977 --capacity 250 --output plan.html
  ipbp solve damage.xlsx --from A --to H --capacity 24 --max-length 60 --load-column tonnes
  ipbp solve trays.csv --undirected --routes cables.csv --stock drums.csv --joint-cost 150 \\
    --bin-name drum --output plan.html --output plan.xlsx
  ipbp solve instance.json --algorithm aptas --epsilon 1/3 --explain";

const PACK_EXAMPLES: &str = "Examples:
  ipbp pack order.csv --capacity 6000 --kerf 4
  ipbp pack order.csv --stock rack.csv --trim 10 --min-offcut 500 --leftovers rest.csv
  ipbp pack Falkenauer_u120_00.txt --format json";

const TRADEOFF_EXAMPLES: &str = "Examples:
  ipbp tradeoff roads.csv --from Depot --to Farm --capacity 500
  ipbp tradeoff roads.csv --from Depot --to Farm --stock drums.csv --output plot.html

The formats are text, csv, html, xlsx, and json for a plan on each line. The time limit is for all plans.";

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
    /// A TOML file of options, under their long names. The command line wins
    #[arg(long, value_name = "FILE", global = true)]
    pub options: Option<PathBuf>,
    /// Print no summary of the inputs, no notices and no progress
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
    /// Show the shortest route for each cost, from the least to that of the shortest path
    #[command(after_help = TRADEOFF_EXAMPLES)]
    Tradeoff(TradeoffArgs),
    /// Recheck a saved JSON plan and its certificate, without solving
    #[command(after_help = VERIFY_EXAMPLES)]
    Verify(VerifyArgs),
    /// Solve many queries on one network, and print a line of JSON for each
    #[command(after_help = BATCH_EXAMPLES)]
    Batch(BatchArgs),
    /// Show how a file is read, without solving
    #[command(
        after_help = "Examples:\n  ipbp inspect order.xlsx\n  ipbp inspect reels.csv --as stock --column stock.size=Remaining"
    )]
    Inspect(InspectArgs),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(ipbp completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct SolveArgs {
    /// The network file, or - for standard input
    pub network: PathBuf,
    #[command(flatten)]
    pub ends: EndArgs,
    /// A table of routes to cut from one stock: from, to, and optionally max_length, material and name
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to"])]
    pub routes: Option<PathBuf>,
    #[command(flatten)]
    pub route: RouteArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub leftovers: LeftoverArgs,
    /// Node coordinates for maps: a table of node, x and y, a TNTP node file or a DIMACS .co file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub nodes: Option<PathBuf>,
}

#[derive(Args)]
pub struct TradeoffArgs {
    /// The network file, or - for standard input
    pub network: PathBuf,
    #[command(flatten)]
    pub ends: EndArgs,
    #[command(flatten)]
    pub route: RouteArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Node coordinates, for ends that are given as x,y
    #[arg(long, value_name = "FILE", help_heading = "Input")]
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

#[derive(Args)]
pub struct PackArgs {
    /// A table of sizes and quantities, a BPPLIB file, or - for standard input
    pub items: PathBuf,
    #[command(flatten)]
    pub bins: BinArgs,
    /// How to pack
    #[arg(long, value_parser = values::packer(), default_value_t, help_heading = "Search")]
    pub algorithm: Algorithm,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub reading: ItemReading,
    #[command(flatten)]
    pub leftovers: LeftoverArgs,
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
    #[arg(long, value_parser = values::input_format(), value_name = "FORMAT")]
    pub input_format: Option<InputFormat>,
    /// Give up, with exit status 3, if the check takes longer [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
}

#[derive(Args)]
pub struct InspectArgs {
    /// A table or a map, or - for standard input
    pub input: PathBuf,
    /// What to read it as [default: by its columns]
    #[arg(long = "as", value_parser = values::input_role(), value_name = "ROLE")]
    pub role: Option<InputRole>,
    /// The format of the summary
    #[arg(long, value_parser = ["text", "json"], default_value = "text")]
    pub format: String,
    /// The column with each item's size
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub size_column: Option<String>,
    /// The column with each item's quantity
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub quantity_column: Option<String>,
    /// The quantity of a stock's rows that have none: a number, or unlimited
    #[arg(long, value_name = "N", value_parser = values::number::<Supply>, help_heading = "Input")]
    pub stock_quantity: Option<Supply>,
    #[command(flatten)]
    pub reading: NetworkReading,
}
