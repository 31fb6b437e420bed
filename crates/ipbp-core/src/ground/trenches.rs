//! Good streets for the routes, by simulated annealing with ruin and recreate.
//!
//! A *key path* is a stretch of trench between two forks or ends of routes. A move takes out a few that
//! lie near each other, and lays their routes again one by one, each at its marginal cost. So it
//! includes the exchange of a key path and of a key vertex.

use std::sync::Arc;

use fastrand::Rng;
use ipbp_binpack::internal::Budget;
use ipbp_graph::{ArcId, Dijkstra, Link, NodeId};

use super::design::{Demand, Design, Paths};

/// A move takes out up to this many key paths, from among this many nodes.
const MOST_KEY_PATHS: usize = 8;
const NEIGHBOURHOOD: usize = 400;
/// The share of the moves in which the routes must pay again for all that is theirs alone.
const FRESH_STARTS: f64 = 0.15;
/// The temperature at the start of a run, as a share of what a route costs on average.
const TEMPERATURE: f64 = 0.05;
/// A move on a trench with more routes than this takes longer, and is made that much less often.
const USUAL_ROUTES: u32 = 10;
/// A path that breaks a limit is sought again this often, each time with thrice the price on what it has too much of.
const RETRIES: i32 = 7;
/// The first design pays this many times as much for a street that the dual ascent has not used up.
const UNSATURATED: f32 = 4.0;

/// A set of demands.
type Riders = Vec<u64>;

pub(super) struct Trenches {
    pub paths: Paths,
    /// Of the streets and the cable.
    pub cost: u64,
    /// The cable counts this many times. More leads to shorter routes.
    pub cable_weight: u64,
    /// For each street, how many paths take it, and which. Those are `words` to a street.
    usage: Vec<u32>,
    riders: Riders,
    words: usize,
    /// What each unused street's fixed cost is multiplied by, in the move in hand.
    factors: Vec<f32>,
    is_end: Vec<bool>,
    rng: Rng,
    work: u64,
}

impl Trenches {
    pub fn bytes(design: &Design<'_>) -> usize {
        8 * design.ground.len() * (1 + design.demands.len().div_ceil(64))
    }

    /// Each of `paths` must be one that its demand admits.
    pub fn new(design: &Design<'_>, paths: &Paths, rng: Rng) -> Self {
        let (streets, words) = (design.ground.len(), design.demands.len().div_ceil(64));
        let mut is_end = vec![false; design.graph.node_count()];
        design
            .demands
            .iter()
            .for_each(|demand| (is_end[demand.source], is_end[demand.target]) = (true, true));
        let mut trenches = Self {
            paths: vec![Arc::default(); paths.len()],
            cost: 0,
            cable_weight: 1,
            usage: vec![0; streets],
            riders: vec![0; streets * words],
            words,
            factors: vec![1.0; streets],
            is_end,
            rng,
            work: 0,
        };
        trenches.set_paths(design, paths);
        trenches
    }

    /// Gives a demand a path, and returns the one that it had.
    fn set_path(
        &mut self,
        design: &Design<'_>,
        nth: usize,
        path: Arc<Vec<ArcId>>,
    ) -> Arc<Vec<ArcId>> {
        let old = std::mem::replace(&mut self.paths[nth], Arc::clone(&path));
        let cable = |arc: ArcId| {
            design.cable(&design.demands[nth], arc).unwrap_or(0).wrapping_mul(self.cable_weight)
        };
        // The cost is right again by the end, so it may wrap on the way.
        for (path, is_new) in [(&old, false), (&path, true)] {
            for &arc in path.iter() {
                let street = design.street(arc);
                self.riders[street * self.words + nth / 64] ^= 1 << (nth % 64);
                self.usage[street] =
                    if is_new { self.usage[street] + 1 } else { self.usage[street] - 1 };
                let change = cable(arc).wrapping_add(if self.usage[street] == u32::from(is_new) {
                    design.fixed[street]
                } else {
                    0
                });
                self.cost = if is_new {
                    self.cost.wrapping_add(change)
                } else {
                    self.cost.wrapping_sub(change)
                };
            }
        }
        self.work += 8 * (old.len() + path.len()) as u64;
        old
    }

