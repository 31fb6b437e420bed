//! The moves of the local search for routes with joints.
//!
//! *Ruin* takes some stretches of routes out of their bins. *Recreate* cuts each stretch anew, by a
//! dynamic program that chooses for each piece between a new bin and the room in an old one.
//! Costs here are floats that count largest bins. They steer the search and prove nothing.

use fastrand::Rng;

use crate::pricing::loads::{Loads, unpack};
use crate::pricing::pieces::LoadedPath;

/// A stretch may use the room in this many old bins, and open this many types of new one.
const MOST_OLD_BINS: usize = 6;
const MOST_NEW_TYPES: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct BinType {
    pub capacity: u64,
    pub cost: f64,
    pub is_limited: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Bin {
    pub bin_type: usize,
    pub load: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Bin(usize),
    /// The piece has no load.
    Nowhere,
    /// The stretch is waiting to be cut.
    Loose,
}

/// A route's path, and the end and the place of each of its pieces.
#[derive(Clone, Default)]
pub(super) struct Laid {
    pub path: usize,
    pub pieces: Vec<(usize, Place)>,
}

/// What a plan adds up to.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub cost: f64,
    /// The cost, less a credit for the room in the bins. This is what the search minimises.
    pub energy: f64,
    pub length: u64,
}

#[derive(Clone)]
pub(super) struct State {
    pub routes: Vec<Laid>,
    /// A bin with no load is not in use.
    pub bins: Vec<Bin>,
    pub unused_bins: Vec<usize>,
    /// How many of each type are left.
    pub left: Vec<u64>,
    pub totals: Totals,
}

/// What room in a bin is credited with. It is worth more in one piece than in several, so that the
/// search gathers it until a bin can go.
#[derive(Clone, Copy)]
pub(super) struct Credit {
    /// For each unit of room, where there is little and where there is `ample`.
    pub rates: [f64; 2],
    pub ample: f64,
}

impl Credit {
    #[inline]
    fn of(&self, room: u64) -> f64 {
        let (room, [low, high]) = (room as i64 as f64, self.rates);
        room * (low + (high - low) * (room / self.ample).min(1.0))
    }

    /// A bin that is cheaper than its room is no gain until it is filled.
    #[inline]
    pub fn energy(&self, bin_type: &BinType, load: u64) -> f64 {
        match load {
            0 => 0.0,
            _ if bin_type.is_limited => {
                bin_type.cost.max(self.of(bin_type.capacity)) - self.of(bin_type.capacity - load)
            }
            _ => bin_type.cost - self.of(bin_type.capacity - load),
        }
    }
}

/// Where a piece could go.
#[derive(Clone, Copy)]
struct Opening {
    /// `None` for a new bin.
    bin: Option<usize>,
    bin_type: usize,
    load: u64,
    energy: f64,
    /// A stretch can take only one of the openings that share a bit.
    bit: u32,
}

/// The best way found to cut a stretch up to some node.
#[derive(Clone, Copy)]
struct Way {
    energy: f64,
    taken: u32,
    /// Where its last piece starts, and the opening that takes it.
    start: u32,
    opening: u32,
}

/// A plan that is being changed, and what has changed.
pub(super) struct Editor {
    pub state: State,
    /// The last one has no limit, and is as large as any.
    pub types: Vec<BinType>,
    pub joint_cost: f64,
    pub credit: Credit,
    pub changed_routes: Vec<usize>,
    pub changed_bins: Vec<usize>,
    pub rng: Rng,
    pub work: u64,
    openings: Vec<Opening>,
    sums: Vec<u64>,
    ways: Vec<Way>,
}

fn size(loads: &Loads<'_>, load: u64) -> u64 {
    unpack(loads.weight_of(load).expect("each arc of a path can be packed"), loads.capacity()).1
}

impl Editor {
    pub fn new(
        state: State,
        types: Vec<BinType>,
        joint_cost: f64,
        credit: Credit,
        rng: Rng,
    ) -> Self {
        Self {
            state,
            types,
            joint_cost,
            credit,
            changed_routes: Vec::new(),
            changed_bins: Vec::new(),
            rng,
            work: 0,
            openings: Vec::new(),
            sums: Vec::new(),
            ways: Vec::new(),
        }
    }

