//! `bench ground`: cables from one cabinet through streets that must be dug, beside HiGHS and networkx.

use std::fs;

use anyhow::Result;
use fastrand::Rng;
use serde_json::json;

use super::figures::{Answer, cross_check, print_header, print_row};
use super::inputs::{Saved, scratch};
use super::jobs::{routes, stock};
use super::process::{Binary, Peers};
use super::towns::streets;
use crate::families::{self, below};

/// Sizes and costs, ascending. Each cable is one piece, which both peers can state.
const DRUMS: [(u64, u64); 2] = [(5000, 11_000), (20_000, 40_000)];
/// What a metre of verge, of footway and of road costs to dig.
const RATES: [u64; 3] = [30, 70, 120];
/// The blocks along a side of each town, and its cables.
const JOBS: [(usize, usize); 4] = [(10, 5), (20, 10), (30, 20), (50, 40)];

fn table<const N: usize>(name: &str, header: &str, rows: &[[u64; N]]) -> Result<String> {
    let (path, line) =
        (scratch(name)?, |row: &[u64; N]| row.map(|cell| cell.to_string()).join(",") + "\n");
    fs::write(&path, format!("{header}\n{}", String::from_iter(rows.iter().map(line))))?;
    Ok(path.display().to_string())
}

pub fn run(peers: Option<Peers<'_>>, seconds: f64) -> Result<()> {
    let (binary, mut rng, stock) = (Binary::build()?, Rng::with_seed(1), stock(&DRUMS)?);
    print_header(&["streets", "cables", "solver", "cost", "gap", "time"]);
    for (side, cables) in JOBS {
        let network = Saved::new("town", &families::streets(&mut rng, side))?.read()?;
        let mut streets = streets(&network)?;
        streets
            .iter_mut()
            .for_each(|[.., length, cost]| *cost = *length * RATES[below(&mut rng, RATES.len())]);
        let ends = routes(&mut rng, &network, cables)?.0;
        let ends = Vec::from_iter(ends.iter().map(|[_, house]| [ends[0][0] as u64, *house as u64]));
        let arguments = [
            "solve",
            &table("dug.csv", "from,to,length,dig", &streets)?,
            &format!("--routes={}", table("routes.csv", "from,to", &ends)?),
            &format!("--stock={stock}"),
            "--arc-cost-column=dig",
            "--undirected",
            "--no-joints",
        ];
        let mut answers =
            vec![("ipbp", binary.verified_answer(&arguments.map(str::to_owned), seconds)?.0)];
        if let Some(peers) = peers {
            let mut job =
                json!({"streets": streets, "routes": ends, "drums": DRUMS, "joint_cost": null});
            let tree = peers.ask(
                "ground_networkx.py",
                &[binary.path(), stock.clone(), seconds.to_string()],
                &job,
            )?;
            job["known_cost"] = tree.bins.into();
            answers.push(("HiGHS", peers.ask("job_highs.py", &[seconds.to_string()], &job)?));
            answers.push(("networkx, then `pack`", tree));
        }
        cross_check(&format!("{cables} cables"), &Vec::from_iter(answers.iter().map(|own| own.1)))?;
        for (solver, Answer { bins: cost, bound, seconds }) in answers {
            let gap =
                (bound > 0).then(|| format!("{:.2}%", 100.0 * (cost - bound) as f64 / cost as f64));
            print_row(&[
                streets.len().to_string(),
                cables.to_string(),
                solver.to_owned(),
                cost.to_string(),
                gap.unwrap_or_default(),
                format!("{seconds:.2} s"),
            ]);
        }
    }
    Ok(())
}
