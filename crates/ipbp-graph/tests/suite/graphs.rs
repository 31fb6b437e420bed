//! Networks and shortest paths, against petgraph.

use fastrand::Rng;
use ipbp_graph::petgraph::algo::dijkstra;
use ipbp_graph::petgraph::graph::{DiGraph, NodeIndex, UnGraph};
use ipbp_graph::{BuildError, Digraph, Dijkstra, Network, NetworkBuilder, Step};

#[test]
fn dijkstra_agrees_with_petgraph_in_both_directions() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let nodes = [3, 10, 600][rng.usize(..3)];
        let arcs: Vec<(usize, usize, u64)> = (0..rng.usize(..3 * nodes))
            .map(|_| (rng.usize(..nodes), rng.usize(..nodes), rng.u64(..9)))
            .collect();
        let graph = Digraph::new(nodes, arcs.iter().map(|arc| (arc.0, arc.1))).unwrap();
        let mut reference = DiGraph::<(), u64, usize>::default();
        (0..nodes).for_each(|_| _ = reference.add_node(()));
        reference.extend_with_edges(&arcs);
        let expected = dijkstra(&reference, NodeIndex::new(0), None, |edge| *edge.weight());

        let (weight, radius) = (|arc: usize| Some(arcs[arc].2), rng.u64(..20));
        let near = Dijkstra::from(&graph, 0).within(radius).run(weight);
        for node in (0..8).map(|_| rng.usize(..nodes)) {
            let distance = expected.get(&NodeIndex::new(node)).copied();
            assert_eq!(near.distance(node), distance.filter(|&distance| distance <= radius));
            let (forward, backward) = (
                Dijkstra::from(&graph, 0).until(node).run(weight),
                Dijkstra::to(&graph, node).run(weight),
            );
            assert_eq!([forward.distance(node), backward.distance(0)], [distance; 2]);
            for path in [forward.path(node), backward.path(0)] {
                let walk = |path: Vec<usize>| {
                    path.iter().try_fold((0, 0), |(at, sum), &arc| {
                        (arcs[arc].0 == at).then(|| (arcs[arc].1, sum + arcs[arc].2))
                    })
                };
                assert_eq!(path.and_then(walk), distance.map(|distance| (node, distance)));
            }
        }
    }
}

#[test]
fn conversion_keeps_indices_parallel_edges_and_directions() {
    let roads =
        UnGraph::<(), (u64, u64)>::from_edges([(1, 0, (5, 7)), (1, 0, (6, 6)), (2, 2, (1, 0))]);
    let network =
        Network::from_petgraph(&roads, |&(length, load)| (length.into(), load.into())).unwrap();
    assert_eq!(
        (network.node("2"), network.arc_count(), network.loads().get(0)),
        (Some(2), 3, Some(7.into()))
    );
    assert_eq!(network.step(4), Some(Step { arc: 1, from: 0, to: 1 }));
    let back = network.to_petgraph(|index| index);
    let edges: Vec<_> = back
        .raw_edges()
        .iter()
        .map(|edge| (edge.source().index(), edge.target().index(), edge.weight))
        .collect();
    assert_eq!(edges, [(1, 0, 0), (1, 0, 1), (2, 2, 2), (0, 1, 0), (0, 1, 1), (2, 2, 2)]);
}

#[test]
fn names_are_text_however_numeric_they_look() {
    let mut builder = NetworkBuilder::new();
    // The large number goes into the hash table first, and the array then grows past it.
    let names: Vec<String> = ["7", "07", "7.0", "+7", "2000000"]
        .map(String::from)
        .into_iter()
        .chain((8..130_000).chain([2_000_001]).map(|n| n.to_string()))
        .collect();
    for _ in 0..2 {
        assert!(names.iter().enumerate().all(|(node, name)| builder.add_node(name) == Ok(node)));
    }
    let composed = builder.add_node("Köln").unwrap();
    assert_eq!(builder.add_node(&"x".repeat(5000)), Err(BuildError::NameTooLong));
    let network = builder.build();
    assert_eq!(
        (network.node("Ko\u{308}ln"), network.node("6"), network.node_name(1)),
        (Some(composed), None, Some("07"))
    );
    assert_eq!(Digraph::new(2, [(0, 2)]).err(), Some(BuildError::UnknownNode(2)));
}
