//! The complete search: every choice of paths whose streets and cable are cheap enough goes to the engine.
//!
//! It goes depth first, route after route, under a threshold that rises from pass to pass. So the
//! cheapest choices come first, and each pass that it finishes is a bound.

use std::sync::Arc;

use ipbp_binpack::internal::Budget;
use ipbp_graph::{ArcId, Dijkstra, NodeId, Quantity};

use super::design::{Design, Paths};
use super::state::GroundRun;
use crate::model::problem::Error;

const STAGE: &str = "complete search";
/// The first pass covers this part of the gap, and each later one twice as much as the one before.
const FIRST_PART: u64 = 64;
/// The engine gets this part of a pass's work for one choice.
const CHOICES_PER_PASS: u64 = 16;

/// A node of a path in hand.
struct Frame {
    demand: usize,
    node: NodeId,
    /// The streets and the cable so far, and this route's length.
    cost: u64,
    length: u64,
    /// The arcs on from it that are still to be tried, last first.
    arcs: Vec<ArcId>,
}

/// What is still to come for a route, from each node: its marginal cost, and its length if that is limited.
struct Outlook<'a> {
    costs: ipbp_graph::ShortestPaths<'a>,
    lengths: Option<ipbp_graph::ShortestPaths<'a>>,
}

struct Pass<'a> {
    design: &'a Design<'a>,
    /// Choices that cost this much or more are left out.
    threshold: u64,
    /// The least cable of the routes from each one on.
    cable_from: Vec<u64>,
    usage: Vec<u32>,
    paths: Vec<Vec<ArcId>>,
    outlooks: Vec<Outlook<'a>>,
    frames: Vec<Frame>,
}

impl<'a> Pass<'a> {
    fn new(design: &'a Design<'a>, threshold: u64) -> Self {
        let mut cable_from = vec![0u64; design.demands.len() + 1];
        for (nth, demand) in design.demands.iter().enumerate().rev() {
            cable_from[nth] =
                cable_from[nth + 1].saturating_add(design.height(demand, demand.target));
        }
        Self {
            design,
            threshold,
            cable_from,
            usage: vec![0; design.ground.len()],
            paths: Vec::new(),
            outlooks: Vec::new(),
            frames: Vec::new(),
        }
    }

    fn marginal_cost(&self, demand: usize, arc: ArcId) -> Option<u64> {
        let (design, demand, street) =
            (self.design, &self.design.demands[demand], self.design.street(arc));
        let cable = design.cable(demand, arc).filter(|_| design.can_use(demand, arc))?;
        Some(cable + if self.usage[street] == 0 { design.fixed[street] } else { 0 })
    }

    fn start_route(&mut self, nth: usize, cost: u64, budget: &mut Budget<'_>) {
        let (demand, graph) = (self.design.demands[nth], self.design.graph);
        let (job, room) = (
            &self.design.jobs[demand.job],
            self.threshold.saturating_sub(cost.saturating_add(self.cable_from[nth + 1])),
        );
        let costs =
            Dijkstra::to(graph, demand.target).within(room).run(|arc| self.marginal_cost(nth, arc));
        let lengths = |limit| {
            Dijkstra::to(graph, demand.target).within(limit).run(|arc| Some(job.length(arc)))
        };
        let lengths = job.routes[demand.nth].limit.map(lengths);
        budget.spend(
            2000 + 150
                * (costs.settled().len() + lengths.as_ref().map_or(0, |own| own.settled().len()))
                    as u64,
        );
        self.outlooks.push(Outlook { costs, lengths });
        self.paths.push(Vec::new());
        self.open(Frame { demand: nth, node: demand.source, cost, length: 0, arcs: Vec::new() });
    }

    /// Lists the arcs on from a node that can still lead to a choice below the threshold.
    fn open(&mut self, mut frame: Frame) {
        let (demand, outlook) = (&self.design.demands[frame.demand], &self.outlooks[frame.demand]);
        let (job, path) = (&self.design.jobs[demand.job], &self.paths[frame.demand]);
        let least = |link: ipbp_graph::Link| {
            let parts = [
                self.marginal_cost(frame.demand, link.arc)?,
                outlook.costs.distance(link.node)?,
                self.cable_from[frame.demand + 1],
            ];
            let least = Some(parts.into_iter().fold(frame.cost, u64::saturating_add))
                .filter(|&least| least < self.threshold)?;
            if let Some((lengths, limit)) =
                outlook.lengths.as_ref().zip(job.routes[demand.nth].limit)
            {
                (frame
                    .length
                    .saturating_add(job.length(link.arc))
                    .saturating_add(lengths.distance(link.node)?)
                    <= limit)
                    .then_some(())?;
            }
            let is_new =
                link.node != demand.source && path.iter().all(|&arc| job.head(arc) != link.node);
            is_new.then_some((std::cmp::Reverse(least), link.arc))
        };
        let links = self.design.graph.outgoing(frame.node).filter(|_| frame.node != demand.target);
        let mut arcs = Vec::from_iter(links.filter_map(least));
        arcs.sort_unstable();
        frame.arcs = arcs.into_iter().map(|(_, arc)| arc).collect();
        self.frames.push(frame);
    }

