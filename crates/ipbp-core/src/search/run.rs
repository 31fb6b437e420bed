//! The state of one run: the best plan, the best bound, and the corridor between them.

use std::sync::Arc;

use crate::model::outcome::Event;
use crate::model::plan::{Certificate, Plan, PriceStep};
use crate::model::problem::Error;
use crate::search::control::{Control, Halted, Progress};
use crate::search::corridor::Corridor;
use crate::search::first_plan::FirstPlan;
use crate::search::measure::Measure;
use crate::search::packed_path::PackedPath;
use crate::search::reach::Reach;
use crate::search::warm_start::WarmStart;
use crate::verify;

pub(crate) struct Run<'a> {
    pub measure: &'a Measure<'a>,
    pub control: &'a Control<'a>,
    pub best: PackedPath,
    /// Proved, by the certificate or by a search.
    pub lower: u64,
    pub certificate: Certificate,
    pub events: Vec<Event>,
    /// The prices that narrow the corridor. Each holds for what the earlier ones leave of it.
    pub steps: Vec<PriceStep>,
    /// The search of the whole network that gave the best bound. Unless it is by weight, its prices
    /// are the first step.
    pub reach: Arc<Reach<'a>>,
    pub warm_start: Arc<WarmStart>,
    corridor: Option<Arc<Corridor>>,
    /// The best plan's bins, and the number of steps, when the corridor was last narrowed.
    narrowed_at: (u64, usize),
    /// The work of the exact solver's rounds so far.
    pub work: u64,
}

impl<'a> Run<'a> {
    pub fn new(measure: &'a Measure<'a>, control: &'a Control<'a>, first: &FirstPlan<'a>) -> Self {
        let volume_bound = first.reach.priced.bins();
        let certificate = Certificate::new(
            volume_bound,
            measure.weights.scale.clone(),
            measure.length_scale.clone(),
            Vec::new(),
        );
        let best = first.shortest.clone();
        let mut run = Self {
            measure,
            control,
            best,
            lower: volume_bound,
            certificate,
            events: Vec::new(),
            steps: Vec::new(),
            reach: Arc::clone(&first.reach),
            warm_start: Arc::default(),
            corridor: None,
            narrowed_at: (0, 0),
            work: 0,
        };
        run.note("shortest path and volume bound");
        run.show_plan();
        run
    }

