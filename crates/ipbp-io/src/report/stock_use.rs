//! What a plan takes from the stock.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use ipbp_core::Quantity;

use super::table::{Cell, Column, Table};
use super::view::View;

/// The shopping list names no more of a row's offcuts than these.
const MOST_OFFCUTS_SHOWN: usize = 6;

/// The bins of one material from one row.
#[derive(Default)]
pub struct Purchase {
    pub count: u64,
    /// How many there are of each offcut that is worth keeping.
    pub offcuts: BTreeMap<Reverse<Quantity>, u64>,
}

/// By material and row.
pub fn purchases<'a>(view: &View<'a>) -> BTreeMap<(Option<&'a str>, usize), Purchase> {
    let (query, bins) = (&view.plan.query, view.plan.all_bins());
    let mut smallest: HashMap<Option<&str>, &Quantity> = HashMap::new();
    for bin in bins {
        for amount in
            bin.items.iter().map(|piece| piece.amount()).filter(|amount| !amount.is_zero())
        {
            let least = smallest.entry(bin.material.as_deref()).or_insert(amount);
            *least = amount.min(least);
        }
    }
    let mut purchases: BTreeMap<_, Purchase> = BTreeMap::new();
    for bin in bins {
        let material = bin.material.as_deref();
        let purchase = purchases.entry((material, bin.stock.unwrap_or(0))).or_default();
        purchase.count = purchase.count.saturating_add(bin.times());
        let least = query.presentation.min_offcut.as_ref().or(smallest.get(&material).copied());
        // Parting an offcut from the last piece takes one more cut.
        let kept = bin.offcut.as_ref().and_then(|offcut| offcut.0.checked_sub(&query.kerf.0));
        if let Some(size) = kept.filter(|size| !size.is_zero() && Some(size) >= least) {
            let count = purchase.offcuts.entry(Reverse(size)).or_default();
            *count = count.saturating_add(bin.times());
        }
    }
    purchases
}

/// Whether the shopping list says more than the headline.
pub fn needs_list(view: &View<'_>) -> bool {
    let query = &view.plan.query;
    !view.plan.all_bins().is_empty()
        && (query.is_whole_job() || query.presentation.min_offcut.is_some())
}

pub fn shopping_list(view: &View<'_>) -> Table {
    let query = &view.plan.query;
    let row = |((material, row), purchase): ((Option<&str>, usize), Purchase)| {
        let stock = view.stock.get(row)?;
        let shown = |(Reverse(size), &count): (&Reverse<Quantity>, &u64)| match count {
            1 => view.load(size),
            _ => format!("{count} × {}", view.load(size)),
        };
        let mut offcuts: Vec<_> =
            purchase.offcuts.iter().take(MOST_OFFCUTS_SHOWN).map(shown).collect();
        offcuts.extend((purchase.offcuts.len() > MOST_OFFCUTS_SHOWN).then(|| "…".to_owned()));
        Some([
            material.into(),
            stock.name.clone().into(),
            Cell::load(view, &stock.size.0),
            purchase.count.into(),
            Cell::money(&(&stock.cost.0 * &purchase.count.into())),
            Cell::own(&offcuts.join(", ")),
        ])
    };
    let columns = [
        Column::left("material"),
        Column::left("stock"),
        Column::of_loads("size", view),
        Column::right(&view.bin_name().many),
        Column::right("cost").when(query.has_costs()),
        Column::left("offcuts to keep").with_units(query.load_units),
    ];
    Table::new(columns, purchases(view).into_iter().filter_map(row))
}
