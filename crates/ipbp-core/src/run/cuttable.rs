//! A route's shortest path that can be cut, where only some nodes may hold a joint.
//!
//! A walk can reach a place by a loop, which a simple path cannot. So this is decremental state-space
//! relaxation: it searches among walks, and forbids a second visit to a node only once a walk has made one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::{HashMap, HashSet};
use ipbp_graph::{ArcId, NodeId};

use crate::control::Control;
use crate::model::outcome::StopReason;
use crate::pricing::reach::Failure;
use crate::pricing::scale::ScaledJob;

/// What a label takes, with its entry at its node.
const BYTES_PER_LABEL: usize = 160;
/// There is no plan without this path, so a search goes on past a stop for this many labels.
const GRACE: usize = 10_000;

/// The nodes that a walk may visit only once. A set of them is a mask of bits.
#[derive(Clone, Default)]
pub(crate) struct CriticalNodes(Vec<NodeId>);

impl CriticalNodes {
    #[inline]
    pub fn bit(&self, node: NodeId) -> u64 {
        self.0.iter().position(|&own| own == node).map_or(0, |nth| 1 << nth)
    }

    /// The first node that a walk visits twice.
    pub fn repeated(nodes: impl IntoIterator<Item = NodeId>) -> Option<NodeId> {
        let mut seen = HashSet::default();
        nodes.into_iter().find(|&node| !seen.insert(node))
    }

    /// `None` if the mask is full.
    pub fn add(&mut self, node: NodeId) -> Option<()> {
        (self.0.len() < u64::BITS as usize).then(|| self.0.push(node))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Label {
    length: u64,
    /// The load since the last place.
    open: u64,
    visited: u64,
    node: NodeId,
    /// The label that it extends, and by which arc.
    origin: Option<(usize, ArcId)>,
}

pub(super) fn shortest_cuttable_path(
    job: &ScaledJob<'_>,
    route: usize,
    control: &Control<'_>,
) -> Result<Vec<ArcId>, Failure> {
    let mut critical = CriticalNodes::default();
    loop {
        let walk = shortest_walk(job, route, &critical, control)?;
        let Some(node) = CriticalNodes::repeated(walk.iter().map(|&arc| job.head(arc))) else {
            return Ok(walk);
        };
        critical.add(node).ok_or(Failure::Halted(StopReason::MemoryLimit))?;
    }
}

/// A joint at every place is always allowed, so each label takes one wherever it can.
fn shortest_walk(
    job: &ScaledJob<'_>,
    route: usize,
    critical: &CriticalNodes,
    control: &Control<'_>,
) -> Result<Vec<ArcId>, Failure> {
    let own = &job.routes[route];
    let mut heap = BinaryHeap::from([Reverse(Label {
        length: 0,
        open: 0,
        visited: 0,
        node: own.source,
        origin: None,
    })]);
    let (mut labels, mut fronts) =
        (Vec::<Label>::new(), HashMap::<NodeId, Vec<(u64, u64)>>::default());
    while let Some(Reverse(label)) = heap.pop() {
        let front = fronts.entry(label.node).or_default();
        if front.iter().any(|&(open, visited)| open <= label.open && visited & !label.visited == 0)
        {
            continue;
        }
        front.push((label.open, label.visited));
        if label.node == own.target {
            let origins = std::iter::successors(label.origin, |&(before, _)| labels[before].origin);
            let mut walk = Vec::from_iter(origins.map(|(_, arc)| arc));
            walk.reverse();
            return Ok(walk);
        }
        if (labels.len() + heap.len()) * BYTES_PER_LABEL > control.memory_limit {
            return Err(Failure::Halted(StopReason::MemoryLimit));
        } else if labels.len() > GRACE && labels.len().is_multiple_of(256) {
            control.check().map_err(Failure::Halted)?;
        }
        for link in job.network.graph().outgoing(label.node) {
            let (places, bit) = (job.places_of(link.arc), critical.bit(link.node));
            let ([first, _, last], length) =
                (places.gaps(), label.length.saturating_add(job.length(link.arc)));
            let is_open =
                link.node != own.source && link.node != label.node && label.visited & bit == 0;
            let fits = job.weight(own, link.arc).is_some()
                && label.open + first <= job.loads.largest_load();
            if is_open && fits && own.limit.is_none_or(|limit| length <= limit) {
                let open = match places.inside {
                    _ if job.places.has_node(link.node) => 0,
                    Some(_) => last,
                    None => label.open + first,
                };
                let origin = Some((labels.len(), link.arc));
                heap.push(Reverse(Label {
                    length,
                    open,
                    visited: label.visited | bit,
                    node: link.node,
                    origin,
                }));
            }
        }
        labels.push(label);
    }
    Err(Failure::NoPath(route))
}
