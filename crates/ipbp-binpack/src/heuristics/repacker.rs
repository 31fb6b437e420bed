//! A tabu search that fits pieces into a given number of bins.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use fastrand::Rng;

/// This many bins are kept out of the search. Their share of the pieces is *loose*, which gives
/// the moves enough to choose from, and gathers the free room in one place.
const SPARE_BINS: usize = 2;

/// How many loose pieces are combined in one step, and how many of them go into a bin at once.
const MOST_OFFERED: usize = 9;
const LARGEST_OFFER: u32 = 3;

/// In a fuller bin, only this many pieces take part in a step.
const MOST_EXCHANGED: usize = 16;

/// A swap is first sized up by the leading digits of its room. More bins repay more of them.
const MOST_ROOM_BITS: u32 = 8;

/// A gain below this is only the floats' rounding.
const NOISE: f32 = 1e-6;

#[derive(Clone, Copy, Debug)]
struct WeightedPiece {
    id: usize,
    size: u64,
    /// How much the search wants the piece to be in a bin.
    weight: f32,
    /// The step before which it may not leave its bin.
    tabu_until: u64,
}

/// Some of the pieces in a bin, or of the loose ones.
#[derive(Clone, Copy, Debug, Default)]
struct Choice {
    size: u64,
    weight: f32,
    /// A bit for each piece's position.
    members: u32,
    tabu_until: u64,
    /// The same for equal sets of sizes, whose exchange would change nothing.
    signature: u32,
}

/// Appends to `choices`, which holds the empty one, each set of up to `largest` of `pieces`
/// that keeps within `most_size`.
fn list_choices(choices: &mut Vec<Choice>, pieces: &[WeightedPiece], largest: u32, most_size: u64) {
    for (position, piece) in pieces.iter().enumerate() {
        let signature =
            (piece.size.wrapping_mul(piece.size ^ 0x0123_4567).wrapping_mul(0x9e37_79b9_7f4a_7c15)
                >> 32) as u32;
        for earlier in 0..choices.len() {
            let choice = choices[earlier];
            if choice.members.count_ones() < largest && choice.size + piece.size <= most_size {
                choices.push(Choice {
                    size: choice.size + piece.size,
                    weight: choice.weight + piece.weight,
                    members: choice.members | 1 << position,
                    tabu_until: choice.tabu_until.max(piece.tabu_until),
                    signature: choice.signature.wrapping_add(signature),
                });
            }
        }
    }
}

#[derive(Clone, Debug, Default)]
struct Bin {
    pieces: Vec<WeightedPiece>,
    free: u64,
    /// The sets that may leave. The size of each is the room that there would be.
    exits: Vec<Choice>,
}

impl Bin {
    fn list_exits(&mut self, rng: &mut Rng) {
        if self.pieces.len() > MOST_EXCHANGED {
            rng.shuffle(&mut self.pieces);
        }
        let count = self.pieces.len().min(MOST_EXCHANGED);
        self.exits.clear();
        self.exits.push(Choice { size: self.free, ..Choice::default() });
        list_choices(
            &mut self.exits,
            &self.pieces[..count],
            if count <= 4 { 3 } else { 2 },
            u64::MAX,
        );
    }
}

fn transfer(from: &mut Vec<WeightedPiece>, mut members: u32, to: &mut Vec<WeightedPiece>) {
    while members != 0 {
        let position = members.ilog2();
        to.push(from.swap_remove(position as usize));
        members ^= 1 << position;
    }
}

