//! `cargo xtask bench`. Each benchmark prints its tables in Markdown.

mod aptas;
mod inputs;
mod pack;
mod plot;
mod process;
mod scale;
mod solve;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use serde::Deserialize;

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
        Benchmark::Aptas => aptas::run(args.seconds),
        Benchmark::Scale(scale) => scale::run(scale, peers),
    }
}

/// One solver's result on one instance.
#[derive(Clone, Copy, Deserialize)]
struct Answer {
    bins: u64,
    bound: u64,
    seconds: f64,
}

impl Answer {
    fn is_proved(&self) -> bool {
        self.bins == self.bound
    }

    fn cell(&self) -> String {
        format!("{}..{} in {:.4} s", self.bound, self.bins, self.seconds)
    }
}

/// Fails if one solver's bound is above another's plan.
fn cross_check(name: &str, answers: &[Answer]) -> Result<()> {
    let (bound, bins) = (
        answers.iter().map(|answer| answer.bound).max(),
        answers.iter().map(|answer| answer.bins).min(),
    );
    anyhow::ensure!(bound <= bins, "{name}: the solvers contradict each other");
    Ok(())
}

fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let logs: Vec<f64> = values.into_iter().map(f64::ln).collect();
    (logs.iter().sum::<f64>() / logs.len() as f64).exp()
}

fn timed<T>(job: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (job(), start.elapsed().as_secs_f64())
}

/// The median seconds of `runs` runs.
fn median_seconds(runs: usize, mut job: impl FnMut() -> Result<()>) -> Result<f64> {
    let mut times = (0..runs)
        .map(|_| timed(&mut job))
        .map(|(result, seconds)| result.map(|()| seconds))
        .collect::<Result<Vec<_>>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[runs / 2])
}

fn print_header(titles: &[&str]) {
    println!("\n| {} |\n|{}", titles.join(" | "), " --- |".repeat(titles.len()));
}

fn print_row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}
