//! Making a packing easier to cut, at no more cost: fewer patterns, and then one long offcut.

mod offcut;
mod patterns;

use crate::exact::engine::Engine;
use crate::model::budget::Budget;
use crate::model::demand::Demand;
use crate::model::stock::{Assigned, BinType};

/// No further attempt at fewer patterns starts after this much work.
const PATTERN_WORK: u64 = 100_000_000;
const OFFCUT_WORK: u64 = 200_000;

pub(crate) fn polish(
    engine: &Engine<'_>,
    types: &[BinType],
    demand: &Demand,
    mut best: Assigned,
) -> Assigned {
    let mut budget = Budget::new(PATTERN_WORK, engine.stop);
    best = patterns::fewer(engine, types, demand, best, &mut budget);
    offcut::gather(types, demand, best, &mut Budget::new(OFFCUT_WORK, engine.stop))
}