/// The local search behind [`Solver`](crate::Solver), for callers whose pieces change as it runs.
///
/// Bins never overflow, and pieces that are in none are *loose*. Each piece has a weight. A step
/// swaps a few pieces of one bin for loose pieces of more weight. Where there is no such swap it
/// makes the least bad one, and the loose pieces gain weight. The weights so come to say how hard
/// each piece is to place, much as an LP's prices do.
#[derive(Clone, Debug)]
pub struct Repacker {
    capacity: u64,
    bins: Vec<Bin>,
    /// The sizes of the bins that are kept out of the search. One that is not there has size 0.
    spare_bins: [u64; SPARE_BINS],
    loose: Vec<WeightedPiece>,
    /// Sets of loose pieces, ascending in both size and weight.
    offers: Vec<Choice>,
    /// The weight of the heaviest offer that could fit a room, for each range of rooms.
    heaviest: Vec<f32>,
    rng: Rng,
    steps: u64,
    work: u64,
}

impl Repacker {
    /// Starts from bins of `(id, size)` pieces. A piece that overflows its bin is loose.
    pub fn new(
        capacity: u64,
        bins: impl IntoIterator<Item = impl IntoIterator<Item = (usize, u64)>>,
        seed: u64,
    ) -> Self {
        let (capacity, rng) = (capacity.clamp(1, 1 << 62), Rng::with_seed(seed));
        let mut repacker = Self {
            capacity,
            bins: Vec::new(),
            spare_bins: [0; SPARE_BINS],
            loose: Vec::new(),
            offers: Vec::new(),
            heaviest: Vec::new(),
            rng,
            steps: 0,
            work: 0,
        };
        for pieces in bins {
            let mut bin = Bin { free: capacity, ..Bin::default() };
            for (id, size) in pieces {
                repacker.add(id, size, repacker.plain_weight(size));
                if let Some(free) = bin.free.checked_sub(size) {
                    bin.free = free;
                    bin.pieces.extend(repacker.loose.pop());
                }
            }
            bin.list_exits(&mut repacker.rng);
            repacker.work += 100 + 10 * bin.exits.len() as u64;
            repacker.bins.push(bin);
        }
        repacker.aim_for(repacker.bins.len());
        repacker
    }

    /// Starts from `(id, size)` pieces and bins of these sizes, and aims for just those bins.
    #[doc(hidden)]
    pub fn for_mix(mut sizes: Vec<u64>, mut pieces: Vec<(usize, u64)>, seed: u64) -> Self {
        sizes.sort_unstable();
        let no_bins: [[(usize, u64); 0]; 0] = [];
        let mut repacker = Self::new(sizes.last().copied().unwrap_or(1), no_bins, seed);
        // The largest bins are the spare ones, since they take the most kinds of loose pieces.
        repacker.spare_bins = std::array::from_fn(|_| sizes.pop().unwrap_or(0));
        repacker.bins = sizes.iter().map(|&free| Bin { free, ..Bin::default() }).collect();

        // Best-fit decreasing.
        let mut by_room: BTreeSet<(u64, usize)> = sizes.into_iter().zip(0..).collect();
        pieces.sort_by_key(|&(_, size)| Reverse(size));
        repacker.work += 150 * pieces.len() as u64;
        for (id, size) in pieces {
            repacker.add(id, size, repacker.plain_weight(size));
            if let Some(&(free, bin)) = by_room.range((size, 0)..).next() {
                by_room.remove(&(free, bin));
                by_room.insert((free - size, bin));
                repacker.bins[bin].free -= size;
                repacker.bins[bin].pieces.extend(repacker.loose.pop());
            }
        }
        repacker.reweigh(|_, plain| plain);
        repacker
    }

    /// A piece's share of a bin, tilted slightly so that one large piece outweighs two small ones.
    pub fn plain_weight(&self, size: u64) -> f32 {
        let share = size as f32 / self.capacity as f32;
        share * (1.0 + 0.005 * share)
    }

