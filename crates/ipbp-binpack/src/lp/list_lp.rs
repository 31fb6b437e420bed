//! The configuration LP over a complete list of bins.
//!
//! Each piece must be packed exactly once here, so prices may be negative. They are checked in
//! integers against every bin on the list.

use std::collections::BTreeMap;

use crate::lp::backend::{LpVariable, Row, RowLp};
use crate::lp::frequencies::frequencies;
use crate::lp::price_lp::FINE_UNIT;
use crate::model::budget::Budget;
use crate::model::demand::{ClassPattern, Demand};
use crate::model::tuning::{tolerance, work};

const ROWS_PER_ROUND: usize = 30;
const MOST_ROUNDS: usize = 300;

pub(crate) enum Repricing {
    /// The listed bins cannot hold the demand.
    Refuted,
    Failed,
    Priced {
        /// For each listed bin, how far it is below the dearest.
        shortfalls: Vec<u64>,
        /// What the shortfalls of a packing add up to, at most.
        slack: u128,
        binding: Vec<usize>,
        frequencies: Vec<(usize, f64)>,
    },
}

/// Prices the `listed` ones among `patterns`, which come most promising first. `warm` is sorted.
pub(crate) fn solve(
    demand: &Demand,
    bins: u64,
    patterns: &[ClassPattern],
    listed: &[usize],
    warm: &[usize],
    budget: &mut Budget<'_>,
) -> Repricing {
    let mut variable_of = vec![0; demand.sizes.len()];
    let mut columns = Vec::new();
    for class in demand.classes() {
        variable_of[class] = columns.len();
        columns.push(LpVariable { worth: demand.counts[class] as f64, bounds: (-1.0, 1.0) });
    }
    let row_of = |id: usize| Row {
        terms: patterns[id]
            .iter()
            .map(|&(class, count)| (variable_of[class], count as f64))
            .collect(),
        limit: 1.0,
    };
    let mut rows_for = vec![0; demand.sizes.len()];
    let mut is_start = |&id: &usize| {
        let is_needed = warm.binary_search(&id).is_ok()
            || patterns[id].iter().any(|&(class, _)| rows_for[class] < 2);
        patterns[id].iter().for_each(|&(class, _)| rows_for[class] += u32::from(is_needed));
        is_needed
    };
    let mut in_lp: Vec<usize> = listed.iter().copied().filter(&mut is_start).collect();
    let mut lp = RowLp::new(columns, in_lp.iter().map(|&id| row_of(id)).collect());

    for _ in 0..MOST_ROUNDS {
        if lp.improve(ROWS_PER_ROUND, budget).is_none() || (budget.stop)() {
            return Repricing::Failed;
        }
        let excess = |id: usize| {
            patterns[id]
                .iter()
                .map(|&(class, count)| count as f64 * lp.point[variable_of[class]])
                .sum::<f64>()
                - 1.0
        };
        // The dearest bin for each class makes for rows that differ from each other.
        let mut dearest = vec![(10.0 * tolerance::ROW, usize::MAX); demand.sizes.len()];
        for (id, excess) in
            listed.iter().map(|&id| (id, excess(id))).filter(|&(_, excess)| excess > tolerance::ROW)
        {
            for &(class, _) in &patterns[id] {
                if excess > dearest[class].0 {
                    dearest[class] = (excess, id);
                }
            }
        }
        budget.spend(work::ROW_TEST * listed.len() as u64);
        let worst = dearest.iter().map(|entry| entry.0).fold(0.0, f64::max);
        let mut violated: Vec<usize> =
            dearest.iter().map(|entry| entry.1).filter(|&id| id != usize::MAX).collect();
        if violated.is_empty() || lp.ceiling() / (1.0 + worst) > bins as f64 + tolerance::NEAR {
            break;
        }
        violated.sort_unstable();
        violated.dedup();
        violated.retain(|id| !in_lp.contains(id));
        for id in violated {
            lp.add(row_of(id));
            in_lp.push(id);
        }
    }

    let price = |class: usize| {
        (lp.point[variable_of[class]].clamp(-1.0, 1.0) * FINE_UNIT as f64).round() as i128
    };
    let costs: Vec<i128> = listed
        .iter()
        .map(|&id| {
            patterns[id].iter().map(|&(class, count)| i128::from(count) * price(class)).sum()
        })
        .collect();
    let bin_price = costs.iter().copied().fold(0, i128::max);
    let value: i128 =
        demand.classes().map(|class| i128::from(demand.counts[class]) * price(class)).sum();
    let Some(allowed) = bin_price.checked_mul(bins.into()) else { return Repricing::Failed };
    let Ok(slack) = u128::try_from(allowed - value) else { return Repricing::Refuted };

    let mut binding: Vec<usize> = in_lp
        .iter()
        .zip(&lp.rows)
        .filter(|(_, row)| row.excess(&lp.point) > -tolerance::BINDING)
        .map(|(&id, _)| id)
        .collect();
    binding.sort_unstable();
    let id_of: BTreeMap<&ClassPattern, usize> =
        binding.iter().map(|&id| (&patterns[id], id)).collect();
    let used = frequencies(
        demand,
        binding.iter().map(|&id| patterns[id].clone()).collect(),
        &[],
        false,
        budget,
    )
    .unwrap_or_default();
    Repricing::Priced {
        // Saturating understates a shortfall, which only prunes less.
        shortfalls: costs
            .iter()
            .map(|cost| (bin_price - cost).try_into().unwrap_or(u64::MAX))
            .collect(),
        slack,
        frequencies: used
            .iter()
            .filter_map(|(pattern, value)| Some((*id_of.get(pattern)?, *value)))
            .collect(),
        binding,
    }
}
