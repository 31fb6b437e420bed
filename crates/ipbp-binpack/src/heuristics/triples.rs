//! Guesses for a demand that must fill every bin to the brim, and has a large piece in most.
//!
//! A large piece is seldom completed by just two others unless they belong with it. So this gives
//! all but a few of the large pieces two partners, in each way, and leaves the rest to its caller.

use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::quality::FixedState;

use crate::bounds::full_bins::partners;
use crate::model::budget::Budget;
use crate::model::demand::{ClassPacking, ClassPattern, Demand, pattern_of};
use crate::model::tuning::work;

/// At most this many large pieces get no partners here.
const MOST_LEFT: u64 = 3;

/// A demand is tried only if at most this many of its bins have no large piece.
const MOST_WITHOUT_LARGE: u64 = 4;

/// Where a piece has several bins of three, all but one count as doubts. Guesses with few doubts come first.
const MOST_DOUBTS: usize = 11;

/// The search recurses once for each bin.
const MOST_PIECES: u64 = 3000;

/// Packs the rest of a demand into a number of bins, if it can.
type Finish<'a> = &'a mut dyn FnMut(&Demand, u64, &mut Budget<'_>) -> Option<ClassPacking>;

struct Search<'a> {
    rest: Demand,
    /// For each large class, the bins of three that it could have.
    triples: Vec<Vec<ClassPattern>>,
    /// For each large class, the pieces that are left to the caller.
    left: Vec<u64>,
    /// Fingerprints of the states so far. Many orders of guesses lead to the same one.
    seen: HashSet<u64>,
    step_work: u64,
    finish: Finish<'a>,
}

impl Search<'_> {
    fn open_triples(&self, class: usize) -> impl Iterator<Item = &ClassPattern> {
        self.triples[class].iter().filter(|triple| self.rest.most_repeats(triple) > 0)
    }

    /// Leaves up to `spare` more large pieces to the caller, and passes over up to `doubts` rival bins.
    fn descend(
        &mut self,
        bins: u64,
        spare: u64,
        doubts: usize,
        budget: &mut Budget<'_>,
    ) -> Option<ClassPacking> {
        budget.spend(self.step_work);
        let state = (&self.rest.counts, &self.left, doubts);
        if budget.is_over() || !self.seen.insert(FixedState::default().hash_one(state)) {
            return None;
        }
        let waiting =
            (0..self.triples.len()).filter(|&class| self.rest.counts[class] > self.left[class]);
        // Of equals this takes the first, so the largest piece, whose partners are the surest.
        let Some(class) = waiting.min_by_key(|&class| self.open_triples(class).count()) else {
            return (self.finish)(&self.rest, bins, budget);
        };
        let triples: Vec<_> = self.open_triples(class).cloned().collect();
        let doubts = doubts.checked_sub(triples.len().saturating_sub(1))?;
        for triple in triples {
            self.rest.remove(&triple, 1);
            if let Some(mut packed) = self.descend(bins - 1, spare, doubts, budget) {
                packed.push(triple, 1);
                return Some(packed);
            }
            self.rest.restore(&triple, 1);
        }
        let spare = spare.checked_sub(1)?;
        self.left[class] += 1;
        let packed = self.descend(bins, spare, doubts, budget);
        self.left[class] -= 1;
        packed
    }
}

/// A packing into `bins`, which the demand must fill exactly.
pub(crate) fn pack_by_triples(
    demand: &Demand,
    bins: u64,
    budget: &mut Budget<'_>,
    finish: Finish<'_>,
) -> Option<ClassPacking> {
    let large = demand.sizes.partition_point(|&size| 2 * size > demand.capacity);
    let large_pieces: u64 = demand.counts[..large].iter().sum();
    if large_pieces + MOST_WITHOUT_LARGE < bins || demand.pieces() > MOST_PIECES {
        return None;
    }
    let triples_of = |class: usize| {
        partners(demand, class).map(|[first, second]| pattern_of([class, first, second])).collect()
    };
    let triples: Vec<Vec<_>> = (0..large).map(triples_of).collect();
    let listed: usize = triples.iter().map(Vec::len).sum();
    let mut search = Search {
        rest: demand.clone(),
        triples,
        left: vec![0; large],
        seen: HashSet::default(),
        step_work: work::LISTING_STEP * large.max(listed) as u64,
        finish,
    };
    (0..=MOST_DOUBTS).find_map(|doubts| search.descend(bins, MOST_LEFT, doubts, budget))
}
