//! The state of one run: the best plan, the best bound, and the corridors between them.

use std::sync::Arc;
use std::time::Instant;

use ipbp_binpack::internal::NEVER;
use ipbp_graph::ArcId;

use super::first_plan::FirstPaths;
use super::layout::Layout;
use super::log::Log;
use crate::control::{Control, Halted, Progress};
use crate::model::outcome::Event;
use crate::pricing::corridor::{BYTES_PER_ARC, Corridor};
use crate::pricing::corridors::Corridors;
use crate::pricing::duals::Duals;
use crate::pricing::reach::Reach;
use crate::pricing::scale::ScaledJob;
use crate::pricing::stock::Cost;

/// The columns that one master LP hands on to the next.
#[derive(Clone, Default)]
pub(crate) struct WarmStart {
    /// The sizes in each bin.
    pub bins: Vec<Vec<u64>>,
    /// For each route, some paths through the network. It is empty before the first LP.
    pub paths: Vec<Vec<Vec<ArcId>>>,
    /// Sizes of pieces on those, at which the next LP should have knots.
    pub sizes: Vec<u64>,
}

impl WarmStart {
    /// Those of a route's paths that lie in its corridor, in the corridor's numbering.
    pub fn paths_in(&self, route: usize, corridor: &Corridor) -> Vec<Vec<ArcId>> {
        let paths = self.paths.get(route).into_iter().flatten();
        paths.filter_map(|path| corridor.locate(path)).collect()
    }
}

/// The part of the lower bound that the verifier can recheck.
pub(crate) struct Proof {
    pub bound: Cost,
    /// For the paper's problem, the steps of a `Certificate`. For any other job, one `Valuation`.
    pub steps: Vec<Duals>,
    /// Whether it takes all the steps at once to rule out the last paths.
    pub is_exact: bool,
}

pub(crate) struct Run<'a> {
    pub job: &'a ScaledJob<'a>,
    pub control: &'a Control<'a>,
    pub first: FirstPaths<'a>,
    pub best: Option<Layout>,
    /// A better plan costs less than this.
    pub upper: Cost,
    /// No plan costs less, as the proof or a search has shown.
    pub lower: Cost,
    pub proof: Proof,
    /// The prices that narrow the corridors. Each holds for what the earlier ones leave of them.
    pub steps: Vec<Duals>,
    /// All the prices so far whose inequalities can rule out mixes.
    pub cuts: Vec<Duals>,
    /// The search of the whole network that gave the best bound. Unless it is by weight, its prices
    /// are the first step.
    pub reach: Arc<Reach<'a>>,
    pub warm_start: Arc<WarmStart>,
    corridors: Option<Arc<Corridors>>,
    /// The upper bound, and the number of steps, when the corridors were last narrowed.
    narrowed_at: (Cost, usize),
    /// The work of the rounds so far.
    pub work: u64,
    pub log: Log,
    /// Whether it only serves the polish of another run, and so proves nothing.
    pub is_trial: bool,
    /// Called with the run whenever it has a better plan.
    pub on_plan: Option<&'a (dyn Fn(&Run<'_>) + Sync)>,
    /// A debug build stops at the first step that cuts this plan off. Only tests know one.
    pub known_optimum: Option<Layout>,
}

impl<'a> Run<'a> {
    /// Starts with a plan, if there is one, and the bound of the lightest paths' volume.
    pub fn new(
        job: &'a ScaledJob<'a>,
        control: &'a Control<'a>,
        first: &FirstPaths<'a>,
        best: Option<Layout>,
    ) -> Self {
        let volume = &first.lightest.duals;
        let bound = volume.bound(&job.stock);
        // A `Certificate` starts from the volume without being told.
        let steps = Vec::from_iter((!job.is_papers_problem()).then(|| volume.clone()));
        let mut run = Self {
            job,
            control,
            first: first.clone(),
            upper: best.as_ref().map_or(NEVER, |best| best.cost),
            best,
            lower: bound,
            cuts: steps.clone(),
            proof: Proof { bound, steps, is_exact: false },
            steps: Vec::new(),
            reach: Arc::clone(&first.lightest),
            warm_start: Arc::default(),
            corridors: None,
            narrowed_at: (0, 0),
            work: 0,
            log: Log::default(),
            is_trial: false,
            on_plan: None,
            known_optimum: None,
        };
        run.note("shortest path and volume bound");
        run
    }

