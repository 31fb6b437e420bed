//! Turns the brute-force module's instances into problems.
#![allow(dead_code, reason = "each test file uses a part")]

pub mod brute_force;
pub mod jobs;
pub mod places;

use brute_force::Small;
use ipbp_core::{BinRules, Network, NetworkBuilder, Oversize, Problem};

impl Small {
    pub fn network(&self) -> Network {
        let mut builder = NetworkBuilder::new();
        (0..self.nodes).for_each(|node| _ = builder.add_node(&node.to_string()).unwrap());
        let has_loads = self.arcs.iter().any(|arc| arc.load != arc.length);
        for arc in &self.arcs {
            let (from, to) = (arc.from.to_string(), arc.to.to_string());
            if has_loads {
                builder.add_loaded_arc(&from, &to, arc.length, arc.load)
            } else {
                builder.add_arc(&from, &to, arc.length)
            }
            .unwrap();
        }
        if self.is_undirected {
            builder.undirected();
        }
        builder.build()
    }

    pub fn problem<'a>(&self, network: &'a Network) -> Problem<'a> {
        let mut problem = Problem::new(network, 0, self.nodes - 1, BinRules::new(self.capacity));
        problem.rules.kerf = self.kerf.into();
        problem.rules.oversize = if self.splits { Oversize::Split } else { Oversize::Skip };
        problem.max_length = self.limit.map(Into::into);
        problem
    }
}

/// `count`, or as many times that as `IPBP_TEST_SCALE` says.
pub fn rounds(count: usize) -> usize {
    count * std::env::var("IPBP_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

/// Seeded instances, as many as [`rounds`] says.
pub fn instances(seed: u64, count: usize, most_nodes: usize) -> impl Iterator<Item = Small> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..rounds(count)).map(move |_| Small::random(&mut rng, most_nodes))
}

/// A chain of arcs from `u` to `v` for each list of lengths.
pub fn chains(routes: &[&[&str]]) -> Network {
    let mut builder = NetworkBuilder::new();
    builder.add_node("u").unwrap();
    builder.add_node("v").unwrap();
    for (route, lengths) in routes.iter().enumerate() {
        let name = |stop: usize| {
            if stop == 0 {
                "u".to_owned()
            } else if stop == lengths.len() {
                "v".to_owned()
            } else {
                format!("{route}.{stop}")
            }
        };
        for (stop, length) in lengths.iter().enumerate() {
            builder
                .add_arc(
                    &name(stop),
                    &name(stop + 1),
                    length.parse::<ipbp_core::Quantity>().unwrap(),
                )
                .unwrap();
        }
    }
    builder.build()
}
