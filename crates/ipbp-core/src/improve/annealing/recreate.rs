//! The second half of a move: each loose stretch is cut anew, by a dynamic program that chooses
//! for each piece between a new bin and the room in an old one.

use std::sync::Arc;

use fastrand::Rng;

use super::plan::{Bin, Editor, Target, size};
use crate::pricing::loads::Loads;
use crate::pricing::path::LoadedPath;

/// A stretch may open this many types of bin, of which this many may be limited.
const MOST_NEW_TYPES: usize = 4;
const MOST_LIMITED_TYPES: usize = 3;

/// It may use the room in this many random bins, and in as many that the move has touched.
const MOST_OLD_BINS: usize = 3;

/// The share of the stretches that count on later ones to fill the room which they leave.
const HOPEFUL: f64 = 0.4;

/// The share of the pieces that may also end at a random place.
const EARLY_CUTS: f64 = 0.05;

/// A way is followed only while its pieces fill this share of a bin, apart from up to this many.
const LEAST_FILL: f64 = 0.7;
const MOST_SPARE_PIECES: f64 = 2.5;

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

/// The best way found to cut a stretch up to some place.
#[derive(Clone, Copy, Default)]
struct Way {
    /// The load up to that place.
    load: u64,
    energy: f64,
    taken: u32,
    pieces: u32,
    /// The way that its last piece extends, and the opening that takes that piece.
    before: u32,
    opening: u32,
}

/// A loose part of a path, walked from either end. Its places are known by their load from that end.
struct Stretch<'a> {
    path: &'a LoadedPath,
    start: u64,
    end: u64,
    is_backward: bool,
}

impl Stretch<'_> {
    /// The path's load up to one of its places.
    #[inline]
    fn on_path(&self, place: u64) -> u64 {
        if self.is_backward { self.end - place } else { self.start + place }
    }

    /// The last place within a load, which must be within its own.
    #[inline]
    fn place_within(&self, load: u64) -> u64 {
        let position = self.on_path(load);
        if self.is_backward {
            self.end - self.path.place_after(position)
        } else {
            self.path.place_before(position) - self.start
        }
    }

    #[inline]
    fn next_place(&self, place: u64) -> u64 {
        let position = self.on_path(place + 1);
        if self.is_backward {
            self.end - self.path.place_before(position)
        } else {
            self.path.place_after(position) - self.start
        }
    }
}

/// Room to work in, kept from move to move.
#[derive(Default)]
pub(super) struct Recreator {
    /// Each loose stretch's rank, route and end.
    loose: Vec<(u64, usize, u64)>,
    openings: Vec<Opening>,
    ways: Vec<Way>,
}

impl Recreator {
    /// Cuts the loose stretches of the changed routes, the heavier ones mostly first.
    pub fn recreate(&mut self, editor: &mut Editor, loads: &Loads<'_>, rng: &mut Rng) {
        for &route in &editor.changed_routes {
            let laid = &editor.plan.routes[route];
            for piece in
                (0..laid.pieces.len()).filter(|&piece| laid.pieces[piece].1 == Target::Loose)
            {
                self.loose.push((
                    (laid.load(piece) as f64 * rng.f64()) as u64,
                    route,
                    laid.pieces[piece].0,
                ));
            }
        }
        self.loose.sort_unstable();
        while let Some((_, route, end)) = self.loose.pop() {
            let hope = if !self.loose.is_empty() && rng.f64() < HOPEFUL { rng.f64() } else { 0.0 };
            let is_it = |piece: &(u64, Target)| *piece == (end, Target::Loose);
            let piece =
                editor.plan.routes[route].pieces.iter().position(is_it).expect("it is still loose");
            self.cut(editor, loads, (route, piece), hope, rng);
        }
    }

    /// Cuts one loose stretch, and puts its pieces into bins.
    fn cut(
        &mut self,
        editor: &mut Editor,
        loads: &Loads<'_>,
        (route, piece): (usize, usize),
        hope: f64,
        rng: &mut Rng,
    ) {
        let laid = &editor.plan.routes[route];
        let (choice, start, load) = (Arc::clone(&laid.choice), laid.start(piece), laid.load(piece));
        if load == 0 {
            return editor.plan.routes[route].pieces[piece].1 = Target::Nowhere;
        }
        let stretch =
            Stretch { path: &choice.path, start, end: start + load, is_backward: rng.bool() };
        editor.credit.hope = hope;
        self.list_new_bins(editor, rng);
        self.list_old_bins(
            editor,
            if load > loads.largest_load() { u64::MAX } else { size(loads, load) },
            rng,
        );
        self.find_ways(editor, loads, &stretch, rng);
        editor.credit.hope = 0.0;

        editor.plan.routes[route].pieces.remove(piece);
        let (mut way, mut position) = (self.ways[self.ways.len() - 1], piece);
        while way.load > 0 {
            let before = self.ways[way.before as usize];
            let target = editor
                .put(self.openings[way.opening as usize].bin, size(loads, way.load - before.load));
            let end = stretch.on_path(before.load).max(stretch.on_path(way.load));
            editor.plan.routes[route].pieces.insert(position, (end, target));
            (way, position) = (before, position + usize::from(stretch.is_backward));
        }
    }

