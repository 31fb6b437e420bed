//! `cargo xtask regress`: every algorithm on every fixture, against the optimum and the record.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use ipbp_core::{Algorithm, BinRules, Guarantee, Problem, Solver, verify};
use ipbp_graph::read::{Input, ReadOptions, read_network};
use ipbp_io::{Items, Job, NetworkInput, Source};

use crate::job_fixtures::Planted;

const ALGORITHMS: [(&str, Algorithm); 6] = [
    ("auto", Algorithm::Auto),
    ("three-halves", Algorithm::ThreeHalves),
    ("aptas-1/2", Algorithm::Aptas(2)),
    ("aptas-1/3", Algorithm::Aptas(3)),
    ("aptas-1/4", Algorithm::Aptas(4)),
    ("printed-1/2", Algorithm::AptasAsPrinted(2)),
];

/// Past these, the printed enumeration and ε = 1/4 take too long.
const MOST_ARCS_AS_PRINTED: usize = 24;
const MOST_LOADS_AT_A_QUARTER: usize = 10;

type Record = BTreeMap<String, BTreeMap<String, u64>>;

pub fn run(record: bool) -> Result<()> {
    let record_path = crate::workspace().join("fixtures/recorded-bins.json");
    let recorded: Record = if record {
        Record::new()
    } else {
        serde_json::from_str(&fs::read_to_string(&record_path)?)?
    };
    let mut paths: Vec<_> = fs::read_dir(crate::fixtures::folder())?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<_>>()?;
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "json"));
    paths.sort();

    println!(
        "{:28}{:>8}{}",
        "fixture",
        "optimum",
        ALGORITHMS.map(|(name, _)| format!("{name:>14}")).concat()
    );
    let (mut found, mut faults) = (Record::new(), Vec::new());
    for path in &paths {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let (optimum, results) = run_fixture(path)?;
        print!("{name:28}{optimum:>8}");
        for (&(algorithm, _), result) in ALGORITHMS.iter().zip(results) {
            let before = recorded.get(&name).and_then(|row| row.get(algorithm)).copied();
            let checked = result.map(|result| {
                result.and_then(|bins| compare(bins, before, record).map(|cell| (bins, cell)))
            });
            print!(
                "{:>14}",
                checked
                    .as_ref()
                    .map_or("-", |checked| checked.as_ref().map_or("FAULT", |(_, cell)| cell))
            );
            match checked {
                Some(Ok((bins, _))) => {
                    _ = found.entry(name.clone()).or_default().insert(algorithm.to_owned(), bins)
                }
                Some(Err(fault)) => faults.push(format!("{name}, {algorithm}: {fault:#}")),
                None => {}
            }
        }
        println!();
    }
    faults.extend(
        recorded
            .keys()
            .filter(|name| !found.contains_key(*name))
            .map(|name| format!("{name} is on record, and gave no result")),
    );
    for job in crate::job_fixtures::jobs(&crate::fixtures::folder()) {
        let result = solve_job(&job);
        println!(
            "{:28}{:>8}{:>14}",
            format!("job: {}", job.name),
            job.optimum,
            if result.is_ok() { "proved" } else { "FAULT" }
        );
        faults.extend(result.err().map(|fault| format!("{}: {fault:#}", job.name)));
    }
    ensure!(faults.is_empty(), "regressions:\n{}", faults.join("\n"));
    if record {
        fs::write(record_path, serde_json::to_string_pretty(&found)? + "\n")?;
    }
    Ok(())
}

/// The table's cell, or the regression.
fn compare(bins: u64, before: Option<u64>, is_recording: bool) -> Result<String> {
    let before = before
        .or(is_recording.then_some(bins))
        .context("it is not on record; run with --record")?;
    ensure!(bins <= before, "{bins} bins, where the record is {before}");
    Ok(if bins < before { format!("{bins} (was {before})") } else { bins.to_string() })
}