    /// Takes these paths, and counts the cost anew, since the design's costs may have changed.
    pub fn set_paths(&mut self, design: &Design<'_>, paths: &Paths) {
        (0..paths.len()).for_each(|nth| _ = self.set_path(design, nth, Arc::default()));
        self.cost = 0;
        paths
            .iter()
            .enumerate()
            .for_each(|(nth, path)| _ = self.set_path(design, nth, Arc::clone(path)));
    }

    fn riders_of(&self, street: usize) -> &[u64] {
        &self.riders[street * self.words..][..self.words]
    }

    /// A demand's cheapest path, if it had to pay `cables` times for its cable and `extra` for each arc.
    /// It may end on the path of one of `hosts`, which have its source, and follow that from there.
    fn link(
        &mut self,
        design: &Design<'_>,
        demand: &Demand,
        cables: u64,
        hosts: &Riders,
        extra: impl Fn(ArcId) -> u64,
    ) -> Option<Vec<ArcId>> {
        let cost = |arc: ArcId| {
            let (street, detour) = (
                design.street(arc),
                design.detour(demand, arc).filter(|_| design.can_use(demand, arc))?,
            );
            let fixed = if self.usage[street] > 0 {
                0
            } else {
                (design.fixed[street] as f32 * self.factors[street]) as u64
            };
            Some(
                detour
                    .saturating_mul(cables * self.cable_weight)
                    .saturating_add(fixed + 1)
                    .saturating_add(extra(arc)),
            )
        };
        let host_at = |node: NodeId| {
            let streets = design.graph.incoming(node).map(|link| design.street(link.arc));
            streets.filter(|&street| self.usage[street] > 0).find_map(|street| {
                let common = self.riders_of(street).iter().zip(hosts).map(|(own, host)| own & host);
                common
                    .enumerate()
                    .find(|&(_, bits)| bits != 0)
                    .map(|(word, bits)| 64 * word + bits.trailing_zeros() as usize)
            })
        };
        let is_last =
            |node: NodeId| node == demand.source || (!hosts.is_empty() && host_at(node).is_some());
        let search =
            Dijkstra::to(design.graph, demand.target).run_until(cost, is_last, || false)?;
        let last = search.settled().last().filter(|&node| is_last(node))?;
        let host = host_at(last)
            .filter(|_| last != demand.source)
            .map_or(&[][..], |host| &self.paths[host]);
        let shared = host
            .iter()
            .position(|&arc| design.reference.head(arc) == last)
            .map_or(0, |step| step + 1);
        let path = [&host[..shared], &search.path(last)?].concat();
        self.work += 2000 + 130 * search.settled().len() as u64;
        Some(path)
    }

    /// A cheap path that the demand admits, by Lagrangian relaxation of the limit that its cheapest breaks.
    fn admitted_path(
        &mut self,
        design: &Design<'_>,
        demand: &Demand,
        cables: u64,
        hosts: &Riders,
    ) -> Option<Vec<ArcId>> {
        let (mut path, job) =
            (self.link(design, demand, cables, hosts, |_| 0)?, &design.jobs[demand.job]);
        let typical = (self.cost / self.paths.len() as u64).max(1 << 20) as f64;
        for retry in 0..RETRIES {
            if design.admits(demand, &path) {
                return Some(path);
            }
            let is_too_long = !job.keeps_limit(&job.routes[demand.nth], &path);
            let amount =
                |arc: ArcId| if is_too_long { job.length(arc) } else { job.load(arc) } as f64;
            let price = typical * 3f64.powi(retry - 2)
                / path.iter().map(|&arc| amount(arc)).sum::<f64>().max(1.0);
            path = self
                .link(design, demand, cables, &Riders::new(), |arc| (price * amount(arc)) as u64)?;
        }
        Some(path).filter(|path| design.admits(demand, path))
    }

