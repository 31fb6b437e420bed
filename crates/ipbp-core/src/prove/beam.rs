//! The complete search for routes with joints: can they be cut to fit a given mix?
//!
//! It is a dynamic program that lays the routes piece by piece. A label is a joint, with the room
//! that is left in the bins. While each bin holds one piece, those rooms are counts of bins, and this
//! is the paper's multi-count program. It runs as a complete anytime beam search: each pass keeps
//! only the most promising labels for each number of pieces, and the next pass keeps twice as many.
//! A pass that has dropped none has ruled the mix out.
//!
//! It searches among walks, and erases their loops. Where that would move a joint to a node that is no
//! place, the node is made critical, and the pass begins again.

use super::beam_bounds::{Amounts, Bounds, Spot};
use super::beam_pass::{Cut, Label, Pass};
use super::enumeration::Verdict;
use super::rooms::{Rooms, Sketch};
use super::stretches::{Stretch, Stretches};
use crate::pricing::duals::Duals;
use crate::pricing::loads::unpack;
use crate::pricing::path::LoadedPath;
use crate::pricing::stock::Mix;
use crate::run::cuttable::CriticalNodes;
use crate::run::layout::{Cargo, Layout};
use crate::run::round::Round;

const FIRST_WIDTH: usize = 16;

/// So many labels at one spot share a search for stretches.
const MOST_AT_ONCE: usize = 64;

/// A piece that could follow a joint. Its length includes all of an arc in which it ends.
#[derive(Clone, Copy)]
struct Piece {
    load: u64,
    length: u64,
    visited: u64,
    end: Spot,
}

pub(super) struct BeamSearch {
    bounds: Bounds,
    mix: Mix,
    pass: Pass,
    stretches: Stretches,
    /// For each route.
    critical: Vec<CriticalNodes>,
    /// Whether the memory limit, or the number of critical nodes, keeps it from going on.
    is_stuck: bool,
    pub work: u64,
}

impl BeamSearch {
    /// `None` if it was stopped, or has too little memory.
    pub fn new(round: &Round<'_>, mix: &Mix, cuts: &[&Duals], work: &mut u64) -> Option<Self> {
        let bounds = Bounds::new(round, mix, cuts, work)?;
        let nodes = bounds.routes.iter().map(|route| route.corridor.graph.node_count()).max()?;
        let mut search = Self {
            critical: vec![CriticalNodes::default(); bounds.routes.len()],
            bounds,
            mix: mix.clone(),
            pass: Pass::default(),
            stretches: Stretches::new(nodes),
            is_stuck: false,
            work: 0,
        };
        search.start_pass(round, FIRST_WIDTH);
        Some(search)
    }

    fn start_pass(&mut self, round: &Round<'_>, width: usize) {
        self.pass = Pass { width, ..Pass::default() };
        let root = Label {
            route: 0,
            spot: Spot::at(0),
            rooms: Rooms::new(round.run.job.stock.sizes(&self.mix)),
            pieces_left: self.mix.joints,
            has_piece: true,
            lengths: [0; 2],
            visited: 0,
            origin: None,
            spare: 0.0,
            is_dropped: false,
        };
        self.start_route(round, 0, vec![root]);
    }

    /// `ends` are the labels that have laid all the earlier routes.
    fn start_route(&mut self, round: &Round<'_>, route: usize, ends: Vec<Label>) {
        let corridor = &self.bounds.routes[route].corridor;
        let spot = Spot::at(corridor.source);
        self.work += self.pass.start_route(route, corridor, round.run.job.places.are_inside_arcs());
        for end in ends {
            let (pieces_left, lengths) =
                (end.pieces_left + u64::from(end.has_piece), [0, end.lengths[1]]);
            self.offer(&mut Label {
                route,
                spot,
                pieces_left,
                has_piece: false,
                lengths,
                visited: 0,
                ..end
            });
        }
    }

