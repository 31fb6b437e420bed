//! `bench solve`: `auto` on a manifest of queries, beside CP-SAT, HiGHS and networkx.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ipbp_graph::read::ReadOptions;
use ipbp_graph::{Column, Quantity, Rounding};
use serde::Deserialize;
use serde_json::{Value, json};

use super::figures::{Answer, cross_check, geometric_mean, print_header, print_row};
use super::inputs::{Saved, read};
use super::plot;
use super::process::{Binary, Peers};
use crate::families;

const PEERS: [(&str, &str); 3] = [
    ("CP-SAT", "solve_cpsat.py"),
    ("HiGHS", "solve_highs.py"),
    ("networkx + FFD", "solve_networkx.py"),
];

/// Added to each time before the geometric mean, so that the very shortest do not rule it.
const SHIFT: f64 = 0.01;

#[derive(clap::Args)]
pub struct Args {
    /// A CSV file with the columns name, file, from, to and capacity, and optionally max_length,
    /// undirected, length_column and load_column [default: the generated families]
    manifest: Option<PathBuf>,
    /// The seed of the generated families
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Where to write a plot of queries proved against time, as SVG
    #[arg(long)]
    plot: Option<PathBuf>,
}

#[derive(Default, Deserialize)]
struct Query {
    name: String,
    file: PathBuf,
    from: String,
    to: String,
    capacity: String,
    max_length: Option<String>,
    undirected: Option<bool>,
    length_column: Option<String>,
    load_column: Option<String>,
}

pub fn run(args: &Args, peers: Option<Peers<'_>>, seconds: f64) -> Result<()> {
    let binary = Binary::build()?;
    let queries = args.manifest.as_deref().map_or_else(|| generated(args.seed), read_manifest)?;
    let solvers: Vec<&str> = ["ipbp"]
        .into_iter()
        .chain(PEERS.iter().map(|peer| peer.0).filter(|_| peers.is_some()))
        .collect();
    print_header(&[&["query"], &solvers[..]].concat());
    let (mut columns, mut certified) = (vec![Vec::new(); solvers.len()], 0);
    for query in &queries {
        let (ours, is_certified) = binary.verified_answer(&query.arguments(), seconds)?;
        let mut answers = vec![ours];
        if let Some(peers) = peers {
            let input = query.in_integers()?;
            for (_, script) in PEERS {
                answers.push(peers.ask(script, &[seconds.to_string()], &input)?);
            }
        }
        cross_check(&query.name, &answers)?;
        print_row(
            &[query.name.clone()]
                .into_iter()
                .chain(answers.iter().map(Answer::cell))
                .collect::<Vec<_>>(),
        );
        columns.iter_mut().zip(answers).for_each(|(column, answer)| column.push(answer));
        certified += usize::from(is_certified);
    }

    print_header(&[
        "solver",
        &format!("proved, of {}", queries.len()),
        "bins in all",
        "shifted geometric mean",
        "times ipbp's",
    ]);
    let mean = |answers: &[Answer]| {
        geometric_mean(
            answers
                .iter()
                .map(|answer| SHIFT + if answer.is_proved() { answer.seconds } else { seconds }),
        ) - SHIFT
    };
    for (solver, answers) in solvers.iter().zip(&columns) {
        let (proved, bins) = (
            answers.iter().filter(|answer| answer.is_proved()).count(),
            answers.iter().map(|answer| answer.bins).sum::<u64>(),
        );
        print_row(&[
            solver.to_string(),
            proved.to_string(),
            bins.to_string(),
            format!("{:.3} s", mean(answers)),
            format!("{:.0}", mean(answers) / mean(&columns[0])),
        ]);
    }
    println!("\nipbp verify confirms {certified} as optimal by certificate.");
    if let Some(path) = &args.plot {
        std::fs::write(path, plot::proved_against_time(&solvers, &columns, seconds))?;
    }
    Ok(())
}

fn read_manifest(path: &Path) -> Result<Vec<Query>> {
    let beside_manifest =
        |query: Query| Query { file: path.with_file_name("").join(&query.file), ..query };
    csv::Reader::from_path(path)?.deserialize().map(|row| Ok(beside_manifest(row?))).collect()
}

fn generated(seed: u64) -> Result<Vec<Query>> {
    let query = |name: String, saved: Saved| Query {
        name,
        from: "0".to_owned(),
        to: saved.last_node.to_string(),
        capacity: saved.capacity.to_string(),
        max_length: saved.limit.map(|limit| limit.to_string()),
        file: saved.path,
        ..Query::default()
    };
    families::benchmark_set(seed)
        .into_iter()
        .map(|(name, network)| Saved::new(&name, &network).map(|saved| query(name, saved)))
        .collect()
}

impl Query {
    fn arguments(&self) -> Vec<String> {
        let required = [("from", &self.from), ("to", &self.to), ("capacity", &self.capacity)];
        let optional = [
            ("max-length", &self.max_length),
            ("length-column", &self.length_column),
            ("load-column", &self.load_column),
        ];
        let given =
            optional.into_iter().filter_map(|(option, value)| Some((option, value.as_ref()?)));
        let options =
            required.into_iter().chain(given).map(|(option, value)| format!("--{option}={value}"));
        let undirected = (self.undirected == Some(true)).then(|| "--undirected".to_owned());
        ["solve".to_owned(), self.file.display().to_string()]
            .into_iter()
            .chain(options)
            .chain(undirected)
            .collect()
    }

    /// The usable arcs, scaled to integers, so that the peers need no readers.
    fn in_integers(&self) -> Result<Value> {
        let mut options = ReadOptions::default();
        (options.undirected, options.length_column, options.load_column) =
            (self.undirected == Some(true), self.length_column.clone(), self.load_column.clone());
        let network = read(&self.file, &options)?;
        let node = |name: &str| network.node(name).with_context(|| format!("no node {name}"));
        let (source, target) = (node(&self.from)?, node(&self.to)?);

        let step = |column: &Column| {
            column.step().context("the numbers have too many digits for the peers")
        };
        let scale =
            Quantity::common_denominator([&step(network.lengths())?, &step(network.loads())?]);
        let scaled = |text: &String| {
            (&text.parse::<Quantity>()? * &scale)
                .floor()
                .context("the number is too large for the peers")
        };
        let (capacity, limit) =
            (scaled(&self.capacity)?, self.max_length.as_ref().map(scaled).transpose()?);
        let [lengths, loads] = [network.lengths(), network.loads()]
            .map(|column| column.gauge(&scale, &0.into(), Rounding::Up));
        let steps = (0..network.graph().arc_count()).filter_map(|arc| network.step(arc));
        let usable = steps.filter(|step| {
            loads.get(step.arc) <= capacity
                && (step.from == source || !network.is_endpoint_only(step.from))
        });
        let arcs: Vec<Value> = usable
            .map(|step| json!([step.from, step.to, lengths.get(step.arc), loads.get(step.arc)]))
            .collect();
        Ok(
            json!({"arcs": arcs, "source": source, "target": target, "capacity": capacity, "limit": limit}),
        )
    }
}
