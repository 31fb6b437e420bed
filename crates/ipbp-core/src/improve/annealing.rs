//! Simulated annealing over how routes come off the drums, with the moves of ruin and recreate.
//!
//! Each route lies on one of the paths that pricing has found for it. The search cools in cycles,
//! each longer than the one before, so it has a good plan early and a better one later.

use std::sync::Arc;

use fastrand::Rng;

use super::ruin_and_recreate::{BinType, Credit, Editor, Laid, Place, State, Totals};
use crate::pricing::loads::unpack;
use crate::pricing::pieces::LoadedPath;
use crate::run::layout::{Cargo, Layout};
use crate::run::round::Round;
use crate::run::state::WarmStart;

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

/// The first cycle has this many moves for each piece, and each later one this much more.
const FIRST_MOVES_PER_PIECE: f64 = 30.0;
const CYCLE_GROWTH: f64 = 1.5;

/// A route keeps up to this many paths.
const MOST_PATHS: usize = 32;

/// Costs that differ by less than this share of a bin are taken to be equal.
const TOLERANCE: f64 = 1e-7;

/// A path, and what it adds to a plan's totals whatever its cuts.
struct Choice {
    path: LoadedPath,
    totals: Totals,
}

pub(super) struct Annealing {
    choices: Vec<Vec<Choice>>,
    /// The LP's paths that it has seen, and the cost of the best plan whose paths it has.
    seen: (Arc<WarmStart>, u128),
    editor: Editor,
    /// The editor's state before the move in hand.
    accepted: State,
    least_cost: f64,
    /// What a unit of room costs, and the size of a small bin.
    rate: f64,
    small_bin: f64,
    /// The moves so far in this cycle, and in all of it.
    moves: f64,
    cycle: f64,
    k: [f64; 8],
}

impl Annealing {
    pub fn new(round: &Round<'_>, rng: Rng) -> Self {
        let (job, stock) = (round.run.job, &round.run.job.stock);
        let (unit, capacity) = (stock.bin_cost(), job.capacity());
        let own = |bin: &ipbp_binpack::BinType| BinType {
            capacity: bin.capacity,
            cost: bin.cost as f64 / unit,
            is_limited: bin.quantity.is_some(),
        };
        let (mut types, mut left): (Vec<_>, Vec<_>) =
            stock.types.iter().map(|bin| (own(bin), bin.available())).unzip();
        // So that every piece has a place, the last type is endless. If the stock has no such
        // type, it is a dear one that no real plan can use.
        match types.iter().position(|bin| bin.capacity == capacity && !bin.is_limited) {
            Some(largest) => {
                types[largest..].rotate_left(1);
                left[largest..].rotate_left(1);
            }
            None => {
                let cost = 4.0 * types.iter().map(|bin| bin.cost).fold(1.0, f64::max);
                types.push(BinType { capacity, cost, is_limited: false });
                left.push(1 << 62);
            }
        }
        let small_bin = types.iter().filter(|bin| !bin.is_limited).map(|bin| bin.capacity).min();
        let state = State {
            routes: vec![Laid::default(); job.routes.len()],
            bins: Vec::new(),
            unused_bins: Vec::new(),
            left,
            totals: Totals::default(),
        };
        let credit = Credit { rates: [0.0; 2], ample: 1.0 };
        let mut search = Self {
            choices: job.routes.iter().map(|_| Vec::new()).collect(),
            seen: (Arc::default(), 0),
            accepted: state.clone(),
            editor: Editor::new(state, types, stock.joint_cost as f64 / unit, credit, rng),
            least_cost: f64::INFINITY,
            rate: 1.0 / capacity as f64,
            small_bin: small_bin.unwrap_or(capacity).max(capacity / 4).max(1) as f64,
            moves: 0.0,
            cycle: 0.0,
            k: [
                knob("T0", 0.02),
                knob("T1", 0.003),
                knob("LO", 0.3),
                knob("HI", 0.8),
                knob("AM", 1.0),
                knob("HOPE", 0.5),
                knob("SEEDS", 3.0),
                knob("LEN", 0.01),
            ],
        };
        search.take_paths(round);
        search.start_cycle();
        for route in 0..job.routes.len() {
            search.choose_path(route, 0);
            let (path, credit) = (&search.choices[route][0].path, search.editor.credit);
            search.editor.recreate(&job.loads, route, path, 0, &credit);
            search.editor.changed_bins.clear();
        }
        search.accepted = search.editor.state.clone();
        search.cycle = FIRST_MOVES_PER_PIECE
            * search.accepted.routes.iter().map(|laid| laid.pieces.len() as f64).sum::<f64>();
        search
    }

