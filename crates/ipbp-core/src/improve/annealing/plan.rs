//! The plan that the annealing changes, and the way back from a move that it rejects.

use std::sync::Arc;

use ipbp_graph::ArcId;

use super::credit::{BinType, Credit};
use crate::pricing::loads::{Loads, unpack};
use crate::pricing::path::LoadedPath;
use crate::run::layout::{Cargo, Layout};
use crate::run::state::Run;

/// Of two paths that cost the same the shorter is better, by this share of a bin for a route's length.
const LENGTH_WEIGHT: f64 = 0.01;

/// What a plan adds up to.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub cost: f64,
    /// The cost, less the credit for the room in the bins. This is what the search minimises.
    pub energy: f64,
    pub length: u64,
}

/// A path, and what it adds to a plan's totals whatever its cuts.
pub(super) struct PathChoice {
    pub path: LoadedPath,
    totals: Totals,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Bin(usize),
    /// The piece has no load.
    Nowhere,
    /// The stretch is waiting to be cut.
    Loose,
}

/// A route's path. For each of its pieces, the load up to its end, and where it goes.
#[derive(Clone)]
pub(super) struct LaidRoute {
    pub choice: Arc<PathChoice>,
    pub pieces: Vec<(u64, Target)>,
}

/// One with no load is not in use.
#[derive(Clone, Copy, Default)]
pub(super) struct Bin {
    pub bin_type: usize,
    pub load: u64,
    pub room: u64,
}

#[derive(Clone, Default)]
pub(super) struct Plan {
    pub routes: Vec<LaidRoute>,
    pub bins: Vec<Bin>,
    unused_bins: Vec<usize>,
    /// How many of each type are left.
    pub left: Vec<u64>,
    pub totals: Totals,
}

/// A plan that is being changed.
pub(super) struct Editor {
    pub plan: Plan,
    /// The plan before the move in hand, and what that move has changed.
    pub before: Plan,
    pub changed_routes: Vec<usize>,
    pub changed_bins: Vec<usize>,
    /// The last one has no limit, and is as large as any.
    pub types: Vec<BinType>,
    pub joint_cost: f64,
    pub credit: Credit,
    pub work: u64,
}

/// What a piece of this load puts into a shared bin.
#[inline]
pub(super) fn size(loads: &Loads<'_>, load: u64) -> u64 {
    unpack(loads.weight_of(load).expect("each arc of a path can be packed"), loads.capacity()).1
}

impl PathChoice {
    /// The whole bins of split arcs get only a rough cost here.
    pub fn new(run: &Run<'_>, route: usize, arcs: Vec<ArcId>) -> Arc<Self> {
        let (job, steps, path) = (run.job, arcs.len(), LoadedPath::new(run.job, arcs));
        let whole = |step: usize| {
            unpack(
                job.loads.weight_of(path.sums[step + 1] - path.sums[step]).unwrap_or(0),
                job.capacity(),
            )
            .0
        };
        let whole_bins = (0..steps).take_while(|_| job.loads.splits).map(whole).sum::<u64>() as f64;
        let joint = run.in_bins(job.stock.joint_cost.into());
        // The editor counts a joint for each piece, which is one too many unless there is none.
        let cost = whole_bins * (1.0 + joint) - if path.sums[steps] > 0 { joint } else { 0.0 };
        let detour = path.length as f64 / run.first.shortest_lengths[route].max(1) as f64;
        let totals =
            Totals { cost, energy: cost + LENGTH_WEIGHT * detour.min(10.0), length: path.length };
        Arc::new(Self { path, totals })
    }
}

impl LaidRoute {
    /// Where a piece starts on the path.
    pub fn start(&self, piece: usize) -> u64 {
        piece.checked_sub(1).map_or(0, |before| self.pieces[before].0)
    }

    pub fn load(&self, piece: usize) -> u64 {
        self.pieces[piece].0 - self.start(piece)
    }
}

impl Plan {
    /// `None` if it needs more than the stock has.
    pub fn layout(&self, run: &Run<'_>) -> Option<Layout> {
        let (mut cargo, mut groups) = (Cargo::default(), vec![Vec::new(); self.bins.len()]);
        for laid in &self.routes {
            for (piece, &(_, place)) in (cargo.pieces.len()..).zip(&laid.pieces) {
                if let Target::Bin(bin) = place {
                    groups[bin].push(piece);
                }
            }
            cargo.add_route(
                run.job,
                laid.choice.path.arcs.clone(),
                laid.pieces.iter().map(|piece| piece.0),
            );
        }
        let recount =
            |pieces: &Vec<usize>| pieces.iter().map(|&piece| cargo.pieces[piece].size).sum::<u64>();
        debug_assert!(groups.iter().map(recount).eq(self.bins.iter().map(|bin| bin.load)));
        Layout::new(run.job, cargo, groups)
    }
}

