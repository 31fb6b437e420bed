//! `bench jobs`: routes, stock and joints, beside the plain method.

use std::fs;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use ipbp_core::{Algorithm, BinRules, Network, Problem, Solver};

use super::figures::{print_header, print_row, timed};
use super::inputs::{Saved, scratch};
use super::process::Binary;
use crate::families::{self, below};

/// Sizes and costs, ascending.
const DRUMS: [(u64, u64); 3] = [(1000, 1100), (1500, 1550), (2000, 2000)];
const JOINT_COST: u64 = 150;

#[derive(clap::Args)]
pub struct Args {
    /// Instead, time this many uncut routes on a million arcs, beside their first plans by batch
    #[arg(long)]
    uncut: Option<usize>,
}

/// Writes a table of routes between random nodes of the main roads' piece of the network.
pub fn routes(rng: &mut Rng, network: &Network, count: usize) -> Result<(Vec<[usize; 2]>, String)> {
    let corner = network.node("0").context("no corner")?;
    let mut pieces = petgraph::unionfind::UnionFind::new(network.node_count());
    network.graph().arcs().for_each(|(tail, head)| _ = pieces.union(tail, head));
    let nodes: Vec<usize> =
        (0..network.node_count()).filter(|&node| pieces.equiv(node, corner)).collect();
    let ends: Vec<[usize; 2]> =
        (0..count).map(|_| [0; 2].map(|_| nodes[below(rng, nodes.len())])).collect();
    let row = |ends: &[usize; 2]| {
        ends.map(|node| network.node_name(node).unwrap_or_default()).join(",") + "\n"
    };
    let path = scratch("routes.csv")?;
    fs::write(&path, "from,to\n".to_owned() + &ends.iter().map(row).collect::<String>())?;
    Ok((ends, path.display().to_string()))
}

/// Writes a table of sizes and costs.
pub fn stock(drums: &[(u64, u64)]) -> Result<String> {
    let (path, rows) =
        (scratch("drums.csv")?, drums.iter().map(|(size, cost)| format!("{size},{cost}\n")));
    fs::write(&path, "size,cost\n".to_owned() + &rows.collect::<String>())?;
    Ok(path.display().to_string())
}

/// Shortest paths, cut as late as possible, packed largest first, and each bin on the least drum that holds it.
/// `drums` are sizes and costs, ascending.
pub fn plain_cost(
    network: &Network,
    routes: &[[usize; 2]],
    drums: &[(u64, u64)],
    joint_cost: Option<u64>,
) -> Result<u64> {
    let (largest, _) = *drums.last().context("no drums")?;
    let mut pieces = Vec::new();
    for &[source, target] in routes {
        let problem = Problem::new(network, source, target, BinRules::new(u32::MAX as u64));
        let outcome =
            Solver::new().time_limit(Duration::ZERO).solve(&problem, Algorithm::ThreeHalves)?;
        let mut own: Vec<u64> = Vec::new();
        for step in &outcome.solution().context("no path")?.plan.path {
            let load =
                network.loads().get(step.arc).and_then(|load| load.floor()).context("no load")?;
            match own.last_mut() {
                Some(last) if joint_cost.is_some() && *last + load <= largest => *last += load,
                _ => own.push(load),
            }
        }
        pieces.push(own);
    }
    let joints: u64 = pieces.iter().map(|own| own.len().saturating_sub(1) as u64).sum();
    let (mut pieces, mut bins) = (pieces.concat(), Vec::new());
    pieces.sort_unstable();
    for piece in pieces.into_iter().rev() {
        match bins.iter_mut().find(|load| **load + piece <= largest) {
            Some(load) => *load += piece,
            None => bins.push(piece),
        }
    }
    let drums = bins.iter().filter_map(|&load| drums.iter().find(|drum| drum.0 >= load));
    Ok(drums.map(|drum| drum.1).sum::<u64>() + joints * joint_cost.unwrap_or(0))
}

pub fn run(args: &Args, seconds: f64) -> Result<()> {
    let (binary, mut rng) = (Binary::build()?, Rng::with_seed(1));
    if let Some(count) = args.uncut {
        return uncut(&binary, &mut rng, count, seconds);
    }
    let saved = Saved::new("town", &families::roads(&mut rng, 3000, false))?;
    let (network, stock) = (saved.read()?, stock(&DRUMS)?);
    print_header(&[
        "routes",
        "joint cost",
        "plain method",
        "ipbp",
        "saving",
        "lower bound",
        "time",
    ]);
    for joint_cost in [None, Some(JOINT_COST)] {
        for count in [1, 5, 20] {
            let (ends, table) = routes(&mut rng, &network, count)?;
            let mut arguments = vec!["solve".to_owned(), saved.path.display().to_string()];
            arguments.extend([format!("--routes={table}"), format!("--stock={stock}")]);
            arguments.extend(joint_cost.map(|cost| format!("--joint-cost={cost}")));
            let (answer, plain) = (
                binary.verified_answer(&arguments, seconds)?.0,
                plain_cost(&network, &ends, &DRUMS, joint_cost)?,
            );
            ensure!(answer.bound <= plain, "the bound is above the plain method's cost");
            print_row(&[
                count.to_string(),
                joint_cost.map_or("cut at every node".to_owned(), |cost| cost.to_string()),
                plain.to_string(),
                answer.bins.to_string(),
                format!("{:.1}%", 100.0 - 100.0 * answer.bins as f64 / plain as f64),
                answer.bound.to_string(),
                format!("{:.2} s", answer.seconds),
            ]);
        }
    }
    Ok(())
}

fn uncut(binary: &Binary, rng: &mut Rng, count: usize, seconds: f64) -> Result<()> {
    let saved = Saved::new("roads", &families::roads(rng, 1_000_000, false))?;
    let (path, (_, table)) =
        (saved.path.display().to_string(), routes(rng, &saved.read()?, count)?);
    let capacity = "--capacity=500000";
    let (_, first_plans) = binary
        .run(&["batch".to_owned(), path.clone(), table.clone()], &[capacity, "--time-limit=0"])?;
    let arguments =
        ["solve".to_owned(), path, format!("--routes={table}"), format!("--time-limit={seconds}")];
    let (result, total) = timed(|| binary.peak_bytes(&arguments, &[capacity, "--no-joints"]));
    print_header(&["routes", "batch's first plans", "one job", "peak memory"]);
    print_row(&[
        count.to_string(),
        format!("{first_plans:.1} s"),
        format!("{total:.1} s"),
        format!("{} MiB", result?.0 >> 20),
    ]);
    Ok(())
}
