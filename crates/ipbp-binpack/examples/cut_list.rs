//! Cuts an order of joists from 6-metre timber.
#![allow(clippy::print_stdout)]

use ipbp_binpack::{Error, Instance, Solver, first_fit_decreasing};

fn main() -> Result<(), Error> {
    let order = [(3060, 120), (1620, 120), (1560, 120), (1380, 240)];
    let instance = Instance::new(6000, order)?;
    let solution = Solver::new().solve(&instance);
    println!("first-fit decreasing: {} lengths", first_fit_decreasing(&instance).bin_count());
    println!(
        "optimal: {} lengths (bound {})",
        solution.packing().bin_count(),
        solution.lower_bound()
    );
    for pattern in solution.packing().patterns() {
        let cuts: Vec<String> = pattern
            .items()
            .iter()
            .map(|&(item, count)| format!("{count} x {}", order[item].0))
            .collect();
        println!("{:4} times: {}", pattern.repeat(), cuts.join(", "));
    }
    Ok(())
}
