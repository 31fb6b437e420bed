//! The plan file for items.

use ipbp_core::{BinRules, Cut, CutList, Cutting};

use super::file::{Bin, PieceEntry, PlanFile, ROUNDING_NOTICE};
use super::numbers::Amount;
use super::query::Query;
use crate::input::Items;
use crate::notice::Topic;

pub fn describe_cut_list(items: &Items, cutting: &Cutting, query: Query) -> PlanFile {
    let (list, rules) = (&cutting.list, query.rules());
    PlanFile {
        notices: cutting
            .is_rounded
            .then(|| Topic::Result.notice(ROUNDING_NOTICE))
            .into_iter()
            .collect(),
        ..PlanFile::with_plan(
            query,
            bins(items, &rules, list),
            list.lower_bound,
            &list.certificate,
            (cutting.stop_reason, cutting.guarantee),
        )
    }
}

pub fn bins(items: &Items, rules: &BinRules, list: &CutList) -> Vec<Bin> {
    let piece = |cut: &Cut| {
        let (item, count, size) = match *cut {
            Cut::Pieces { item, count } => {
                (item, count, rules.split(&items.sizes.get(item).unwrap_or_default()).1)
            }
            Cut::WholeBin(item) => (item, 1, rules.capacity.clone()),
        };
        let (name, whole_bin) =
            (items.name(item).map(str::to_owned), matches!(cut, Cut::WholeBin(_)));
        PieceEntry {
            item: Some(item),
            name,
            size: Some(Amount(size)),
            count: Some(count),
            whole_bin,
            ..PieceEntry::default()
        }
    };
    list.patterns
        .iter()
        .map(|pattern| {
            Bin::new(rules, Some(pattern.repeat), pattern.cuts.iter().map(piece).collect())
        })
        .collect()
}