    /// Sets the number of bins to aim for. If it falls, the emptiest bins' pieces become loose.
    pub fn aim_for(&mut self, bins: usize) {
        let bins = bins.min(self.bins.len() + self.loose.len() + SPARE_BINS);
        let spare = SPARE_BINS.min(bins);
        self.spare_bins = std::array::from_fn(|bin| if bin < spare { self.capacity } else { 0 });
        while self.bins.len() + spare < bins {
            let mut bin = Bin { free: self.capacity, ..Bin::default() };
            bin.list_exits(&mut self.rng);
            self.bins.push(bin);
        }
        self.bins.sort_by_key(|bin| bin.free);
        self.work += 10 * self.bins.len() as u64;
        self.loose.extend(self.bins.drain(bins - spare..).flat_map(|bin| bin.pieces));
    }

    /// Adds a loose piece.
    pub fn add(&mut self, id: usize, size: u64, weight: f32) {
        self.loose.push(WeightedPiece {
            id,
            size: size.min(self.capacity + 1),
            weight,
            tabu_until: 0,
        });
    }

    /// Takes a piece out, wherever it is.
    pub fn remove(&mut self, id: usize) {
        self.loose.retain(|piece| piece.id != id);
        self.work += 4 * self.bins.len() as u64;
        for bin in &mut self.bins {
            if let Some(position) = bin.pieces.iter().position(|piece| piece.id == id) {
                bin.free += bin.pieces.swap_remove(position).size;
                bin.list_exits(&mut self.rng);
                return;
            }
        }
    }

    /// The `(id, weight)` of every piece, the loose ones first.
    pub fn weights(&self) -> impl Iterator<Item = (usize, f32)> {
        self.loose
            .iter()
            .chain(self.bins.iter().flat_map(|bin| &bin.pieces))
            .map(|piece| (piece.id, piece.weight))
    }

    /// Gives each piece the weight that `weight` makes of its id and its [plain weight](Self::plain_weight).
    pub fn reweigh(&mut self, weight: impl Fn(usize, f32) -> f32) {
        let (mut bins, mut loose) =
            (std::mem::take(&mut self.bins), std::mem::take(&mut self.loose));
        for piece in bins.iter_mut().flat_map(|bin| &mut bin.pieces).chain(&mut loose) {
            piece.weight = weight(piece.id, self.plain_weight(piece.size));
        }
        for bin in &mut bins {
            bin.list_exits(&mut self.rng);
            self.work += 10 * bin.exits.len() as u64;
        }
        (self.bins, self.loose) = (bins, loose);
    }

    /// The work done so far, in units of roughly a nanosecond that are the same on every run.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The ids in each bin that is not empty, if all pieces now fit the bins aimed for.
    pub fn packing(&mut self) -> Option<Vec<Vec<usize>>> {
        let total: u128 = self.loose.iter().map(|piece| u128::from(piece.size)).sum();
        if total > self.spare_bins.iter().map(|&size| u128::from(size)).sum() {
            return None;
        }
        self.loose.sort_by_key(|piece| Reverse(piece.size));
        let sides = self.split_loose()?;
        let spare = [false, true].map(|side| {
            self.loose
                .iter()
                .zip(&sides)
                .filter(|(_, on)| **on == side)
                .map(|(piece, _)| piece.id)
                .collect()
        });
        let bins =
            self.bins.iter().map(|bin| bin.pieces.iter().map(|piece| piece.id).collect::<Vec<_>>());
        self.work += 50 * self.bins.len() as u64;
        Some(bins.chain(spare).filter(|bin| !bin.is_empty()).collect())
    }

    /// Which spare bin each loose piece goes to, by a short depth-first search.
    fn split_loose(&mut self) -> Option<Vec<bool>> {
        let mut free = self.spare_bins;
        let (mut sides, mut first_side) = (Vec::new(), 0);
        for _ in 0..500 + self.loose.len() {
            let Some(piece) = self.loose.get(sides.len()) else { return Some(sides) };
            self.work += 8;
            if let Some(side) = (first_side..2)
                .find(|&side| piece.size <= free[side] && (side == 0 || free[0] != free[1]))
            {
                free[side] -= piece.size;
                sides.push(side == 1);
                first_side = 0;
            } else {
                let side = usize::from(sides.pop()?);
                free[side] += self.loose[sides.len()].size;
                first_side = side + 1;
            }
        }
        None
    }

