//! What a search is asked: its graph, its costs, its limits and its classes of arcs.

use std::fmt;

use ipbp_graph::{ArcId, Digraph, Dijkstra, NodeId, ShortestPaths};

use crate::walk::Walk;

/// Why a search is not well defined.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source or the target is not in the graph.
    #[error("the graph has no node {0}")]
    UnknownNode(NodeId),
    /// A class names an arc that is not in the graph.
    #[error("the graph has no arc {0}")]
    UnknownArc(ArcId),
    /// The costs, or a resource's uses, are not one for each arc.
    #[error("there are {found} values for {arcs} arcs")]
    WrongLength {
        /// The number of values.
        found: usize,
        /// The number of arcs.
        arcs: usize,
    },
    /// A walk's cost could have passed 2^64, so "infeasible" would not be certain.
    #[error("costs add up to more than 64 bits; scale them down, or set a cost limit")]
    Overflow,
}

/// Why a search ended before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Halt {
    /// The caller's stop rule.
    Stopped,
    /// The memory limit.
    MemoryLimit,
}

/// How a search for one walk ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// This is a cheapest walk that keeps the restrictions.
    Found(Walk),
    /// It is proved that none keeps them.
    Infeasible,
    /// Nothing is known.
    Halted(Halt),
}

/// A restricted shortest path problem.
///
/// It is solved exactly by setting labels in order of cost plus distance to the target. A label is
/// dropped when another at its node is as good in everything, or when the least that it must still
/// use would break a limit. Where that leaves many, a Lagrangian bound drops more. The problem is
/// NP-hard, and the labels can be exponentially many.
///
/// ```
/// use ipbp_rsp::{Digraph, Outcome, Search};
///
/// let graph = Digraph::new(3, [(0, 1), (1, 2), (0, 2)])?;
/// let (fares, minutes) = ([1, 1, 5], [40, 30, 20]);
/// let Outcome::Found(walk) = Search::new(&graph, 0, 2, &fares).limit(&minutes, 60).cheapest()? else {
///     unreachable!()
/// };
/// assert_eq!((walk.arcs(), walk.cost()), (&[2][..], 5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Search<'a> {
    pub(crate) graph: &'a Digraph,
    pub(crate) source: NodeId,
    pub(crate) target: NodeId,
    pub(crate) costs: &'a [u64],
    pub(crate) cost_limit: u64,
    pub(crate) limits: Vec<(&'a [u64], u64)>,
    pub(crate) classes: Vec<Class>,
    pub(crate) memory_limit: usize,
    pub(crate) stop: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Search<'a> {
    /// The cheapest way from `source` to `target`, with a cost for each arc, and no restriction yet.
    pub fn new(graph: &'a Digraph, source: NodeId, target: NodeId, costs: &'a [u64]) -> Self {
        Self {
            graph,
            source,
            target,
            costs,
            cost_limit: u64::MAX,
            limits: Vec::new(),
            classes: Vec::new(),
            memory_limit: 1 << 30,
            stop: &|| false,
        }
    }

    /// The walk may use at most `most` of a resource, of which each arc uses `uses[arc]`.
    pub fn limit(mut self, uses: &'a [u64], most: u64) -> Self {
        self.limits.push((uses, most));
        self
    }

    /// Walks that cost more are of no interest. A tight limit makes the search much smaller.
    pub fn cost_limit(self, cost_limit: u64) -> Self {
        Self { cost_limit, ..self }
    }

    /// The bytes that the labels may take. The default is 1 GiB.
    pub fn memory_limit(self, memory_limit: usize) -> Self {
        Self { memory_limit, ..self }
    }

    /// Halts soon after `stop` returns true.
    pub fn stop_when(self, stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { stop, ..self }
    }

    /// Lower bounds on the distances to the target. An arc whose weight is `None` is not used.
    pub(crate) fn paths_to_target(
        &self,
        weight: impl Fn(ArcId) -> Option<u64>,
    ) -> Result<ShortestPaths<'a>, Halt> {
        // Capping the weights keeps the distances from saturating.
        let cap = (u64::MAX - 1) / self.graph.node_count() as u64;
        let paths = Dijkstra::to(self.graph, self.target)
            .run_or_stop(|arc| Some(weight(arc)?.min(cap)), self.stop);
        paths.filter(|_| !(self.stop)()).ok_or(Halt::Stopped)
    }

    /// Checks the input, and lists the classes and then the limits as the engine's resources.
    pub(crate) fn resources(
        &self,
        keeps_apart: impl Fn(&Class) -> bool,
    ) -> Result<Vec<Resource>, Error> {
        let arcs = self.graph.arc_count();
        if let Some(node) =
            [self.source, self.target].into_iter().find(|&node| node >= self.graph.node_count())
        {
            return Err(Error::UnknownNode(node));
        }
        if let Some(values) = self
            .limits
            .iter()
            .map(|limit| limit.0)
            .chain([self.costs])
            .find(|values| values.len() != arcs)
        {
            return Err(Error::WrongLength { found: values.len(), arcs });
        }
        if let Some(&(arc, _)) =
            self.classes.iter().flat_map(|class| &class.members).find(|member| member.0 >= arcs)
        {
            return Err(Error::UnknownArc(arc));
        }
        let classes = self.classes.iter().map(|class| {
            let (least, most) = match class.count {
                Count::Exactly(count) => (count, count),
                Count::AtMost(count) => (0, count),
            };
            Resource { least, most, keeps_apart: keeps_apart(class) }
        });
        Ok(classes
            .chain(self.limits.iter().map(|&(_, most)| Resource {
                least: 0,
                most,
                keeps_apart: false,
            }))
            .collect())
    }
}

/// How many arcs of a class a walk must have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    /// This many.
    Exactly(u64),
    /// This many or fewer.
    AtMost(u64),
}

#[derive(Clone)]
pub(crate) struct Class {
    /// Each arc, with how many times it counts.
    pub members: Vec<(ArcId, u64)>,
    pub count: Count,
}

pub(crate) struct Resource {
    /// The range that a finished walk must be in.
    pub least: u64,
    pub most: u64,
    /// Whether labels that differ in it never dominate each other.
    pub keeps_apart: bool,
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("source", &self.source)
            .field("target", &self.target)
            .field("cost_limit", &self.cost_limit)
            .field("limits", &self.limits.len())
            .field("classes", &self.classes.len())
            .field("memory_limit", &self.memory_limit)
            .finish_non_exhaustive()
    }
}
