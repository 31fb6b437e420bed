//! A Lagrangian bound on what a walk must still cost, for searches with too many labels.
//!
//! Each resource gets a price. A walk that keeps its limits pays no more for what it uses than the
//! limits are worth. Floats choose the prices, and any prices give a true bound in integers.

use ipbp_graph::{ArcId, NodeId};

use crate::search::{Halt, Search};

const ROUNDS: usize = 80;
/// The step is halved after this many rounds without a better bound.
const PATIENCE: usize = 5;
/// Each direction keeps this much of the one before it, which damps zigzags.
const MOMENTUM: f64 = 0.6;

/// The price of one unit of each resource, in 2^-64ths of a cost.
struct ResourcePrices(Vec<u128>);

impl ResourcePrices {
    /// `worths` are the prices of the whole limits. They are capped, so that no sum overflows.
    fn new(worths: &[f64], limits: &[u64]) -> Self {
        let cap = (1 << 62) / limits.len() as u64;
        let unit_price = |(&worth, &limit): (&f64, &u64)| {
            (u128::from((worth as u64).min(cap)) << 64) / u128::from(limit.max(1))
        };
        Self(worths.iter().zip(limits).map(unit_price).collect())
    }

    /// Rounded down. `uses` must be within the limits.
    fn of(&self, uses: &[u64]) -> u64 {
        let total: u128 =
            self.0.iter().zip(uses).map(|(price, &used)| price * u128::from(used)).sum();
        (total >> 64) as u64
    }
}

pub(crate) struct Relaxation {
    prices: ResourcePrices,
    /// What the limits are worth.
    rebate: u64,
    /// For each node, the least that reaching the target costs, with what that uses.
    to_go: Vec<u64>,
    /// No walk that keeps the limits costs less.
    lower: u64,
    /// The search's cost limit, or less if a walk that keeps the limits is known.
    upper: u64,
}

impl Relaxation {
    /// Finds good prices by subgradient steps. `uses` has a row for each arc, in the order of `limits`.
    pub fn new(search: &Search<'_>, uses: &[u64], limits: &[u64]) -> Result<Self, Halt> {
        let (graph, width) = (search.graph, limits.len());
        let row = |arc: ArcId| &uses[arc * width..][..width];
        let keeps_limits = |uses: &[u64]| uses.iter().zip(limits).all(|(used, most)| used <= most);
        let paths_at = |prices: &ResourcePrices| {
            search.paths_to_target(|arc| {
                keeps_limits(row(arc))
                    .then(|| search.costs[arc].saturating_add(prices.of(row(arc))))
            })
        };

        let (mut worths, mut direction) = (vec![0.0; width], vec![0.0; width]);
        let (mut best, mut lower, mut upper) = (worths.clone(), 0, search.cost_limit);
        let (mut pace, mut stale_rounds) = (1.0, 0);
        for _ in 0..ROUNDS {
            let prices = ResourcePrices::new(&worths, limits);
            let paths = paths_at(&prices)?;
            let Some((least, path)) = paths.distance(search.source).zip(paths.path(search.source))
            else {
                break;
            };
            let total = |value: &dyn Fn(ArcId) -> u64| {
                path.iter().try_fold(0u64, |sum, &arc| sum.checked_add(value(arc)))
            };
            let used: Option<Vec<u64>> =
                (0..width).map(|resource| total(&|arc| row(arc)[resource])).collect();
            let Some(used) = used else { break };
            if keeps_limits(&used) {
                upper = total(&|arc| search.costs[arc]).map_or(upper, |cost| cost.min(upper));
            }
            let bound = least.saturating_sub(prices.of(limits));
            if bound > lower {
                (best, lower, stale_rounds) = (worths.clone(), bound, 0);
            } else if stale_rounds + 1 == PATIENCE {
                (pace, stale_rounds) = (pace / 2.0, 0);
            } else {
                stale_rounds += 1;
            }
            if lower >= upper {
                break;
            }

            for (resource, heading) in direction.iter_mut().enumerate() {
                let excess = used[resource] as f64 / limits[resource].max(1) as f64 - 1.0;
                *heading = MOMENTUM * *heading + excess;
                if worths[resource] == 0.0 {
                    *heading = heading.max(0.0);
                }
            }
            // Polyak's step, aimed a little past the best bound there can be, or past this one.
            let aim = f64::min(1.002 * upper as f64, 1.05 * lower as f64) + 1.0;
            let norm = direction.iter().map(|heading| heading * heading).sum::<f64>().max(1e-12);
            for (worth, heading) in worths.iter_mut().zip(&direction) {
                *worth = f64::max(*worth + pace * (aim - bound as f64) * heading / norm, 0.0);
            }
        }

        let prices = ResourcePrices::new(&best, limits);
        let paths = paths_at(&prices)?;
        let to_go =
            (0..graph.node_count()).map(|node| paths.distance(node).unwrap_or(u64::MAX)).collect();
        Ok(Self { rebate: prices.of(limits), prices, to_go, lower, upper })
    }

    /// The least total cost of a walk that has reached `node` at this cost, with these uses.
    pub fn least_cost(&self, node: NodeId, cost: u64, used: &[u64]) -> u64 {
        let priced = cost.saturating_add(self.prices.of(used)).saturating_add(self.to_go[node]);
        priced.saturating_sub(self.rebate)
    }

    /// Cost limits to try in turn. Labels grow so fast with the limit that tight ones are nearly free.
    pub fn ceilings(&self) -> Vec<u64> {
        let gaps = (5..16).rev().map(|shift| self.lower >> shift);
        let mut ceilings: Vec<u64> =
            gaps.map(|gap| self.lower.saturating_add(gap).min(self.upper)).collect();
        ceilings.push(self.upper);
        ceilings.dedup();
        ceilings
    }
}
