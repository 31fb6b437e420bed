//! Checks that no path is cheap enough for a plan with fewer bins.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ipbp_graph::{ArcId, Gauge, Quantity, Rounding};

use super::bins::gross;
use super::knapsack::Tariff;
use super::rejection::Rejection;
use super::sizes::{Load, Sizes};
use crate::model::plan::Certificate;
use crate::model::problem::{Oversize, Problem};

/// Past this, a scaled limit is treated as none, which only weakens the argument.
const LARGEST_LIMIT: u64 = 1 << 62;

/// The arcs that are still in the running.
struct Remaining<'a> {
    problem: &'a Problem<'a>,
    is_open: Vec<bool>,
    open: Vec<ArcId>,
}

/// A cost for each arc, and the most that the path of a plan with fewer bins can cost.
type Budget<'a> = (Box<dyn Fn(ArcId) -> u128 + 'a>, u128);

impl<'a> Remaining<'a> {
    /// The arcs that `fits` accepts by their index, and that a simple path may take.
    fn new(problem: &'a Problem<'a>, fits: impl Fn(usize) -> bool) -> Self {
        let network = problem.network;
        let may_take = |(arc, (tail, head)): (ArcId, (usize, usize))| {
            let may_leave = tail != problem.target
                && (tail == problem.source || !network.is_endpoint_only(tail));
            may_leave && tail != head && head != problem.source && fits(network.arc_index(arc))
        };
        let is_open: Vec<bool> = network.graph().arcs().enumerate().map(may_take).collect();
        Self { problem, open: (0..is_open.len()).filter(|&arc| is_open[arc]).collect(), is_open }
    }

    /// Distances within `most` from the source, or to the target. The rest are `u128::MAX`.
    fn distances(&self, (cost, most): &Budget<'_>, is_backward: bool) -> Vec<u128> {
        let graph = self.problem.network.graph();
        let mut distances = vec![u128::MAX; graph.node_count()];
        let mut heap = BinaryHeap::from([Reverse((
            0,
            if is_backward { self.problem.target } else { self.problem.source },
        ))]);
        while let Some(Reverse((distance, node))) = heap.pop() {
            if distances.get(node) != Some(&u128::MAX) {
                continue;
            }
            distances[node] = distance;
            let links: Vec<_> = if is_backward {
                graph.incoming(node).collect()
            } else {
                graph.outgoing(node).collect()
            };
            let onward = links
                .into_iter()
                .filter(|link| self.is_open[link.arc] && distances[link.node] == u128::MAX);
            heap.extend(
                onward
                    .map(|link| (distance.saturating_add(cost(link.arc)), link.node))
                    .filter(|(reach, _)| reach <= most)
                    .map(Reverse),
            );
        }
        distances
    }

    /// The length of the shortest path on the open arcs.
    fn exact_distance(&self) -> Option<Quantity> {
        let Problem { network, source, target, .. } = *self.problem;
        let mut is_settled = vec![false; network.node_count()];
        let mut heap = BinaryHeap::from([Reverse((Quantity::default(), source))]);
        while let Some(Reverse((distance, node))) = heap.pop() {
            if node == target {
                return Some(distance);
            }
            if std::mem::replace(is_settled.get_mut(node)?, true) {
                continue;
            }
            for link in network.graph().outgoing(node).filter(|link| self.is_open[link.arc]) {
                let length = network.lengths().get(network.arc_index(link.arc))?;
                heap.push(Reverse((&distance + &length, link.node)));
            }
        }
        None
    }

    /// Closes the arcs that are on no path within the budget. Returns whether there were any.
    fn narrow(&mut self, budget: &Budget<'_>) -> bool {
        let (before, graph) = (self.open.len(), self.problem.network.graph());
        let (from_source, to_target) =
            (self.distances(budget, false), self.distances(budget, true));
        self.open.retain(|&arc| {
            let through = |(tail, head): (usize, usize)| {
                from_source[tail].saturating_add(budget.0(arc)).saturating_add(to_target[head])
            };
            self.is_open[arc] = graph.ends(arc).is_some_and(|ends| through(ends) <= budget.1);
            self.is_open[arc]
        });
        self.open.len() < before
    }

