//! Checks that bins hold exactly what is wanted, and that none overflows.

use std::collections::BTreeMap;

use ipbp_graph::Quantity;

use super::rejection::Rejection;
use crate::model::problem::{Allowance, BinRules, Oversize};

/// What is wanted of one arc or item, and what the bins so far hold of it.
struct Account {
    quantity: u64,
    whole_bins: u64,
    rest: Quantity,
    /// Pieces, then whole bins.
    found: [u128; 2],
}

pub(super) struct Ledger<'a> {
    rules: &'a BinRules,
    accounts: BTreeMap<usize, Account>,
}

/// A load with its allowance.
pub(super) fn gross(rules: &BinRules, load: Quantity) -> Quantity {
    match &rules.allowance {
        _ if load.is_zero() => load,
        Allowance::Fixed(amount) if amount.is_zero() => load,
        Allowance::Fixed(amount) => &load + amount,
        Allowance::Percent(percent) => &load + &(&(&load * percent) * &Quantity::power_of_ten(-2)),
    }
}

impl<'a> Ledger<'a> {
    pub fn new(rules: &'a BinRules) -> Self {
        Self { rules, accounts: BTreeMap::new() }
    }

    pub fn expect(&mut self, index: usize, load: Quantity, quantity: u64) -> Result<(), Rejection> {
        let (capacity, mut rest, mut whole_bins) =
            (&self.rules.capacity, gross(self.rules, load), 0);
        if rest.is_zero() || quantity == 0 {
            return Ok(());
        }
        if rest > *capacity {
            let bins = rest
                .checked_div(capacity)
                .and_then(|bins| bins.ceil())
                .filter(|_| self.rules.oversize == Oversize::Split);
            whole_bins = bins.ok_or(Rejection::Oversize(index))? - 1;
            rest = rest
                .checked_sub(&(capacity * &whole_bins.into()))
                .ok_or(Rejection::Oversize(index))?;
        }
        self.accounts.insert(index, Account { quantity, whole_bins, rest, found: [0; 2] });
        Ok(())
    }

    /// Books `repeat` bins of this capacity, of `(index, count, is a whole bin)` entries.
    pub fn book(
        &mut self,
        bin: usize,
        capacity: &Quantity,
        repeat: u64,
        entries: impl Iterator<Item = (usize, u64, bool)>,
    ) -> Result<(), Rejection> {
        let (mut loads, mut pieces) = (Vec::new(), 0u64);
        for (index, count, is_whole) in entries {
            let account = self.accounts.get_mut(&index).ok_or(Rejection::Stray { bin, index })?;
            let found = &mut account.found[usize::from(is_whole)];
            *found = found.saturating_add(u128::from(count) * u128::from(repeat));
            let size = if is_whole { &self.rules.capacity } else { &account.rest };
            loads.push(if count == 1 { size.clone() } else { size * &count.into() });
            pieces = pieces.saturating_add(count);
        }
        let cuts = pieces.checked_sub(1).filter(|_| repeat > 0).ok_or(Rejection::EmptyBin(bin))?;
        let load: Quantity = loads.into_iter().chain([&self.rules.kerf * &cuts.into()]).sum();
        if load > *capacity { Err(Rejection::Overfull { bin, load }) } else { Ok(()) }
    }

    pub fn close(self) -> Result<(), Rejection> {
        for (index, account) in self.accounts {
            let expected =
                [1, account.whole_bins].map(|each| u128::from(each) * u128::from(account.quantity));
            if let Some((found, expected)) =
                account.found.into_iter().zip(expected).find(|(found, expected)| found != expected)
            {
                return Err(Rejection::WrongCount { index, found, expected });
            }
        }
        Ok(())
    }
}
