//! Checks a cut list and its certificate.

use super::bins::Ledger;
use super::knapsack::Tariff;
use super::rejection::Rejection;
use super::sizes::{Added, Sizes};
use crate::model::cut_list::{Cut, CutList, Order};
use crate::model::plan::Certificate;
use crate::model::problem::Oversize;

pub(crate) fn validity(order: &Order<'_>, list: &CutList) -> Result<(), Rejection> {
    let mut ledger = Ledger::new(&order.rules);
    for item in 0..order.sizes.len() {
        match ledger.expect(item, order.sizes.get(item).unwrap_or_default(), order.quantity(item)) {
            Err(Rejection::Oversize(_)) if order.rules.oversize == Oversize::Skip => {}
            other => other?,
        }
    }
    for (bin, pattern) in list.patterns.iter().enumerate() {
        let entry = |cut: &Cut| match *cut {
            Cut::Pieces { item, count } => (item, count, false),
            Cut::WholeBin(item) => (item, 1, true),
        };
        ledger.book(bin, &order.rules.capacity, pattern.repeat, pattern.cuts.iter().map(entry))?;
    }
    ledger.close()
}

/// `Ok(false)` if a knapsack was too large to check.
pub(super) fn refute_fewer_bins(
    order: &Order<'_>,
    certificate: &Certificate,
) -> Result<bool, Rejection> {
    let Some(bins) = certificate.bound.checked_sub(1) else { return Ok(true) };
    let sizes =
        Sizes::new(order.sizes, &order.rules, &certificate.load_scale, Added::ToLoads, bins > 0)
            .ok_or(Rejection::UnusableScale)?;
    let items: Vec<_> = (0..order.sizes.len())
        .filter_map(|item| Some((sizes.of(item)?, order.quantity(item))))
        .collect();
    let mut is_checked = true;
    for (number, step) in certificate.steps.iter().enumerate() {
        let tariff =
            Tariff::new(&step.prices, sizes.capacity).ok_or(Rejection::MalformedPrices(number))?;
        match tariff.holds_for(items.iter().map(|&(load, quantity)| (load.size, quantity))) {
            Some(true) => {}
            Some(false) => return Err(Rejection::BinTooDear(number)),
            None => is_checked = false,
        }
        let total = items.iter().fold(0u128, |sum, &(load, quantity)| {
            sum.saturating_add(tariff.cost(load).saturating_mul(quantity.into()))
        });
        if total > tariff.of_bins(bins) {
            return Ok(is_checked);
        }
    }
    Err(Rejection::BoundNotProved(certificate.bound))
}
