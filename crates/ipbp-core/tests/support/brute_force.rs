//! Small instances and their optima, by trying every path and every packing.
//! The tests and `cargo xtask fixtures` share it. It uses none of the solvers.

use fastrand::Rng;

#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub from: usize,
    pub to: usize,
    pub length: u64,
    pub load: u64,
}

/// The path runs from node 0 to the last node.
#[derive(Clone, Debug, Default)]
pub struct Small {
    pub nodes: usize,
    pub arcs: Vec<Arc>,
    pub is_undirected: bool,
    pub capacity: u64,
    pub limit: Option<u64>,
    pub kerf: u64,
    pub splits: bool,
}

/// The fewest bins for up to about 20 sizes, by a dynamic program over subsets.
pub fn fewest_bins(sizes: &[u64], capacity: u64) -> u64 {
    // For each subset: the fewest bins, and then the least that the last of them holds.
    let mut best = vec![(0, capacity); 1 << sizes.len()];
    for subset in 1..best.len() {
        let with_last = |item: usize| {
            let (bins, fill) = best[subset ^ 1 << item];
            if fill + sizes[item] <= capacity {
                (bins, fill + sizes[item])
            } else {
                (bins + 1, sizes[item])
            }
        };
        best[subset] =
            (0..sizes.len()).filter(|item| subset >> item & 1 == 1).map(with_last).min().unwrap();
    }
    best[best.len() - 1].0
}

impl Small {
    /// Every simple path within the limit whose arcs can be packed, as arc indices.
    pub fn paths(&self) -> Vec<Vec<usize>> {
        let mut paths = self.paths_between(0, self.nodes - 1);
        paths.retain(|path| {
            self.splits || path.iter().all(|&arc| self.arcs[arc].load <= self.capacity)
        });
        paths.retain(|path| self.limit.is_none_or(|limit| self.length(path) <= limit));
        paths
    }

    /// Every simple path between two nodes.
    pub fn paths_between(&self, source: usize, target: usize) -> Vec<Vec<usize>> {
        let mut paths = Vec::new();
        self.extend(target, &mut vec![source], &mut Vec::new(), &mut paths);
        paths
    }

    fn extend(
        &self,
        target: usize,
        nodes: &mut Vec<usize>,
        path: &mut Vec<usize>,
        paths: &mut Vec<Vec<usize>>,
    ) {
        let here = nodes[nodes.len() - 1];
        if here == target {
            return paths.push(path.clone());
        }
        for (index, arc) in self.arcs.iter().enumerate() {
            let next = if arc.from == here {
                arc.to
            } else if self.is_undirected && arc.to == here {
                arc.from
            } else {
                continue;
            };
            if !nodes.contains(&next) {
                nodes.push(next);
                path.push(index);
                self.extend(target, nodes, path, paths);
                nodes.pop();
                path.pop();
            }
        }
    }

    pub fn length(&self, path: &[usize]) -> u64 {
        path.iter().map(|&arc| self.arcs[arc].length).sum()
    }

    pub fn bins_for(&self, path: &[usize]) -> u64 {
        let loads = || path.iter().map(|&arc| self.arcs[arc].load).filter(|&load| load > 0);
        let rests: Vec<u64> =
            loads().map(|load| (load - 1) % self.capacity + 1 + self.kerf).collect();
        loads().map(|load| (load - 1) / self.capacity).sum::<u64>()
            + fewest_bins(&rests, self.capacity + self.kerf)
    }

    /// The fewest bins and a path that needs no more, or `None` if there is no plan.
    pub fn optimum(&self) -> Option<(u64, Vec<usize>)> {
        let mut best: Option<(u64, Vec<usize>)> = None;
        for path in self.paths() {
            let volume: u64 = path.iter().map(|&arc| self.arcs[arc].load).sum();
            if best.as_ref().is_none_or(|best| volume.div_ceil(self.capacity) < best.0) {
                best = best
                    .into_iter()
                    .chain([(self.bins_for(&path), path)])
                    .min_by_key(|best| best.0);
            }
        }
        best
    }

    /// Has cycles, parallel arcs, ties, zero loads, tight limits, and loads apart from lengths.
    pub fn random(rng: &mut Rng, most_nodes: usize) -> Self {
        let nodes = rng.usize(1..=most_nodes).max(rng.usize(1..=most_nodes));
        let capacity = [6, 12, 20, 60, 100, 1000, 1_000_003][rng.usize(..7)];
        // Sizes near a half, a third or a quarter of a bin are the ones that bounds find hard.
        let ranges = [(0, 100), (20, 70), (25, 52), (30, 62), (10, 40), (45, 130)];
        let (low, high) = ranges[rng.usize(..ranges.len())];
        let palette: Vec<u64> = (0..[2, 4, 50][rng.usize(..3)])
            .map(|_| rng.u64(capacity * low / 100..=capacity * high / 100))
            .collect();
        let (has_loads, reach) = (rng.bool(), [1, 1, 2, 2, 3][rng.usize(..5)]);
        let mut arcs = Vec::new();
        for (tail, nth) in (0..nodes).flat_map(|node| [(node, 0), (node, 1), (node, 2)]) {
            if rng.u8(..40) < [1, 12, 25][nth] {
                continue;
            }
            let head = if nth > 0 && rng.u8(..5) == 0 {
                rng.usize(..=tail)
            } else {
                (tail + rng.usize(1..=reach)).min(nodes - 1)
            };
            let load = if rng.u8(..15) == 0 { 0 } else { palette[rng.usize(..palette.len())] };
            arcs.push(Arc {
                from: tail,
                to: head,
                length: if has_loads { rng.u64(..10) } else { load },
                load,
            });
        }
        let kerf = if rng.u8(..6) == 0 { rng.u64(1..=capacity / 6) } else { 0 };
        let mut small = Self {
            nodes,
            arcs,
            is_undirected: nodes <= 7 && rng.u8(..5) == 0,
            capacity,
            limit: None,
            kerf,
            splits: rng.u8(..3) == 0,
        };
        if let Some(shortest) =
            small.paths().iter().map(|path| small.length(path)).min().filter(|_| rng.bool())
        {
            small.limit = Some(shortest * [95, 100, 105, 120, 150][rng.usize(..5)] / 100);
        }
        small
    }
}