    /// Lays the demands that have no path, in order. Each comes with its old path, and the cables that it speaks for.
    fn lay(
        &mut self,
        design: &Design<'_>,
        pending: &[(usize, Arc<Vec<ArcId>>, u64)],
        budget: &Budget<'_>,
    ) {
        let mut is_host = vec![design.has_free_cable(); self.paths.len()];
        for (nth, old, cables) in pending {
            let (demand, mut hosts) = (&design.demands[*nth], vec![0; self.words]);
            let kin = design
                .demands
                .iter()
                .enumerate()
                .filter(|&(other, own)| is_host[other] && own.start == demand.start);
            kin.for_each(|(other, _)| hosts[other / 64] |= 1 << (other % 64));
            self.work += 2 * self.paths.len() as u64;
            let path = (!(budget.stop)())
                .then(|| self.admitted_path(design, demand, *cables, &hosts))
                .flatten();
            self.set_path(design, *nth, path.map_or_else(|| Arc::clone(old), Arc::new));
            // With cable to pay for, only a path that has just been laid from the same trench is a good host.
            is_host[*nth] |= *cables > 1;
        }
    }

    /// Lays every route anew, mostly in the streets that have no slack. It keeps the old paths if they are cheaper.
    pub fn restart(&mut self, design: &Design<'_>, slack: &[u64], budget: &mut Budget<'_>) {
        let (before, cost, start) = (self.paths.clone(), self.cost, self.work);
        self.factors
            .iter_mut()
            .zip(slack)
            .for_each(|(factor, &slack)| *factor = if slack > 0 { UNSATURATED } else { 1.0 });
        let mut pending = Vec::from_iter(
            (0..before.len()).map(|nth| (nth, self.set_path(design, nth, Arc::default()), 1)),
        );
        self.rng.shuffle(&mut pending);
        self.lay(design, &pending, budget);
        self.factors.fill(1.0);
        if self.cost > cost {
            self.set_paths(design, &before);
        }
        budget.spend(self.work - start);
    }

    /// The used streets at a node, each once.
    fn trenches_at(&self, design: &Design<'_>, node: NodeId) -> Vec<(usize, NodeId)> {
        let links = design.graph.outgoing(node).chain(design.graph.incoming(node));
        let own = |Link { arc, node }| {
            Some((design.street(arc), node)).filter(|&(street, _)| self.usage[street] > 0)
        };
        let mut trenches = Vec::from_iter(links.filter_map(own));
        trenches.sort_unstable();
        trenches.dedup();
        trenches
    }

    /// The streets of the key path that has this one, which lies between these nodes.
    fn key_path(&self, design: &Design<'_>, street: usize, ends: [NodeId; 2]) -> Vec<usize> {
        let mut streets = vec![street];
        for mut node in ends {
            let mut last = street;
            while let (false, &[a, b]) = (self.is_end[node], &self.trenches_at(design, node)[..]) {
                (last, node) = if a.0 == last { b } else { a };
                streets.push(last);
            }
        }
        streets
    }