    /// Takes up the paths that are new in the run.
    fn take_paths(&mut self, round: &Round<'_>) {
        let (run, job) = (round.run, round.run.job);
        if Arc::ptr_eq(&self.seen.0, &run.warm_start) && self.seen.1 == run.upper {
            return;
        }
        self.seen = (Arc::clone(&run.warm_start), run.upper);
        let (whole_bin, joint) =
            (self.editor.types[self.editor.types.len() - 1].cost, self.editor.joint_cost);
        for (route, choices) in self.choices.iter_mut().enumerate() {
            let shortest = job.path_length(&run.first.shortest[route]).max(1) as f64;
            for arcs in run.known_paths(route) {
                if choices.len() == MOST_PATHS
                    || choices.iter().any(|known| known.path.arcs == *arcs)
                {
                    continue;
                }
                let path = LoadedPath::new(job, arcs.clone());
                let whole =
                    |step: usize| unpack(path.weight(&job.loads, step, step + 1), job.capacity()).0;
                let whole_bins: u64 = (0..arcs.len()).map(whole).sum();
                // The editor counts a joint for each piece, which is one too many unless there is none.
                let refund = if path.sums[arcs.len()] > 0 { joint } else { 0.0 };
                let cost = whole_bins as f64 * (whole_bin + joint) - refund;
                let energy = cost + self.k[7] * path.length as f64 / shortest;
                choices.push(Choice { totals: Totals { cost, energy, length: path.length }, path });
            }
        }
    }

    /// Each cycle draws its own credit for room, since no one suits every job.
    fn start_cycle(&mut self) {
        (self.moves, self.cycle) = (0.0, self.cycle * CYCLE_GROWTH);
        let editor = &mut self.editor;
        let rates = [self.k[2], self.k[3]].map(|share| share * self.rate);
        let credit = Credit { rates, ample: self.k[4] * self.small_bin };
        for bin in &editor.state.bins {
            let energy = |credit: &Credit| credit.energy(&editor.types[bin.bin_type], bin.load);
            editor.state.totals.energy += energy(&credit) - energy(&editor.credit);
        }
        (editor.credit, self.accepted.totals) = (credit, editor.state.totals);
    }

    /// Puts a route that has no piece in any bin on a path, as one loose stretch.
    fn choose_path(&mut self, route: usize, path: usize) {
        let State { routes, totals, .. } = &mut self.editor.state;
        let (laid, choices) = (&mut routes[route], &self.choices[route]);
        let old =
            if laid.pieces.is_empty() { Totals::default() } else { choices[laid.path].totals };
        let new = choices[path].totals;
        totals.cost += new.cost - old.cost;
        totals.energy += new.energy - old.energy;
        totals.length = totals.length - old.length + new.length;
        laid.path = path;
        laid.pieces.clear();
        laid.pieces.push((choices[path].path.arcs.len(), Place::Loose));
    }

    /// Empties a few bins, mostly ones with room, and takes out a stretch around each of their pieces.
    fn ruin(&mut self, round: &Round<'_>) {
        const MOST_ROUTES: usize = 8;
        let loads = &round.run.job.loads;
        for _ in 0..self.editor.rng.usize(1..=self.k[6] as usize) {
            let editor = &mut self.editor;
            let (bins, draws) = (editor.state.bins.len(), 1 << editor.rng.u32(..4));
            let mut chosen = editor.rng.usize(..bins.max(1));
            for _ in 1..draws.min(bins) {
                let other = editor.rng.usize(..bins);
                chosen = if editor.room(other) > editor.room(chosen) { other } else { chosen };
            }
            // A route with no piece is in no bin, so one route is drawn by itself too.
            let drawn = editor.rng.usize(..8 * self.choices.len());
            for route in 0..self.choices.len() {
                let (editor, choices) = (&mut self.editor, &self.choices[route]);
                let Laid { path, pieces } = &editor.state.routes[route];
                let found = pieces.iter().position(|piece| piece.1 == Place::Bin(chosen));
                editor.work += 3 + pieces.len() as u64;
                let Some(nth) = found.or((route == drawn).then_some(0)) else { continue };
                let (count, path) = (pieces.len(), *path);
                let reach = if route == drawn { count } else { 1 << editor.rng.u32(..4) };
                let first = nth.saturating_sub(editor.rng.usize(..=reach));
                let last = (nth + editor.rng.usize(..=reach)).min(count - 1);
                editor.ruin(loads, route, &choices[path].path, first, last);
                if editor.state.routes[route].pieces.len() == 1 && editor.rng.bool() {
                    let other = editor.rng.usize(..choices.len());
                    self.choose_path(route, other);
                }
                if self.editor.changed_routes.len() == MOST_ROUTES {
                    return;
                }
            }
        }
    }

