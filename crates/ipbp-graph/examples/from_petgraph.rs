//! Turns a petgraph graph into a network, and finds a shortest path in it.
#![allow(clippy::print_stdout)]

use ipbp_graph::petgraph::graph::UnGraph;
use ipbp_graph::{BuildError, Dijkstra, Network, Rounding};

fn main() -> Result<(), BuildError> {
    let roads = UnGraph::<(), u64>::from_edges([(0, 1, 40), (2, 1, 35), (0, 2, 90)]);
    let network = Network::from_petgraph(&roads, |&metres| (metres.into(), metres.into()))?;
    let lengths = network.lengths().gauge(&1.into(), &0.into(), Rounding::Up);
    let paths =
        Dijkstra::from(network.graph(), 0).run(|arc| Some(lengths.get(network.arc_index(arc))));
    for step in paths.path(2).into_iter().flatten().filter_map(|arc| network.step(arc)) {
        println!("edge {} from {} to {}", step.arc, step.from, step.to);
    }
    Ok(())
}