    /// Some key paths near a random spot of the trenches.
    fn draw_key_paths(&mut self, design: &Design<'_>) -> Vec<Vec<usize>> {
        let arc = loop {
            let path = &self.paths[self.rng.usize(..self.paths.len())];
            let arc = path[self.rng.usize(..path.len())];
            // A street is drawn as often as it has routes.
            if self.rng.u32(..self.usage[design.street(arc)]) == 0 {
                break arc;
            }
        };
        let (tail, head) = design.graph.ends(arc).expect("it is an arc of a path");
        let mut key_paths = vec![self.key_path(design, design.street(arc), [tail, head])];
        let wanted = 1 + self.rng.usize(..MOST_KEY_PATHS).min(self.rng.usize(..MOST_KEY_PATHS));
        let mut seen = 0;
        let is_last = |node: NodeId| {
            for (street, other) in self.trenches_at(design, node) {
                if key_paths.len() < wanted && !key_paths.iter().any(|own| own.contains(&street)) {
                    key_paths.push(self.key_path(design, street, [node, other]));
                }
            }
            seen += 1;
            key_paths.len() == wanted || seen == NEIGHBOURHOOD
        };
        Dijkstra::to(design.graph, head).run_until(
            |arc| Some(design.fixed[design.street(arc)]),
            is_last,
            || false,
        );
        self.work +=
            3000 + 200 * seen as u64 + 60 * key_paths.iter().map(Vec::len).sum::<usize>() as u64;
        key_paths
    }

    fn make_move(&mut self, design: &Design<'_>, temperature: f64, budget: &Budget<'_>) {
        let (before, key_paths) = (self.cost, self.draw_key_paths(design));
        let busiest = key_paths.iter().map(|streets| self.usage[streets[0]]).fold(1, u32::max);
        if self.rng.u32(..busiest) >= USUAL_ROUTES {
            return;
        }
        // Each demand that is cut off, with the last key path that it loses. That is the one with the fewest routes.
        let mut cut_off = Vec::new();
        for nth in 0..self.paths.len() {
            let streets = key_paths.iter().map(|streets| streets[0]);
            let lost =
                streets.filter(|&street| self.riders_of(street)[nth / 64] >> (nth % 64) & 1 == 1);
            cut_off.extend(
                lost.map(|street| (self.usage[street], street)).min().map(|lost| (nth, lost)),
            );
        }
        self.rng.shuffle(&mut cut_off);
        if self.rng.bool() {
            cut_off.sort_by_key(|&(_, (routes, _))| std::cmp::Reverse(routes));
        }
        let (mut pending, mut spoken_for) = (Vec::new(), Vec::new());
        for (nth, (routes, street)) in cut_off {
            let is_first = !spoken_for.contains(&street);
            spoken_for.extend(is_first.then_some(street));
            pending.push((
                nth,
                self.set_path(design, nth, Arc::default()),
                if is_first { routes.into() } else { 1 },
            ));
        }
        // The rest of their trenches count as dug, and the first key path may be made dear, to force a change.
        let old_streets =
            || pending.iter().flat_map(|(_, path, _)| path.iter()).map(|&arc| design.street(arc));
        let kept = if self.rng.f64() < FRESH_STARTS { self.rng.f32() } else { 0.0 };
        old_streets().for_each(|street| self.factors[street] = kept);
        for (nth, streets) in key_paths.iter().enumerate() {
            let factor = 1.0 + self.rng.f32() * self.rng.f32() * if nth == 0 { 2.0 } else { 0.3 };
            streets.iter().for_each(|&street| self.factors[street] = factor);
        }
        self.lay(design, &pending, budget);
        old_streets().for_each(|street| self.factors[street] = 1.0);
        if self.cost as f64 - before as f64 > -temperature * (1.0 - self.rng.f64()).ln() {
            pending.into_iter().for_each(|(nth, old, _)| _ = self.set_path(design, nth, old));
        }
    }

    /// Cools once, over this much work, and ends at the best design that it has seen.
    pub fn anneal(&mut self, design: &Design<'_>, work: u64, budget: &mut Budget<'_>) {
        let (start, mut best) = (self.work, (self.cost, self.paths.clone()));
        let hottest = TEMPERATURE * self.cost as f64 / self.paths.len() as f64;
        while self.work - start < work && !(budget.stop)() {
            let left = (1.0 - 1.2 * (self.work - start) as f64 / work as f64).max(0.0);
            self.make_move(design, hottest * left * left, budget);
            if self.cost < best.0 {
                best = (self.cost, self.paths.clone());
            }
        }
        self.set_paths(design, &best.1);
        budget.spend(self.work - start);
    }
}
