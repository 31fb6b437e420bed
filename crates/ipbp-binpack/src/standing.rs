//! The best packing and the best bound so far.

use crate::demand::Layout;
use crate::prices::Bound;

pub(crate) struct Standing {
    pub best: Layout,
    /// Proved, by `certified` or by a search.
    pub lower: u64,
    pub certified: Bound,
    /// The number of bins that the caller asks about, if the optimum is not wanted.
    pub goal: Option<u64>,
    /// The work allotted so far.
    pub work: u64,
}

impl Standing {
    /// A packing of this many bins ends the search.
    pub fn enough(&self) -> u64 {
        self.goal.unwrap_or(self.lower)
    }

    pub fn is_settled(&self) -> bool {
        self.best.bins <= self.enough() || self.lower > self.enough()
    }

    pub fn offer_layout(&mut self, layout: Option<Layout>) {
        if let Some(layout) = layout.filter(|layout| layout.bins < self.best.bins) {
            self.best = layout;
        }
    }

    pub fn offer_bound(&mut self, bound: &Bound) {
        if bound.bins > self.certified.bins {
            self.certified = bound.clone();
            self.lower = self.lower.max(bound.bins);
        }
    }
}
