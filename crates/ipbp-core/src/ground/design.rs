//! A job as fixed-charge network design, in integers.
//!
//! A street has a *fixed* cost, which is paid once. A route pays for each of its arcs too, at a rate
//! at which no bin is worth more than it costs. That is its *cable*. Limits on lengths are left out.
//! No plan costs less than its streets and its cable, less the *refund*.

use std::collections::BTreeMap;
use std::sync::Arc;

use ipbp_graph::{ArcId, Digraph, Dijkstra, NodeId, Quantity, Rounding};

use crate::control::{Control, Halted};
use crate::engine::report::valuation;
use crate::model::ground::{GroundProof, LARGEST_AMOUNT};
use crate::model::job::{JobProblem, Joints};
use crate::model::outcome::StopReason;
use crate::model::problem::may_take;
use crate::pricing::duals::{Duals, Tariff};
use crate::pricing::scale::ScaledJob;

/// A plan costs about ten to this power on the scale.
const COST_DIGITS: f64 = 11.5;
const UNUSABLE: u64 = u64::MAX;

/// A path for each demand.
pub(super) type Paths = Vec<Arc<Vec<ArcId>>>;

/// A route whose ends differ.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    /// The positions of its material, of itself among that one's routes, and of itself in the job.
    pub job: usize,
    pub nth: usize,
    pub position: usize,
    pub source: NodeId,
    pub target: NodeId,
    /// It numbers the sources, and `start` the pairs of a source and a material.
    pub group: usize,
    pub start: usize,
}

#[derive(Clone)]
pub(super) struct Design<'a> {
    pub exact: &'a JobProblem<'a>,
    pub jobs: &'a [ScaledJob<'a>],
    /// The material with the largest bin. All are weighed on its scale, and may use its arcs.
    pub reference: &'a ScaledJob<'a>,
    pub graph: &'a Digraph,
    pub demands: Vec<Demand>,
    streets: Vec<u32>,
    /// For each material and each arc of the graph.
    can_use: Vec<Vec<bool>>,
    is_free: Vec<bool>,
    /// By street: its ground alone, and with the price of a shared load.
    pub ground: Vec<u64>,
    pub fixed: Vec<u64>,
    /// For each material and each arc of the graph.
    cable: Vec<Vec<u64>>,
    /// For each start, the cable up to each node, capped at that of its farthest target. It is empty where cable is free.
    heights: Vec<Vec<u64>>,
    pub refund: u64,
    /// It has the scales and the rates, and no potentials.
    pub proof: GroundProof,
}

