//! Simulated annealing over how routes come off the drums, by ruin and recreate.
//!
//! The search cools in cycles, each longer than the one before, so it has a good plan early and a
//! better one later.

mod credit;
mod plan;
mod recreate;
mod ruin;

use std::sync::Arc;

use fastrand::Rng;

use crate::pricing::stock::Cost;
use crate::run::layout::Layout;
use crate::run::round::Round;
use crate::run::state::WarmStart;
use credit::Credit;
use plan::{Editor, PathChoice};
use recreate::Recreator;
use ruin::ruin;

/// The first cycle has this many moves for each piece, and each later one this many times more.
const FIRST_MOVES_PER_PIECE: f64 = 30.0;
const CYCLE_GROWTH: f64 = 1.5;

/// The temperature at the start and the end of a cycle, as a share of a small bin.
const TEMPERATURES: [f64; 2] = [0.03, 0.004];

/// A credit serves for this share of a cycle, and for at least this many moves.
const PHASE: f64 = 0.04;
const SHORTEST_PHASE: f64 = 30.0;

/// A route keeps up to this many of the paths that pricing has found.
const MOST_PATHS: usize = 32;

/// Costs that differ by less than this share of a bin are taken to be equal.
const TOLERANCE: f64 = 1e-7;

pub(super) struct Annealing {
    known_paths: Vec<Vec<Arc<PathChoice>>>,
    /// The LP and the best plan's cost, when it last looked for new paths.
    seen: (Arc<WarmStart>, Cost),
    editor: Editor,
    recreator: Recreator,
    /// It keeps a plan only if that is cheaper than this.
    least_cost: f64,
    /// The size of the smallest endless bin, within reason.
    small_bin: f64,
    /// The moves so far in this cycle, in all of it, and until the credit changes.
    moves: f64,
    cycle: f64,
    phase_end: f64,
    rng: Rng,
}

impl Annealing {
    pub fn new(round: &Round<'_>, rng: Rng) -> Self {
        let (job, editor) = (round.run.job, Editor::new(round.run));
        let endless = editor.types.iter().filter(|bin| !bin.is_limited).map(|bin| bin.capacity);
        Self {
            known_paths: vec![Vec::new(); job.routes.len()],
            seen: (Arc::default(), 0),
            small_bin: endless.fold(u64::MAX, u64::min).max(job.capacity().div_ceil(4)) as f64,
            editor,
            recreator: Recreator::default(),
            least_cost: f64::INFINITY,
            moves: 0.0,
            cycle: 0.0,
            phase_end: 0.0,
            rng,
        }
    }

    /// The best plan within the run's goal that the round's work finds.
    pub fn run(&mut self, round: &Round<'_>) -> Option<Layout> {
        let (run, end) = (round.run, self.editor.work + round.work);
        self.take_new_paths(round);
        self.least_cost = self.least_cost.min(run.in_bins(run.upper));
        let (enough, mut best) = (run.in_bins(run.lower) + TOLERANCE, None);
        for step in 0u64.. {
            if self.editor.work >= end
                || self.least_cost <= enough
                || (step.is_multiple_of(16) && (round.stop)())
            {
                break;
            }
            if self.moves >= self.phase_end {
                self.start_phase(round);
            }
            if self.editor.plan.routes.len() < self.known_paths.len() && !self.lay_next_route(round)
            {
                continue;
            }
            self.make_move(round);
            let totals = self.editor.plan.totals;
            if totals.cost < self.least_cost - TOLERANCE
                && run.job.total_limit.is_none_or(|limit| totals.length <= limit)
            {
                (self.least_cost, best) = (totals.cost, Some(self.editor.plan.clone()));
            }
        }
        best?.layout(run)
    }

    fn take_new_paths(&mut self, round: &Round<'_>) {
        let run = round.run;
        if Arc::ptr_eq(&self.seen.0, &run.warm_start) && self.seen.1 == run.upper {
            return;
        }
        self.seen = (Arc::clone(&run.warm_start), run.upper);
        for (route, choices) in self.known_paths.iter_mut().enumerate() {
            for arcs in run.known_paths(route) {
                if choices.iter().all(|known| known.path.arcs != *arcs) {
                    choices.push(PathChoice::new(run, route, arcs.clone()));
                }
            }
            choices.drain(..choices.len().saturating_sub(MOST_PATHS));
        }
    }

    /// The first plan is built a route at a time. Returns whether that was the last.
    fn lay_next_route(&mut self, round: &Round<'_>) -> bool {
        let (route, editor) = (self.editor.plan.routes.len(), &mut self.editor);
        editor.set_path(route, Arc::clone(&self.known_paths[route][0]));
        (editor.changed_routes, editor.changed_bins) = (vec![route], Vec::new());
        self.recreator.recreate(editor, &round.run.job.loads, &mut self.rng);
        editor.changed_routes.clear();
        self.cycle += FIRST_MOVES_PER_PIECE * editor.plan.routes[route].pieces.len() as f64;
        let is_last = route + 1 == self.known_paths.len();
        if is_last {
            editor.before = editor.plan.clone();
        }
        is_last
    }

    fn start_phase(&mut self, round: &Round<'_>) {
        if self.moves >= self.cycle {
            (self.moves, self.cycle) = (0.0, self.cycle * CYCLE_GROWTH);
        }
        self.phase_end = self.moves + (PHASE * self.cycle).max(SHORTEST_PHASE);
        self.editor.set_credit(Credit::draw(round, self.small_bin, &mut self.rng));
        self.editor.work += 30_000;
    }

    fn make_move(&mut self, round: &Round<'_>) {
        let (editor, job, [hot, cold]) = (&mut self.editor, round.run.job, TEMPERATURES);
        self.moves += 1.0;
        let temperature = hot * (cold / hot).powf(self.moves / self.cycle) * self.small_bin
            / job.capacity() as f64;
        ruin(editor, round.run, &self.known_paths, &mut self.rng);
        self.recreator.recreate(editor, &job.loads, &mut self.rng);
        let (new, old) = (editor.plan.totals, editor.before.totals);
        let is_record = new.cost < self.least_cost.min(old.cost) - TOLERANCE;
        editor.work += 300;
        editor.settle(
            is_record || new.energy - old.energy <= -temperature * (1.0 - self.rng.f64()).ln(),
        );
    }
}
