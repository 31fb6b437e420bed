//! The master LP for any stock, any number of routes, and joints.

use std::collections::VecDeque;
use std::sync::Arc;

use ipbp_binpack::internal::{Budget, Question, Selection, Setting, StockLp};
use ipbp_graph::ArcId;

use super::joints::PathPool;
use super::master::Start;
use crate::pricing::corridor::sum;
use crate::pricing::corridors::Corridors;
use crate::pricing::duals::Duals;
use crate::pricing::larac::{larac, restricted_shortest_path};
use crate::pricing::loads::unpack;
use crate::pricing::pieces::{LoadBound, PieceTariff};
use crate::pricing::scale::ScaledJob;
use crate::pricing::stock::Mix;
use crate::run::round::Round;
use crate::run::state::WarmStart;

/// Routes are pooled into this many of the LP's families. A family's column has a way for each of its routes.
const MOST_FAMILIES: usize = 20;

/// The LP's simplex is too slow past these.
const MOST_KNOTS: usize = 600;
const MOST_CELLS: u64 = 4000;

/// In a corridor of up to this many arcs, the length limit is kept exactly and not relaxed.
const SMALL_CORRIDOR: usize = 2000;

/// A route hands this many of its latest paths on to the next LP.
const PATHS_HANDED_ON: usize = 8;

/// The same for the sizes in this many rounds of columns.
const SIZES_HANDED_ON: usize = 24;

/// Where each route's ways come from.
enum Pricer {
    /// Each arc is a piece, and a shortest path in the corridor is exact.
    Arcs {
        corridors: Arc<Corridors>,
        /// The most that a length limit may cost, in bins. It is zero unless the LP prices the limits.
        dearest_limit: f64,
        latest: Vec<Vec<Vec<ArcId>>>,
    },
    /// The LP is solved over the known paths, and labelling then checks its prices.
    Joints(PathPool),
    /// Places are so dense that a route is priced by its least load, cut anywhere.
    Anywhere,
}

pub(crate) struct MixedLp {
    lp: StockLp,
    pricer: Pricer,
    /// The mix that is being tested.
    aim: Option<Mix>,
    /// The prices behind the inner LP's best proof. With joints they are not checked yet.
    proposed: Option<Duals>,
    pub best: Option<Duals>,
    /// How many bins the proposed prices were found to overstate their bound by.
    overstated: f64,
    /// The LP over the known paths counts as solved within this many bins.
    tolerance: f64,
    /// The sizes in its latest columns.
    latest_sizes: VecDeque<u64>,
    pub is_done: bool,
    pub work: u64,
}

/// Adds a way to lay a route to its family's column.
fn add_way(
    job: &ScaledJob<'_>,
    column: &mut Selection,
    weights: impl Iterator<Item = u64>,
    least: u64,
) {
    let mut parts = 0u64;
    for (whole_bins, size) in weights.map(|weight| unpack(weight, job.capacity())) {
        column.pieces.extend((size > 0).then_some((size, 1)));
        column.pieces.extend((whole_bins > 0).then_some((job.capacity(), whole_bins)));
        parts += whole_bins + u64::from(size > 0);
    }
    column.joints += if job.stock.joint_cost > 0 { parts.saturating_sub(1) } else { 0 };
    column.least_price += u128::from(least);
}

fn sizes(columns: &[Selection]) -> impl Iterator<Item = u64> + '_ {
    columns.iter().flat_map(|column| &column.pieces).map(|&(size, _)| size)
}

