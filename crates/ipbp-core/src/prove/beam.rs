//! The complete search for routes with joints: can they be cut to fit a given mix?
//!
//! It is a dynamic program that lays the routes piece by piece. A label is a joint, with the room
//! that is left in the bins. While each bin holds one piece, those rooms are counts of bins, and this
//! is the paper's multi-count program. It runs as a complete anytime beam search: each pass keeps
//! only the most promising labels for each number of pieces, and the next pass keeps twice as many.
//! A pass that has dropped none has ruled the mix out.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ipbp_graph::{ArcId, NodeId};

use super::beam_bounds::{Amounts, Bounds};
use super::enumeration::Verdict;
use super::rooms::{Rooms, Sketch};
use crate::pricing::duals::Duals;
use crate::pricing::loads::unpack;
use crate::pricing::stock::Mix;
use crate::run::layout::{Cargo, Layout};
use crate::run::round::Round;

const FIRST_WIDTH: usize = 16;

/// What a label takes beside its rooms, and what a stretch takes.
const BYTES_PER_LABEL: usize = 160;
const BYTES_PER_STRETCH: usize = 256;

#[derive(Clone)]
struct Label {
    route: usize,
    node: NodeId,
    rooms: Rooms,
    /// The pieces that this route can still have.
    pieces_left: u64,
    /// Whether this route has had its first piece, which takes no joint.
    has_piece: bool,
    /// Of this route, and of all so far. Each stays zero where nothing limits it.
    lengths: [u64; 2],
    /// The label before, and the load, length and room of the piece that led from there.
    origin: Option<(usize, [u64; 3])>,
    spare: f64,
    is_dropped: bool,
}

impl Label {
    /// This rule assumes that only bins and joints cost anything, and arcs nothing.
    fn dominates(&self, other: &Self) -> bool {
        self.spare >= other.spare
            && self.pieces_left >= other.pieces_left
            && (self.has_piece || !other.has_piece || self.pieces_left > other.pieces_left)
            && self.lengths[0] <= other.lengths[0]
            && self.lengths[1] <= other.lengths[1]
            && self.rooms.covers(&other.rooms)
    }
}

/// A way from a joint that could be the next piece.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Stretch {
    load: u64,
    length: u64,
    node: NodeId,
    /// The stretch that it extends, and by which arc.
    origin: Option<(usize, ArcId)>,
}

/// One pass, at one width.
#[derive(Default)]
struct Pass {
    route: usize,
    labels: Vec<Label>,
    /// At each node of the route's corridor, the labels that no other dominates.
    fronts: Vec<Vec<(usize, Sketch)>>,
    /// The labels that are still to be extended, by node, and those with one more piece.
    layer: Vec<usize>,
    next_layer: Vec<usize>,
    /// A label with no more to spare than this would not be kept in the next layer.
    cutoff: f64,
    has_dropped: bool,
    bytes: usize,
}

pub(super) struct BeamSearch {
    bounds: Bounds,
    mix: Mix,
    width: usize,
    pass: Pass,
    /// For each node, the length at which the latest search for stretches has reached it.
    reached: Vec<u64>,
    pub work: u64,
}

impl BeamSearch {
    /// `None` if it was stopped, or has too little memory.
    pub fn new(round: &Round<'_>, mix: &Mix, cuts: &[&Duals], work: &mut u64) -> Option<Self> {
        let bounds = Bounds::new(round, mix, cuts, work)?;
        let nodes = bounds.routes.iter().map(|route| route.corridor.graph.node_count()).max()?;
        let (pass, reached) = (Pass::default(), vec![u64::MAX; nodes]);
        let mut search =
            Self { bounds, mix: mix.clone(), width: FIRST_WIDTH, pass, reached, work: 0 };
        search.start_pass(round);
        Some(search)
    }

    fn start_pass(&mut self, round: &Round<'_>) {
        self.pass = Pass::default();
        let root = Label {
            route: 0,
            node: 0,
            rooms: Rooms::new(round.run.job.stock.sizes(&self.mix)),
            pieces_left: self.mix.joints,
            has_piece: true,
            lengths: [0; 2],
            origin: None,
            spare: 0.0,
            is_dropped: false,
        };
        self.start_route(0, vec![root]);
    }

