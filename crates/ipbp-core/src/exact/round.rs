//! What the exact solver's two searches are given in a round.

use std::sync::Arc;

use ipbp_binpack::internal::Turn;

use crate::search::control::Stop;
use crate::search::corridor::Corridor;
use crate::search::pricing::Priced;
use crate::search::warm_start::WarmStart;

/// What both sides know during a round.
pub(super) struct Round<'a> {
    pub corridor: &'a Arc<Corridor>,
    /// The prices with the best bound so far.
    pub guide: &'a Priced,
    pub warm_start: &'a Arc<WarmStart>,
    /// The most bins that a better plan can have.
    pub goal: u64,
    pub lower: u64,
    pub work: u64,
    pub stop: Stop<'a>,
}

impl<'a> Round<'a> {
    /// The same, with a turn's work and stop rule.
    pub fn for_turn(&self, turn: Turn<'a>) -> Self {
        Self { work: turn.work, stop: turn.stop, ..*self }
    }
}
