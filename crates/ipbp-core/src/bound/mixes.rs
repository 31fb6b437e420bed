//! The mixes that a better plan could have, cheapest first.
//!
//! This is the master problem of a logic-based Benders decomposition. It chooses how many bins of each
//! type and how many joints to buy. The prover then finds routes that fit a mix, or rules it out.

use ipbp_binpack::internal::{Budget, Candidate, MixQueue, NEVER};

use crate::pricing::duals::Duals;
use crate::pricing::stock::{Cost, Mix};
use crate::run::state::Run;

/// A mix that no prices so far rule out.
pub(crate) struct OpenMix {
    pub mix: Mix,
    /// How often it has been left undecided.
    pub attempts: u32,
    source: Source,
}

enum Source {
    Queue(Cost),
    /// It holds every plan up to this cost, and is asked until it is decided.
    Covers(Cost),
    /// It is asked once, out of turn.
    Guess,
}

impl OpenMix {
    /// Whether it still lies between the run's bounds.
    pub fn is_wanted(&self, run: &Run<'_>) -> bool {
        match self.source {
            Source::Covers(NEVER) => run.upper == NEVER,
            Source::Queue(cost) | Source::Covers(cost) => (run.lower..run.upper).contains(&cost),
            Source::Guess => true,
        }
    }
}

pub(crate) struct Mixes {
    queue: MixQueue,
    /// The run's cuts, and those that tests of mixes have given.
    pub cuts: Vec<Duals>,
    /// How many of those are the run's.
    cuts_taken: usize,
    guess: Option<Mix>,
    /// While there is no plan, every other attempt goes to the whole stock.
    attempts_at_everything: u32,
    is_its_turn: bool,
    /// Mixes that hold every cheaper plan have been ruled out.
    covered_below: Cost,
}

impl Mixes {
    pub fn new(run: &Run<'_>, guess: Option<Mix>) -> Self {
        let stock = &run.job.stock;
        Self {
            queue: MixQueue::new(
                stock.costs(),
                stock.everything().counts(),
                run.control.memory_limit / 4,
            ),
            cuts: Vec::new(),
            cuts_taken: 0,
            guess,
            attempts_at_everything: 0,
            is_its_turn: false,
            covered_below: 0,
        }
    }

    pub fn add_cut(&mut self, cut: Duals) {
        self.queue.add(cut.inequality());
        self.cuts.push(cut);
    }

    /// Takes the cuts that are new in the run.
    pub fn take_cuts(&mut self, run: &Run<'_>) {
        run.cuts[self.cuts_taken..].iter().for_each(|cut| self.add_cut(cut.clone()));
        self.cuts_taken = run.cuts.len();
    }

    /// One step towards a mix that costs less than the best plan.
    pub fn next(&mut self, run: &Run<'_>, budget: &mut Budget<'_>) -> Option<OpenMix> {
        let stock = &run.job.stock;
        self.take_cuts(run);
        let open = |mix, attempts, source| Some(OpenMix { mix, attempts, source });
        if stock.is_equal() {
            // More equal bins hold whatever fewer do, so one mix at a time is enough.
            let bins = run.lower.max(self.covered_below);
            return open(
                Mix { bins: vec![bins as u64], joints: stock.most_pieces },
                0,
                Source::Covers(bins),
            );
        }
        if let Some(mix) = self.guess.take() {
            return open(mix, 0, Source::Guess);
        }
        self.is_its_turn ^= true;
        if run.upper == NEVER && self.is_its_turn {
            return open(stock.everything(), self.attempts_at_everything, Source::Covers(NEVER));
        }
        let Candidate { mix, cost, attempts, .. } =
            self.queue.next(run.upper, budget).filter(|candidate| candidate.cost >= run.lower)?;
        Some(OpenMix { mix: Mix::from_counts(&mix), attempts, source: Source::Queue(cost) })
    }

    /// Takes back a mix that was neither fitted nor ruled out.
    pub fn put_back(&mut self, OpenMix { mix, attempts, source }: OpenMix) {
        match source {
            Source::Queue(cost) => self.queue.put_back(Candidate {
                mix: mix.counts(),
                cost,
                attempts,
                is_tested: false,
            }),
            Source::Covers(_) => self.attempts_at_everything += 1,
            Source::Guess => {}
        }
    }

    pub fn rule_out(&mut self, open: OpenMix) {
        if let Source::Covers(cost) = open.source {
            self.covered_below = cost.saturating_add(1);
        }
    }

    /// No plan that is cheaper than the best costs less than this, given the mix that is in hand.
    pub fn lower_bound(&self, in_hand: Option<&OpenMix>) -> Cost {
        let own = match in_hand {
            Some(&OpenMix { source: Source::Queue(cost), .. }) => cost,
            _ => NEVER,
        };
        self.queue.lower_bound().min(own).max(self.covered_below)
    }

    /// Whether the memory limit keeps it from going on.
    pub fn is_stuck(&self) -> bool {
        self.queue.is_stuck()
    }
}