    /// `ends` are the labels that have laid all the earlier routes.
    fn start_route(&mut self, route: usize, ends: Vec<Label>) {
        let corridor = &self.bounds.routes[route].corridor;
        let (source, nodes) = (corridor.source, corridor.graph.node_count());
        (self.pass.route, self.pass.fronts, self.pass.cutoff) =
            (route, vec![Vec::new(); nodes], -1.0);
        self.work += 5 * nodes as u64;
        for end in ends {
            let pieces_left = end.pieces_left + u64::from(end.has_piece);
            let lengths = [0, end.lengths[1]];
            self.offer(&mut Label {
                route,
                node: source,
                pieces_left,
                has_piece: false,
                lengths,
                ..end
            });
        }
    }

    /// Goes on until it has a verdict, or its work reaches `end`.
    pub fn run(&mut self, round: &Round<'_>, end: u64) -> Verdict<Layout> {
        while self.work < end && !(round.stop)() {
            let (route, target) =
                (self.pass.route, self.bounds.routes[self.pass.route].corridor.target);
            let is_last = route + 1 == self.bounds.routes.len();
            if let Some(&(label, _)) = self.pass.fronts[target].first().filter(|_| is_last) {
                return Verdict::Found(self.layout(round, label));
            }
            if self.pass.bytes > round.run.control.memory_limit / 4 {
                // No wider pass would fit either.
                self.work = end;
            } else if !self.pass.layer.is_empty() {
                self.extend_at_next_node(round);
            } else if !self.pass.next_layer.is_empty() {
                self.trim();
                let Pass { labels, layer, next_layer, cutoff, .. } = &mut self.pass;
                (*layer, *cutoff) = (std::mem::take(next_layer), -1.0);
                layer.sort_by_key(|&label| labels[label].node);
            } else if !self.pass.fronts[target].is_empty() {
                let ends = std::mem::take(&mut self.pass.fronts[target]);
                let link = |&(end, _): &(usize, Sketch)| Label {
                    origin: Some((end, [0; 3])),
                    ..self.pass.labels[end].clone()
                };
                self.start_route(route + 1, ends.iter().map(link).collect());
            } else if self.pass.has_dropped {
                self.width *= 2;
                self.start_pass(round);
            } else {
                return Verdict::Refuted;
            }
        }
        Verdict::Undecided
    }

    /// Keeps the labels of the next layer that have most to spare.
    fn trim(&mut self) {
        let Pass { labels, next_layer, fronts, cutoff, has_dropped, bytes, .. } = &mut self.pass;
        next_layer.retain(|&label| !labels[label].is_dropped);
        self.work += 40 * next_layer.len() as u64;
        if next_layer.len() > self.width {
            next_layer.sort_by(|&a, &b| labels[b].spare.total_cmp(&labels[a].spare));
            (*cutoff, *has_dropped) = (labels[next_layer[self.width - 1]].spare, true);
            let mut nodes = Vec::new();
            for label in next_layer.drain(self.width..) {
                labels[label].is_dropped = true;
                *bytes -= 16 * std::mem::take(&mut labels[label].rooms).0.len();
                nodes.push(labels[label].node);
            }
            nodes.sort_unstable();
            nodes.dedup();
            nodes.into_iter().for_each(|node| fronts[node].retain(|own| !labels[own.0].is_dropped));
        }
    }

    /// The stretches from a node of up to this load, and whether that is all of them. To each node
    /// it has the lightest, and where lengths count also each heavier one that is shorter.
    /// None makes the route heavier than its lightest way on by more than `most_detour`.
    fn stretches(
        &mut self,
        round: &Round<'_>,
        route: usize,
        start: NodeId,
        most_load: u64,
        most_detour: u128,
    ) -> (Vec<Stretch>, bool) {
        let (job, corridor) = (round.run.job, &self.bounds.routes[route].corridor);
        let counts_length = corridor.limit.or(job.total_limit).is_some();
        let most_ahead = most_detour.saturating_add(self.bounds.load_to_go(route, start).into());
        let most = round.run.control.memory_limit / 8 / BYTES_PER_STRETCH;
        let mut heap =
            BinaryHeap::from([Reverse(Stretch { load: 0, length: 0, node: start, origin: None })]);
        let mut found: Vec<Stretch> = Vec::new();
        while found.len() < most.min(1 << 16)
            && let Some(Reverse(stretch)) = heap.pop()
        {
            self.work += 60;
            if stretch.length >= self.reached[stretch.node] {
                continue;
            }
            self.reached[stretch.node] = stretch.length;
            for link in corridor.graph.outgoing(stretch.node) {
                let load = stretch.load + corridor.weights[link.arc];
                let length =
                    if counts_length { stretch.length + corridor.lengths[link.arc] } else { 0 };
                // An arc that is split stands alone.
                let is_split = load > job.loads.largest_load() && stretch.origin.is_none();
                let ahead = u128::from(load) + u128::from(self.bounds.load_to_go(route, link.node));
                if (load <= most_load || is_split) && ahead <= most_ahead {
                    heap.push(Reverse(Stretch {
                        load,
                        length,
                        node: link.node,
                        origin: Some((found.len(), link.arc)),
                    }));
                }
            }
            found.push(stretch);
        }
        found.iter().for_each(|stretch| self.reached[stretch.node] = u64::MAX);
        (found, heap.is_empty())
    }

