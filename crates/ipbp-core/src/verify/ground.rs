//! Checks a [`GroundProof`].
//!
//! Bins and joints cost at least their contents at the proof's rates, less a refund. At those rates the
//! routes from one source have a cheapest design that is a tree. Each route's potentials give it a share
//! of each arc, with which every path of it costs at least a known amount.

use std::collections::{BTreeMap, HashMap};

use ipbp_graph::{ArcId, NodeId, Quantity, Rounding};

use super::knapsack::Tariff;
use super::rejection::Rejection;
use super::remaining::{Budget, Remaining};
use super::sizes::{Added, Load, Sizes};
use crate::model::ground::{GroundProof, LARGEST_AMOUNT, Potentials};
use crate::model::job::{JobProblem, Joints};
use crate::model::problem::Problem;

/// The shares of some routes, by the street and by whether it is taken towards its higher node.
type Shares = HashMap<(usize, bool), u128>;

struct Check<'a> {
    job: &'a JobProblem<'a>,
    proof: &'a GroundProof,
    /// Those of the material with the largest bin.
    sizes: Sizes<'a>,
    tariff: Option<Tariff<'a>>,
    /// What each arc is worth, by its index. `None` for one that no plan packs.
    worths: Vec<Option<u128>>,
    /// The worth that a rate is for.
    unit: u128,
    streets: Vec<usize>,
}

pub(super) fn check(job: &JobProblem<'_>, proof: &GroundProof) -> Result<(), Rejection> {
    let check = Check::new(job, proof).ok_or(Rejection::UnsuitableGroundProof)?;
    let refund = check.refund().ok_or(Rejection::UnsuitableGroundProof)?;
    let value =
        check.least_design().ok_or(Rejection::UnsuitableGroundProof)?.saturating_sub(refund);
    let proved = Quantity::from_wide(value).checked_div(&proof.cost_scale).unwrap_or_default();
    if proof.bound <= job.rounded_up(proved) { Ok(()) } else { Err(Rejection::GroundNotProved) }
}

impl<'a> Check<'a> {
    fn new(job: &'a JobProblem<'a>, proof: &'a GroundProof) -> Option<Self> {
        let (materials, are_arcs) = (job.materials(), *job.joints() == Joints::AtEveryNode);
        let is_sound = proof.rates.len() == materials.len()
            && proof.rates.iter().all(|&rate| rate <= LARGEST_AMOUNT)
            && proof.potentials.len() == job.routes().len()
            && (proof.prices.is_none() || job.shared_loads);
        let largest = materials
            .into_iter()
            .max_by_key(|&material| job.rules_for(material).capacity)
            .filter(|_| is_sound)?;
        let sizes = Sizes::of_job(
            job,
            largest,
            &proof.load_scale,
            if are_arcs { Added::ToLoads } else { Added::ToPieces },
        )?;
        let tariff = proof
            .prices
            .as_ref()
            .map(|prices| Tariff::new(prices, sizes.capacity).ok_or(()))
            .transpose()
            .ok()?;
        let worth = |index: usize| {
            let (load, price) = (sizes.of(index)?, |size| {
                tariff.map(|tariff| tariff.cost(Load { whole_bins: 0, size }))
            });
            Some(match price(load.size).zip(price(sizes.capacity)) {
                Some((rest, whole)) => rest + whole * u128::from(load.whole_bins),
                None if are_arcs => sizes.weight(load),
                None => sizes.load(index).into(),
            })
        };
        let indices = 0..job.loads().len();
        let (worths, streets) = (
            indices.clone().map(worth).collect(),
            indices.map(|index| job.street_of(index)).collect(),
        );
        let unit = proof.prices.as_ref().map_or(sizes.capacity, |prices| prices.bin_price()).into();
        Some(Self { job, proof, sizes, tariff, worths, unit, streets })
    }

    fn scaled(&self, cost: &Quantity) -> u128 {
        (cost * &self.proof.cost_scale).floor().unwrap_or(u64::MAX).min(LARGEST_AMOUNT).into()
    }

    fn at_rate(&self, index: usize, rate: u64) -> u128 {
        (self.worths[index].unwrap_or(0).saturating_mul(rate.into()) / self.unit)
            .min(LARGEST_AMOUNT.into())
    }

