//! What the local search and the prover are given in a round.

use std::sync::Arc;

use ipbp_binpack::internal::Turn;

use super::state::Run;
use crate::control::{Control, Stop};
use crate::pricing::corridors::Corridors;
use crate::pricing::duals::Duals;

#[derive(Clone, Copy)]
pub(crate) struct Round<'a> {
    pub run: &'a Run<'a>,
    /// Where the searches look.
    pub corridors: &'a Arc<Corridors>,
    /// The prices with the best bound in those.
    pub duals: &'a Duals,
    pub work: u64,
    pub stop: Stop<'a>,
}

impl<'a> Round<'a> {
    /// The same, with a turn's work and stop rule.
    pub fn for_turn(&self, turn: Turn<'a>) -> Self {
        Self { work: turn.work, stop: turn.stop, ..*self }
    }

    /// The run's settings, with this round's stop rule.
    pub fn control(&self) -> Control<'a> {
        Control { interrupt: self.stop, ..*self.run.control }
    }
}