    /// Extends some labels of the layer that are at one node, by each stretch and from each room.
    fn extend_at_next_node(&mut self, round: &Round<'_>) {
        const MOST_AT_ONCE: usize = 64;
        let (job, Pass { route, labels, layer, .. }) = (round.run.job, &mut self.pass);
        let (route, node) = (*route, labels[layer[layer.len() - 1]].node);
        let first = layer
            .partition_point(|&label| labels[label].node < node)
            .max(layer.len().saturating_sub(MOST_AT_ONCE));
        let own = layer.drain(first..).filter(|&label| !labels[label].is_dropped);
        let supply = |label: usize| {
            (label, self.bounds.supply(&labels[label].rooms, labels[label].pieces_left))
        };
        let own: Vec<(usize, Amounts)> = own.map(supply).collect();
        let Some(most_volume) = own.iter().map(|(_, supply)| supply[0]).max() else { return };
        let most_room = own
            .iter()
            .filter_map(|&(label, _)| labels[label].rooms.0.first())
            .max()
            .map_or(0, |room| room.0);
        let most_detour =
            most_volume - self.bounds.demand(route, 0, node).map_or(0, |demand| demand[0]);

        let (stretches, are_all) =
            self.stretches(round, route, node, job.loads.load_within(most_room), most_detour);
        self.pass.has_dropped |= !are_all;
        let mut next = self.pass.labels[own[0].0].clone();
        // The longest come first, since they dominate most.
        for stretch in stretches[1..].iter().rev() {
            let weight =
                job.loads.weight_of(stretch.load).expect("a stretch is a piece, or a split arc");
            let (whole_bins, size) = unpack(weight, job.capacity());
            let Some(demand) = self.bounds.demand(route, size, stretch.node) else { continue };
            self.work += 60 + 20 * own.len() as u64;
            for (label, supply) in &own {
                match self.bounds.spare(supply, &demand) {
                    Some(spare) if spare > self.pass.cutoff => {
                        self.extend(round, *label, stretch, (whole_bins, size), &mut next)
                    }
                    _ => {}
                }
            }
        }
    }

    /// `next` is only room to work in.
    fn extend(
        &mut self,
        round: &Round<'_>,
        from: usize,
        stretch: &Stretch,
        (whole_bins, size): (u64, u64),
        next: &mut Label,
    ) {
        let (job, label) = (round.run.job, &self.pass.labels[from]);
        let own = &self.bounds.routes[label.route];
        let limits = [own.corridor.limit, job.total_limit];
        let to_go = own.lengths_to_go[stretch.node];
        for (nth, to_go) in [to_go, to_go.saturating_add(own.later_length)].into_iter().enumerate()
        {
            next.lengths[nth] = limits[nth].map_or(0, |_| label.lengths[nth] + stretch.length);
            if limits[nth].is_some_and(|limit| next.lengths[nth].saturating_add(to_go) > limit) {
                return;
            }
        }
        let Some(pieces_left) = label.pieces_left.checked_sub(whole_bins + u64::from(size > 0))
        else {
            return;
        };
        (next.node, next.pieces_left, next.has_piece) =
            (stretch.node, pieces_left, label.has_piece || size > 0);
        // A stretch with no load needs no room.
        let choices =
            if size == 0 { 1 } else { label.rooms.0.partition_point(|room| room.0 >= size) };
        for choice in (0..choices).rev() {
            let rooms = &self.pass.labels[from].rooms;
            let room = if size == 0 { 0 } else { rooms.0.get(choice).map_or(0, |room| room.0) };
            next.rooms.0.clone_from(&rooms.0);
            next.origin = Some((from, [stretch.load, stretch.length, room]));
            let has_whole_bins =
                whole_bins == 0 || next.rooms.remove(job.capacity(), whole_bins).is_some();
            if has_whole_bins && (size == 0 || next.rooms.remove(room, 1).is_some()) {
                next.rooms.add(room - size, 1);
                self.offer(next);
            }
        }
    }