impl Pricer {
    /// Each family's cheapest column. It notes each route's bound in `duals`.
    /// Without `penalties`, each route's own length limit is kept.
    fn columns(
        &mut self,
        round: &Round<'_>,
        duals: &mut Duals,
        penalties: &[f64],
        work: &mut u64,
    ) -> Option<Vec<Selection>> {
        let job = round.run.job;
        let mut columns = vec![Selection::default(); job.routes.len().min(MOST_FAMILIES)];
        match self {
            Self::Joints(_) | Self::Anywhere => {
                let (tariff, mut least) = (PieceTariff::new(job, duals), Vec::new());
                let mut bound = None;
                for (route, &load) in round.run.first.least_weights.iter().enumerate() {
                    (!(round.stop)()).then_some(())?;
                    let (loads, cost) = if let Self::Joints(pool) = self {
                        pool.cheapest(route, &tariff, work)
                    } else {
                        let bound = bound.get_or_insert_with(|| LoadBound::new(&tariff, work));
                        (bound.cover(load), bound.least(load))
                    };
                    least.push(cost.saturating_sub(duals.joint_price));
                    let weights = loads.into_iter().filter_map(|load| job.loads.weight_of(load));
                    add_way(job, &mut columns[route % MOST_FAMILIES], weights, least[route]);
                }
                duals.least = least;
            }
            Self::Arcs { corridors, dearest_limit, latest } => {
                for (route, corridor) in corridors.each.iter().enumerate() {
                    (!(round.stop)()).then_some(())?;
                    let column = &mut columns[route % MOST_FAMILIES];
                    let path = if let Some(penalty) =
                        penalties.get(route).filter(|_| corridor.limit.is_some())
                    {
                        duals.limit_prices[route] =
                            ((penalty * *dearest_limit) as u64).min(1 << 60);
                        let (path, cost) =
                            corridor.cheapest(&duals.costs(route, corridor), round.stop)?;
                        duals.least[route] = cost.saturating_sub(duals.limit_prices[route]);
                        column.excess = *dearest_limit * corridor.excess(&path);
                        path
                    } else {
                        let costs = duals.plain_costs(corridor);
                        let cheapest = if corridor.origins.len() <= SMALL_CORRIDOR {
                            let memory_limit = round.run.control.memory_limit / 64;
                            restricted_shortest_path(corridor, &costs, memory_limit, round.stop)
                        } else {
                            larac(corridor, &costs, round.stop)
                        }?;
                        (duals.least[route], duals.limit_prices[route]) =
                            (cheapest.least, cheapest.limit_price);
                        *work +=
                            if cheapest.limit_price > 0 { 8 * corridor.search_work() } else { 0 };
                        debug_assert!(
                            cheapest.least <= sum(&cheapest.path, &costs)
                                || !corridor.keeps_limit(&cheapest.path)
                        );
                        cheapest.path
                    };
                    *work += corridor.search_work();
                    add_way(
                        job,
                        column,
                        path.iter().map(|&arc| corridor.weights[arc]),
                        duals.least[route],
                    );
                    let (path, latest) = (corridor.in_network(&path), &mut latest[route]);
                    latest.retain(|known| *known != path);
                    latest.insert(0, path);
                    latest.truncate(PATHS_HANDED_ON);
                }
            }
        }
        Some(columns)
    }
}

impl MixedLp {
    pub fn new(round: &Round<'_>, start: &Start<'_>) -> Option<Self> {
        let (job, corridors) = (round.run.job, start.corridors);
        let (cells, knots) =
            (start.resolution.cells.min(MOST_CELLS), start.resolution.knots.min(MOST_KNOTS));
        let bins = round.duals.value(&job.stock).clamp(1.0, 1e6);
        let has_penalties = job.routes.len() <= MOST_FAMILIES
            && corridors
                .each
                .iter()
                .any(|own| own.limit.is_some() && own.origins.len() > SMALL_CORRIDOR);
        let (mut pricer, pool, cells) = if job.pieces_are_arcs {
            let dearest_limit = if has_penalties { 50.0 * bins } else { 0.0 };
            let latest = vec![Vec::new(); job.routes.len()];
            (
                Pricer::Arcs { corridors: Arc::clone(corridors), dearest_limit, latest },
                Some(start.pool),
                cells,
            )
        } else if job.has_dense_places {
            (Pricer::Anywhere, None, MOST_CELLS)
        } else {
            (Pricer::Joints(PathPool::new(round)), None, MOST_CELLS)
        };

        let mut work = 0;
        let mut columns = pricer.columns(round, &mut round.duals.clone(), &[], &mut work)?;
        if let Pricer::Arcs { dearest_limit, latest, .. } = &pricer
            && has_penalties
        {
            for ((column, corridor), paths) in columns.iter_mut().zip(&corridors.each).zip(latest) {
                let path = corridor.locate(&paths[0]).filter(|path| corridor.keeps_limit(path))?;
                column.excess = dearest_limit * corridor.excess(&path);
            }
        }
        // Prices do best with knots at the pieces' sizes, and at the room that those leave.
        let mut typical =
            Vec::from_iter(sizes(&columns).chain(start.warm_start.sizes.iter().copied()));
        let roomy = job.stock.best_value().map_or(job.capacity(), |bin| bin.capacity);
        typical.extend(Vec::from_iter(typical.iter().filter_map(|&size| roomy.checked_sub(size))));
        typical.sort_unstable();
        typical.dedup();
        let setting = Setting {
            types: &job.stock.types,
            families: columns.len(),
            has_penalties,
            joint_cost: job.stock.joint_cost,
            knots,
            typical: &typical,
        };
        let mut lp = StockLp::for_families(pool, cells, &setting);
        lp.add_selections(&columns);
        lp.start_with_bins(&start.warm_start.bins);
        lp.centre_on(&round.duals.prices);
        Some(Self {
            lp,
            pricer,
            aim: None,
            proposed: None,
            best: None,
            overstated: f64::INFINITY,
            tolerance: bins.max(10.0) / (knots * knots) as f64 / 5.0,
            latest_sizes: VecDeque::new(),
            is_done: false,
            work,
        })
    }

