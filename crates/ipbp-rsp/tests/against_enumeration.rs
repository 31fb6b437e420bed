//! The searches against the list of all simple paths, on seeded random graphs.

use std::collections::BTreeMap;

use fastrand::Rng;
use ipbp_rsp::{Count, Digraph, Error, Halt, Outcome, Search};

struct Case {
    graph: Digraph,
    target: usize,
    is_acyclic: bool,
    costs: Vec<u64>,
    uses: Vec<Vec<u64>>,
    classes: Vec<Vec<usize>>,
    paths: Vec<Vec<usize>>,
}

fn extend(
    graph: &Digraph,
    nodes: &mut Vec<usize>,
    arcs: &mut Vec<usize>,
    paths: &mut Vec<Vec<usize>>,
) {
    let node = *nodes.last().unwrap();
    if node == graph.node_count() - 1 {
        return paths.push(arcs.clone());
    }
    for link in graph.outgoing(node).filter(|link| !nodes.contains(&link.node)).collect::<Vec<_>>()
    {
        nodes.push(link.node);
        arcs.push(link.arc);
        extend(graph, nodes, arcs, paths);
        nodes.pop();
        arcs.pop();
    }
}

fn random_case(rng: &mut Rng) -> Case {
    let (nodes, arcs, is_acyclic) = (rng.usize(1..8), rng.usize(..20), rng.bool());
    let ends = (0..arcs).map(|_| (rng.usize(..nodes), rng.usize(..nodes)));
    let graph = Digraph::new(
        nodes,
        ends.map(|(a, b)| if is_acyclic { (a.min(b), a.max(b)) } else { (a, b) }),
    )
    .unwrap();
    let mut paths = Vec::new();
    extend(&graph, &mut vec![0], &mut Vec::new(), &mut paths);
    let costs = (0..arcs).map(|_| rng.u64(..9)).collect();
    let uses = (0..rng.usize(..4)).map(|_| (0..arcs).map(|_| rng.u64(..7)).collect()).collect();
    let classes =
        (0..rng.usize(..4)).map(|_| (0..arcs).filter(|_| rng.u8(..3) == 0).collect()).collect();
    Case { graph, target: nodes - 1, is_acyclic, costs, uses, classes, paths }
}

fn sum(path: &[usize], values: &[u64]) -> u64 {
    path.iter().map(|&arc| values[arc]).sum()
}

impl Case {
    fn counts(&self, path: &[usize]) -> Vec<u64> {
        self.classes
            .iter()
            .map(|class| path.iter().filter(|arc| class.contains(arc)).count() as u64)
            .collect()
    }

    fn search(&self, most: u64, counts: &[Count]) -> Search<'_> {
        let search = Search::new(&self.graph, 0, self.target, &self.costs);
        let search = self.uses.iter().fold(search, |search, uses| search.limit(uses, most));
        self.classes
            .iter()
            .zip(counts)
            .fold(search, |search, (class, &count)| search.class(class.clone(), count))
    }

    fn keeps(&self, path: &[usize], most: u64, counts: &[Count]) -> bool {
        self.uses.iter().all(|uses| sum(path, uses) <= most)
            && self.counts(path).into_iter().zip(counts).all(|(found, &count)| match count {
                Count::Exactly(wanted) => found == wanted,
                Count::AtMost(most) => found <= most,
            })
    }
}

#[test]
fn the_cheapest_walk_matches_the_cheapest_path() {
    let mut rng = Rng::with_seed(1);
    let mut found = 0;
    for _ in 0..20_000 {
        let (case, most) = (random_case(&mut rng), rng.u64(4..16));
        let counts: Vec<_> = case
            .classes
            .iter()
            .map(|_| {
                if rng.u8(..3) == 0 {
                    Count::Exactly(rng.u64(..3))
                } else {
                    Count::AtMost(rng.u64(..3))
                }
            })
            .collect();
        let best = case
            .paths
            .iter()
            .filter(|path| case.keeps(path, most, &counts))
            .map(|path| sum(path, &case.costs))
            .min();
        let Outcome::Found(walk) = case.search(most, &counts).cheapest().unwrap() else {
            assert_eq!(best, None);
            continue;
        };
        found += 1;
        assert!(case.keeps(walk.arcs(), most, &counts));
        assert_eq!(walk.cost(), sum(walk.arcs(), &case.costs));
        let path = walk.without_loops(&case.graph);
        assert!(case.paths.contains(&path) && path.iter().all(|arc| walk.arcs().contains(arc)));
        if case.is_acyclic || counts.iter().all(|count| matches!(count, Count::AtMost(_))) {
            assert_eq!((Some(walk.cost()), walk.arcs()), (best, &path[..]));
        } else {
            assert!(best.is_none_or(|best| walk.cost() <= best));
        }
    }
    assert!(found > 5000, "only {found} cases had a path");
}