    /// The next choice of paths. `None` at the end of the pass, or of the budget.
    fn next_choice(&mut self, budget: &mut Budget<'_>) -> Option<Paths> {
        while !budget.is_over() {
            let frame = self.frames.last_mut()?;
            let (nth, cost, length) = (frame.demand, frame.cost, frame.length);
            let Some(arc) = frame.arcs.pop() else {
                self.frames.pop();
                match self.paths[nth].pop() {
                    Some(arc) => self.usage[self.design.street(arc)] -= 1,
                    None => _ = (self.paths.pop(), self.outlooks.pop()),
                }
                continue;
            };
            let (demand, cost) = (self.design.demands[nth], cost + self.marginal_cost(nth, arc)?);
            let job = &self.design.jobs[demand.job];
            self.usage[self.design.street(arc)] += 1;
            self.paths[nth].push(arc);
            budget.spend(300 + 3 * self.paths[nth].len() as u64);
            self.open(Frame {
                demand: nth,
                node: job.head(arc),
                cost,
                length: length.saturating_add(job.length(arc)),
                arcs: Vec::new(),
            });
            if job.head(arc) != demand.target || !self.design.admits(&demand, &self.paths[nth]) {
                continue;
            } else if nth + 1 == self.design.demands.len() {
                return Some(self.paths.iter().cloned().map(Arc::new).collect());
            }
            self.start_route(nth + 1, cost, budget);
        }
        None
    }
}

#[derive(Default)]
pub(super) struct CompleteSearch {
    /// How many passes it has finished.
    passes: u32,
}

impl CompleteSearch {
    /// Goes on for this much work. Returns whether it has shown that the job has no plan.
    pub fn run(
        &mut self,
        run: &mut GroundRun<'_>,
        design: &Design<'_>,
        work: u64,
    ) -> Result<bool, Error> {
        let control = run.control;
        let stop = || control.should_stop();
        let mut budget = Budget::new(work, &stop);
        while !run.is_proved() {
            // The least value of a choice that cannot beat the best plan.
            let hopeless = |run: &GroundRun<'_>| {
                let step = run.exact.cost_step();
                let goal = run.upper().map(|upper| {
                    step.and_then(|step| upper.checked_sub(&step)).unwrap_or_else(|| upper.clone())
                });
                goal.and_then(|goal| (&goal * &design.proof.cost_scale).floor())
                    .map_or(u64::MAX, |goal| goal.saturating_add(design.refund).saturating_add(1))
            };
            let (lowest, highest) =
                (design.scaled(&run.lower).saturating_add(design.refund), hopeless(run));
            let part = (highest.saturating_sub(lowest) / FIRST_PART + 1)
                .saturating_mul(1 << self.passes.min(8));
            let threshold = lowest.saturating_add(part).min(highest);
            let (mut pass, mut unsettled) = (Pass::new(design, threshold), None::<Quantity>);
            pass.start_route(0, 0, &mut budget);
            while let Some(paths) = pass.next_choice(&mut budget) {
                let mut bound = run.try_streets(design, &paths, 0, STAGE, &mut budget)?;
                if bound.as_ref().is_some_and(|bound| run.is_open(bound)) {
                    bound = run.try_streets(
                        design,
                        &paths,
                        work / CHOICES_PER_PASS,
                        STAGE,
                        &mut budget,
                    )?;
                }
                unsettled = unsettled.into_iter().chain(bound).min();
                pass.threshold = pass.threshold.min(hopeless(run));
            }
            if !pass.frames.is_empty() {
                break;
            }
            self.passes += 1;
            let is_last = threshold >= hopeless(run);
            let beyond = if is_last { run.upper().cloned() } else { Some(design.bound(threshold)) };
            let Some(bound) = unsettled.into_iter().chain(beyond).min() else { return Ok(true) };
            run.raise(bound, STAGE);
            if is_last {
                break;
            }
        }
        Ok(false)
    }
}
