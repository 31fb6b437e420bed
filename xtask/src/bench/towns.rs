//! `bench towns`: cables with joints in generated towns, beside HiGHS on a MIP of the same job.

use anyhow::{Context, Result};
use fastrand::Rng;
use ipbp_core::Network;
use serde_json::json;

use super::figures::{Answer, cross_check, mean_seconds, print_header, print_row};
use super::inputs::Saved;
use super::jobs::{plain_cost, routes, stock};
use super::process::{Binary, Peers};
use crate::families;

/// Sizes and costs, ascending.
const DRUMS: [(u64, u64); 2] = [(500, 4400), (1000, 8000)];
const JOINT_COST: u64 = 600;
/// The blocks along a side of each town.
const SIDES: [usize; 5] = [20, 30, 40, 60, 80];
const CABLES: [usize; 4] = [1, 2, 4, 30];
/// With more, the MIP takes minutes and gigabytes to build.
const MOST_CABLES_FOR_PEER: usize = 4;

/// Each street once, as its ends, its length and its cost.
pub fn streets(network: &Network) -> Result<Vec<[u64; 4]>> {
    let street = |(arc, (tail, head)): (usize, (usize, usize))| {
        let length = network.lengths().get(arc).and_then(|length| length.floor());
        Ok([tail as u64, head as u64, length.context("no length")?, 0])
    };
    network.graph().arcs().enumerate().filter(|(_, (tail, head))| tail < head).map(street).collect()
}

/// A row for one solver's answers. `ours` is ipbp's mean time on the same jobs.
fn print_answers(cables: &str, solver: &str, answers: &[Answer], ours: f64, seconds: f64) {
    let gap = |answer: &Answer| 100.0 * (answer.bins - answer.bound) as f64 / answer.bins as f64;
    let mean = mean_seconds(answers, seconds);
    print_row(&[
        cables.to_owned(),
        solver.to_owned(),
        format!("{} of {}", answers.iter().filter(|own| own.is_proved()).count(), answers.len()),
        answers.iter().map(|answer| answer.bins).sum::<u64>().to_string(),
        format!("{:.2}%", answers.iter().map(gap).sum::<f64>() / answers.len() as f64),
        format!("{mean:.3} s"),
        format!("{:.0}", mean / ours),
    ]);
}

fn print_solvers(cables: &str, [ours, theirs]: [&[Answer]; 2], seconds: f64) {
    let solvers = [("ipbp", ours), ("HiGHS", theirs)];
    for (solver, answers) in solvers.into_iter().filter(|(_, answers)| !answers.is_empty()) {
        print_answers(cables, solver, answers, mean_seconds(ours, seconds), seconds);
    }
}

#[derive(clap::Args)]
pub struct Args {
    /// Let joints also lie at each multiple of this many metres along a street. No peer runs then
    #[arg(long)]
    joint_every: Option<u64>,
}

pub fn run(args: &Args, peers: Option<Peers<'_>>, seconds: f64) -> Result<()> {
    let (binary, mut rng, stock) = (Binary::build()?, Rng::with_seed(1), stock(&DRUMS)?);
    print_header(&[
        "cables",
        "solver",
        "proved",
        "cost in all",
        "average gap",
        "mean time",
        "times ipbp's",
    ]);
    let mut all = [Vec::new(), Vec::new()];
    for cables in CABLES {
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for side in SIDES {
            let saved = Saved::new("town", &families::streets(&mut rng, side))?;
            let network = saved.read()?;
            let (ends, table) = routes(&mut rng, &network, cables)?;
            let arguments = [
                "solve".to_owned(),
                saved.path.display().to_string(),
                format!("--routes={table}"),
                format!("--stock={stock}"),
                format!("--joint-cost={JOINT_COST}"),
            ];
            let arguments = Vec::from_iter(
                arguments
                    .into_iter()
                    .chain(args.joint_every.map(|step| format!("--joint-every={step}"))),
            );
            let answer = binary.verified_answer(&arguments, seconds)?.0;
            ours.push(answer);
            let Some(peers) =
                peers.filter(|_| args.joint_every.is_none() && cables <= MOST_CABLES_FOR_PEER)
            else {
                continue;
            };
            let job = json!({
                "streets": streets(&network)?,
                "routes": ends,
                "drums": DRUMS,
                "joint_cost": JOINT_COST,
                "known_cost": plain_cost(&network, &ends, &DRUMS, Some(JOINT_COST))?,
            });
            let other = peers.ask("job_highs.py", &[seconds.to_string()], &job)?;
            cross_check(&format!("{cables} cables in a town of side {side}"), &[answer, other])?;
            theirs.push(other);
        }
        print_solvers(&cables.to_string(), [&ours, &theirs], seconds);
        if cables <= MOST_CABLES_FOR_PEER {
            all[0].extend(ours);
            all[1].extend(theirs);
        }
    }
    print_solvers(&format!("up to {MOST_CABLES_FOR_PEER}"), [&all[0], &all[1]], seconds);
    Ok(())
}