/// A chain of parallel arcs where what is cheap uses much, so that few labels dominate each other.
/// It has enough of them for the search to turn to its Lagrangian bound.
fn trade_offs(rng: &mut Rng, cost_unit: u64, use_unit: u64) -> Case {
    const STAGES: usize = 8;
    let forward = (0..STAGES).flat_map(|stage| [(stage, stage + 1); 3]);
    let backward: Vec<_> = (1..STAGES).map(|stage| (stage, rng.usize(..stage))).collect();
    let graph = Digraph::new(STAGES + 1, forward.chain(backward)).unwrap();
    let (arcs, mut paths) = (0..graph.arc_count(), Vec::new());
    extend(&graph, &mut vec![0], &mut Vec::new(), &mut paths);
    let plain: Vec<Vec<u64>> =
        (0..3).map(|_| arcs.clone().map(|_| rng.u64(..30)).collect()).collect();
    let cost = |arc: usize| 100 - plain.iter().map(|uses| uses[arc]).sum::<u64>() - rng.u64(..9);
    let costs = arcs.clone().map(cost).map(|cost| cost * cost_unit).collect();
    let uses = plain.iter().map(|uses| uses.iter().map(|used| used * use_unit).collect()).collect();
    let classes = vec![arcs.filter(|_| rng.u8(..4) == 0).collect()];
    Case { graph, target: STAGES, is_acyclic: false, costs, uses, classes, paths }
}

#[test]
fn the_lagrangian_bound_never_drops_the_cheapest_path() {
    let (mut rng, mut found) = (Rng::with_seed(3), 0);
    for _ in 0..600 {
        let [cost_unit, use_unit] = [(); 2].map(|()| [1, 1000, 1 << 54][rng.usize(..3)]);
        let case = trade_offs(&mut rng, cost_unit, use_unit);
        let (most, counts) = (rng.u64(90..130) * use_unit, [Count::AtMost(rng.u64(..6))]);
        let within = case.paths.iter().filter(|path| case.keeps(path, most, &counts));
        let best = within.map(|path| sum(path, &case.costs)).min();
        found += usize::from(best.is_some());
        for cost_limit in best.into_iter().flat_map(|best| [best - 1, best]).chain([u64::MAX - 1]) {
            let cost = match case.search(most, &counts).cost_limit(cost_limit).cheapest().unwrap() {
                Outcome::Found(walk) => {
                    assert!(case.keeps(walk.arcs(), most, &counts));
                    Some(sum(walk.arcs(), &case.costs))
                }
                Outcome::Infeasible => None,
                Outcome::Halted(halt) => panic!("{halt:?}"),
            };
            assert_eq!(cost, best.filter(|&best| best <= cost_limit));
        }
    }
    assert!(found > 300, "only {found} cases had a path");
}

#[test]
fn one_pass_serves_every_vector_of_counts() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..10_000 {
        let (case, most, cost_limit) = (random_case(&mut rng), rng.u64(6..20), rng.u64(5..30));
        let counts = vec![Count::AtMost(3); case.classes.len()];
        let mut expected = BTreeMap::new();
        for path in case
            .paths
            .iter()
            .filter(|path| case.keeps(path, most, &counts) && sum(path, &case.costs) <= cost_limit)
        {
            let cost = expected.entry(case.counts(path)).or_insert(u64::MAX);
            *cost = sum(path, &case.costs).min(*cost);
        }
        let table = case.search(most, &counts).cost_limit(cost_limit).cheapest_by_counts().unwrap();
        assert!(table.walks().iter().all(|walk| walk.counts() == case.counts(walk.arcs())));
        let found: BTreeMap<_, _> =
            table.walks().iter().map(|walk| (walk.counts().to_vec(), walk.cost())).collect();
        assert_eq!(found.len(), table.walks().len());
        if case.is_acyclic {
            assert_eq!(found, expected);
        } else {
            assert!(expected.iter().all(|(counts, cost)| found[counts] <= *cost));
        }
    }
}

#[test]
fn a_halt_or_bad_input_is_never_called_infeasible() {
    let graph = Digraph::new(3, [(0, 1), (1, 2)]).unwrap();
    let search = Search::new(&graph, 0, 2, &[1, 1]);
    assert_eq!(search.clone().stop_when(&|| true).cheapest(), Ok(Outcome::Halted(Halt::Stopped)));
    assert_eq!(search.clone().memory_limit(64).cheapest(), Ok(Outcome::Halted(Halt::MemoryLimit)));
    assert_eq!(
        search.clone().limit(&[1], 5).cheapest(),
        Err(Error::WrongLength { found: 1, arcs: 2 })
    );
    assert_eq!(search.class([7], Count::AtMost(1)).cheapest(), Err(Error::UnknownArc(7)));
    assert_eq!(Search::new(&graph, 0, 3, &[1, 1]).cheapest(), Err(Error::UnknownNode(3)));
    assert_eq!(Search::new(&graph, 0, 2, &[u64::MAX, 1]).cheapest(), Err(Error::Overflow));
}
