//! Where a small job's joints may lie.

use fastrand::Rng;

use super::brute_force::Small;

/// Loads are multiplied by this. A length that is not its arc's load is below 10, so every share is then whole.
pub const FINER: u64 = 2520;

#[derive(Debug, Default)]
pub struct Places {
    pub every: Option<u64>,
    pub nodes: Option<Vec<usize>>,
    pub max_piece: Option<u64>,
}

impl Places {
    pub fn random(rng: &mut Rng, small: &Small, has_joint_cost: bool) -> Self {
        let longest = small.arcs.iter().map(|arc| arc.length).max().unwrap_or(0);
        let kinds = if has_joint_cost { rng.u8(1..8) } else { 4 };
        Self {
            every: (kinds & 1 > 0).then(|| rng.u64(longest / 3 + 1..=longest * 3 / 4 + 1)),
            nodes: (kinds & 2 > 0).then(|| (0..small.nodes).filter(|_| rng.bool()).collect()),
            max_piece: (kinds & 4 > 0)
                .then(|| rng.u64(small.capacity / 3..=small.capacity * 3 / 2)),
        }
    }

    /// The load of each stretch of a path from one place to the next, made [`FINER`].
    pub fn stretches(&self, small: &Small, source: usize, path: &[usize]) -> Vec<u64> {
        let (mut stretches, mut open, mut node) = (Vec::new(), 0, source);
        for (step, arc) in path.iter().map(|&arc| &small.arcs[arc]).enumerate() {
            let every = self.every.unwrap_or(u64::MAX);
            let inside = arc.length.saturating_sub(1) / every;
            let mut parts =
                Vec::from_iter((0..inside).map(|_| arc.load * FINER * every / arc.length));
            parts.push(arc.load * FINER - parts.iter().sum::<u64>());
            if arc.from != node {
                parts.reverse();
            }
            node = if arc.from == node { arc.to } else { arc.from };
            let is_place = step + 1 == path.len()
                || self.nodes.as_ref().is_none_or(|nodes| nodes.contains(&node));
            for (nth, part) in (0..).zip(parts) {
                open += part;
                stretches.extend((nth < inside || is_place).then(|| std::mem::take(&mut open)));
            }
        }
        stretches
    }
}