    /// Goes on until it has a verdict, or its work reaches `end`.
    pub fn run(&mut self, round: &Round<'_>, end: u64) -> Verdict<Layout> {
        while self.work < end && !(round.stop)() {
            let (route, target) = (self.pass.route, self.pass.target);
            let is_last = route + 1 == self.bounds.routes.len();
            if self.is_stuck {
                self.work = end;
            } else if let Some(&(label, _)) = self.pass.fronts[target].first().filter(|_| is_last) {
                match self.layout(round, label) {
                    Some(layout) => return Verdict::Found(layout),
                    None => self.start_pass(round, self.pass.width),
                }
            } else if self.pass.bytes > round.run.control.memory_limit / 4 {
                // No wider pass would fit either.
                self.is_stuck = true;
            } else if !self.pass.layer.is_empty() {
                self.extend_at_next_spot(round);
            } else if !self.pass.next_layer.is_empty() {
                self.work += self.pass.start_layer();
            } else if !self.pass.fronts[target].is_empty() {
                let ends = std::mem::take(&mut self.pass.fronts[target]);
                let link = |&(end, _): &(usize, Sketch)| Label {
                    origin: Some(Cut { before: end, ..Cut::default() }),
                    ..self.pass.labels[end].clone()
                };
                self.start_route(round, route + 1, ends.iter().map(link).collect());
            } else if self.pass.has_dropped {
                self.start_pass(round, 2 * self.pass.width);
            } else {
                return Verdict::Refuted;
            }
        }
        Verdict::Undecided
    }

    fn find_stretches(
        &mut self,
        round: &Round<'_>,
        route: usize,
        start: Spot,
        most_load: u64,
        most_detour: u128,
    ) {
        let route = (&self.bounds.routes[route], &self.critical[route]);
        self.work += self.stretches.find(round, route, start, most_load, most_detour);
    }

    /// Extends some labels of the layer that are at one spot, by each piece and from each room.
    fn extend_at_next_spot(&mut self, round: &Round<'_>) {
        let (job, Pass { route, labels, layer, .. }) = (round.run.job, &mut self.pass);
        let (route, spot) = (*route, labels[layer[layer.len() - 1]].spot);
        let first = layer
            .partition_point(|&label| labels[label].spot < spot)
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
            most_volume - self.bounds.demand(route, 0, spot).map_or(0, |demand| demand[0]);
        self.find_stretches(round, route, spot, job.loads.load_within(most_room), most_detour);
        self.pass.has_dropped |= !self.stretches.are_all;

        let mut next = self.pass.labels[own[0].0].clone();
        // The longest come first, since they dominate most.
        for nth in (0..self.stretches.found.len()).rev() {
            let stretch = self.stretches.found[nth];
            if job.places.are_inside_arcs() {
                let graph = &self.bounds.routes[route].corridor.graph;
                for link in Vec::from_iter(graph.outgoing(stretch.node)) {
                    self.extend_into_arc(
                        round,
                        &own,
                        stretch,
                        Spot { node: link.node, inside: Some(link.arc), ahead: u64::MAX },
                        &mut next,
                    );
                }
            }
            let last_arc = stretch.origin.map(|(_, arc)| arc).or(spot.inside);
            let origins = &self.bounds.routes[route].corridor.origins;
            if last_arc.is_some_and(|arc| {
                stretch.node == self.pass.target || job.ends_at_a_place(origins[arc])
            }) {
                self.extend_to_node(round, &own, stretch, &mut next);
            }
        }
        if spot.inside.is_some() {
            self.extend_into_arc(round, &own, Stretch::default(), spot, &mut next);
        }
    }

    /// `next` is only room to work in.
    fn extend_to_node(
        &mut self,
        round: &Round<'_>,
        labels: &[(usize, Amounts)],
        stretch: Stretch,
        next: &mut Label,
    ) {
        let (job, Stretch { load, length, visited, node, .. }) = (round.run.job, stretch);
        let piece = Piece { load, length, visited, end: Spot::at(node) };
        let weight = job.loads.weight_of(load).expect("a stretch is a piece, or a split arc");
        let size = unpack(weight, job.capacity()).1;
        let Some(demand) = self.bounds.demand(self.pass.route, size, piece.end) else { return };
        self.work += 60 + 20 * labels.len() as u64;
        for (label, supply) in labels {
            if self.bounds.spare(supply, &demand).is_none_or(|spare| spare <= self.pass.cutoff) {
                continue;
            }
            // A stretch with no load needs no room.
            let rooms = &self.pass.labels[*label].rooms.0;
            let choices = if size == 0 { 1 } else { rooms.partition_point(|room| room.0 >= size) };
            for choice in (0..choices).rev() {
                let room = if size == 0 { 0 } else { self.pass.labels[*label].rooms.0[choice].0 };
                self.extend(round, *label, piece, room, next);
            }
        }
    }

