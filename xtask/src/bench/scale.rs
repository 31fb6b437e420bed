//! `bench scale`: time and memory on road-like networks.

use std::hint::black_box;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use ipbp_binpack::{Instance, first_fit_decreasing};
use ipbp_core::{Algorithm, Problem, Progress, Solver, StopReason};
use ipbp_graph::Rounding;
use petgraph::graph::NodeIndex;
use serde_json::{Value, json};

use super::figures::{median_seconds, print_header, print_row, timed};
use super::inputs::{Saved, scratch};
use super::process::{Binary, Peers};
use crate::families;

const FIRST_PLAN_ONLY: &str = "--time-limit=0";

/// The sizes at which the batch and networkx are measured.
const MIDDLE_SIZE: usize = 1_000_000;

#[derive(clap::Args)]
pub struct Args {
    /// The numbers of arcs
    #[arg(long, value_delimiter = ',', default_value = "100000,1000000,10000000")]
    arcs: Vec<usize>,
}

pub fn run(args: &Args, peers: Option<Peers<'_>>) -> Result<()> {
    let binary = Binary::build()?;
    let generate = |arcs: usize, has_loads: bool| {
        let network = families::roads(&mut Rng::with_seed(1), arcs, has_loads);
        Saved::new(
            &format!("roads-{arcs}{}", if has_loads { "-loaded" } else { "" }),
            &if has_loads { network.limited_to(110) } else { network },
        )
    };
    let plain: Vec<Saved> =
        args.arcs.iter().map(|&arcs| generate(arcs, false)).collect::<Result<_>>()?;
    let loaded: Vec<Saved> =
        args.arcs.iter().map(|&arcs| generate(arcs, true)).collect::<Result<_>>()?;

    print_header(&[
        "arcs",
        "first plan",
        "petgraph's Dijkstra",
        "ratio",
        "short query",
        "file to first plan",
        "growth",
        "peak bytes an arc",
    ]);
    let mut previous = None;
    for saved in &plain {
        let [first, petgraph, short] = query_times(saved)?;
        let whole = median_seconds(5, || {
            binary.run(&saved.solve_arguments(), &[FIRST_PLAN_ONLY]).map(drop)
        })?;
        let growth = previous
            .replace(whole)
            .map_or_else(String::new, |before: f64| format!("{:.1}", whole / before));
        let per_arc =
            binary.peak_memory(&saved.solve_arguments(), &[FIRST_PLAN_ONLY])?.0 / saved.arcs as u64;
        let [first_ms, petgraph_ms, whole_ms] =
            [first, petgraph, whole].map(|seconds| format!("{:.1} ms", 1e3 * seconds));
        print_row(&[
            saved.arcs.to_string(),
            first_ms,
            petgraph_ms,
            format!("{:.2}", first / petgraph),
            format!("{:.0} µs", 1e6 * short),
            whole_ms,
            growth,
            per_arc.to_string(),
        ]);
    }
    if let Some(saved) = plain.iter().min_by_key(|saved| saved.arcs.abs_diff(MIDDLE_SIZE)) {
        batch(&binary, saved)?;
        peers.map_or(Ok(()), |peers| networkx(&binary, saved, peers))?;
    }
    peers.map_or(Ok(()), ffd)?;
    time_limits(&plain, &loaded)?;
    early_gaps(&binary, &loaded)?;
    plain
        .last()
        .zip(loaded.last())
        .map_or(Ok(()), |(plain, loaded)| memory_limits(&binary, plain, loaded))
}

