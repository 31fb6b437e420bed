//! The labels of one pass of the beam search, and which of them are kept.

use ipbp_graph::NodeId;

use super::beam_bounds::Spot;
use super::rooms::{Rooms, Sketch};
use crate::pricing::corridor::Corridor;

/// What a label takes beside its rooms.
const BYTES_PER_LABEL: usize = 192;

/// The piece that led to a label from the one before, and the room from which it was cut.
#[derive(Clone, Copy, Default)]
pub(super) struct Cut {
    pub before: usize,
    pub load: u64,
    pub length: u64,
    pub room: u64,
}

#[derive(Clone)]
pub(super) struct Label {
    pub route: usize,
    pub spot: Spot,
    pub rooms: Rooms,
    /// The pieces that this route can still have.
    pub pieces_left: u64,
    /// Whether this route has had its first piece, which takes no joint.
    pub has_piece: bool,
    /// Of this route, and of all so far. Each stays zero where nothing limits it.
    pub lengths: [u64; 2],
    /// The critical nodes that this route has visited.
    pub visited: u64,
    pub origin: Option<Cut>,
    pub spare: f64,
    pub is_dropped: bool,
}

impl Label {
    /// Both are at one node, or inside one arc.
    /// This rule assumes that only bins and joints cost anything, and arcs nothing.
    fn dominates(&self, other: &Self) -> bool {
        self.spare >= other.spare
            && self.spot.ahead <= other.spot.ahead
            && self.pieces_left >= other.pieces_left
            && (self.has_piece || !other.has_piece || self.pieces_left > other.pieces_left)
            && self.lengths[0] <= other.lengths[0]
            && self.lengths[1] <= other.lengths[1]
            && self.visited & !other.visited == 0
            && self.rooms.covers(&other.rooms)
    }
}

#[derive(Default)]
pub(super) struct Pass {
    /// A layer keeps this many labels.
    pub width: usize,
    pub route: usize,
    pub target: NodeId,
    pub nodes: usize,
    pub labels: Vec<Label>,
    /// At each node of the route's corridor, and then inside each arc, the labels that no other dominates.
    pub fronts: Vec<Vec<(usize, Sketch)>>,
    /// The labels that are still to be extended, by spot, and those with one more piece.
    pub layer: Vec<usize>,
    pub next_layer: Vec<usize>,
    /// A label with no more to spare than this would not be kept in the next layer.
    pub cutoff: f64,
    pub has_dropped: bool,
    pub bytes: usize,
}

/// Each of its steps returns its work.
impl Pass {
    pub fn start_route(
        &mut self,
        route: usize,
        corridor: &Corridor,
        has_inner_places: bool,
    ) -> u64 {
        (self.route, self.target, self.nodes) =
            (route, corridor.target, corridor.graph.node_count());
        let arcs = if has_inner_places { corridor.origins.len() } else { 0 };
        (self.fronts, self.cutoff) = (vec![Vec::new(); self.nodes + arcs], -1.0);
        5 * self.fronts.len() as u64
    }

    pub fn start_layer(&mut self) -> u64 {
        let work = self.trim();
        (self.layer, self.cutoff) = (std::mem::take(&mut self.next_layer), -1.0);
        self.layer.sort_by_key(|&label| self.labels[label].spot);
        work
    }

    fn front_of(&self, spot: Spot) -> usize {
        spot.inside.map_or(spot.node, |arc| self.nodes + arc)
    }

    /// Keeps the labels of the next layer that have most to spare.
    fn trim(&mut self) -> u64 {
        self.next_layer.retain(|&label| !self.labels[label].is_dropped);
        let work = 40 * self.next_layer.len() as u64;
        if self.next_layer.len() > self.width {
            self.next_layer.sort_by(|&a, &b| self.labels[b].spare.total_cmp(&self.labels[a].spare));
            (self.cutoff, self.has_dropped) =
                (self.labels[self.next_layer[self.width - 1]].spare, true);
            let mut fronts = Vec::new();
            for label in self.next_layer.split_off(self.width) {
                self.labels[label].is_dropped = true;
                self.bytes -= 16 * std::mem::take(&mut self.labels[label].rooms).0.len();
                fronts.push(self.front_of(self.labels[label].spot));
            }
            fronts.sort_unstable();
            fronts.dedup();
            fronts
                .into_iter()
                .for_each(|front| self.fronts[front].retain(|own| !self.labels[own.0].is_dropped));
        }
        work
    }

    /// Adds a label, unless another dominates it. `sketch` is that of its rooms.
    pub fn add(&mut self, label: &Label, sketch: Sketch) -> u64 {
        let position = self.front_of(label.spot);
        let (labels, front, is_at_target) =
            (&mut self.labels, &mut self.fronts[position], position == self.target);
        let is_better = |&(other, own): &(usize, Sketch)| {
            own.may_cover(&sketch) && labels[other].dominates(label)
        };
        if let Some(compared) = front.iter().rev().position(is_better) {
            return 50 + 3 * compared as u64;
        }
        let work = 50 + 6 * front.len() as u64;
        front.retain(|&(other, own)| {
            let is_worse = sketch.may_cover(&own) && label.dominates(&labels[other]);
            if is_worse {
                labels[other].is_dropped = true;
            }
            !is_worse
        });
        front.push((labels.len(), sketch));
        self.next_layer.extend((!is_at_target).then_some(labels.len()));
        self.bytes += BYTES_PER_LABEL + 16 * label.rooms.0.len();
        labels.push(Label { is_dropped: false, ..label.clone() });
        if is_at_target && front.len() >= 4 * self.width {
            front.sort_by(|a, b| labels[b.0].spare.total_cmp(&labels[a.0].spare));
            front.truncate(2 * self.width);
            self.has_dropped = true;
        } else if self.next_layer.len() >= 3 * self.width {
            return work + self.trim();
        }
        work
    }
}
