//! The best packing and the best bound so far.

use crate::model::demand::ClassPacking;
use crate::model::prices::Bound;

pub(crate) struct Bounds {
    pub best: ClassPacking,
    /// Proved, by `certified` or by a search.
    pub lower: u64,
    pub certified: Bound,
    /// The number of bins that the caller asks about, if the optimum is not wanted.
    pub goal: Option<u64>,
    /// The work allotted so far.
    pub work: u64,
}

impl Bounds {
    /// A packing of this many bins ends the search.
    pub fn enough(&self) -> u64 {
        self.goal.unwrap_or(self.lower)
    }

    pub fn is_settled(&self) -> bool {
        self.best.bins <= self.enough() || self.lower > self.enough()
    }

    pub fn offer_packing(&mut self, packed: Option<ClassPacking>) {
        if let Some(packed) = packed.filter(|packed| packed.bins < self.best.bins) {
            self.best = packed;
        }
    }

    pub fn offer_bound(&mut self, bound: &Bound) {
        if bound.bins > self.certified.bins {
            self.certified = bound.clone();
            self.lower = self.lower.max(bound.bins);
        }
    }
}