    /// Makes one swap, and says whether it gained weight. If not, each loose piece's weight has
    /// grown by `growth` times its share of a bin.
    pub fn step(&mut self, growth: f32) -> bool {
        self.steps += 1;
        self.list_offers();
        let (mut best, mut best_gain) = (None, f32::MIN);
        let start = self.rng.u64(..self.bins.len().max(1) as u64) as usize;
        let shift = self.room_shift();
        for bin in (start..self.bins.len()).chain(0..start) {
            let exits = &self.bins[bin].exits;
            self.work += 4 + 2 * exits.len() as u64;
            for exit in exits {
                let most_gain = self.heaviest[(exit.size >> shift) as usize] - exit.weight;
                if most_gain <= best_gain || exit.tabu_until > self.steps {
                    continue;
                }
                let mut offer = self.offers.partition_point(|offer| offer.size <= exit.size) - 1;
                if self.offers[offer].weight - exit.weight > best_gain {
                    offer -=
                        usize::from(offer > 0 && self.offers[offer].signature == exit.signature);
                    let gain = self.offers[offer].weight - exit.weight;
                    if offer > 0 && gain > best_gain {
                        (best, best_gain) = (Some((bin, *exit, self.offers[offer])), gain);
                    }
                }
            }
            if best_gain > NOISE {
                break;
            }
        }
        if best_gain <= NOISE {
            self.loose.iter_mut().for_each(|piece| {
                piece.weight += growth * piece.size as f32 / self.capacity as f32
            });
        }
        if let Some((bin, exit, offer)) = best {
            self.swap(bin, exit, offer);
        }
        best_gain > NOISE
    }

    fn list_offers(&mut self) {
        let count = self.loose.len().min(MOST_OFFERED);
        for position in 0..count {
            let other = self.rng.u64(position as u64..self.loose.len() as u64) as usize;
            self.loose.swap(position, other);
        }
        self.offers.clear();
        self.offers.push(Choice::default());
        list_choices(&mut self.offers, &self.loose[..count], LARGEST_OFFER, self.capacity);
        self.work += 200 + 25 * self.offers.len() as u64 + 2 * self.loose.len() as u64;
        self.offers[1..].sort_unstable_by_key(|offer| (offer.size, offer.members));
        let mut heaviest = f32::MIN;
        self.offers.retain(|offer| {
            let is_heavier = offer.weight > heaviest;
            heaviest = heaviest.max(offer.weight);
            is_heavier
        });
        let shift = self.room_shift();
        self.heaviest.resize((self.capacity >> shift) as usize + 1, 0.0);
        let (mut from, mut lighter) = (0, f32::MIN);
        for offer in &self.offers[1..] {
            let to = (offer.size >> shift) as usize;
            self.heaviest[from..to].fill(lighter);
            (from, lighter) = (to, offer.weight);
        }
        self.heaviest[from..].fill(lighter);
    }

    fn room_shift(&self) -> u32 {
        let bits = (self.bins.len() + 8).ilog2().min(MOST_ROOM_BITS);
        (self.capacity.ilog2() + 1).saturating_sub(bits)
    }

    fn swap(&mut self, bin: usize, exit: Choice, offer: Choice) {
        let bin = &mut self.bins[bin];
        // Each transfer appends, so the positions that the other one names still hold.
        transfer(&mut bin.pieces, exit.members, &mut self.loose);
        let stayed = bin.pieces.len();
        transfer(&mut self.loose, offer.members, &mut bin.pieces);
        bin.pieces[stayed..]
            .iter_mut()
            .for_each(|piece| piece.tabu_until = self.steps + self.rng.u64(2..8));
        bin.free = exit.size - offer.size;
        bin.list_exits(&mut self.rng);
    }
}
