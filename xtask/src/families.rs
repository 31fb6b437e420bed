//! Seeded generators of networks. Each runs from its first node to its last.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use fastrand::Rng;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::brute_force::{Arc, Small};

const CAPACITY: u64 = 1000;

impl Small {
    pub fn empty(capacity: u64) -> Self {
        Self { nodes: 1, capacity, ..Self::default() }
    }

    pub fn add(&mut self, from: usize, to: usize, length: u64) {
        self.add_loaded(from, to, length, length);
    }

    fn add_loaded(&mut self, from: usize, to: usize, length: u64, load: u64) {
        self.nodes = self.nodes.max(from.max(to) + 1);
        self.arcs.push(Arc { from, to, length, load });
    }

    /// Appends a stage: parallel chains of arcs from the last node to a new last node.
    pub fn add_stage(&mut self, chains: &[&[u64]]) {
        let (start, mut next) = (self.nodes - 1, self.nodes);
        let end = next + chains.iter().map(|chain| chain.len() - 1).sum::<usize>();
        for chain in chains {
            let stops: Vec<usize> =
                [start].into_iter().chain(next..next + chain.len() - 1).chain([end]).collect();
            stops
                .windows(2)
                .zip(*chain)
                .for_each(|(ends, &length)| self.add(ends[0], ends[1], length));
            next += chain.len() - 1;
        }
    }

    pub fn has_loads(&self) -> bool {
        self.arcs.iter().any(|arc| arc.load != arc.length)
    }

    /// Limits the length to a percentage of the shortest path's.
    pub fn limited_to(mut self, percent: u64) -> Self {
        let graph = DiGraph::<(), u64>::from_edges(
            self.arcs.iter().map(|arc| (arc.from as u32, arc.to as u32, arc.length)),
        );
        let distances =
            petgraph::algo::dijkstra(&graph, NodeIndex::new(0), None, |edge| *edge.weight());
        self.limit = Some(distances[&NodeIndex::new(self.nodes - 1)] * percent / 100);
        self
    }

    pub fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        let has_loads = self.has_loads();
        writeln!(out, "from,to,length{}", if has_loads { ",load" } else { "" })?;
        self.arcs.iter().try_for_each(|Arc { from, to, length, load }| match has_loads {
            true => writeln!(out, "{from},{to},{length},{load}"),
            false => writeln!(out, "{from},{to},{length}"),
        })
    }
}

/// A number below `bound` that is the same on 32-bit and 64-bit machines.
pub fn below(rng: &mut Rng, bound: usize) -> usize {
    rng.u64(..bound as u64) as usize
}

/// Acyclic layers, with three arcs out of each node.
pub fn layered(rng: &mut Rng, lengths: RangeInclusive<u64>, depth: usize, width: usize) -> Small {
    let (mut network, node) =
        (Small::empty(CAPACITY), |layer: usize, place: usize| 1 + layer * width + place);
    (0..width).for_each(|place| network.add(0, node(0, place), rng.u64(lengths.clone())));
    for (layer, place) in (1..depth).flat_map(|layer| (0..width).map(move |place| (layer, place))) {
        let mut heads: Vec<usize> = (0..width).collect();
        for _ in 0..3.min(width) {
            let head = heads.swap_remove(below(rng, heads.len()));
            network.add(node(layer - 1, place), node(layer, head), rng.u64(lengths.clone()));
        }
    }
    (0..width).for_each(|place| {
        network.add(node(depth - 1, place), node(depth, 0), rng.u64(lengths.clone()))
    });
    network
}

/// The pairs of neighbours in a square grid, row by row.
fn neighbours(side: usize) -> impl Iterator<Item = (usize, usize)> {
    let onward = move |node: usize| {
        [
            (node % side + 1 < side).then_some(node + 1),
            (node / side + 1 < side).then_some(node + side),
        ]
    };
    (0..side * side)
        .flat_map(move |node| onward(node).into_iter().flatten().map(move |next| (node, next)))
}

