//! What users of the libraries rely on beside the functions themselves.

use ipbp_core::{Algorithm, BinRules, NetworkBuilder, Plan, Problem, Solver, verify};

/// It fails to compile for a type that is not all three.
fn is_shareable<T: Send + Sync + std::fmt::Debug>() {}

macro_rules! all_shareable {
    ($crate_name:ident: $($name:ident),*) => { $(is_shareable::<$crate_name::$name>();)* };
}

#[test]
fn the_public_types_can_be_shared_between_threads() {
    all_shareable!(ipbp_graph: Network, NetworkBuilder, Column, Gauge, Digraph, Dijkstra, Quantity, Measured, BuildError);
    all_shareable!(ipbp_rsp: Search, Table, Walk, Outcome, Error);
    all_shareable!(ipbp_binpack: Instance, Solver, Solution, Packing, Prices, Bound, Fit, Approximation, Error);
    all_shareable!(ipbp_core: Problem, Order, Solver, Outcome, Plan, Cutting, Progress, Error);
    all_shareable!(ipbp_io: Options, Source, NetworkInput, Items, Job, Batch, PlanFile, Report, Verdict, Notice, Error);
    let shown = std::thread::spawn(|| format!("{:?}", Solver::new().seed(7))).join().unwrap();
    assert!(shown.contains("seed: 7"));
}

#[test]
fn a_plan_survives_serde_with_its_certificate() {
    let mut builder = NetworkBuilder::new();
    for (from, to) in [("u", "a"), ("a", "b"), ("b", "v")] {
        builder.add_arc(from, to, "51/100".parse::<ipbp_core::Quantity>().unwrap()).unwrap();
    }
    let network = builder.build();
    let problem = Problem::new(&network, 0, 3, BinRules::new(1));
    let outcome = Solver::new().solve(&problem, Algorithm::Auto).unwrap();
    let json = serde_json::to_value(&outcome).unwrap();
    let plan: Plan = serde_json::from_value(json["Solved"]["plan"].clone()).unwrap();
    assert_eq!(plan, outcome.solution().unwrap().plan);
    assert!(
        !plan.certificate.steps.is_empty() && verify::plan(&problem, &plan).unwrap().is_optimal()
    );
}