impl Editor {
    /// It has no routes and no credit yet.
    pub fn new(run: &Run<'_>) -> Self {
        let (stock, capacity) = (&run.job.stock, run.job.capacity());
        let own = |bin: &ipbp_binpack::BinType| {
            let (cost, is_limited) = (run.in_bins(bin.cost.into()), bin.quantity.is_some());
            (BinType { capacity: bin.capacity, cost, is_limited }, bin.available())
        };
        let mut types = Vec::from_iter(stock.types.iter().map(own));
        // So that every piece has a place, the last type is endless. If the stock has no such
        // type, it is a dear one that no real plan can use.
        let endless = types.iter().position(|(bin, _)| bin.capacity == capacity && !bin.is_limited);
        let cost = 4.0 * types.iter().map(|(bin, _)| bin.cost).fold(1.0, f64::max);
        let last = endless
            .map_or((BinType { capacity, cost, is_limited: false }, 1 << 62), |nth| {
                types.remove(nth)
            });
        let (types, left) = types.into_iter().chain([last]).unzip();
        Self {
            plan: Plan { left, ..Plan::default() },
            before: Plan::default(),
            changed_routes: Vec::new(),
            changed_bins: Vec::new(),
            types,
            joint_cost: run.in_bins(stock.joint_cost.into()),
            credit: Credit::default(),
            work: 0,
        }
    }

    /// Only between two moves.
    pub fn set_credit(&mut self, credit: Credit) {
        for bin in &self.plan.bins {
            let energy = |credit: &Credit| credit.energy(&self.types[bin.bin_type], bin.load);
            self.plan.totals.energy += energy(&credit) - energy(&self.credit);
        }
        (self.credit, self.before.totals) = (credit, self.plan.totals);
    }

    fn add_to_totals(&mut self, cost: f64, energy: f64) {
        self.plan.totals.cost += cost;
        self.plan.totals.energy += energy;
    }

    /// Gives a route a path. Its pieces must already suit that.
    pub fn set_path(&mut self, route: usize, choice: Arc<PathChoice>) {
        let new = choice.totals;
        let old = match self.plan.routes.get_mut(route) {
            Some(laid) => std::mem::replace(&mut laid.choice, choice).totals,
            None => {
                let pieces = vec![(choice.path.load(), Target::Loose)];
                self.plan.routes.push(LaidRoute { choice, pieces });
                Totals::default()
            }
        };
        self.add_to_totals(new.cost - old.cost, new.energy - old.energy);
        self.plan.totals.length = self.plan.totals.length - old.length + new.length;
    }

    /// Gives a bin a new load, and the type that suits that best.
    fn set_load(&mut self, bin: usize, load: u64) {
        let old = std::mem::take(&mut self.plan.bins[bin]);
        self.changed_bins.push(bin);
        if old.load > 0 {
            let bin_type = self.types[old.bin_type];
            self.plan.left[old.bin_type] += 1;
            self.add_to_totals(-bin_type.cost, -self.credit.energy(&bin_type, old.load));
        }
        if load == 0 {
            return self.plan.unused_bins.push(bin);
        }
        let holds = |&nth: &usize| self.plan.left[nth] > 0 && self.types[nth].capacity >= load;
        let energies = (0..self.types.len())
            .filter(holds)
            .map(|nth| (self.credit.energy(&self.types[nth], load), nth));
        let (energy, bin_type) =
            energies.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the last type holds any load");
        self.plan.bins[bin] = Bin { bin_type, load, room: self.types[bin_type].capacity - load };
        self.plan.left[bin_type] -= 1;
        self.add_to_totals(self.types[bin_type].cost, energy);
        self.work += 20 + 6 * self.types.len() as u64;
    }

    /// Puts a piece of this size into a bin, or into a new one.
    pub fn put(&mut self, bin: Option<usize>, size: u64) -> Target {
        if size == 0 {
            return Target::Nowhere;
        }
        let bin = bin.or_else(|| self.plan.unused_bins.pop()).unwrap_or_else(|| {
            self.plan.bins.push(Bin::default());
            self.plan.bins.len() - 1
        });
        self.set_load(bin, self.plan.bins[bin].load + size);
        self.add_to_totals(self.joint_cost, self.joint_cost);
        Target::Bin(bin)
    }

    /// Takes the pieces `first..=last` of a route out, and makes one loose stretch of them and any beside them.
    pub fn loosen(&mut self, loads: &Loads<'_>, route: usize, first: usize, last: usize) {
        for piece in first..=last {
            let laid = &mut self.plan.routes[route];
            if let Target::Bin(bin) = std::mem::replace(&mut laid.pieces[piece].1, Target::Loose) {
                let size = size(loads, laid.load(piece));
                self.set_load(bin, self.plan.bins[bin].load - size);
                self.add_to_totals(-self.joint_cost, -self.joint_cost);
            }
        }
        self.plan.routes[route].pieces.dedup_by(|later, kept| {
            let are_loose = (later.1, kept.1) == (Target::Loose, Target::Loose);
            if are_loose {
                kept.0 = later.0;
            }
            are_loose
        });
        if !self.changed_routes.contains(&route) {
            self.changed_routes.push(route);
        }
    }

    /// Keeps the move in hand or takes it back, by copying what it has changed.
    pub fn settle(&mut self, is_accepted: bool) {
        let (from, to) = if is_accepted {
            (&self.plan, &mut self.before)
        } else {
            (&self.before, &mut self.plan)
        };
        for route in self.changed_routes.drain(..) {
            to.routes[route].choice.clone_from(&from.routes[route].choice);
            to.routes[route].pieces.clone_from(&from.routes[route].pieces);
        }
        to.bins.resize(from.bins.len(), Bin::default());
        for bin in self.changed_bins.drain(..).filter(|&bin| bin < from.bins.len()) {
            to.bins[bin] = from.bins[bin];
        }
        to.unused_bins.clone_from(&from.unused_bins);
        to.left.clone_from(&from.left);
        to.totals = from.totals;
    }
}