/// A two-way square grid. `road` gives a length and a load, or nothing for a gap.
fn two_way_grid(side: usize, mut road: impl FnMut(usize, usize) -> Option<(u64, u64)>) -> Small {
    let mut network = Small::empty(CAPACITY);
    for (a, b) in neighbours(side) {
        if let Some((length, load)) = road(a, b) {
            network.add_loaded(a, b, length, load);
            network.add_loaded(b, a, length, load);
        }
    }
    network
}

pub fn grid(rng: &mut Rng, lengths: RangeInclusive<u64>, side: usize) -> Small {
    two_way_grid(side, |_, _| Some(rng.u64(lengths.clone())).map(|length| (length, length)))
}

/// A grid whose loads have nothing to do with its lengths, and in which some roads need no repair.
pub fn repair(rng: &mut Rng, side: usize) -> Small {
    two_way_grid(side, |_, _| {
        Some((rng.u64(50..=150), if rng.u64(..100) < 15 { 0 } else { rng.u64(300..=800) }))
    })
}

/// Stages of one arc just over half a bin, or a slightly longer detour of two.
pub fn diamonds(rng: &mut Rng, stages: usize) -> Small {
    let mut network = Small::empty(CAPACITY);
    for _ in 0..stages {
        let direct = rng.u64(505..=700);
        let detour = direct + rng.u64(5..=150);
        let first = rng.u64(detour * 2 / 5..=detour / 2);
        network.add_stage(&[&[direct], &[first, detour - first]]);
    }
    network
}

/// About `arcs` arcs with a road network's degree of three: a grid with a quarter of its streets
/// missing, mostly short lengths, and an unbroken main road every 16 rows and columns.
pub fn roads(rng: &mut Rng, arcs: usize, has_loads: bool) -> Small {
    let side = (arcs / 3).isqrt();
    let is_main = |line: usize| line.is_multiple_of(16) || line == side - 1;
    two_way_grid(side, |a, b| {
        let on_main_road = if b == a + 1 { is_main(a / side) } else { is_main(a % side) };
        let length = 30 + rng.u64(..=970) * rng.u64(200..=1000) / 1000;
        (on_main_road || rng.u64(..1000) >= 266)
            .then(|| (length, if has_loads { rng.u64(300..=800) } else { length }))
    })
}

/// A town's streets in metres: a square grid of blocks, with a fifth of its inner streets missing.
pub fn streets(rng: &mut Rng, side: usize) -> Small {
    two_way_grid(side, |a, b| {
        let is_on_the_edge = if b == a + 1 { a < side } else { a % side == 0 };
        let length = rng.u64(30..=250);
        (is_on_the_edge || rng.u64(..5) > 0).then_some((length, length))
    })
}

/// The named networks that `bench solve` runs when it is given no manifest.
pub fn benchmark_set(seed: u64) -> Vec<(String, Small)> {
    let (mut rng, mut set) = (Rng::with_seed(seed), Vec::new());
    for (low, high) in [(250, 500), (300, 700), (200, 1000)] {
        set.extend([(20, 4), (60, 6), (200, 8)].map(|(depth, width)| {
            (format!("layered-{low}-{high}-{depth}"), layered(&mut rng, low..=high, depth, width))
        }));
        set.extend(
            [10, 30, 70].map(|side| {
                (format!("grid-{low}-{high}-{side}"), grid(&mut rng, low..=high, side))
            }),
        );
    }
    for (stages, side) in [(15, 10), (50, 30), (150, 70)] {
        set.push((format!("diamonds-{stages}"), diamonds(&mut rng, stages)));
        set.push((format!("diamonds-{stages}-tight"), diamonds(&mut rng, stages).limited_to(103)));
        set.push((format!("repair-{side}"), repair(&mut rng, side).limited_to(125)));
        set.push((format!("repair-{side}-tight"), repair(&mut rng, side).limited_to(105)));
    }
    set
}
