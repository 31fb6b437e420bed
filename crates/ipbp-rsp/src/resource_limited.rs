//! The cheapest path under any number of resource limits.

use crate::labelling;
use crate::search::{Class, Count, Error, Outcome, Search};

impl Search<'_> {
    /// Finds a cheapest walk that keeps every limit and count.
    pub fn cheapest(&self) -> Result<Outcome, Error> {
        let is_exact = |class: &Class| matches!(class.count, Count::Exactly(_));
        let (mut walks, halt) = labelling::run(self, &self.resources(is_exact)?, 1)?;
        Ok(walks.pop().map_or(halt.map_or(Outcome::Infeasible, Outcome::Halted), Outcome::Found))
    }
}