fn demands(jobs: &[ScaledJob<'_>]) -> Vec<Demand> {
    let (mut demands, mut groups, mut starts) = (Vec::new(), BTreeMap::new(), BTreeMap::new());
    for (job, own) in jobs.iter().enumerate() {
        for (nth, route) in own.routes.iter().enumerate() {
            let counts = (groups.len(), starts.len());
            let group = *groups.entry(route.source).or_insert(counts.0);
            let start = *starts.entry((route.source, job)).or_insert(counts.1);
            demands.push(Demand {
                job,
                nth,
                position: route.position,
                source: route.source,
                target: route.target,
                group,
                start,
            });
        }
    }
    demands
}

impl<'a> Design<'a> {
    /// Nothing has a cost until [`Self::set_scale`] and [`Self::set_rates`] have been called.
    pub fn new(exact: &'a JobProblem<'a>, jobs: &'a [ScaledJob<'a>]) -> Self {
        let reference = jobs.iter().max_by_key(|job| exact.rules_for(job.material).capacity);
        let reference = reference.expect("the job has routes");
        let (network, arcs) = (reference.network, 0..reference.network.graph().arc_count());
        let signs = exact.arc_costs.map(|costs| costs.gauge(&1.into(), &0.into(), Rounding::Up));
        let of_indices =
            Vec::from_iter((0..network.arc_count()).map(|index| exact.street_of(index) as u32));
        Self {
            exact,
            jobs,
            reference,
            graph: network.graph(),
            demands: demands(jobs),
            streets: arcs.clone().map(|arc| of_indices[network.arc_index(arc)]).collect(),
            can_use: jobs
                .iter()
                .map(|job| arcs.clone().map(|arc| job.own_weight(arc).is_some()).collect())
                .collect(),
            is_free: (0..network.arc_count())
                .map(|index| signs.as_ref().is_none_or(|signs| signs.get(index) == 0))
                .collect(),
            ground: vec![0; network.arc_count()],
            fixed: Vec::new(),
            cable: Vec::new(),
            heights: Vec::new(),
            refund: 0,
            proof: GroundProof {
                load_scale: reference.loads.scale.clone(),
                ..GroundProof::default()
            },
        }
    }

    /// Scales the costs so that a plan of this one has many digits.
    pub fn set_scale(&mut self, typical: &Quantity) {
        let exponent = if typical.is_zero() { 0.0 } else { COST_DIGITS - typical.to_f64().log10() };
        self.proof.cost_scale = Quantity::power_of_ten(exponent.clamp(-300.0, 300.0) as i16);
        if let Some(costs) = self.exact.arc_costs {
            let gauge = costs.gauge(&self.proof.cost_scale, &0.into(), Rounding::Down);
            self.ground =
                (0..costs.len()).map(|index| gauge.get(index).min(LARGEST_AMOUNT)).collect();
        }
    }

    pub fn scaled(&self, cost: &Quantity) -> u64 {
        (cost * &self.proof.cost_scale).floor().unwrap_or(u64::MAX).min(LARGEST_AMOUNT)
    }

    /// The bound on plans that follows from one on their streets and their cable.
    pub fn bound(&self, value: u64) -> Quantity {
        let bound =
            Quantity::from(value.saturating_sub(self.refund)).checked_div(&self.proof.cost_scale);
        self.exact.rounded_up(bound.unwrap_or_default())
    }

    /// The rate of the last bin that `need` would take, best value first, and what the better ones refund.
    /// `worths` has one for each row of the material, and `unit` is what the rate is for.
    fn rate(&self, job: &ScaledJob<'_>, worths: &[u64], unit: u64, mut need: u128) -> (u64, u64) {
        let joint = self.scaled(&self.exact.joint_cost());
        let rows = self.exact.rows_for(job.material).map(|row| &self.exact.stock[row]).zip(worths);
        let offers = rows.filter(|&(row, &worth)| worth > 0 && row.quantity != Some(0)).map(
            |(row, &worth)| {
                // Each bin holds a piece, and so stands for a joint, but for one in each route.
                let cost = u128::from(self.scaled(&row.cost) + joint);
                (cost * u128::from(unit) / u128::from(worth), cost, u128::from(worth), row.quantity)
            },
        );
        let mut offers = Vec::from_iter(offers);
        offers.sort_unstable();
        let is_last = |&&(_, _, worth, quantity): &&(u128, u128, u128, Option<u64>)| {
            need = need.saturating_sub(
                quantity.map_or(u128::MAX, |quantity| worth * u128::from(quantity)),
            );
            need == 0
        };
        let rate = offers
            .iter()
            .find(is_last)
            .or(offers.last())
            .map_or(0, |offer| offer.0)
            .min(LARGEST_AMOUNT.into());
        let excess = |&(_, cost, worth, quantity): &(u128, u128, u128, Option<u64>)| {
            (worth * rate)
                .div_ceil(unit.into())
                .saturating_sub(cost)
                .saturating_mul(quantity.unwrap_or(0).into())
        };
        let joints = if rate == 0 { 0 } else { u128::from(joint) * job.routes.len() as u128 };
        let refund = offers.iter().map(excess).fold(joints, u128::saturating_add);
        (rate as u64, refund.try_into().unwrap_or(u64::MAX))
    }

    /// Prices the bins for plans like `paths`: by volume, or at these prices. With no paths, bins are free.
    pub fn set_rates(
        &mut self,
        paths: &[Arc<Vec<ArcId>>],
        duals: Option<&Duals>,
        control: &Control<'_>,
    ) -> Halted {
        let (exact, reference) = (self.exact, self.reference);
        let tariff =
            duals.map(|duals| Tariff::new(duals, reference.capacity(), self.streets.len()));
        let amount = |arc| {
            reference
                .own_weight(arc)
                .map(|weight| tariff.as_ref().map_or(weight, |tariff| tariff.cost(weight)))
        };
        let amounts = Vec::from_iter((0..self.streets.len()).map(amount));
        let unit = duals.map_or(reference.capacity(), |duals| duals.prices.bin_price());
        (self.fixed, self.refund, self.proof.prices) =
            (self.ground.clone(), 0, duals.map(|duals| duals.prices.clone()));
        (self.cable, self.proof.rates) = (Vec::new(), Vec::new());
        for (nth, job) in self.jobs.iter().enumerate() {
            let worths = match duals {
                Some(duals) => {
                    valuation(
                        exact,
                        job.material,
                        (&job.loads, &job.stock),
                        &duals.prices,
                        &duals.worths,
                    )
                    .worths
                }
                None => exact
                    .rows_for(job.material)
                    .map(|row| reference.loads.capacity_of(&exact.usable_size(row)))
                    .collect(),
            };
            let own = self
                .demands
                .iter()
                .zip(paths)
                .filter(|(demand, _)| demand.job == nth)
                .flat_map(|(_, path)| path.iter().copied());
            let arcs = if exact.shared_loads { self.streets_of(paths) } else { own.collect() };
            let need = arcs.into_iter().filter_map(|arc| amounts[arc]).map(u128::from).sum();
            let (rate, refund) =
                if paths.is_empty() { (0, 0) } else { self.rate(job, &worths, unit, need) };
            let cost = |amount: u64| {
                (u128::from(amount) * u128::from(rate) / u128::from(unit))
                    .min(LARGEST_AMOUNT.into()) as u64
            };
            if exact.shared_loads {
                self.fixed
                    .iter_mut()
                    .zip(&amounts)
                    .for_each(|(fixed, amount)| *fixed += amount.map_or(0, cost));
            }
            let cable = |amount: &Option<u64>| {
                amount.map_or(UNUSABLE, |amount| if exact.shared_loads { 0 } else { cost(amount) })
            };
            self.cable.push(amounts.iter().map(cable).collect());
            self.proof.rates.push(rate);
            self.refund = self.refund.saturating_add(refund);
        }
        self.set_heights(control)
    }

    fn set_heights(&mut self, control: &Control<'_>) -> Halted {
        self.heights.clear();
        if self.cable.iter().flatten().all(|&cost| cost == 0 || cost == UNUSABLE) {
            return Ok(());
        }
        let mut starts: Vec<Vec<Demand>> = Vec::new();
        for &demand in &self.demands {
            starts.resize(starts.len().max(demand.start + 1), Vec::new());
            starts[demand.start].push(demand);
        }
        if 8 * starts.len() * self.graph.node_count() > control.memory_limit / 2 {
            return Err(StopReason::MemoryLimit);
        }
        let heights = control.map(&starts, |own| {
            let search = Dijkstra::from(self.graph, own[0].source);
            let paths = search
                .run_or_stop(|arc| self.cable(&own[0], arc), || control.should_stop())
                .filter(|_| !control.should_stop())?;
            let cap = own.iter().filter_map(|demand| paths.distance(demand.target)).max()?;
            Some(Vec::from_iter(
                (0..self.graph.node_count())
                    .map(|node| paths.distance(node).unwrap_or(cap).min(cap)),
            ))
        });
        self.heights =
            heights.into_iter().collect::<Option<_>>().ok_or_else(|| control.reason())?;
        Ok(())
    }

    pub fn is_free(&self, street: usize) -> bool {
        self.is_free[street]
    }

    /// Whether the arc with this index is a second row for a street whose first row serves both directions alike.
    /// Plans keep to the first, so that a reader who counts rows counts the street once.
    pub fn is_spare(&self, index: usize) -> bool {
        let (network, first) = (self.reference.network, self.street(index));
        first != index
            && self.exact.joint_every.is_none()
            && network.is_two_way(first)
            && network.loads().get(first) == network.loads().get(index)
    }

    pub fn has_free_cable(&self) -> bool {
        self.heights.is_empty()
    }

    #[inline]
    pub fn street(&self, arc: ArcId) -> usize {
        self.streets[arc] as usize
    }

    /// The streets of some paths, ascending.
    pub fn streets_of(&self, paths: &[Arc<Vec<ArcId>>]) -> Vec<usize> {
        let mut is_used = vec![false; self.ground.len()];
        paths.iter().flat_map(|path| path.iter()).for_each(|&arc| is_used[self.street(arc)] = true);
        (0..is_used.len()).filter(|&street| is_used[street]).collect()
    }

    /// `None` for an arc that no material can use from this demand's source.
    #[inline]
    pub fn cable(&self, demand: &Demand, arc: ArcId) -> Option<u64> {
        Some(self.cable[demand.job][arc]).filter(|&cost| {
            cost != UNUSABLE && may_take(self.reference.network, demand.source, arc)
        })
    }

    /// The least cable from a demand's source to a node, or less.
    #[inline]
    pub fn height(&self, demand: &Demand, node: NodeId) -> u64 {
        self.heights.get(demand.start).map_or(0, |heights| heights[node])
    }

    /// An arc's reduced cost: how much cable it adds to the least.
    #[inline]
    pub fn detour(&self, demand: &Demand, arc: ArcId) -> Option<u64> {
        let cable = self.cable(demand, arc)?;
        let Some(heights) = self.heights.get(demand.start) else { return Some(cable) };
        self.graph.ends(arc).map(|(tail, head)| cable + heights[tail] - heights[head])
    }

    /// Whether the demand's own material can use an arc.
    #[inline]
    pub fn can_use(&self, demand: &Demand, arc: ArcId) -> bool {
        self.can_use[demand.job][arc]
    }

    /// Whether a path of such arcs keeps its limit, and can be cut.
    pub fn admits(&self, demand: &Demand, path: &[ArcId]) -> bool {
        let job = &self.jobs[demand.job];
        let fits = || {
            *self.exact.joints() != Joints::Forbidden
                || job.path_load(path) <= job.loads.largest_load()
        };
        job.can_lay(demand.nth, path) && fits()
    }
}