    /// A run that asks whether any plan in `corridors` costs no more than this one's best, under the
    /// lower limits of `job`.
    pub fn to_match<'b>(
        &self,
        job: &'b ScaledJob<'b>,
        control: &'b Control<'b>,
        corridors: &Corridors,
    ) -> Run<'b>
    where
        'a: 'b,
    {
        let limited = corridors.each.iter().zip(&job.routes).map(|(corridor, route)| {
            Arc::new(Corridor { limit: route.limit, ..Corridor::clone(corridor) })
        });
        let trial = Run::new(job, control, &self.first, None);
        Run {
            upper: self.upper + 1,
            lower: self.upper,
            is_trial: true,
            // Prices from corridors for cheaper plans need not hold for this one's.
            cuts: if job.pieces_are_arcs { trial.cuts.clone() } else { self.cuts.clone() },
            reach: Arc::clone(&self.reach),
            warm_start: Arc::clone(&self.warm_start),
            corridors: Some(Arc::new(Corridors::new(job, limited))),
            ..trial
        }
    }

    pub fn is_proved(&self) -> bool {
        self.lower >= self.upper
    }

    /// The most that a better plan can cost.
    pub fn goal(&self) -> Cost {
        self.upper.saturating_sub(1)
    }

    /// The same where bins are equal, so that a cost is a number of them.
    pub fn most_bins(&self) -> u64 {
        self.goal().try_into().unwrap_or(u64::MAX)
    }

    /// A cost, counted in largest bins.
    pub fn in_bins(&self, cost: Cost) -> f64 {
        cost as f64 / self.job.stock.bin_cost()
    }

    /// The arcs of the best plan's paths, or of the shortest. Work is handed out by their number.
    pub fn path_arcs(&self) -> u64 {
        let paths = self.best.as_ref().map_or(&*self.first.shortest, |best| &best.cargo.paths);
        paths.iter().map(|path| path.len() as u64).sum()
    }

    /// A route's distinct paths that it can take: the last LP's, the first ones, and the best plan's.
    pub fn known_paths(&self, route: usize) -> Vec<&Vec<ArcId>> {
        let priced = self.warm_start.paths.get(route).into_iter().flatten();
        let first = [&self.first.light[route], &self.first.shortest[route]];
        let best = self.best.iter().map(|best| &best.cargo.paths[route]);
        let mut paths = Vec::new();
        for path in priced.chain(first).chain(best) {
            if !paths.contains(&path) && self.job.can_lay(route, path) {
                paths.push(path);
            }
        }
        paths
    }

    /// The most that each route's path can weigh in a plan of this cost.
    pub fn most_weights(&self, cost: Cost) -> Vec<u64> {
        let (job, lightest) = (self.job, &self.first.lightest.costs);
        let room = job.stock.most_room(cost, job.positions.len());
        let all: u128 = lightest.iter().map(|&weight| u128::from(weight)).sum();
        let most = |(route, &own)| {
            let left = room.saturating_sub(all - u128::from(own));
            job.weight_limit(route, left.try_into().unwrap_or(u64::MAX))
        };
        job.routes.iter().zip(lightest).map(most).collect()
    }

    pub fn progress(&self) -> Progress {
        if self.control.counts_bins {
            return Progress::new(self.upper as u64, self.lower as u64);
        }
        let shown =
            |cost| self.job.stock.exact_cost(cost).map_or(f64::INFINITY, |cost| cost.to_f64());
        Progress::of_costs(shown(self.upper), shown(self.lower))
    }

    fn note(&mut self, name: &'static str) {
        (self.control.progress)(self.progress());
        if !self.control.explains {
            return;
        }
        self.log.events.push(if self.control.counts_bins {
            Event::Stage { name, bins: self.upper as u64, lower_bound: self.lower as u64 }
        } else {
            let [cost, lower_bound] =
                [self.upper, self.lower].map(|cost| self.job.stock.exact_cost(cost));
            Event::JobStage { material: self.job.material, name, cost, lower_bound }
        });
    }

    /// Does one part of the work, and logs its time.
    pub fn timed<T>(&mut self, name: &'static str, part: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = part(self);
        self.log.add_time(name, start.elapsed());
        result
    }

    pub fn show_plan(&self) {
        self.on_plan.inspect(|on_plan| on_plan(self));
    }

    /// Takes a plan if it is better.
    pub fn offer(&mut self, layout: Option<Layout>, stage: &'static str) {
        let is_better = |layout: &Layout| layout.cost < self.upper && layout.keeps_limits(self.job);
        if let Some(layout) = layout.filter(is_better) {
            debug_assert!(layout.cost >= self.proof.bound, "{stage} beats the certificate");
            (self.upper, self.best) = (layout.cost, Some(layout));
            self.lower = self.lower.min(self.upper);
            self.note(stage);
            self.show_plan();
        }
    }

    /// Takes a plan that costs no more than the best, and is to be preferred to it.
    pub fn replace_plan(&mut self, layout: Option<Layout>) {
        if let Some(layout) = layout.filter(|layout| layout.cost <= self.upper) {
            (self.upper, self.best) = (layout.cost, Some(layout));
        }
    }

    /// Takes a bound that a search has proved for the plans that are better than the best.
    pub fn raise(&mut self, bound: Cost, stage: &'static str) {
        if bound.min(self.upper) > self.lower {
            self.lower = bound.min(self.upper);
            debug_assert!(
                self.optimum_to_find().is_none_or(|known| self.lower <= known.cost),
                "{stage}"
            );
            self.note(stage);
        }
    }

    /// Takes the bound of some prices. `hold_widely` says that they hold for every arc that the
    /// weights and the lengths allow. Otherwise they rest on the steps so far.
    pub fn take_prices(&mut self, duals: &Duals, hold_widely: bool, stage: &'static str) {
        let bound = duals.bound(&self.job.stock).min(self.upper);
        if self.job.is_papers_problem() {
            return self.certify(bound, Some(duals), stage);
        }
        if hold_widely && bound > self.proof.bound {
            self.proof = Proof { bound, steps: vec![duals.clone()], is_exact: false };
        }
        self.raise(bound, stage);
    }

    /// Takes a bound that the steps so far prove, together with `last`. Only the certificate of the
    /// paper's problem has room for steps.
    pub fn certify(&mut self, bound: Cost, last: Option<&Duals>, stage: &'static str) {
        if bound > self.proof.bound && self.job.is_papers_problem() {
            let steps = self.steps.iter().chain(last).cloned().collect();
            self.proof = Proof { bound, steps, is_exact: false };
        }
        self.raise(bound, stage);
    }

    /// Keeps prices for good, to narrow the corridors and to rule out mixes.
    pub fn add_step(&mut self, duals: &Duals) {
        if !self.steps.contains(duals) {
            self.steps.push(duals.clone());
            self.add_cut(duals);
        }
    }

    pub fn add_cut(&mut self, duals: &Duals) {
        self.assert_keeps_optimum(duals);
        if !self.job.is_papers_problem() {
            self.cuts.push(duals.clone());
        }
    }

    pub fn assert_keeps_optimum(&self, cut: &Duals) {
        debug_assert!(self.optimum_to_find().is_none_or(|known| cut.slack(&known.mix).is_some()));
    }

    /// The known optimum, while it is better than the best plan.
    pub fn optimum_to_find(&self) -> Option<&Layout> {
        self.known_optimum.as_ref().filter(|known| known.cost < self.upper)
    }

    /// The corridors that the best search of the network leaves for plans of up to this cost.
    pub fn corridors_within(&self, cost: Cost, control: &Control<'_>) -> Halted<Corridors> {
        let (job, reach) = (self.job, &self.reach);
        if !job.pieces_are_arcs {
            // Each labelling takes a corridor of its own, from the prices that it works with.
            return Ok(Corridors::default());
        }
        let budgets = if reach.is_by_weight {
            self.most_weights(cost)
        } else {
            let slack = reach.duals.slack_within(&job.stock, cost).unwrap_or(0);
            (0..job.routes.len()).map(|route| reach.duals.budget(route, slack)).collect()
        };
        let (mut each, mut free_memory) = (Vec::new(), control.memory_limit);
        for (route, budget) in budgets.into_iter().enumerate() {
            let corridor = reach.corridor(job, route, budget, free_memory, control)?;
            free_memory -= corridor.origins.len() * BYTES_PER_ARC;
            each.push(Arc::new(corridor));
        }
        Ok(Corridors::new(job, each))
    }

    /// Whether the master LP should work in [`Self::wide_corridors`], since the certificate has room
    /// for only one set of prices. After a focus, those corridors would be too large.
    pub fn needs_wide_prices(&self) -> bool {
        !self.job.is_papers_problem() && self.reach.is_by_weight && !self.is_trial
    }

    /// The corridors that the weights and the lengths alone leave for a better plan.
    pub fn wide_corridors(&self, control: &Control<'_>) -> Halted<Corridors> {
        let corridors = self.corridors_within(self.goal(), control)?;
        Ok(corridors.narrowed(control, length_limit)?.unwrap_or(corridors))
    }

    /// The corridors as they last were. They hold every better plan.
    pub fn last_corridors(&self) -> Option<Arc<Corridors>> {
        self.corridors.clone()
    }

    /// The corridor of the paper's one route.
    pub fn corridor(&mut self) -> Halted<Option<Arc<Corridor>>> {
        Ok(self.corridors()?.map(|corridors| Arc::clone(corridors.chain())))
    }

    /// The corridors for a better plan than the best. `None` once the best is proved optimal,
    /// which an empty corridor does.
    ///
    /// The invariant: each path of a plan that costs at most the goal lies in its route's corridor.
    /// Such a path keeps three kinds of budget, so an arc that is on no walk within one can go:
    /// - Its length is within the limit.
    /// - Its weight is within what the bins hold, less the other routes' lightest paths.
    /// - At a step's prices it costs no more than the bins are worth, less the other routes' least.
    ///
    /// A step's prices were checked only against the arcs that the corridors had when it was made.
    /// That is enough, since the goal only falls and the corridors only shrink. When the goal falls,
    /// every budget is tighter, and all are applied again. The verifier applies the same budgets
    /// until nothing changes, so what it has left at each step is a part of what was left here.
    pub fn corridors(&mut self) -> Halted<Option<Arc<Corridors>>> {
        const STAGE: &str = "no arc is left that could save a bin";
        if self.is_proved() {
            return Ok(None);
        }
        let (upper, applied) = self.narrowed_at;
        let (goal, is_stale) = (self.goal(), upper != self.upper);
        let mut corridors = match &self.corridors {
            Some(corridors) => Arc::clone(corridors),
            None => Arc::new(self.corridors_within(goal, self.control)?),
        };
        let control = self.control;
        type Limit<'a> = &'a dyn Fn(usize, &Corridor) -> Option<(Vec<u64>, u64)>;
        let mut narrow = |limit: Limit<'_>| {
            let narrower = corridors.narrowed(control, limit)?;
            narrower.into_iter().for_each(|narrower| corridors = Arc::new(narrower));
            Halted::Ok(())
        };
        if is_stale {
            let most = self.most_weights(goal);
            narrow(&|route, corridor| Some((corridor.weights.clone(), most[route])))?;
        }
        for step in &self.steps[if is_stale { 0 } else { applied }..] {
            let Some(slack) = step.slack_within(&self.job.stock, goal) else {
                self.certify(self.upper, None, STAGE);
                return Ok(None);
            };
            narrow(&|route, corridor| {
                Some((step.costs(route, corridor), step.budget(route, slack)))
            })?;
        }
        if is_stale || applied < self.steps.len() {
            narrow(&length_limit)?;
        }
        debug_assert!(self.optimum_to_find().is_none_or(|known| {
            let mut paths = corridors.each.iter().zip(&known.cargo.paths);
            paths.all(|(corridor, path)| corridor.locate(path).is_some())
        }));
        self.narrowed_at = (self.upper, self.steps.len());
        if corridors.is_blocked() {
            self.certify(self.upper, None, STAGE);
        }
        self.corridors = Some(corridors);
        Ok(self.corridors.clone().filter(|_| !self.is_proved()))
    }
}

fn length_limit(_route: usize, corridor: &Corridor) -> Option<(Vec<u64>, u64)> {
    corridor.separate_limit().map(|limit| (corridor.lengths.clone(), limit))
}