    /// Ends a piece at the places of an arc that lie past `entry`, which follows `stretch`.
    /// An entry with `u64::MAX` ahead is the arc's tail.
    fn extend_into_arc(
        &mut self,
        round: &Round<'_>,
        labels: &[(usize, Amounts)],
        stretch: Stretch,
        entry: Spot,
        next: &mut Label,
    ) {
        let (job, route) = (round.run.job, &self.bounds.routes[self.pass.route]);
        let Some(arc) = entry.inside else { return };
        let places = job.places_of(route.corridor.origins[arc]);
        let Some(inside) = places.inside else { return };
        let start = places.load.saturating_sub(entry.ahead);
        let length = stretch.length + if entry.ahead == u64::MAX { route.length(arc) } else { 0 };
        for &(label, _) in labels {
            for choice in (0..self.pass.labels[label].rooms.0.len()).rev() {
                let room = self.pass.labels[label].rooms.0[choice].0;
                let Some(reach) = job.loads.load_within(room).checked_sub(stretch.load) else {
                    continue;
                };
                let nearest = start + u64::from(stretch.load == 0);
                for (tried, place) in inside.between(nearest, start + reach).rev().enumerate() {
                    if tried == self.pass.width || (tried % 256 == 255 && (round.stop)()) {
                        self.pass.has_dropped = true;
                        break;
                    }
                    let (load, end) = (
                        stretch.load + place - start,
                        Spot { ahead: places.load - place, ..entry },
                    );
                    let is_hopeless = self.extend(
                        round,
                        label,
                        Piece { load, length, visited: stretch.visited, end },
                        room,
                        next,
                    );
                    // An earlier end adds no more to a rest that counts than it adds to the load ahead.
                    if is_hopeless
                        && room - load - job.loads.overhead() >= self.bounds.smallest_piece
                    {
                        break;
                    }
                }
            }
        }
    }

    /// Cuts a piece from a room. Returns whether a label that has no more volume to spare would be of no use.
    fn extend(
        &mut self,
        round: &Round<'_>,
        from: usize,
        piece: Piece,
        room: u64,
        next: &mut Label,
    ) -> bool {
        let (job, label) = (round.run.job, &self.pass.labels[from]);
        let own = &self.bounds.routes[label.route];
        let (limits, to_go) =
            ([own.corridor.limit, job.total_limit], own.lengths_to_go[piece.end.node]);
        for (nth, to_go) in [to_go, to_go.saturating_add(own.later_length)].into_iter().enumerate()
        {
            next.lengths[nth] = limits[nth].map_or(0, |_| label.lengths[nth] + piece.length);
            if limits[nth].is_some_and(|limit| next.lengths[nth].saturating_add(to_go) > limit) {
                return true;
            }
        }
        let (whole_bins, size) =
            unpack(job.loads.weight_of(piece.load).unwrap_or(0), job.capacity());
        let pieces_left = label.pieces_left.checked_sub(whole_bins + u64::from(size > 0));
        let Some(pieces_left) = pieces_left.filter(|_| label.visited & piece.visited == 0) else {
            return true;
        };
        (next.spot, next.pieces_left, next.has_piece) =
            (piece.end, pieces_left, label.has_piece || size > 0);
        next.visited = label.visited | piece.visited;
        next.origin = Some(Cut { before: from, load: piece.load, length: piece.length, room });
        next.rooms.0.clone_from(&label.rooms.0);
        let has_whole_bins =
            whole_bins == 0 || next.rooms.remove(job.capacity(), whole_bins).is_some();
        if !has_whole_bins || (size > 0 && next.rooms.remove(room, 1).is_none()) {
            return true;
        }
        next.rooms.add(room - size, 1);
        self.offer(next)
    }