/// The seconds of a long query's first plan, of petgraph's Dijkstra for it, and of a whole short query.
fn query_times(saved: &Saved) -> Result<[f64; 3]> {
    let network = saved.read()?;
    let problem = saved.problem(&network)?;
    let solve = |solver: Solver<'_>, problem: &Problem<'_>| {
        solver
            .solve(problem, Algorithm::Auto)?
            .solution()
            .map(|found| found.plan.clone())
            .context("no plan")
    };
    let first_only = Solver::new().time_limit(Duration::ZERO);
    let first = median_seconds(5, || solve(first_only, &problem).map(drop))?;

    let lengths = network.lengths().gauge(&1.into(), &0.into(), Rounding::Up);
    let (graph, plan) =
        (network.to_petgraph(|index| lengths.get(index)), solve(first_only, &problem)?);
    let (source, target) = (NodeIndex::new(problem.source), NodeIndex::new(problem.target));
    let petgraph = median_seconds(5, || {
        let distance =
            petgraph::algo::dijkstra(&graph, source, Some(target), |edge| *edge.weight())[&target];
        ensure!(
            distance == plan.path.iter().map(|step| lengths.get(step.arc)).sum::<u64>(),
            "petgraph finds another distance"
        );
        Ok(())
    })?;

    // Stretches of ten arcs along the long path.
    let stretches: Vec<_> = plan
        .path
        .chunks_exact(10)
        .map(|steps| Problem::new(&network, steps[0].from, steps[9].to, problem.rules.clone()))
        .collect();
    let mut stretch = stretches.iter().cycle();
    let short = median_seconds(301, || {
        solve(Solver::new(), stretch.next().context("the network is too small")?).map(drop)
    })?;
    Ok([first, petgraph, short])
}

fn batch(binary: &Binary, saved: &Saved) -> Result<()> {
    const QUERIES: usize = 200;
    // Both ends are on the main road along the network's edge, so every query has a plan.
    let (mut rng, side) = (Rng::with_seed(2), (saved.last_node + 1).isqrt());
    let rows: String = (0..QUERIES)
        .map(|_| {
            format!(
                "{},{}\n",
                families::below(&mut rng, side),
                saved.last_node - families::below(&mut rng, side)
            )
        })
        .collect();
    let file = scratch("queries.csv")?;
    std::fs::write(&file, format!("from,to\n{rows}"))?;
    let arguments = [
        "batch".to_owned(),
        saved.path.display().to_string(),
        file.display().to_string(),
        format!("--capacity={}", saved.capacity),
    ];
    let seconds = |threads: &str| {
        binary.run(&arguments, &[FIRST_PLAN_ONLY, threads]).map(|(_, seconds)| seconds)
    };
    let (one, two) = (seconds("--threads=1")?, seconds("--threads=2")?);
    println!(
        "\nbatch, {QUERIES} long queries on {} arcs: {one:.2} s on one thread, {two:.2} s on two, {:.2} times faster.",
        saved.arcs,
        one / two
    );
    Ok(())
}

fn networkx(binary: &Binary, saved: &Saved, peers: Peers<'_>) -> Result<()> {
    let arguments = [
        saved.path.display().to_string(),
        "0".to_owned(),
        saved.last_node.to_string(),
        saved.capacity.to_string(),
    ];
    let theirs =
        median_seconds(3, || peers.ask("solve_networkx.py", &arguments, &Value::Null).map(drop))?;
    let ours =
        median_seconds(5, || binary.run(&saved.solve_arguments(), &[FIRST_PLAN_ONLY]).map(drop))?;
    println!(
        "\nFile to first plan on {} arcs: {ours:.3} s, and {theirs:.2} s for networkx and FFD, {:.1} times as long.",
        saved.arcs,
        theirs / ours
    );
    Ok(())
}

fn ffd(peers: Peers<'_>) -> Result<()> {
    const CAPACITY: u64 = 1_000_000;
    const PATIENCE: f64 = 60.0;
    let mut rng = Rng::with_seed(3);
    let items: Vec<(u64, u64)> = (0..1_000_000).map(|_| (rng.u64(1..=CAPACITY), 1)).collect();
    let ours = |count: usize| {
        median_seconds(5, || {
            black_box(first_fit_decreasing(&Instance::new(
                CAPACITY,
                items[..count].iter().copied(),
            )?));
            Ok(())
        })
    };
    let mut largest = None;
    for count in std::iter::successors(Some(8000), |count| Some(count * 3 / 2))
        .take_while(|&count| count <= items.len())
    {
        let input = json!({"capacity": CAPACITY, "items": items[..count]});
        let Some(answer) = peers.ask_within("pack_binpacking.py", &[], &input, PATIENCE)? else {
            break;
        };
        largest = Some((count, answer.seconds));
    }
    let (count, theirs) = largest.context("binpacking finished no size")?;
    let (same, million) = (ours(count)?, ours(items.len())?);
    println!(
        "\nbinpacking takes {theirs:.1} s for {count} items. FFD takes {same:.4} s for those, {:.0} times less, and {million:.3} s for a million, {:.0} times less.",
        theirs / same,
        theirs / million
    );
    Ok(())
}