    /// Adds a label, unless a bound or another label rules it out.
    fn offer(&mut self, label: &mut Label) {
        let later_routes = (self.bounds.routes.len() - 1 - label.route) as u64;
        label
            .rooms
            .keep_for(label.pieces_left.saturating_add(later_routes), self.bounds.smallest_piece);
        self.work += 150 + 40 * label.rooms.0.len() as u64;
        let supply = self.bounds.supply(&label.rooms, label.pieces_left);
        let demand = self.bounds.demand(label.route, 0, label.node);
        let Some(spare) = demand.and_then(|demand| self.bounds.spare(&supply, &demand)) else {
            return;
        };
        label.spare = spare;
        let Pass { labels, fronts, next_layer, cutoff, bytes, .. } = &mut self.pass;
        if spare <= *cutoff {
            return;
        }
        let (front, sketch) = (&mut fronts[label.node], label.rooms.sketch(self.bounds.capacity));
        let is_better = |&(other, own): &(usize, Sketch)| {
            own.may_cover(&sketch) && labels[other].dominates(label)
        };
        let better = front.iter().rev().position(is_better);
        self.work += 50 + 3 * better.unwrap_or(2 * front.len()) as u64;
        if better.is_some() {
            return;
        }
        front.retain(|&(other, own)| {
            let is_worse = sketch.may_cover(&own) && label.dominates(&labels[other]);
            if is_worse {
                labels[other].is_dropped = true;
            }
            !is_worse
        });
        front.push((labels.len(), sketch));
        let is_at_target = label.node == self.bounds.routes[label.route].corridor.target;
        next_layer.extend((!is_at_target).then_some(labels.len()));
        *bytes += BYTES_PER_LABEL + 16 * label.rooms.0.len();
        labels.push(Label { is_dropped: false, ..label.clone() });
        if is_at_target && front.len() >= 4 * self.width {
            front.sort_by(|a, b| labels[b.0].spare.total_cmp(&labels[a.0].spare));
            front.truncate(2 * self.width);
            self.pass.has_dropped = true;
        } else if next_layer.len() >= 3 * self.width {
            self.trim();
        }
    }

    /// Finds the arcs of each piece again, and a bin that had the room which it took.
    fn layout(&mut self, round: &Round<'_>, last: usize) -> Layout {
        let (job, labels) = (round.run.job, std::mem::take(&mut self.pass.labels));
        let mut steps = Vec::from_iter(std::iter::successors(Some(&labels[last]), |label| {
            Some(&labels[label.origin?.0])
        }));
        steps.reverse();
        let (mut walks, mut bins) =
            (vec![Vec::new(); job.routes.len()], Vec::<(u64, Vec<usize>)>::new());
        let pieces = steps.windows(2).filter(|pair| pair[0].route == pair[1].route);
        for (piece, (from, to)) in pieces.map(|pair| (pair[0], pair[1])).enumerate() {
            let [load, length, room] = to.origin.map_or([0; 3], |origin| origin.1);
            let ahead = u128::from(load) + u128::from(self.bounds.load_to_go(to.route, to.node));
            let detour = ahead - u128::from(self.bounds.load_to_go(to.route, from.node));
            let (stretches, _) = self.stretches(
                round,
                to.route,
                from.node,
                load.min(job.loads.largest_load()),
                detour,
            );
            let found = stretches
                .iter()
                .find(|own| (own.node, own.load, own.length) == (to.node, load, length));
            let origins =
                std::iter::successors(found.expect("it was found before").origin, |origin| {
                    stretches[origin.0].origin
                });
            let mut arcs = Vec::from_iter(origins.map(|(_, arc)| arc));
            arcs.reverse();
            walks[to.route].push(self.bounds.routes[to.route].corridor.in_network(&arcs));

            let size = unpack(job.loads.weight_of(load).unwrap_or(0), job.capacity()).1;
            let bin = bins.iter().position(|bin| bin.0 == room).unwrap_or_else(|| {
                bins.push((room, Vec::new()));
                bins.len() - 1
            });
            bins[bin].0 -= size;
            bins[bin].1.push(piece);
        }
        let mut cargo = Cargo::default();
        for (route, walk) in walks.iter().enumerate() {
            let (path, ends) = Cargo::without_loops(job, route, walk);
            cargo.add_route(job, path, ends);
        }
        Layout::new(job, cargo, bins.into_iter().map(|bin| bin.1).collect())
            .expect("its bins are those of a mix")
    }
}
