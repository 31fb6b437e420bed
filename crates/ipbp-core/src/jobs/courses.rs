//! A route in its network: its first paths, and how a path is cut into pieces.

use std::collections::HashMap;

use ipbp_graph::ArcId;
use ipbp_rsp::Outcome;

use super::scale::Scale;
use super::share::Laid;
use crate::model::job::Joints;
use crate::model::problem::Problem;
use crate::search::control::{Control, Halted};
use crate::search::corridor::{Corridor, arcs_within, subgraph};
use crate::search::shortest::cheapest_path;

/// Consecutive arcs of the network that are one piece, or one split arc. Its weight may be zero.
#[derive(Clone, Debug)]
pub(super) struct Pull {
    pub arcs: Vec<ArcId>,
    pub weight: u64,
}

/// A route's path, cut into pulls.
pub(super) type Course = Vec<Pull>;

/// The paths that a route starts from.
pub(super) struct Way {
    /// It keeps the limit.
    pub shortest: Vec<ArcId>,
    /// The path of least bulk, whatever its length.
    pub lightest: Vec<ArcId>,
    pub least_bulk: u64,
}

/// One route, in integers.
pub(super) struct Traveller<'a> {
    pub scale: &'a Scale<'a>,
    /// Its position in the job.
    pub route: usize,
    pub problem: Problem<'a>,
    pub limit: Option<u64>,
    joints: &'a Joints,
}

impl<'a> Traveller<'a> {
    pub fn all(scale: &'a Scale<'a>) -> Vec<Self> {
        let job = scale.job;
        let own =
            job.routes().iter().enumerate().filter(|(_, route)| route.material == scale.material);
        own.filter_map(|(position, route)| {
            let limit = scale.limit(route.max_length.as_ref());
            Some(Self {
                scale,
                route: position,
                problem: job.problem_for(route)?,
                limit,
                joints: job.joints(),
            })
        })
        .collect()
    }

    pub fn has_pulls(&self) -> bool {
        matches!(self.joints, Joints::Costing(_))
    }

    #[inline]
    pub fn load(&self, arc: ArcId) -> u64 {
        self.scale.loads.get(self.problem.network.arc_index(arc))
    }

    #[inline]
    pub fn length(&self, arc: ArcId) -> u64 {
        self.scale.lengths.get(self.problem.network.arc_index(arc))
    }

    pub fn load_of(&self, path: &[ArcId]) -> u64 {
        path.iter().fold(0, |sum, &arc| sum.saturating_add(self.load(arc)))
    }

    pub fn length_of(&self, path: &[ArcId]) -> u64 {
        path.iter().fold(0, |sum, &arc| sum.saturating_add(self.length(arc)))
    }

    /// The least that an arc adds to the bins: its weight if it is a piece, and else its load.
    /// `None` if it cannot be used.
    #[inline]
    pub fn bulk(&self, arc: ArcId) -> Option<u64> {
        let load = self.load(arc);
        let weight = self.scale.weight(load).filter(|_| self.problem.may_take(arc))?;
        Some(if matches!(self.joints, Joints::AtEveryNode) { weight } else { load })
    }

    pub fn keeps_limit(&self, path: &[ArcId]) -> bool {
        self.limit.is_none_or(|limit| self.length_of(path) <= limit)
    }

    /// `None` if no path keeps the limit. It is never cut short.
    pub fn first_paths(&self) -> Option<Way> {
        let (network, rules) = (self.problem.network, &self.scale.rules);
        let cheapest = |cost: &dyn Fn(ArcId) -> Option<u64>| {
            cheapest_path(network.graph(), self.problem.ends(), cost, &|| false)
        };
        let (lightest, least_bulk) =
            cheapest_path(network.graph(), self.problem.ends(), |arc| self.bulk(arc), &|| false)?;
        let has_extras = !(rules.kerf.is_zero() && rules.allowance_terms().1.is_zero());
        let is_shortest = !network.has_loads()
            && self.scale.is_exact
            && !(has_extras && matches!(self.joints, Joints::AtEveryNode));
        let shortest = if is_shortest {
            lightest.clone()
        } else {
            cheapest(&|arc| self.bulk(arc).map(|_| self.length(arc)))?.0
        };
        self.keeps_limit(&shortest).then_some(Way { shortest, lightest, least_bulk })
    }

