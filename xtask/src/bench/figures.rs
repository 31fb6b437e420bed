//! Timing, comparing and printing results.

use std::time::Instant;

use anyhow::Result;
use serde::Deserialize;

/// One solver's result on one instance.
#[derive(Clone, Copy, Deserialize)]
pub struct Answer {
    /// Where bins have costs, their cost.
    pub bins: u64,
    pub bound: u64,
    pub seconds: f64,
}

impl Answer {
    pub fn is_proved(&self) -> bool {
        self.bins == self.bound
    }

    pub fn cell(&self) -> String {
        format!("{}..{} in {:.4} s", self.bound, self.bins, self.seconds)
    }
}

/// Fails if one solver's bound is above another's plan.
pub fn cross_check(name: &str, answers: &[Answer]) -> Result<()> {
    let (bound, bins) = (
        answers.iter().map(|answer| answer.bound).max(),
        answers.iter().map(|answer| answer.bins).min(),
    );
    anyhow::ensure!(bound <= bins, "{name}: the solvers contradict each other");
    Ok(())
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let logs: Vec<f64> = values.into_iter().map(f64::ln).collect();
    (logs.iter().sum::<f64>() / logs.len() as f64).exp()
}

pub fn timed<T>(job: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (job(), start.elapsed().as_secs_f64())
}

/// The median seconds of `runs` runs.
pub fn median_seconds(runs: usize, mut job: impl FnMut() -> Result<()>) -> Result<f64> {
    let mut times = (0..runs)
        .map(|_| timed(&mut job))
        .map(|(result, seconds)| result.map(|()| seconds))
        .collect::<Result<Vec<_>>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[runs / 2])
}

pub fn print_header(titles: &[&str]) {
    println!("\n| {} |\n|{}", titles.join(" | "), " --- |".repeat(titles.len()));
}

pub fn print_row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

/// The geometric mean of the times, shifted by 0.01 s. An answer that is not proved counts as `limit`.
pub fn mean_seconds(answers: &[Answer], limit: f64) -> f64 {
    let counted = |answer: &Answer| if answer.is_proved() { answer.seconds } else { limit };
    geometric_mean(answers.iter().map(|answer| counted(answer) + 0.01)) - 0.01
}
