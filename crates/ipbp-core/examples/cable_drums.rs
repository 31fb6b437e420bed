//! Chooses a cable route that needs few drums, and compares the algorithms on it.
#![allow(clippy::print_stdout)]

use ipbp_core::{Algorithm, Allowance, BinRules, NetworkBuilder, Problem, Solver, verify};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let spans = [
        ("substation", "mill", 260),
        ("mill", "bridge", 255),
        ("bridge", "farm", 265),
        ("substation", "chapel", 235),
        ("chapel", "ford", 240),
        ("ford", "barn", 150),
        ("barn", "farm", 330),
    ];
    let mut builder = NetworkBuilder::new();
    for (from, to, metres) in spans {
        builder.add_arc(from, to, metres)?.two_way();
    }
    let network = builder.build();

    let mut drums = BinRules::new(500);
    drums.allowance = Allowance::Percent(3.into());
    let node = |name| network.node(name).ok_or("no such node");
    let problem = Problem::new(&network, node("substation")?, node("farm")?, drums);

    for algorithm in [Algorithm::ThreeHalves, Algorithm::Aptas(3), Algorithm::Auto] {
        let outcome = Solver::new().solve(&problem, algorithm)?;
        let solution = outcome.solution().ok_or("there is no plan")?;
        let verified = verify::plan(&problem, &solution.plan)?;
        println!(
            "{algorithm:?}: {} drums where the shortest path needs {}; optimal by certificate: {}",
            solution.plan.bin_count(),
            solution.shortest_path_bins,
            verified.is_optimal()
        );
    }
    Ok(())
}