    /// Narrows by each budget in turn, until none closes another arc. Returns whether no path is left.
    fn narrow_fully(&mut self, budgets: &[Budget<'_>]) -> bool {
        let mut unchanged = 0;
        for budget in budgets.iter().rev().cycle() {
            if unchanged == budgets.len() || self.open.is_empty() {
                break;
            }
            unchanged = if self.narrow(budget) { 1 } else { unchanged + 1 };
        }
        self.open.is_empty() && self.problem.source != self.problem.target
    }
}

/// Lengths rounded down, and their limit.
fn scaled_lengths<'a>(problem: &Problem<'a>, scale: &Quantity) -> (Gauge<'a>, Option<u64>) {
    let limit = problem
        .max_length
        .as_ref()
        .and_then(|limit| (limit * scale).floor())
        .filter(|&limit| limit <= LARGEST_LIMIT);
    (problem.network.lengths().gauge(scale, &0.into(), Rounding::Down), limit)
}

/// `Ok(false)` if a knapsack was too large to check.
pub(super) fn refute_fewer_bins(
    problem: &Problem<'_>,
    certificate: &Certificate,
) -> Result<bool, Rejection> {
    let Some(bins) = certificate.bound.checked_sub(1) else { return Ok(true) };
    let network = problem.network;
    let sizes = Sizes::new(network.loads(), &problem.rules, &certificate.load_scale, bins)?;
    let (lengths, limit) = scaled_lengths(problem, &certificate.length_scale);
    let load =
        |arc: ArcId| sizes.of(network.arc_index(arc)).unwrap_or(Load { whole_bins: 0, size: 0 });
    let length = |arc: ArcId| u128::from(lengths.get(network.arc_index(arc)));
    let capacity = u128::from(sizes.capacity);

    let mut budgets: Vec<Budget<'_>> =
        limit.into_iter().map(|limit| (Box::new(length) as _, limit.into())).collect();
    budgets.push((
        Box::new(|arc| u128::from(load(arc).whole_bins) * capacity + u128::from(load(arc).size)),
        u128::from(bins) * capacity,
    ));
    let mut remaining = Remaining::new(problem, |index| sizes.of(index).is_some());
    let mut is_checked = true;
    for (number, step) in certificate.steps.iter().enumerate() {
        if remaining.narrow_fully(&budgets) {
            return Ok(is_checked);
        }
        let tariff =
            Tariff::new(&step.prices, sizes.capacity).ok_or(Rejection::MalformedPrices(number))?;
        match tariff.holds_for(remaining.open.iter().map(|&arc| (load(arc).size, 1))) {
            Some(true) => {}
            Some(false) => return Err(Rejection::BinTooDear(number)),
            None => is_checked = false,
        }
        let limit_price = u128::from(step.limit_price);
        let most = tariff.of_bins(bins) + limit_price;
        let for_length = move |arc: ArcId| {
            limit
                .and_then(|limit| (length(arc) * limit_price).checked_div(limit.into()))
                .unwrap_or(0)
        };
        budgets.push((
            Box::new(move |arc| tariff.cost(load(arc)).saturating_add(for_length(arc))),
            most,
        ));
    }
    if remaining.narrow_fully(&budgets) {
        Ok(is_checked)
    } else {
        Err(Rejection::BoundNotProved(certificate.bound))
    }
}

pub(super) fn refute_any_path(problem: &Problem<'_>) -> Result<(), Rejection> {
    let (network, rules) = (problem.network, &problem.rules);
    let fits = |index: usize| {
        rules.oversize == Oversize::Split
            || network.loads().get(index).is_some_and(|load| gross(rules, load) <= rules.capacity)
    };
    // On this scale the limit is as large as it may be, which makes the rounding as fine as it can be.
    let unit = problem
        .max_length
        .clone()
        .filter(|limit| !limit.is_zero())
        .unwrap_or_else(|| Quantity::power_of_ten(-200));
    let (lengths, limit) = scaled_lengths(
        problem,
        &Quantity::from(LARGEST_LIMIT).checked_div(&unit).unwrap_or_default(),
    );
    let length =
        |arc: ArcId| if limit.is_some() { lengths.get(network.arc_index(arc)).into() } else { 0 };
    let budget: Budget<'_> = (Box::new(length), limit.unwrap_or(0).into());
    let mut remaining = Remaining::new(problem, fits);
    if remaining.narrow_fully(&[budget]) {
        return Ok(());
    }
    // Rounding has let these arcs through, so the exact lengths decide.
    match (remaining.exact_distance(), &problem.max_length) {
        (Some(shortest), Some(limit)) if shortest > *limit => Ok(()),
        _ => Err(Rejection::NotInfeasible),
    }
}
