//! The groups of options that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use ipbp_io::{
    Algorithm, Allowance, BinName, Enumeration, Measured, Options, Oversize, Quantity,
    ReportFormat, Supply,
};

use super::reading::NetworkReading;
use super::values::{self, number, seconds};

/// What `solve`, `tradeoff` and `batch` share.
#[derive(Args)]
pub struct RouteArgs {
    /// The most that the path's length may be [default: the file's, else none]
    #[arg(long, value_name = "L", value_parser = number::<Measured>, allow_negative_numbers = true)]
    pub max_length: Option<Measured>,
    /// Let a piece run through several arcs, at this cost for each joint [default: each arc is a piece]
    #[arg(long, value_name = "J", value_parser = number::<Quantity>, allow_negative_numbers = true)]
    pub joint_cost: Option<Quantity>,
    /// Let a joint also lie inside an arc, at each multiple of this length [default: only at nodes]
    #[arg(long, value_name = "D", value_parser = number::<Measured>, allow_negative_numbers = true)]
    pub joint_every: Option<Measured>,
    /// The only nodes that may hold a joint: a table of node, or of x and y, or a layer of points
    #[arg(long, value_name = "FILE")]
    pub joints_at: Option<PathBuf>,
    /// The most load that one piece may have, with its allowance [default: the largest bin]
    #[arg(long, value_name = "P", value_parser = number::<Measured>, allow_negative_numbers = true)]
    pub max_piece: Option<Measured>,
    /// Join an end that is given as a point to its line by a straight arc
    #[arg(long)]
    pub lead_in: bool,
    /// Pack an arc's load once, however many routes use it
    #[arg(long, help_heading = "Ground")]
    pub shared_loads: bool,
    /// Lay each route in one piece
    #[arg(long, conflicts_with = "joint_cost")]
    pub no_joints: bool,
    #[command(flatten)]
    pub bins: BinArgs,
    /// How to choose the path
    #[arg(long, value_parser = values::path_algorithm(), default_value_t, help_heading = "Search")]
    pub algorithm: Algorithm,
    /// How aptas goes through its choices
    #[arg(long, value_parser = values::enumeration(), default_value_t, help_heading = "Search")]
    pub enumeration: Enumeration,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub reading: NetworkReading,
}

#[derive(Args)]
#[command(next_help_heading = "Bins")]
pub struct BinArgs {
    /// The size of a bin, like 6000, 6m or 20ft [default: the file's, else 1]
    #[arg(long, value_name = "C", value_parser = number::<Measured>, allow_negative_numbers = true)]
    pub capacity: Option<Measured>,
    /// A table of the bins that there are: size, and optionally cost, quantity, material and name
    #[arg(long, value_name = "FILE", conflicts_with = "capacity")]
    pub stock: Option<PathBuf>,
    /// The quantity of the stock's rows that have none: a number, or unlimited [default: unlimited]
    #[arg(long, value_name = "N", value_parser = number::<Supply>)]
    pub stock_quantity: Option<Supply>,
    /// The material lost from each bin
    #[arg(long, value_name = "T", value_parser = number::<Measured>, default_value = "0", allow_negative_numbers = true)]
    pub trim: Measured,
    /// The material lost between two pieces in one bin
    #[arg(long, value_name = "K", value_parser = number::<Measured>, default_value = "0", allow_negative_numbers = true)]
    pub kerf: Measured,
    /// Extra load for each loaded piece, like 3% or 1.5
    #[arg(long, value_name = "A", value_parser = number::<Allowance>, default_value = "0", allow_hyphen_values = true)]
    pub allowance: Allowance,
    /// What to do with a load that is larger than a bin [default: skip, but error for pack]
    #[arg(long, value_parser = values::oversize())]
    pub oversize: Option<Oversize>,
    /// What reports call a bin, like drum, bar or truck
    #[arg(long, value_name = "WORD", value_parser = number::<BinName>, default_value = "bin")]
    pub bin_name: BinName,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// The accuracy of aptas, above 0 and at most 1/2; lowered to the next 1/k [default: 1/2]
    #[arg(long, value_name = "E", value_parser = number::<Quantity>, allow_negative_numbers = true)]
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
    /// Return the first plan of the least cost, without seeking a shorter route or fewer patterns
    #[arg(long)]
    pub no_polish: bool,
    /// Show what the algorithm tried, and what became of it
    #[arg(long)]
    pub explain: bool,
    /// For a program that runs ipbp: print progress as lines, and stop as at Ctrl-C when standard input closes
    #[arg(long)]
    pub supervised: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The format of the plan [default: by --output's ending, else text]
    #[arg(long, value_parser = values::report_format())]
    pub format: Option<ReportFormat>,
    /// Write to this file instead of standard output. Repeat it for several formats
    #[arg(long, short, value_name = "FILE")]
    pub output: Vec<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct LeftoverArgs {
    /// Write the stock that remains to this .csv or .xlsx file, to be the next job's --stock
    #[arg(long, value_name = "FILE")]
    pub leftovers: Option<PathBuf>,
    /// The least offcut that is worth keeping [default: the material's smallest piece]
    #[arg(long, value_name = "M", value_parser = number::<Measured>, allow_negative_numbers = true)]
    pub min_offcut: Option<Measured>,
}

#[derive(Args)]
pub struct EndArgs {
    /// The node to start at, or x,y for a point on the nearest line [default: the file's]
    #[arg(long, value_name = "NODE", allow_hyphen_values = true)]
    pub from: Option<String>,
    /// The node to end at, or x,y for a point on the nearest line [default: the file's]
    #[arg(long, value_name = "NODE", allow_hyphen_values = true)]
    pub to: Option<String>,
}

impl RouteArgs {
    pub fn options(&self) -> Options {
        let mut options = self.bins.options(&self.search);
        options.max_length.clone_from(&self.max_length);
        options.joint_cost.clone_from(&self.joint_cost);
        options.no_joints = self.no_joints;
        options.joint_every.clone_from(&self.joint_every);
        options.max_piece.clone_from(&self.max_piece);
        options.lead_in = self.lead_in;
        options.shared_loads = self.shared_loads;
        options.algorithm = self.algorithm;
        options.enumeration = self.enumeration;
        options.reading = self.reading.reading();
        options
    }
}

impl BinArgs {
    pub fn options(&self, search: &SearchArgs) -> Options {
        let mut options = Options::default();
        options.capacity.clone_from(&self.capacity);
        options.stock_quantity = self.stock_quantity;
        options.trim = self.trim.clone();
        options.no_polish = search.no_polish;
        options.kerf = self.kerf.clone();
        options.allowance = self.allowance.clone();
        options.oversize = self.oversize;
        options.bin_name = self.bin_name.clone();
        options.epsilon.clone_from(&search.epsilon);
        options.time_limit = search.time_limit;
        options.memory_limit = search.memory_limit;
        options.seed = search.seed;
        options.explain = search.explain;
        options
    }
}