    /// Some types at random, and the last, which takes any piece.
    fn list_new_bins(&mut self, editor: &Editor, rng: &mut Rng) {
        let (last, mut limited) = (editor.types.len() - 1, 0);
        let (first, new_bin) = (rng.usize(..=last), |bin_type, bit| Opening {
            bin: None,
            bin_type,
            load: 0,
            energy: 0.0,
            bit,
        });
        self.openings.clear();
        for bin_type in (first..last).chain(0..first).filter(|&nth| editor.plan.left[nth] > 0) {
            if editor.types[bin_type].is_limited && limited < MOST_LIMITED_TYPES {
                self.openings.push(new_bin(bin_type, 1 << limited));
                limited += 1;
            } else if !editor.types[bin_type].is_limited && self.openings.len() < MOST_NEW_TYPES {
                self.openings.push(new_bin(bin_type, 0));
            }
        }
        self.openings.push(new_bin(last, 0));
    }

    /// Some with much room, the one that the whole stretch would fill best, and some that the move has touched.
    fn list_old_bins(&mut self, editor: &mut Editor, whole: u64, rng: &mut Rng) {
        let (bins, types, new_bins) = (&editor.plan.bins, &editor.types, self.openings.len());
        // Less room than about this could not repay the joint that it takes to use it.
        let worthwhile =
            (1.5 * rng.f64() * editor.joint_cost * types[types.len() - 1].capacity as f64) as u64;
        let useful = whole.min(worthwhile).max(1);
        let (mut best_fit, mut drawn, mut seen) = ((u64::MAX, None), [None; MOST_OLD_BINS], 0);
        for (bin, &Bin { room, .. }) in
            bins.iter().enumerate().filter(|(_, bin)| bin.room >= useful)
        {
            // Now and then it overlooks a bin, which varies the outcome.
            if room >= whole && room < best_fit.0 && rng.u8(..16) > 0 {
                best_fit = (room, Some(bin));
            }
            if room >= worthwhile {
                // Reservoir sampling.
                let slot = if seen < MOST_OLD_BINS { seen } else { rng.usize(..=seen) };
                drawn.get_mut(slot).into_iter().for_each(|slot| *slot = Some(bin));
                seen += 1;
            }
        }
        editor.work += 50 + bins.len() as u64 + 10 * seen as u64;

        let touched = editor.changed_bins.iter().rev().copied().filter(|&bin| bins[bin].load > 0);
        for (nth, bin) in drawn
            .into_iter()
            .flatten()
            .chain(best_fit.1)
            .chain(touched.take(MOST_OLD_BINS))
            .enumerate()
        {
            if self.openings[new_bins..].iter().any(|opening| opening.bin == Some(bin)) {
                continue;
            }
            let Bin { bin_type, load, room } = bins[bin];
            let energy = editor.credit.energy(&types[bin_type], load);
            let opening = Opening {
                bin: Some(bin),
                bin_type,
                load,
                energy,
                bit: 1 << (MOST_LIMITED_TYPES + nth),
            };
            self.openings.extend((room >= useful).then_some(opening));
            // The bin could also be exchanged for a larger one.
            let other = self.openings[rng.usize(..new_bins)].bin_type;
            let is_larger =
                !types[other].is_limited && types[other].capacity > types[bin_type].capacity;
            self.openings.extend(is_larger.then_some(Opening { bin_type: other, ..opening }));
        }
    }

    /// Finds a good way to cut a stretch. Most pieces go as far as their opening allows.
    fn find_ways(
        &mut self,
        editor: &mut Editor,
        loads: &Loads<'_>,
        stretch: &Stretch<'_>,
        rng: &mut Rng,
    ) {
        let (ways, last) = (&mut self.ways, stretch.end - stretch.start);
        ways.clear();
        ways.push(Way::default());
        let (spare_pieces, per_load) = (
            MOST_SPARE_PIECES * rng.f64(),
            1.0 / (LEAST_FILL * (loads.largest_load() + loads.overhead()) as f64),
        );
        for before in 0.. {
            let Some(&here) = ways.get(before).filter(|way| way.load < last) else { break };
            let (start, rest) = (here.load, last - here.load);
            let is_lean = f64::from(here.pieces) < spare_pieces + start as f64 * per_load;
            let may_cut = is_lean || before + 1 == ways.len();
            let cuts_early = may_cut && rng.f64() < EARLY_CUTS;
            for (nth, opening) in
                self.openings.iter().enumerate().filter(|(_, own)| here.taken & own.bit == 0)
            {
                let bin_type = &editor.types[opening.bin_type];
                let room = bin_type.capacity - opening.load;
                let farthest = match loads.load_within(room) {
                    most if most >= rest => last,
                    // An arc that is split stands alone, and its rest may fit.
                    most if may_cut => match stretch.place_within(start + most) {
                        place if place == start => stretch.next_place(start),
                        place => place,
                    },
                    _ => continue,
                };
                let early = cuts_early.then(|| stretch.place_within(rng.u64(start..farthest)));
                for load in [farthest].into_iter().chain(early.filter(|&place| place > start)) {
                    let added = match size(loads, load - start) {
                        size if size > room => continue,
                        size => {
                            editor.credit.energy(bin_type, opening.load + size) - opening.energy
                                + editor.joint_cost
                        }
                    };
                    let (energy, taken, pieces) =
                        (here.energy + added, here.taken | opening.bit, here.pieces + 1);
                    add_way(
                        ways,
                        Way {
                            load,
                            energy,
                            taken,
                            pieces,
                            before: before as u32,
                            opening: nth as u32,
                        },
                    );
                    editor.work += 45;
                }
            }
            editor.work += 10 + 4 * self.openings.len() as u64;
        }
    }
}

/// The ways stay in the order of their loads, with the best one for each.
#[inline]
fn add_way(ways: &mut Vec<Way>, way: Way) {
    let position = ways.iter().rposition(|other| other.load <= way.load).unwrap_or(0);
    if ways[position].load < way.load {
        ways.insert(position + 1, way);
    } else if way.energy < ways[position].energy {
        ways[position] = way;
    }
}