    /// A run that asks whether any path of `corridor` fits as many bins as this one's best plan,
    /// under the limit of `measure`. Its best plan has one bin too many until it finds one.
    pub fn to_match<'b>(
        &self,
        measure: &'b Measure<'b>,
        control: &'b Control<'b>,
        corridor: &Corridor,
    ) -> Run<'b>
    where
        'a: 'b,
    {
        let bins = self.best.bin_count;
        let shortest = PackedPath { bin_count: bins + 1, ..self.best.clone() };
        let first = FirstPlan { shortest, lightest: None, reach: Arc::clone(&self.reach) };
        Run {
            lower: bins,
            warm_start: Arc::clone(&self.warm_start),
            corridor: Some(Arc::new(Corridor { limit: measure.limit, ..corridor.clone() })),
            ..Run::new(measure, control, &first)
        }
    }

    pub fn is_proved(&self) -> bool {
        self.lower >= self.best.bin_count
    }

    /// The most bins that a better plan can have.
    pub fn goal(&self) -> u64 {
        self.best.bin_count.saturating_sub(1)
    }

    /// The most that a better plan's path can weigh.
    pub fn most_weight(&self) -> u64 {
        self.measure.most_weight(self.goal())
    }

    pub fn progress(&self) -> Progress {
        Progress::new(self.best.bin_count, self.lower)
    }

    fn note(&mut self, name: &'static str) {
        (self.control.progress)(self.progress());
        self.explain(|run| Event::Stage { name, bins: run.best.bin_count, lower_bound: run.lower });
    }

    /// The best plan, and whether it holds for the exact numbers.
    pub fn plan(&self) -> Result<(Plan, bool), Error> {
        let problem = self.measure.problem;
        let path = self.best.arcs.iter().filter_map(|&arc| problem.network.step(arc)).collect();
        let plan =
            Plan::new(path, self.best.pieces(problem)?, self.lower, self.certificate.clone());
        let holds = self.measure.is_exact
            || (plan.bin_count() == self.best.bin_count
                && verify::validity(problem, &plan).is_ok());
        Ok((plan, holds))
    }

    pub fn show_plan(&self) {
        if let Some(on_plan) = self.control.on_plan
            && let Ok((plan, true)) = self.plan()
        {
            on_plan(&plan);
        }
    }

    fn explain(&mut self, event: impl FnOnce(&Self) -> Event) {
        if self.control.explains {
            self.events.push(event(self));
        }
    }

    /// Takes a plan if it is better.
    pub fn offer(&mut self, route: PackedPath, stage: &'static str) {
        if route.bin_count < self.best.bin_count {
            self.best = route;
            self.note(stage);
            self.show_plan();
        }
    }

    /// Takes a bound that a search has proved for the plans that are better than the best.
    pub fn raise(&mut self, bound: u64, stage: &'static str) {
        if bound.min(self.best.bin_count) > self.lower {
            self.lower = bound.min(self.best.bin_count);
            self.note(stage);
        }
    }

    /// Takes a bound that the steps so far prove, together with `last`.
    pub fn certify(&mut self, bound: u64, last: Option<&PriceStep>, stage: &'static str) {
        let bound = bound.min(self.best.bin_count);
        if bound > self.certificate.bound {
            self.certificate.bound = bound;
            self.certificate.steps = self.steps.iter().chain(last).cloned().collect();
            self.raise(bound, stage);
        }
    }

    /// The corridor as it last was. It holds every path that could save a bin.
    pub fn last_corridor(&self) -> Option<Arc<Corridor>> {
        self.corridor.clone()
    }

    /// The corridor for a better plan than the best. `None` once the best is proved optimal,
    /// which an empty corridor does.
    ///
    /// The invariant: the path of every plan with at most `goal` bins lies in the corridor.
    /// Such a path keeps three kinds of budget, so an arc that is on no walk within one can go:
    /// - Its length is within the limit.
    /// - Its weight is within `goal` bins.
    /// - At a step's prices no bin costs more than the bin price, and the path's shares of the
    ///   limit add up to no more than the limit's price. So it costs at most `step.budget(goal)`.
    ///
    /// A step's prices were checked only against the arcs that the corridor had when it was made.
    /// That is enough, since `goal` only falls and the corridor only shrinks. When `goal` falls,
    /// every budget is tighter, and all are applied again. The verifier applies the same budgets
    /// until nothing changes, so what it has left at each step is a part of what was left here.
    pub fn corridor(&mut self) -> Halted<Option<Arc<Corridor>>> {
        if self.is_proved() {
            return Ok(None);
        }
        let (bins, applied) = self.narrowed_at;
        let is_stale = bins != self.best.bin_count;
        let mut corridor = match &self.corridor {
            Some(corridor) => Arc::clone(corridor),
            None => Arc::new(self.reach.corridor(self.goal(), self.control)?),
        };
        let mut narrow = |costs: &dyn Fn(&Corridor) -> Vec<u64>, budget: u64| {
            corridor.narrowed(&costs(&corridor), budget, self.control).map(|narrower| {
                if let Some(narrower) = narrower {
                    corridor = Arc::new(narrower);
                }
            })
        };
        if is_stale {
            narrow(&|corridor| corridor.weights.clone(), self.most_weight())?;
        }
        for step in &self.steps[if is_stale { 0 } else { applied }..] {
            narrow(&|corridor| corridor.costs(step), step.budget(self.goal()))?;
        }
        if let Some(limit) = self
            .measure
            .limit
            .filter(|_| !self.measure.weight_is_length && (is_stale || applied < self.steps.len()))
        {
            narrow(&|corridor| corridor.lengths.clone(), limit)?;
        }
        self.narrowed_at = (self.best.bin_count, self.steps.len());
        if corridor.is_empty() {
            self.certify(self.best.bin_count, None, "no arc is left that could save a bin");
        }
        self.corridor = Some(corridor);
        Ok(self.corridor.clone().filter(|_| !self.is_proved()))
    }
}
