//! `cargo xtask bench`. Each benchmark prints its tables in Markdown.

mod aptas;
mod figures;
mod ground;
mod inputs;
mod jobs;
mod pack;
mod plot;
mod process;
mod scale;
mod solve;
mod stock;
mod towns;

use std::path::PathBuf;

use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    benchmark: Benchmark,
    /// A Python with xtask/peers/requirements.txt installed. Without it, no peer runs
    #[arg(long, global = true)]
    python: Option<PathBuf>,
    /// The time limit for each file or query
    #[arg(long, global = true, default_value_t = 10.0)]
    seconds: f64,
}

#[derive(clap::Subcommand)]
enum Benchmark {
    /// The exact packer on BPPLIB files, beside PackingSolver
    Pack(pack::Args),
    /// auto on a manifest of queries, beside CP-SAT, HiGHS and networkx
    Solve(solve::Args),
    /// Several sizes of stock, beside PackingSolver
    Stock(stock::Args),
    /// Routes, stock and joints, beside shortest paths that are cut late and packed by first fit
    Jobs(jobs::Args),
    /// Cables with joints in generated towns, beside HiGHS
    Towns(towns::Args),
    /// Cables that share trenches, beside HiGHS and beside a Steiner tree
    Ground,
    /// Algorithm 2's two enumerations, and how far each ε reaches
    Aptas,
    /// Time and memory on road-like networks of up to 10 million arcs
    Scale(scale::Args),
}

pub fn run(args: &Args) -> Result<()> {
    let peers = args.python.as_deref().map(process::Peers);
    match &args.benchmark {
        Benchmark::Pack(pack) => pack::run(pack, peers, args.seconds),
        Benchmark::Solve(solve) => solve::run(solve, peers, args.seconds),
        Benchmark::Stock(stock) => stock::run(stock, peers, args.seconds),
        Benchmark::Jobs(jobs) => jobs::run(jobs, args.seconds),
        Benchmark::Towns(towns) => towns::run(towns, peers, args.seconds),
        Benchmark::Ground => ground::run(peers, args.seconds),
        Benchmark::Aptas => aptas::run(args.seconds),
        Benchmark::Scale(scale) => scale::run(scale, peers),
    }
}
