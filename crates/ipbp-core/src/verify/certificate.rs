//! Checks a [`Certificate`]: that no path is cheap enough for a plan with fewer bins.

use ipbp_graph::{ArcId, Quantity};

use super::all_budgets;
use super::bins::gross;
use super::knapsack::Tariff;
use super::labelling::{Pulls, Question};
use super::load_price::LoadPrice;
use super::rejection::Rejection;
use super::remaining::{Budget, Remaining};
use super::sizes::{Added, LARGEST_LIMIT, Lengths, Sizes};
use crate::model::job::{JobProblem, Joints};
use crate::model::plan::Certificate;
use crate::model::problem::{Oversize, Problem};

/// `Ok(false)` if a knapsack was too large to check.
pub(super) fn refute_fewer_bins(
    problem: &Problem<'_>,
    certificate: &Certificate,
) -> Result<bool, Rejection> {
    let Some(bins) = certificate.bound.checked_sub(1) else { return Ok(true) };
    let network = problem.network;
    let sizes = Sizes::new(
        network.loads(),
        &problem.rules,
        &certificate.load_scale,
        Added::ToLoads,
        bins > 0,
    );
    let (sizes, lengths) =
        (sizes.ok_or(Rejection::UnusableScale)?, &Lengths::new(problem, &certificate.length_scale));
    let load = |arc: ArcId| sizes.of(network.arc_index(arc)).unwrap_or_default();
    let length = |arc: ArcId| lengths.of(network.arc_index(arc));

    let mut budgets: Vec<Budget<'_>> =
        lengths.limit.into_iter().map(|limit| (Box::new(length) as _, limit)).collect();
    budgets.push((
        Box::new(|arc| sizes.weight(load(arc))),
        u128::from(bins) * u128::from(sizes.capacity),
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
        let most = tariff.of_bins(bins) + u128::from(step.limit_price);
        let for_length = move |arc: ArcId| lengths.share(network.arc_index(arc), step.limit_price);
        budgets.push((
            Box::new(move |arc| tariff.cost(load(arc)).saturating_add(for_length(arc))),
            most,
        ));
        if step.is_exact && !remaining.narrow_fully(&budgets) {
            return match all_budgets::has_path(&remaining, &budgets) {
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
    let lengths = Lengths::new(
        problem,
        &Quantity::from(LARGEST_LIMIT).checked_div(&unit).unwrap_or_default(),
    );
    let length = |arc: ArcId| lengths.limit.map_or(0, |_| lengths.of(network.arc_index(arc)));
    let budget: Budget<'_> = (Box::new(length), lengths.limit.unwrap_or(0));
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

/// Checks that no path within the limit can be cut into pieces that fit, or is one such piece where
/// joints are forbidden. `Ok(false)` if some walk can, on rounded numbers, or if that is too much work to decide.
pub(super) fn refute_cuttable_path(
    job: &JobProblem<'_>,
    material: usize,
    problem: &Problem<'_>,
) -> Result<bool, Rejection> {
    let (network, rules) = (problem.network, job.rules_for(material));
    let finest =
        |amount: &Quantity| Quantity::from(1 << 60).checked_div(amount).unwrap_or_else(|| 1.into());
    let heaviest = job.joint_every.as_ref().map(|_| gross(&rules, network.loads().largest()));
    let scale = finest(&heaviest.unwrap_or_default().max(rules.capacity));
    let sizes =
        Sizes::of_job(job, material, &scale, Added::ToPieces).ok_or(Rejection::UnusableScale)?;
    let lengths = Lengths::new(problem, &finest(problem.max_length.as_ref().unwrap_or(&1.into())));
    let (free, nodes) = (
        LoadPrice::new(&sizes, 1, |_| 0, 0, [0; 2]),
        job.joint_nodes.map(|nodes| nodes.iter().copied().collect()),
    );
    let pulls = Pulls { sizes: &sizes, nodes: nodes.as_ref(), price: &|_| 0, least: &free };
    let question = Question {
        remaining: &Remaining::new(problem, |index| sizes.of(index).is_some()),
        amount: &|arc| sizes.load(network.arc_index(arc)).into(),
        pulls: Some(pulls).filter(|_| *job.joints() != Joints::Forbidden),
        length: &|arc| lengths.of(network.arc_index(arc)),
        limit: lengths.limit,
        budget: sizes.largest_load().into(),
    };
    Ok(question.has_path() == Some(false))
}