const ALGORITHMS: [(&str, Algorithm); 3] = [
    ("auto", Algorithm::Auto),
    ("three-halves", Algorithm::ThreeHalves),
    ("aptas", Algorithm::Aptas(2)),
];

/// The seconds that each algorithm takes beyond its first plan.
fn time_limits(plain: &[Saved], loaded: &[Saved]) -> Result<()> {
    let limit = Duration::from_secs(2);
    print_header(&[&["arcs", "loads"], &ALGORITHMS.map(|algorithm| algorithm.0)[..]].concat());
    for (saved, loads) in plain
        .iter()
        .map(|saved| (saved, "lengths"))
        .chain(loaded.iter().map(|saved| (saved, "their own, with a limit")))
    {
        let network = saved.read()?;
        let (problem, mut row) =
            (saved.problem(&network)?, vec![saved.arcs.to_string(), loads.to_owned()]);
        for (_, algorithm) in ALGORITHMS {
            let (start, first_plan) = (Instant::now(), OnceLock::new());
            let note_first = |_: Progress| _ = first_plan.get_or_init(|| start.elapsed());
            let (outcome, seconds) = timed(|| {
                Solver::new().time_limit(limit).on_progress(&note_first).solve(&problem, algorithm)
            });
            let solution = outcome?.solution().cloned().context("no plan")?;
            let due = limit.max(first_plan.get().copied().unwrap_or_default()).as_secs_f64();
            let ending = match solution.stop_reason {
                StopReason::TimeLimit => {
                    format!("{:.1}% over {due:.1} s", 100.0 * (seconds / due - 1.0))
                }
                reason => format!("{reason:?} in {seconds:.2} s"),
            };
            row.push(format!(
                "{}..{}, {ending}",
                solution.plan.lower_bound,
                solution.plan.bin_count()
            ));
        }
        print_row(&row);
    }
    Ok(())
}

/// How near `auto` comes in ten times the first plan's time, within the default memory limit.
fn early_gaps(binary: &Binary, loaded: &[Saved]) -> Result<()> {
    print_header(&[
        "arcs",
        "first plan",
        "after ten times that: bound",
        "bins",
        "gap",
        "peak memory",
    ]);
    for saved in loaded {
        let network = saved.read()?;
        let problem = saved.problem(&network)?;
        let (outcome, first) =
            timed(|| Solver::new().time_limit(Duration::ZERO).solve(&problem, Algorithm::Auto));
        outcome?;
        let (bytes, plan) = binary
            .peak_memory(&saved.solve_arguments(), &[&format!("--time-limit={}", 10.0 * first)])?;
        let (bound, bins) =
            plan["lower_bound"].as_f64().zip(plan["bin_count"].as_f64()).context("no plan")?;
        print_row(&[
            saved.arcs.to_string(),
            format!("{first:.2} s"),
            bound.to_string(),
            bins.to_string(),
            format!("{:.1}%", 100.0 * (1.0 - bound / bins)),
            format!("{} MiB", bytes >> 20),
        ]);
    }
    Ok(())
}

/// Each algorithm's peak memory beyond that of the first plan.
fn memory_limits(binary: &Binary, plain: &Saved, loaded: &Saved) -> Result<()> {
    print_header(
        &[&["arcs", "loads", "--memory-limit"], &ALGORITHMS.map(|algorithm| algorithm.0)[..]]
            .concat(),
    );
    for (saved, loads, mebibytes) in
        [(plain, "lengths", 1024), (loaded, "their own", 1024), (loaded, "their own", 256)]
    {
        let (base, _) = binary.peak_memory(&saved.solve_arguments(), &[FIRST_PLAN_ONLY])?;
        let mut row = vec![saved.arcs.to_string(), loads.to_owned(), format!("{mebibytes} MiB")];
        for (name, _) in ALGORITHMS {
            let (peak, plan) = binary.peak_memory(
                &saved.solve_arguments(),
                &["--algorithm", name, &format!("--memory-limit={mebibytes}")],
            )?;
            row.push(format!(
                "+{} MiB, {} bytes an arc, {}",
                peak.saturating_sub(base) >> 20,
                peak / saved.arcs as u64,
                plan["stop_reason"].as_str().unwrap_or_default()
            ));
        }
        print_row(&row);
    }
    Ok(())
}