    pub fn room(&self, bin: usize) -> u64 {
        let Bin { bin_type, load } = self.state.bins[bin];
        if load == 0 { 0 } else { self.types[bin_type].capacity - load }
    }

    /// Gives a bin a new load, and the type that suits that best.
    fn set_load(&mut self, bin: usize, load: u64) {
        let state = &mut self.state;
        let before = state.bins[bin];
        if before.load > 0 {
            state.left[before.bin_type] += 1;
            state.totals.cost -= self.types[before.bin_type].cost;
            state.totals.energy -= self.credit.energy(&self.types[before.bin_type], before.load);
        }
        state.bins[bin] = Bin::default();
        self.changed_bins.push(bin);
        if load == 0 {
            return state.unused_bins.push(bin);
        }
        let holds = |&nth: &usize| state.left[nth] > 0 && self.types[nth].capacity >= load;
        let energies = (0..self.types.len())
            .filter(holds)
            .map(|nth| (self.credit.energy(&self.types[nth], load), nth));
        let (energy, bin_type) =
            energies.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the last type holds any load");
        state.bins[bin] = Bin { bin_type, load };
        state.left[bin_type] -= 1;
        state.totals.cost += self.types[bin_type].cost;
        state.totals.energy += energy;
        self.work += 20 + 4 * self.types.len() as u64;
    }

    fn count_piece(&mut self, change: f64) {
        self.state.totals.cost += change * self.joint_cost;
        self.state.totals.energy += change * self.joint_cost;
    }

    /// Takes the pieces `first..=last` of a route out, and makes one loose stretch of them and any beside them.
    pub fn ruin(
        &mut self,
        loads: &Loads<'_>,
        route: usize,
        path: &LoadedPath,
        first: usize,
        last: usize,
    ) {
        for nth in first..=last {
            let pieces = &mut self.state.routes[route].pieces;
            let (start, end) =
                (nth.checked_sub(1).map_or(0, |before| pieces[before].0), pieces[nth].0);
            if let Place::Bin(bin) = std::mem::replace(&mut pieces[nth].1, Place::Loose) {
                self.set_load(
                    bin,
                    self.state.bins[bin].load - size(loads, path.sums[end] - path.sums[start]),
                );
                self.count_piece(-1.0);
            }
        }
        self.state.routes[route].pieces.dedup_by(|later, kept| {
            let are_loose = (later.1, kept.1) == (Place::Loose, Place::Loose);
            if are_loose {
                kept.0 = later.0;
            }
            are_loose
        });
        if !self.changed_routes.contains(&route) {
            self.changed_routes.push(route);
        }
    }

    /// Lists some new bins, and some old ones with much room.
    fn list_openings(&mut self, credit: &Credit) {
        let (state, types, rng) = (&self.state, &self.types, &mut self.rng);
        self.openings.clear();
        let (count, first) = (types.len(), rng.usize(..types.len()));
        let available =
            (first..count - 1).chain(0..first.min(count - 1)).filter(|&nth| state.left[nth] > 0);
        for (nth, bin_type) in available.take(MOST_NEW_TYPES).chain([count - 1]).enumerate() {
            let bit = u32::from(types[bin_type].is_limited) << nth;
            self.openings.push(Opening { bin: None, bin_type, load: 0, energy: 0.0, bit });
        }
        let new_bins = self.openings.len();

        let mut roomiest = [(0, 0); MOST_OLD_BINS];
        for (bin, own) in state.bins.iter().enumerate().filter(|(_, own)| own.load > 0) {
            let room = types[own.bin_type].capacity - own.load;
            if room > roomiest[0].0 {
                let drawn = (room as f64 * (0.1 + 0.9 * rng.f64())) as u64;
                roomiest[0] = roomiest[0].max((drawn, bin));
                roomiest.sort_unstable();
                self.work += 20;
            }
        }
        self.work += 2 * state.bins.len() as u64;
        let any = self.changed_bins.iter().rev().copied().filter(|&bin| state.bins[bin].load > 0);
        let roomiest = roomiest.into_iter().filter(|&(room, _)| room > 0).map(|(_, bin)| bin);
        for (nth, bin) in roomiest.chain(any.take(MOST_OLD_BINS / 2)).enumerate() {
            if self.openings.iter().any(|opening| opening.bin == Some(bin)) {
                continue;
            }
            let Bin { bin_type, load } = state.bins[bin];
            let (energy, bit) = (credit.energy(&types[bin_type], load), 1 << (new_bins + nth));
            let opening = Opening { bin: Some(bin), bin_type, load, energy, bit };
            // The bin could also be exchanged for a larger one.
            let other = self.openings[rng.usize(..new_bins)].bin_type;
            let is_larger =
                !types[other].is_limited && types[other].capacity > types[bin_type].capacity;
            self.openings.push(opening);
            self.openings.extend(is_larger.then_some(Opening { bin_type: other, ..opening }));
        }
    }

