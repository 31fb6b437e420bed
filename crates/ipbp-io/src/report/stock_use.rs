//! What a plan takes from the stock, and what it leaves.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use ipbp_core::Quantity;

use super::table::{Column, Table, write_csv};
use super::view::View;
use crate::words::{inert, number};

/// The shopping list names no more of a row's offcuts than these.
const MOST_OFFCUTS_SHOWN: usize = 6;

/// The bins of one material from one row.
#[derive(Default)]
struct Purchase {
    count: u64,
    /// How many there are of each offcut that is worth keeping.
    offcuts: BTreeMap<Reverse<Quantity>, u64>,
}

/// By material and row.
fn purchases<'a>(view: &View<'a>) -> BTreeMap<(Option<&'a str>, usize), Purchase> {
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
        let least = query.min_offcut.as_ref().or(smallest.get(&material).copied());
        // Parting an offcut from the last piece takes one more cut.
        let kept = bin.offcut.as_ref().and_then(|offcut| offcut.0.checked_sub(&query.kerf.0));
        if let Some(size) = kept.filter(|size| !size.is_zero() && Some(size) >= least) {
            let count = purchase.offcuts.entry(Reverse(size)).or_default();
            *count = count.saturating_add(bin.times());
        }
    }
    purchases
}

/// `None` where the headline says it all.
pub fn shopping_list(view: &View<'_>) -> Option<Table> {
    let query = &view.plan.query;
    if view.plan.all_bins().is_empty() || !(query.is_whole_job() || query.min_offcut.is_some()) {
        return None;
    }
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
            material.unwrap_or_default().to_owned(),
            stock.name.clone().unwrap_or_default(),
            query.load_with_unit(&stock.size.0),
            purchase.count.to_string(),
            number(&(&stock.cost.0 * &purchase.count.into())),
            offcuts.join(", "),
        ])
    };
    let columns = [
        Column::left("material"),
        Column::left("stock"),
        Column::right("size"),
        Column::right("count"),
        Column::right("cost").when(query.has_costs()),
        Column::left("offcuts to keep"),
    ];
    Some(Table::new(columns, purchases(view).into_iter().filter_map(row)))
}

/// The stock that remains, as a table that is read as a stock. Its numbers are exact.
pub fn write_leftovers(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let purchases = purchases(view);
    let record = |material: Option<&str>,
                  name: &str,
                  size: &Quantity,
                  cost: &Quantity,
                  left: Option<u64>| {
        let left = left.map(|left| left.to_string()).unwrap_or_default();
        vec![
            inert(material.unwrap_or_default()),
            inert(name),
            size.to_string(),
            cost.to_string(),
            left,
        ]
    };
    let mut left: Vec<_> = view.stock.iter().map(|row| row.quantity).collect();
    let mut offcuts = Vec::new();
    for (&(material, row), purchase) in
        purchases.iter().filter(|((_, row), _)| *row < view.stock.len())
    {
        left[row] = left[row].map(|quantity| quantity.saturating_sub(purchase.count));
        let material = material.or(view.stock[row].material.as_deref());
        for (Reverse(size), &count) in &purchase.offcuts {
            offcuts.push(record(material, "offcut", size, &Quantity::default(), Some(count)));
        }
    }
    // Rows that are used up stay only if the table would otherwise be empty.
    let is_exhausted = offcuts.is_empty() && left.iter().all(|&left| left == Some(0));
    let rows =
        view.stock.iter().zip(left).filter(|&(_, left)| is_exhausted || left != Some(0)).map(
            |(row, left)| {
                record(
                    row.material.as_deref(),
                    row.name.as_deref().unwrap_or_default(),
                    &row.size.0,
                    &row.cost.0,
                    left,
                )
            },
        );
    let size =
        view.plan.query.unit.as_ref().map_or("size".to_owned(), |unit| format!("size ({unit})"));
    let titles = ["material", "name", &size, "cost", "quantity"].map(str::to_owned).to_vec();
    write_csv([titles].into_iter().chain(rows).chain(offcuts), out)
}
