//! `bench aptas`: Algorithm 2's two enumerations, and how far each ε reaches.

use std::time::Duration;

use anyhow::{Context, Result};
use fastrand::Rng;
use ipbp_core::{Algorithm, Event, Problem, Solution, Solver, StopReason};

use super::figures::{median_seconds, print_header, print_row, timed};
use super::inputs::Saved;
use crate::brute_force::Small;
use crate::families;

const PATIENCE_AS_PRINTED: f64 = 60.0;

pub fn run(seconds: f64) -> Result<()> {
    compare_enumerations()?;
    reach(seconds)
}

/// `None` if the search does not finish in time.
fn finish(problem: &Problem<'_>, algorithm: Algorithm, seconds: f64) -> Result<Option<Solution>> {
    let outcome = Solver::new()
        .explain(true)
        .time_limit(Duration::from_secs_f64(seconds))
        .solve(problem, algorithm)?;
    let solution = outcome.solution().context("no plan")?;
    Ok(matches!(solution.stop_reason, StopReason::Optimal | StopReason::Finished)
        .then(|| solution.clone()))
}

fn programs(solution: &Solution) -> u64 {
    solution
        .events
        .iter()
        .map(|event| if let Event::Choices { tried, .. } = event { *tried } else { 0 })
        .sum()
}

fn compare_enumerations() -> Result<()> {
    print_header(&[
        "diamonds at ε = 1/2",
        "arcs",
        "printed: programs",
        "seconds",
        "default: programs",
        "seconds",
        "ratio",
    ]);
    for stages in (8..).step_by(2) {
        let saved = Saved::new("aptas", &families::diamonds(&mut Rng::with_seed(1), stages))?;
        let network = saved.read()?;
        let problem = saved.problem(&network)?;
        let (printed, slow) =
            timed(|| finish(&problem, Algorithm::AptasAsPrinted(2), PATIENCE_AS_PRINTED));
        let Some(printed) = printed? else { break };
        let pruned = finish(&problem, Algorithm::Aptas(2), PATIENCE_AS_PRINTED)?
            .context("the default search did not finish")?;
        let quick = median_seconds(9, || {
            finish(&problem, Algorithm::Aptas(2), PATIENCE_AS_PRINTED).map(drop)
        })?;
        let [printed, pruned] = [&printed, &pruned].map(|solution| programs(solution).to_string());
        print_row(&[
            format!("{stages} stages"),
            saved.arcs.to_string(),
            printed,
            format!("{slow:.2}"),
            pruned,
            format!("{quick:.5}"),
            format!("{:.0}", slow / quick),
        ]);
    }
    Ok(())
}

/// Grows each family by half until the search fails to finish on one of three seeds.
fn reach(seconds: f64) -> Result<()> {
    type Family = fn(&mut Rng, usize) -> Small;
    let by_name: [(&str, Family); 3] = [
        ("layered, 300 to 700", |rng, arcs| families::layered(rng, 300..=700, arcs / 12, 4)),
        ("grid, 200 to 1000", |rng, arcs| families::grid(rng, 200..=1000, (arcs / 4).isqrt() + 1)),
        ("diamonds", |rng, arcs| families::diamonds(rng, arcs / 3)),
    ];
    print_header(&[
        &format!("most arcs finished in {seconds} s"),
        "ε = 1/2",
        "ε = 1/3",
        "ε = 1/4",
        "ε = 1/8",
    ]);
    for (name, family) in by_name {
        let mut row = vec![name.to_owned()];
        for k in [2, 3, 4, 8] {
            let mut reached = 0;
            'growing: for size in
                std::iter::successors(Some(24), |size| Some(size * 3 / 2)).take(20)
            {
                let mut arcs = 0;
                for seed in 1..=3 {
                    let saved = Saved::new("aptas", &family(&mut Rng::with_seed(seed), size))?;
                    if finish(&saved.problem(&saved.read()?)?, Algorithm::Aptas(k), seconds)?
                        .is_none()
                    {
                        break 'growing;
                    }
                    arcs = saved.arcs;
                }
                reached = arcs;
            }
            row.push(reached.to_string());
        }
        print_row(&row);
    }
    Ok(())
}
