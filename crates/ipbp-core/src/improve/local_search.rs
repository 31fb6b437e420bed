//! The local search that suits a job, kept going from round to round.

use fastrand::Rng;
use ipbp_binpack::internal::Budget;

use super::annealing::Annealing;
use super::rerouting::Rerouting;
use crate::pricing::stock::Mix;
use crate::run::layout::Layout;
use crate::run::round::Round;

pub(crate) struct LocalSearch {
    rng: Rng,
    /// Where each arc is a piece, the packing is the hard part.
    rerouting: Option<Rerouting>,
    /// With joints, it is where to cut.
    annealing: Option<Annealing>,
}

impl LocalSearch {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), rerouting: None, annealing: None }
    }

    /// What `--explain` calls it.
    pub fn name(round: &Round<'_>) -> &'static str {
        if round.run.job.pieces_are_arcs {
            "local search with detours"
        } else {
            "ruin and recreate"
        }
    }

    /// The best plan within the run's goal that the round's work finds.
    pub fn run(&mut self, round: &Round<'_>) -> Option<Layout> {
        if round.run.job.pieces_are_arcs {
            return self.rerouting(round)?.descend(round);
        }
        let rng = &mut self.rng;
        self.annealing.get_or_insert_with(|| Annealing::new(round, rng.fork())).run(round)
    }

    /// Looks for a plan in one mix, for this much work. With joints that is left to the beam search.
    pub fn try_mix(
        &mut self,
        round: &Round<'_>,
        mix: &Mix,
        work: u64,
        budget: &mut Budget<'_>,
    ) -> Option<Layout> {
        round.run.job.pieces_are_arcs.then_some(())?;
        self.rerouting(round)?.try_mix(round, mix, work, budget)
    }

    fn rerouting(&mut self, round: &Round<'_>) -> Option<&mut Rerouting> {
        self.rerouting.take_if(|search| search.is_outdated(round));
        if self.rerouting.is_none() {
            self.rerouting = Rerouting::new(round, self.rng.fork());
        }
        self.rerouting.as_mut()
    }
}