    /// Adds a label, unless a bound or another label rules it out. Returns as [`Self::extend`] does.
    fn offer(&mut self, label: &mut Label) -> bool {
        let later_routes = (self.bounds.routes.len() - 1 - label.route) as u64;
        label
            .rooms
            .keep_for(label.pieces_left.saturating_add(later_routes), self.bounds.smallest_piece);
        self.work += 150 + 40 * label.rooms.0.len() as u64;
        let supply = self.bounds.supply(&label.rooms, label.pieces_left);
        let Some(demand) = self.bounds.demand(label.route, 0, label.spot) else { return true };
        let Some(spare) = self.bounds.spare(&supply, &demand) else { return supply[0] < demand[0] };
        if spare <= self.pass.cutoff {
            return true;
        }
        label.spare = spare;
        self.work += self.pass.add(label, label.rooms.sketch(self.bounds.capacity));
        false
    }

    /// Finds the arcs of a piece again. They begin after any arc in which it starts.
    fn arcs_between(
        &mut self,
        round: &Round<'_>,
        from: &Label,
        to: &Label,
        cut: Cut,
    ) -> Vec<usize> {
        let route = &self.bounds.routes[to.route];
        if to.spot.inside.is_some()
            && to.spot.inside == from.spot.inside
            && to.spot.ahead + cut.load == from.spot.ahead
        {
            return Vec::new();
        }
        let ahead = u128::from(cut.load) + u128::from(route.load_to_go(to.spot));
        let detour = ahead - u128::from(route.load_to_go(from.spot));
        let wanted =
            match to.spot.inside.and_then(|arc| Some((arc, route.corridor.graph.ends(arc)?.0))) {
                Some((arc, tail)) => (
                    tail,
                    cut.load + to.spot.ahead - route.corridor.weights[arc],
                    cut.length - route.length(arc),
                ),
                None => (to.spot.node, cut.load, cut.length),
            };
        self.find_stretches(
            round,
            to.route,
            from.spot,
            cut.load.min(round.run.job.loads.largest_load()),
            detour,
        );
        let is_it = |own: &&Stretch| {
            (own.node, own.load, own.length) == wanted && own.visited == to.visited ^ from.visited
        };
        let mut arcs = self
            .stretches
            .arcs(self.stretches.found.iter().find(is_it).expect("it was found before"));
        arcs.extend(to.spot.inside);
        arcs
    }

    /// The plan that ends in a label. `None` if one of its walks cannot do without a loop.
    fn layout(&mut self, round: &Round<'_>, last: usize) -> Option<Layout> {
        let (job, labels) = (round.run.job, std::mem::take(&mut self.pass.labels));
        let mut steps = Vec::from_iter(std::iter::successors(Some(&labels[last]), |label| {
            Some(&labels[label.origin?.before])
        }));
        steps.reverse();
        let mut walks = vec![(Vec::new(), Vec::<u64>::new()); job.routes.len()];
        // Each bin's room, and its pieces.
        let mut bins = Vec::<(u64, Vec<usize>)>::new();
        for (piece, pair) in
            steps.windows(2).filter(|pair| pair[0].route == pair[1].route).enumerate()
        {
            let (cut, (walk, ends)) = (pair[1].origin?, &mut walks[pair[1].route]);
            walk.extend(self.arcs_between(round, pair[0], pair[1], cut));
            ends.push(ends.last().unwrap_or(&0) + cut.load);
            let bin = bins.iter().position(|bin| bin.0 == cut.room).unwrap_or_else(|| {
                bins.push((cut.room, Vec::new()));
                bins.len() - 1
            });
            bins[bin].0 -= unpack(job.loads.weight_of(cut.load).unwrap_or(0), job.capacity()).1;
            bins[bin].1.push(piece);
        }
        let mut cargo = Cargo::default();
        for (route, (walk, ends)) in walks.iter().enumerate() {
            let corridor = &self.bounds.routes[route].corridor;
            let (path, ends) = Cargo::without_loops(job, route, &corridor.in_network(walk), ends);
            let path = LoadedPath::new(job, path);
            if ends.iter().any(|&end| path.place_before(end) != end) {
                let node = CriticalNodes::repeated(
                    walk.iter().filter_map(|&arc| Some(corridor.graph.ends(arc)?.1)),
                );
                self.is_stuck = node.and_then(|node| self.critical[route].add(node)).is_none();
                return None;
            }
            cargo.add_route(job, path.arcs, ends);
        }
        let layout = Layout::new(job, cargo, bins.into_iter().map(|bin| bin.1).collect());
        Some(layout.expect("its bins are those of a mix"))
    }
}