    /// The arcs on paths that keep the limit and have at most this bulk. Its weights are bulks.
    pub fn corridor(&self, most_bulk: u64, control: &Control<'_>) -> Halted<Corridor> {
        let (graph, ends) = (self.problem.network.graph(), self.problem.ends());
        let origins =
            arcs_within(graph, ends, |arc| self.bulk(arc), most_bulk.min(u64::MAX - 1), control)?;
        let corridor = Corridor {
            graph: subgraph(graph, &origins, ends),
            source: 0,
            target: 1,
            weights: origins.iter().map(|&arc| self.bulk(arc).unwrap_or(0)).collect(),
            lengths: origins.iter().map(|&arc| self.length(arc)).collect(),
            origins,
            capacity: self.scale.capacity(),
            limit: self.limit,
            weight_is_length: false,
            legs: Vec::new(),
        };
        let Some(limit) = self.limit else { return Ok(corridor) };
        Ok(corridor.narrowed(&corridor.lengths, limit, control)?.unwrap_or(corridor))
    }

    /// A path within the limit, and a bulk that no such path is below. The two agree unless it was stopped.
    pub fn lightest_within_limit(&self, way: &Way, control: &Control<'_>) -> (Vec<ArcId>, u64) {
        let bulk = way.shortest.iter().filter_map(|&arc| self.bulk(arc)).sum();
        if bulk == way.least_bulk {
            return (way.shortest.clone(), bulk);
        }
        if self.keeps_limit(&way.lightest) {
            return (way.lightest.clone(), way.least_bulk);
        }
        let stop = || control.should_stop();
        let found = self.corridor(bulk, control).ok().and_then(|corridor| {
            let Ok(Outcome::Found(walk)) =
                corridor.lightest(bulk, &stop, control.memory_limit / 4).cheapest()
            else {
                return None;
            };
            Some((
                walk.without_loops(&corridor.graph)
                    .iter()
                    .map(|&arc| corridor.origins[arc])
                    .collect(),
                walk.cost(),
            ))
        });
        found.unwrap_or_else(|| (way.shortest.clone(), way.least_bulk))
    }

    fn pull(&self, arcs: Vec<ArcId>) -> Pull {
        Pull { weight: self.scale.weight(self.load_of(&arcs)).unwrap_or(0), arcs }
    }

    /// Cuts a path as late as bins of this size allow, if pieces may run through several arcs.
    pub fn cut_late(&self, path: &[ArcId], capacity: u64) -> Course {
        let mut pulls: Vec<(Vec<ArcId>, u64)> = Vec::new();
        for &arc in path {
            let load = self.load(arc);
            match pulls.last_mut() {
                Some((arcs, total))
                    if self.has_pulls()
                        && self
                            .scale
                            .weight(*total + load)
                            .is_some_and(|weight| weight <= capacity) =>
                {
                    arcs.push(arc);
                    *total += load;
                }
                _ => pulls.push((vec![arc], load)),
            }
        }
        pulls.into_iter().map(|(arcs, _)| self.pull(arcs)).collect()
    }

    /// The course of these pulls, without any loop that they make. A pull can only get lighter
    /// by that, and each keeps its position.
    pub fn course(&self, pulls: Vec<Vec<ArcId>>) -> Course {
        let graph = self.problem.network.graph();
        let head = |arc: ArcId| graph.ends(arc).map_or(0, |ends| ends.1);
        let mut kept: Vec<(ArcId, usize)> = Vec::new();
        let mut places = HashMap::from([(self.problem.source, 0)]);
        for (pull, arcs) in pulls.iter().enumerate() {
            for &arc in arcs {
                if let Some(&place) = places.get(&head(arc)) {
                    kept.drain(place..).for_each(|(arc, _)| _ = places.remove(&head(arc)));
                } else {
                    kept.push((arc, pull));
                    places.insert(head(arc), kept.len());
                }
            }
        }
        let mut simple = vec![Vec::new(); pulls.len()];
        kept.into_iter().for_each(|(arc, pull)| simple[pull].push(arc));
        simple.into_iter().map(|arcs| self.pull(arcs)).collect()
    }

    pub fn laid(&self, way: &Way, path: &[ArcId]) -> Laid {
        let network = self.problem.network;
        Laid {
            route: self.route,
            path: path.iter().filter_map(|&arc| network.step(arc)).collect(),
            shortest_length: self
                .problem
                .length_of(way.shortest.iter().map(|&arc| network.arc_index(arc))),
        }
    }
}
