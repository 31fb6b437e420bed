//! The cheapest path within a length limit, by Lagrangian relaxation of the limit (LARAC).

use ipbp_graph::ArcId;
use ipbp_rsp::{Outcome, Search};

use super::blend::blend;
use super::corridor::{Corridor, sum};
use super::duals::with_limit_price;
use crate::control::Stop;

const MOST_ROUNDS: usize = 12;

/// What is known of a corridor's cheapest path within its limit.
pub(crate) struct Cheapest {
    /// No such path costs less.
    pub least: u64,
    /// The price of the limit that gave the best Lagrangian bound.
    pub limit_price: u64,
    /// A cheap path, which keeps the limit if any does.
    pub path: Vec<ArcId>,
}

/// The price of the limit at which two paths cost the same. Each is given as `[cost, length]`.
pub(crate) fn even_limit_price(limit: u64, short: [u64; 2], long: [u64; 2]) -> u64 {
    let (saving, overrun) = (short[0].saturating_sub(long[0]), long[1].saturating_sub(short[1]));
    (u128::from(saving) * u128::from(limit) / u128::from(overrun.max(1))).min(1 << 60) as u64
}

/// `None` if it was stopped, or if there is no path.
pub(crate) fn larac(corridor: &Corridor, costs: &[u64], stop: Stop<'_>) -> Option<Cheapest> {
    let (mut long, mut least) = corridor.cheapest(costs, stop)?;
    let Some(limit) = corridor.limit.filter(|_| !corridor.keeps_limit(&long)) else {
        return Some(Cheapest { least, limit_price: 0, path: long });
    };

    let sums = |path: &[ArcId]| [sum(path, costs), sum(path, &corridor.lengths)];
    let (mut short, _) = corridor.cheapest(&corridor.lengths, stop)?;
    let mut limit_price = 0;
    for _ in 0..MOST_ROUNDS {
        let price = even_limit_price(limit, sums(&short), sums(&long));
        let priced = with_limit_price(corridor, costs.to_vec(), price);
        // What has been found so far is sound, and on a large network worth keeping.
        let Some((path, cost)) = corridor.cheapest(&priced, stop) else { break };
        if cost.saturating_sub(price) > least {
            (least, limit_price) = (cost - price, price);
        }
        // Each arc's share is rounded, so a path that is cheaper by less than that is no news.
        if cost.saturating_add(path.len() as u64) >= sum(&short, &priced).min(sum(&long, &priced)) {
            break;
        }
        if corridor.keeps_limit(&path) { short = path } else { long = path }
    }
    Some(Cheapest { least, limit_price, path: blend(corridor, costs, &short, &long) })
}

/// LARAC, and then an exact search to close its duality gap, as far as `memory_limit` allows.
pub(crate) fn restricted_shortest_path(
    corridor: &Corridor,
    costs: &[u64],
    memory_limit: usize,
    stop: Stop<'_>,
) -> Option<Cheapest> {
    let relaxed = larac(corridor, costs, stop)?;
    let cost = sum(&relaxed.path, costs).min(u64::MAX - 1);
    let Some(limit) = corridor.limit.filter(|_| cost > relaxed.least) else { return Some(relaxed) };
    let search = Search::new(&corridor.graph, corridor.source, corridor.target, costs)
        .limit(&corridor.lengths, limit)
        .cost_limit(cost)
        .memory_limit(memory_limit)
        .stop_when(stop);
    Some(match search.cheapest() {
        Ok(Outcome::Found(walk)) => {
            Cheapest { least: walk.cost(), path: walk.without_loops(&corridor.graph), ..relaxed }
        }
        _ => relaxed,
    })
}
