//! `bench stock`: several sizes of stock, beside PackingSolver.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;

use super::figures::{Answer, cross_check, mean_seconds, print_header, print_row};
use super::process::{Binary, Peers};

#[derive(clap::Args)]
pub struct Args {
    /// A folder with pairs of tables of whole numbers: NAME.items.csv has size and quantity, and
    /// NAME.stock.csv has size, cost and quantity
    folder: PathBuf,
    /// Take only every so many of the pairs
    #[arg(long, default_value_t = 1)]
    every: usize,
}

fn rows(path: &Path) -> Result<Vec<Vec<Option<u64>>>> {
    Ok(csv::Reader::from_path(path)?.deserialize().collect::<Result<_, _>>()?)
}

pub fn run(args: &Args, peers: Option<Peers<'_>>, seconds: f64) -> Result<()> {
    let binary = Binary::build()?;
    let mut names = Vec::new();
    for entry in fs::read_dir(&args.folder)? {
        names.extend(entry?.path().to_string_lossy().strip_suffix(".items.csv").map(str::to_owned));
    }
    names.sort();
    let mut results = [("ipbp", Vec::new()), ("PackingSolver", Vec::new())];
    let mut infeasible = 0;
    for name in names.iter().step_by(args.every.max(1)) {
        let [items, stock] = ["items", "stock"].map(|table| format!("{name}.{table}.csv"));
        let arguments = ["pack".to_owned(), items.clone(), format!("--stock={stock}")];
        let Some((ours, _)) = binary.verified_ending(&arguments, seconds)? else {
            infeasible += 1;
            continue;
        };
        let mut answers = vec![ours];
        if let Some(peers) = peers {
            let order = json!({"items": rows(items.as_ref())?, "stock": rows(stock.as_ref())?});
            answers.push(peers.ask("pack_packingsolver.py", &[seconds.to_string()], &order)?);
        }
        cross_check(name, &answers)?;
        eprintln!("{name}: {}", answers.iter().map(Answer::cell).collect::<Vec<_>>().join(", "));
        results.iter_mut().zip(answers).for_each(|((_, all), answer)| all.push(answer));
    }
    print_header(&["solver", "files", "proved optimal", "mean time", "times ipbp's"]);
    let ours = mean_seconds(&results[0].1, seconds);
    for (solver, answers) in results.iter().filter(|(_, answers)| !answers.is_empty()) {
        let mean = mean_seconds(answers, seconds);
        print_row(&[
            (*solver).to_owned(),
            answers.len().to_string(),
            answers.iter().filter(|answer| answer.is_proved()).count().to_string(),
            format!("{mean:.3} s"),
            format!("{:.1}", mean / ours),
        ]);
    }
    println!("\nipbp verify confirms that {infeasible} more have no plan.");
    Ok(())
}
