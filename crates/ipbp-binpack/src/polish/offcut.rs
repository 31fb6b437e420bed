//! Gathering the waste into one long offcut.
//!
//! The bin with the most room gives pieces to the others, for smaller ones or for none. Only bins
//! that are the last of their pattern take part, so that no pattern is added.

use crate::model::budget::Budget;
use crate::model::demand::{ClassPacking, Demand, pattern_of, total};
use crate::model::stock::{Assigned, BinType};
use crate::model::tuning::work;

/// In a fuller bin, only this many pieces are exchanged.
const MOST_EXCHANGED: usize = 12;

/// How many of the bins with the most room are tried as the one that gathers.
const GATHERERS: usize = 3;

#[derive(Clone)]
struct Bin {
    classes: Vec<usize>,
    room: u64,
}

/// Up to two of a bin's pieces, by their positions, and their size together.
type Handful = ([Option<usize>; 2], u64);

impl Bin {
    fn handfuls(&self, demand: &Demand) -> Vec<Handful> {
        let size = |position: usize| demand.sizes[self.classes[position]];
        let mut handfuls = vec![([None; 2], 0)];
        for first in 0..self.classes.len().min(MOST_EXCHANGED) {
            handfuls.push(([Some(first), None], size(first)));
            handfuls.extend(
                (0..first).map(|second| ([Some(first), Some(second)], size(first) + size(second))),
            );
        }
        handfuls
    }

    /// The later position comes first, so the other still holds after it is removed.
    fn take(&mut self, (positions, size): Handful) -> Vec<usize> {
        self.room += size;
        positions.into_iter().flatten().map(|position| self.classes.swap_remove(position)).collect()
    }
}

pub(super) fn gather(
    types: &[BinType],
    demand: &Demand,
    best: Assigned,
    budget: &mut Budget<'_>,
) -> Assigned {
    let (mut repeated, mut bins) = (ClassPacking::default(), Vec::new());
    for lot in &best.lots {
        let room = types[lot.bin_type].capacity - total(&lot.pattern, &demand.sizes);
        if room == 0 || lot.repeat > 1 || lot.pattern.iter().any(|&(_, count)| count > 1000) {
            repeated.push(lot.pattern.clone(), lot.repeat);
            continue;
        }
        let classes = lot
            .pattern
            .iter()
            .flat_map(|&(class, count)| std::iter::repeat_n(class, count as usize));
        bins.push(Bin { classes: classes.collect(), room });
    }
    bins.sort_by_key(|bin| std::cmp::Reverse(bin.room));
    if bins.len() < 2 {
        return best;
    }
    let mut longest = (bins[0].room, None);
    for gatherer in 0..bins.len().min(GATHERERS) {
        let mut trial = bins.clone();
        trial.swap(0, gatherer);
        while !budget.is_over() && give_away(&mut trial, demand, budget) {}
        if trial[0].room > longest.0 {
            longest = (trial[0].room, Some(trial));
        }
    }
    let Some(bins) = longest.1 else { return best };
    bins.into_iter().for_each(|bin| repeated.push(pattern_of(bin.classes), 1));
    Assigned::new(types, demand, repeated)
        .filter(|found| found.lots.len() <= best.lots.len())
        .unwrap_or(best)
}

/// Makes each other bin's best exchange with the first. Returns whether there was any.
fn give_away(bins: &mut [Bin], demand: &Demand, budget: &mut Budget<'_>) -> bool {
    let Some((gatherer, others)) = bins.split_first_mut() else { return false };
    let mut has_gained = false;
    for other in others.iter_mut().filter(|other| other.room > 0) {
        let (given, taken) = (gatherer.handfuls(demand), other.handfuls(demand));
        budget.spend(work::LISTED_PATTERN + (given.len() * taken.len()) as u64);
        let pairs = given.iter().flat_map(|given| taken.iter().map(move |taken| (*given, *taken)));
        let gains =
            pairs.filter(|(given, taken)| given.1 > taken.1 && given.1 - taken.1 <= other.room);
        if let Some((given, taken)) = gains.max_by_key(|(given, taken)| given.1 - taken.1) {
            let (outgoing, incoming) = (gatherer.take(given), other.take(taken));
            gatherer.classes.extend(incoming);
            gatherer.room -= taken.1;
            other.classes.extend(outgoing);
            other.room -= given.1;
            has_gained = true;
        }
        if budget.is_over() {
            break;
        }
    }
    has_gained
}