    /// The most by which bins and joints can cost less than their contents at the rates. `None` if that has no limit.
    fn refund(&self) -> Option<u128> {
        let (job, sizes, joint) = (self.job, &self.sizes, self.scaled(&self.job.joint_cost()));
        let pieces = (0..job.loads().len()).filter_map(|index| sizes.of(index));
        let pieces = pieces.flat_map(|load| [(load.size, 1), (sizes.capacity, load.whole_bins)]);
        let table = self
            .tariff
            .map(|tariff| tariff.dearest_by_room(Some(&tariff.counts_by_cell(pieces))).ok_or(()))
            .transpose()
            .ok()?;
        let mut refund = 0u128;
        for (material, &rate) in
            job.materials().into_iter().zip(&self.proof.rates).filter(|&(_, &rate)| rate > 0)
        {
            // Each bin holds a piece, and so stands for a joint, but for one in each route.
            let routes = job
                .routes()
                .iter()
                .filter(|route| route.material == material && route.source != route.target);
            refund = refund.saturating_add(joint * routes.count() as u128);
            for row in job.rows_for(material) {
                let size = (&job.usable_size(row) * &self.proof.load_scale)
                    .floor()
                    .unwrap_or(u64::MAX)
                    .min(sizes.bin)
                    + sizes.kerf;
                let worth = self
                    .tariff
                    .zip(table.as_ref())
                    .map_or(size, |(tariff, table)| tariff.dearest_in(table, size));
                let excess = (u128::from(worth) * u128::from(rate))
                    .div_ceil(self.unit)
                    .saturating_sub(self.scaled(&job.stock[row].cost) + joint);
                let quantity = job.stock[row].quantity.or((excess == 0).then_some(0))?;
                refund = refund.saturating_add(excess.saturating_mul(quantity.into()));
            }
        }
        Some(refund)
    }

    /// The least that streets and routes cost at the rates. `None` if some potentials are malformed.
    fn least_design(&self) -> Option<u128> {
        let (job, materials) = (self.job, self.job.materials());
        let mut by_source: BTreeMap<NodeId, BTreeMap<usize, Vec<usize>>> = BTreeMap::new();
        for (position, route) in
            job.routes().iter().enumerate().filter(|(_, route)| route.source != route.target)
        {
            by_source
                .entry(route.source)
                .or_default()
                .entry(route.material)
                .or_default()
                .push(position);
        }
        let (mut value, mut taken) = (0u128, vec![0u128; self.streets.len()]);
        for by_material in by_source.into_values() {
            let mut shares = Shares::new();
            for (material, routes) in by_material {
                let rate = if job.shared_loads {
                    0
                } else {
                    self.proof.rates[materials.binary_search(&material).ok()?]
                };
                value = value.saturating_add(self.least_paths(&routes, rate, &mut shares)?);
            }
            // A tree takes a street in one direction, so only the larger sum counts.
            for (&(street, is_upward), &sum) in &shares {
                let other = shares.get(&(street, !is_upward)).copied().unwrap_or(0);
                taken[street] += if (sum, is_upward) > (other, !is_upward) { sum } else { 0 };
            }
        }
        let ground = job
            .arc_costs
            .map(|costs| costs.gauge(&self.proof.cost_scale, &0.into(), Rounding::Down));
        let excess = taken.into_iter().enumerate().map(|(street, taken)| {
            let load = if job.shared_loads { self.at_rate(street, self.proof.rates[0]) } else { 0 };
            taken.saturating_sub(
                u128::from(ground.as_ref().map_or(0, |ground| ground.get(street))) + load,
            )
        });
        Some(excess.fold(value, u128::saturating_sub))
    }

    /// What some routes of one source and material cost at least, each with its own shares. It adds those to `shares`.
    fn least_paths(&self, routes: &[usize], rate: u64, shares: &mut Shares) -> Option<u128> {
        let all = self.job.routes();
        let problem = Problem { target: NodeId::MAX, ..self.job.problem_for(&all[routes[0]])? };
        let (network, remaining) =
            (problem.network, Remaining::new(&problem, |index| self.worths[index].is_some()));
        let cost = |arc: ArcId| self.at_rate(network.arc_index(arc), rate);
        let budget: Budget<'_> = (Box::new(cost), u128::MAX - 1);
        let distances = remaining.search(
            &budget,
            false,
            routes.iter().map(|&route| all[route].target).collect(),
        );
        let cap = routes
            .iter()
            .map(|&route| distances[all[route].target])
            .max()
            .filter(|&cap| cap < u128::MAX)?;
        let height = |node: NodeId| distances[node].min(cap);

        let (mut value, mut values) = (0u128, vec![u64::MAX; network.node_count()]);
        for &route in routes {
            let Potentials { level, nodes } = &self.proof.potentials[route];
            for &(node, own) in nodes {
                *values.get_mut(node).filter(|slot| **slot == u64::MAX)? =
                    Some(own).filter(|own| own < level)?;
            }
            let potential = |node: NodeId| u128::from(values[node].min(*level));
            for &(head, _) in nodes {
                // A path takes at most one arc of a street into a node.
                let mut own: Vec<((usize, bool), u128)> = Vec::new();
                for link in
                    network.graph().incoming(head).filter(|link| remaining.is_open[link.arc])
                {
                    let share = (potential(link.node) + height(head))
                        .saturating_sub(potential(head) + height(link.node) + cost(link.arc));
                    own.extend((share > 0).then(|| {
                        ((self.streets[network.arc_index(link.arc)], link.node < head), share)
                    }));
                }
                own.sort_unstable_by(|a, b| b.cmp(a));
                own.dedup_by_key(|&mut (way, _)| way);
                own.into_iter().for_each(|(way, share)| *shares.entry(way).or_default() += share);
            }
            let target = all[route].target;
            value = value.saturating_add(
                (height(target) + potential(problem.source)).saturating_sub(potential(target)),
            );
            nodes.iter().for_each(|&(node, _)| values[node] = u64::MAX);
        }
        Some(value)
    }
}