/// The optimum, and each algorithm's bins or fault. An algorithm that is not run has neither.
fn run_fixture(path: &Path) -> Result<(u64, Vec<Option<Result<u64>>>)> {
    let optimum =
        serde_json::from_str::<serde_json::Value>(&fs::read_to_string(path)?)?["graph"]["optimum"]
            .as_u64()
            .context("no optimum")?;
    let options = ReadOptions::default();
    let file = read_network(Input::open(path, &options)?, &options)?;
    let node = |name: &Option<String>| {
        name.as_ref().and_then(|name| file.network.node(name)).context("no such node")
    };
    let rules = BinRules::new(file.query.capacity.as_ref().context("no capacity")?);
    let mut problem =
        Problem::new(&file.network, node(&file.query.from)?, node(&file.query.to)?, rules);
    problem.max_length.clone_from(&file.query.max_length);
    let loads: BTreeSet<_> =
        (0..file.network.arc_count()).map(|arc| file.network.loads().get(arc)).collect();
    let is_run = |algorithm: &Algorithm| match algorithm {
        Algorithm::AptasAsPrinted(_) => file.network.arc_count() <= MOST_ARCS_AS_PRINTED,
        Algorithm::Aptas(4) => loads.len() <= MOST_LOADS_AT_A_QUARTER,
        _ => true,
    };
    Ok((
        optimum,
        ALGORITHMS
            .iter()
            .map(|(_, algorithm)| is_run(algorithm).then(|| solve(&problem, *algorithm, optimum)))
            .collect(),
    ))
}

fn solve(problem: &Problem<'_>, algorithm: Algorithm, optimum: u64) -> Result<u64> {
    let outcome = Solver::new().solve(problem, algorithm)?;
    let solution = outcome.solution().context("no plan")?;
    let (bins, bound) =
        (verify::plan(problem, &solution.plan)?.bin_count, solution.plan.lower_bound);
    ensure!(
        bound <= optimum && optimum <= bins,
        "the optimum is not between the bound {bound} and the {bins} bins"
    );
    ensure!(
        keeps_guarantee(algorithm, bins, optimum) && solution.guarantee != Guarantee::BoundOnly,
        "{bins} bins break the guarantee"
    );
    ensure!(algorithm != Algorithm::Auto || bound == optimum, "the optimum was not proved");
    Ok(bins)
}

fn solve_job(job: &Planted) -> Result<()> {
    let (source, options) = (Source::file(crate::fixtures::folder().join(job.input)), &job.options);
    let plan = if options.from.is_some() || options.routes.is_some() {
        Job::route(&NetworkInput::read(&source, &options.reading)?, options)?
            .solve(&options.solver())
    } else {
        Job::pack(&Items::read(&source, &options.reading)?, options)?.solve(&options.solver())
    }?;
    let (cost, bound) = (plan.cost().context("no plan")?, plan.lower_bound().context("no bound")?);
    ensure!(
        cost == job.optimum.into() && bound == cost,
        "it costs {cost}, with a bound of {bound}"
    );
    let verdict = ipbp_io::verify(&source, &plan)?;
    ensure!(verdict.is_valid(), "{}", verdict.summary());
    Ok(())
}

fn keeps_guarantee(algorithm: Algorithm, bins: u64, optimum: u64) -> bool {
    match algorithm {
        Algorithm::ThreeHalves => 2 * bins <= 3 * optimum,
        Algorithm::Aptas(k) | Algorithm::AptasAsPrinted(k) => {
            let k = u64::from(k);
            k * bins <= (k + 7) * optimum + k * (k * k + k + 4)
        }
        _ => bins == optimum,
    }
}

#[test]
fn a_worse_count_or_a_broken_guarantee_is_a_regression() {
    assert_eq!(compare(3, Some(4), false).unwrap(), "3 (was 4)");
    assert!(compare(5, Some(4), false).is_err() && compare(5, None, false).is_err());
    assert!(
        keeps_guarantee(Algorithm::ThreeHalves, 3, 2)
            && !keeps_guarantee(Algorithm::ThreeHalves, 4, 2)
    );
    assert!(
        keeps_guarantee(Algorithm::Aptas(2), 19, 2) && !keeps_guarantee(Algorithm::Aptas(2), 20, 2)
    );
    assert!(!keeps_guarantee(Algorithm::Auto, 3, 2));
}