    fn recreate(&mut self, round: &Round<'_>) {
        let editor = &mut self.editor;
        editor.rng.shuffle(&mut editor.changed_routes);
        for position in 0..editor.changed_routes.len() {
            let route = editor.changed_routes[position];
            let path = &self.choices[route][editor.state.routes[route].path].path;
            let is_loose = |piece: &(usize, Place)| piece.1 == Place::Loose;
            while let Some(nth) = editor.state.routes[route].pieces.iter().position(is_loose) {
                // The stretches that are still to come may fill whatever room this one leaves.
                let is_last = position + 1 == editor.changed_routes.len()
                    && !editor.state.routes[route].pieces[nth + 1..].iter().any(is_loose);
                let hope =
                    if is_last || editor.rng.f64() > self.k[5] { 0.0 } else { editor.rng.f64() };
                let rates = editor.credit.rates.map(|rate| rate + hope * (self.rate - rate));
                let credit = Credit { rates, ..editor.credit };
                editor.recreate(&round.run.job.loads, route, path, nth, &credit);
            }
        }
    }

    /// Keeps the move in hand or takes it back, by copying what it has changed.
    fn settle(&mut self, is_accepted: bool) {
        let Editor { state, changed_routes, changed_bins, .. } = &mut self.editor;
        let (from, to) =
            if is_accepted { (&*state, &mut self.accepted) } else { (&self.accepted, state) };
        for route in changed_routes.drain(..) {
            to.routes[route].path = from.routes[route].path;
            to.routes[route].pieces.clone_from(&from.routes[route].pieces);
        }
        to.bins.resize(from.bins.len(), Default::default());
        changed_bins
            .drain(..)
            .filter(|&bin| bin < from.bins.len())
            .for_each(|bin| to.bins[bin] = from.bins[bin]);
        to.unused_bins.clone_from(&from.unused_bins);
        to.left.clone_from(&from.left);
        to.totals = from.totals;
    }

    /// The best plan within the run's goal that the round's work finds.
    pub fn run(&mut self, round: &Round<'_>) -> Option<Layout> {
        let (run, end) = (round.run, self.editor.work + round.work);
        self.take_paths(round);
        self.least_cost = self.least_cost.min(run.in_bins(run.upper));
        let mut best = None;
        while self.editor.work < end
            && self.least_cost > run.in_bins(run.lower) + TOLERANCE
            && !(round.stop)()
        {
            for _ in 0..16 {
                let Totals { cost, length, .. } = self.editor.state.totals;
                if cost < self.least_cost - TOLERANCE
                    && run.job.total_limit.is_none_or(|limit| length <= limit)
                {
                    (self.least_cost, best) = (cost, Some(self.editor.state.clone()));
                }
                self.step(round);
            }
        }
        self.layout(round, &best?)
    }

    fn step(&mut self, round: &Round<'_>) {
        if self.moves >= self.cycle {
            self.start_cycle();
        }
        self.moves += 1.0;
        let temperature = self.k[0]
            * (self.k[1] / self.k[0]).powf(self.moves / self.cycle)
            * self.small_bin
            * self.rate
            * 2.0;
        self.ruin(round);
        self.recreate(round);
        let (new, old) = (self.editor.state.totals, self.accepted.totals);
        let allowed = -temperature * (1.0 - self.editor.rng.f64()).ln();
        self.editor.work += 300;
        self.settle(
            new.energy - old.energy <= allowed
                || new.cost < self.least_cost.min(old.cost) - TOLERANCE,
        );
    }

    fn layout(&self, round: &Round<'_>, state: &State) -> Option<Layout> {
        let (job, mut cargo) = (round.run.job, Cargo::default());
        let mut groups = vec![Vec::new(); state.bins.len()];
        for (laid, choices) in state.routes.iter().zip(&self.choices) {
            for (piece, &(_, place)) in (cargo.pieces.len()..).zip(&laid.pieces) {
                if let Place::Bin(bin) = place {
                    groups[bin].push(piece);
                }
            }
            cargo.add_route(
                job,
                choices[laid.path].path.arcs.clone(),
                laid.pieces.iter().map(|piece| piece.0),
            );
        }
        debug_assert!(groups.iter().zip(&state.bins).all(|(pieces, bin)| {
            pieces.iter().map(|&piece| cargo.pieces[piece].size).sum::<u64>() == bin.load
        }));
        Layout::new(job, cargo, groups)
    }
}