    /// Finds a good way to cut the loads in `self.sums`. Most pieces go as far as their opening allows.
    fn find_ways(&mut self, loads: &Loads<'_>, credit: &Credit) {
        let (sums, ways) = (&self.sums, &mut self.ways);
        ways.clear();
        ways.resize(sums.len(), Way { energy: f64::INFINITY, taken: 0, start: 0, opening: 0 });
        ways[0].energy = 0.0;
        for start in 0..sums.len() - 1 {
            let here = ways[start];
            if here.energy == f64::INFINITY {
                continue;
            }
            let cuts_early = start == 0 || self.rng.u8(..4) == 0;
            for (nth, opening) in
                self.openings.iter().enumerate().filter(|(_, own)| here.taken & own.bit == 0)
            {
                let bin_type = &self.types[opening.bin_type];
                let room = bin_type.capacity - opening.load;
                let most = sums[start] + loads.load_within(room);
                // An arc that is split stands alone, and its rest may fit.
                let farthest = start + sums[start + 1..].partition_point(|&sum| sum <= most).max(1);
                let early = (cuts_early && farthest > start + 1)
                    .then(|| self.rng.usize(start + 1..farthest));
                for end in [farthest].into_iter().chain(early) {
                    let size = size(loads, sums[end] - sums[start]);
                    let added = match size {
                        0 => 0.0,
                        _ if size > room => continue,
                        _ => {
                            credit.energy(bin_type, opening.load + size) - opening.energy
                                + self.joint_cost
                        }
                    };
                    if here.energy + added < ways[end].energy {
                        let (energy, taken) = (here.energy + added, here.taken | opening.bit);
                        ways[end] = Way { energy, taken, start: start as u32, opening: nth as u32 };
                    }
                }
            }
            self.work += 30 * self.openings.len() as u64;
        }
        self.work += 100 + 3 * sums.len() as u64;
    }

    /// Cuts the loose stretch at position `nth` of a route, and puts its pieces into bins.
    /// It values room by `credit`, which may be more hopeful than the search's own.
    pub fn recreate(
        &mut self,
        loads: &Loads<'_>,
        route: usize,
        path: &LoadedPath,
        nth: usize,
        credit: &Credit,
    ) {
        let pieces = &self.state.routes[route].pieces;
        let (first, last) =
            (nth.checked_sub(1).map_or(0, |before| pieces[before].0), pieces[nth].0);
        let is_backward = self.rng.bool();
        let node = |step: usize| if is_backward { last - step } else { first + step };
        self.sums.clear();
        self.sums.extend(
            (0..=last - first).map(|step| path.sums[node(step)].abs_diff(path.sums[node(0)])),
        );
        self.list_openings(credit);
        self.find_ways(loads, credit);

        self.state.routes[route].pieces.remove(nth);
        let (mut end, mut position) = (last - first, nth);
        while end > 0 {
            let Way { start, opening, .. } = self.ways[end];
            let (start, opening) = (start as usize, self.openings[opening as usize]);
            let size = size(loads, self.sums[end] - self.sums[start]);
            let place = if size == 0 {
                Place::Nowhere
            } else {
                let bin =
                    opening.bin.or_else(|| self.state.unused_bins.pop()).unwrap_or_else(|| {
                        self.state.bins.push(Bin::default());
                        self.state.bins.len() - 1
                    });
                self.set_load(bin, opening.load + size);
                self.count_piece(1.0);
                Place::Bin(bin)
            };
            self.state.routes[route].pieces.insert(position, (node(start).max(node(end)), place));
            position += usize::from(is_backward);
            end = start;
        }
    }
}