    pub fn aim_at(&mut self, mix: &Mix) {
        self.lp.aim_at(Some(&mix.counts()));
        (self.aim, self.proposed, self.best, self.is_done) = (Some(mix.clone()), None, None, false);
    }

    pub fn iterate(&mut self, round: &Round<'_>) {
        let job = round.run.job;
        let (mut budget, mut answers) = (Budget::new(u64::MAX, round.stop), Vec::new());
        let Self { lp, pricer, work, latest_sizes, .. } = self;
        lp.round(&mut budget, &mut |Question { prices, joint_price, penalties }| {
            let joint_price = if job.stock.joint_cost > 0 { joint_price } else { 0 };
            let mut duals = Duals::new(job, prices.clone(), Vec::new(), joint_price);
            let columns = pricer.columns(round, &mut duals, &penalties, work)?;
            answers.push(duals);
            latest_sizes.extend(sizes(&columns));
            let most = SIZES_HANDED_ON * sizes(&columns).count();
            latest_sizes.drain(..latest_sizes.len().saturating_sub(most));
            Some(columns)
        });
        self.work += budget.spent;
        if let (Some(proof), Some(duals)) =
            (&lp.best, answers.into_iter().rev().nth(lp.age_of_best()))
        {
            let worths = proof.inequality.worths[..job.stock.types.len()].to_vec();
            self.proposed = Some(Duals { worths, ..duals });
        }
        let is_solved = match &self.aim {
            // The beam search needs tight prices for a mix even where those cannot rule it out.
            Some(mix) if !job.pieces_are_arcs => {
                let slack = self.proposed.as_ref().map_or(0.0, |duals| duals.slack_in_bins(mix));
                lp.is_done || lp.gap() < (0.2 * slack.abs()).min(0.1)
            }
            Some(_) => lp.has_tested(),
            None => lp.is_done || lp.gap() < self.tolerance,
        };
        if !matches!(self.pricer, Pricer::Joints(_)) {
            (self.best, self.is_done, self.overstated) = (self.proposed.clone(), is_solved, 0.0);
        } else if is_solved {
            self.check_by_labelling(round);
        }
    }

    /// Prices the whole network. If that finds cheaper ways, the LP goes on with those.
    fn check_by_labelling(&mut self, round: &Round<'_>) {
        self.is_done = true;
        let (Pricer::Joints(pool), Some(proposed)) = (&mut self.pricer, self.proposed.take())
        else {
            return;
        };
        let known = pool.clone();
        let Some(exact) = pool.price_exactly(round, &proposed, &mut self.work) else { return };
        let is_new = |(old, new): (&Vec<_>, &Vec<_>)| !old.contains(&new[0]);
        let has_new_paths = known.paths.iter().zip(&pool.paths).any(is_new);
        let stock = &round.run.job.stock;
        self.overstated = proposed.value(stock) - exact.value(stock);
        let is_enough = match &self.aim {
            // A mix that holds the known paths in fractions cannot be ruled out by any prices.
            Some(mix) => exact.slack(mix).is_none() || proposed.slack(mix).is_some(),
            None => self.overstated < self.tolerance,
        };
        if self.aim.is_some()
            || self.best.as_ref().is_none_or(|best| exact.value(stock) > best.value(stock))
        {
            self.best = Some(exact);
        }
        if has_new_paths && !is_enough {
            self.lp.revise();
            self.is_done = false;
        }
    }

    pub fn gap(&self) -> f64 {
        if self.is_done { 0.0 } else { self.lp.gap() + self.overstated }
    }

    pub fn warm_start(&self) -> WarmStart {
        let paths = match &self.pricer {
            Pricer::Arcs { latest, .. } => latest.clone(),
            Pricer::Anywhere => vec![Vec::new()],
            Pricer::Joints(pool) => pool
                .paths
                .iter()
                .map(|paths| paths.iter().map(|path| path.arcs.clone()).collect())
                .collect(),
        };
        WarmStart { bins: self.lp.binding_bins(), paths, sizes: self.latest_sizes.clone().into() }
    }
}
