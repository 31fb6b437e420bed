//! `bench pack`: the exact packer on BPPLIB files, beside PackingSolver.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use ipbp_binpack::{Instance, Solver};
use ipbp_io::{Items, Quantity, Reading, Source};
use serde_json::json;

use super::figures::{Answer, cross_check, geometric_mean, print_header, print_row};
use super::process::{Binary, Peers};

#[derive(clap::Args)]
pub struct Args {
    /// BPPLIB files, or folders of them
    #[arg(required = true)]
    paths: Vec<PathBuf>,
}

/// The results for one file: the `ipbp` process, and with a peer, the library call and the peer's.
struct Results {
    process: Answer,
    is_certified: bool,
    in_process: Option<[Answer; 2]>,
}

pub fn run(args: &Args, peers: Option<Peers<'_>>, seconds: f64) -> Result<()> {
    let binary = Binary::build()?;
    let mut classes: BTreeMap<String, Vec<Results>> = BTreeMap::new();
    for file in args.paths.iter().map(|path| files_in(path)).collect::<Result<Vec<_>>>()?.concat() {
        let name = file.display().to_string();
        let (process, is_certified) =
            binary.verified_answer(&["pack".to_owned(), name.clone()], seconds)?;
        let in_process = peers
            .map(|peers| {
                side_by_side(&file, peers, seconds, process.is_proved())
                    .map(|(ours, theirs)| [ours.unwrap_or(process), theirs])
            })
            .transpose()?;
        let answers: Vec<Answer> =
            [process].into_iter().chain(in_process.into_iter().flatten()).collect();
        cross_check(&name, &answers)?;
        eprintln!("{name}: {}", answers.iter().map(Answer::cell).collect::<Vec<_>>().join(", "));
        let class = file
            .parent()
            .and_then(Path::file_name)
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        classes.entry(class).or_default().push(Results { process, is_certified, in_process });
    }

    print_header(&[
        "folder",
        "files",
        "proved",
        "by certificate",
        "mean seconds",
        "PackingSolver proved",
    ]);
    let all: Vec<&Results> = classes.values().flatten().collect();
    for (class, results) in classes
        .iter()
        .map(|(class, results)| (class.as_str(), results.iter().collect()))
        .chain([("all", all.clone())])
    {
        let count = |test: fn(&Results) -> bool| {
            results.iter().filter(|result| test(result)).count().to_string()
        };
        let mean =
            results.iter().map(|result| result.process.seconds).sum::<f64>() / results.len() as f64;
        let by_peer = peers.map_or_else(
            || "not run".to_owned(),
            |_| count(|result| result.in_process.is_some_and(|[_, theirs]| theirs.is_proved())),
        );
        print_row(&[
            class.to_owned(),
            count(|_| true),
            count(|result| result.process.is_proved()),
            count(|result| result.is_certified),
            format!("{mean:.3}"),
            by_peer,
        ]);
    }
    let both: Vec<[Answer; 3]> = all
        .iter()
        .filter_map(|result| result.in_process.map(|[ours, theirs]| [result.process, ours, theirs]))
        .filter(|row| row.iter().all(Answer::is_proved))
        .collect();
    if !both.is_empty() {
        let [process, call] = [0, 1]
            .map(|ours| geometric_mean(both.iter().map(|row| row[2].seconds / row[ours].seconds)));
        println!(
            "\nOn the {} files that both prove, the library call is {call:.0} times faster than PackingSolver's in the geometric mean, and the whole ipbp process {process:.1} times.",
            both.len()
        );
    }
    Ok(())
}

fn files_in(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut entries: Vec<PathBuf> =
        fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    entries.retain(|entry| {
        entry.is_dir()
            || entry.extension().is_some_and(|ending| {
                ["txt", "bpp"].iter().any(|known| ending.eq_ignore_ascii_case(known))
            })
    });
    entries.sort();
    Ok(entries.iter().map(|entry| files_in(entry)).collect::<Result<Vec<_>>>()?.concat())
}

/// Both solvers' calls, without reading. Ours is only repeated for a file that it proves.
fn side_by_side(
    file: &Path,
    peers: Peers<'_>,
    seconds: f64,
    is_proved: bool,
) -> Result<(Option<Answer>, Answer)> {
    let read = Items::read(&Source::file(file), &Reading::default())?;
    let capacity = read.capacity().and_then(Quantity::floor).context("no capacity")?;
    let items = read.iter().map(|(size, quantity)| Some((size.floor()?, quantity)));
    let items: Vec<(u64, u64)> = items.collect::<Option<_>>().context("a size is too large")?;

    let start = Instant::now();
    let is_late = || !is_proved || start.elapsed().as_secs_f64() > seconds;
    let solution = Solver::new()
        .threads(2)
        .stop_when(&is_late)
        .solve(&Instance::new(capacity, items.iter().copied())?);
    let ours = Answer {
        bins: solution.packing().bin_count(),
        bound: solution.lower_bound(),
        seconds: start.elapsed().as_secs_f64(),
    };
    let theirs = peers.ask(
        "pack_packingsolver.py",
        &[seconds.to_string()],
        &json!({"capacity": capacity, "items": items}),
    )?;
    Ok((is_proved.then_some(ours), theirs))
}
