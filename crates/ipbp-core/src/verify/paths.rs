//! Checks that no path is cheap enough for a plan with fewer bins.

use ipbp_graph::{ArcId, Gauge, Quantity, Rounding};

use super::bins::gross;
use super::joint;
use super::knapsack::Tariff;
use super::rejection::Rejection;
use super::remaining::{Budget, Remaining};
use super::sizes::{Load, Sizes};
use crate::model::plan::Certificate;
use crate::model::problem::{Oversize, Problem};

/// Past this, a scaled limit is treated as none, which only weakens the argument.
const LARGEST_LIMIT: u64 = 1 << 62;

/// Lengths rounded down, and their limit.
pub(super) fn scaled_lengths<'a>(
    problem: &Problem<'a>,
    scale: &Quantity,
) -> (Gauge<'a>, Option<u64>) {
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
        if step.is_exact && !remaining.narrow_fully(&budgets) {
            return match joint::has_path(&remaining, &budgets) {
                Some(true) => Err(Rejection::BoundNotProved(certificate.bound)),
                answer => Ok(is_checked && answer.is_some()),
            };
        }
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
