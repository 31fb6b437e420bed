//! Checks a [`Valuation`]: that the routes or items are worth what it says, that no bin is worth more
//! than it says, and that no cheaper bins and joints are then worth enough.

use std::collections::{BTreeMap, HashSet};

use ipbp_graph::{ArcId, NodeId, Quantity};
use rayon::prelude::*;

use super::knapsack::Tariff;
use super::labelling::{Pulls, Question};
use super::load_price::LoadPrice;
use super::mixes::{Offer, Offers};
use super::rejection::{Rejection, in_route};
use super::remaining::{Budget, Remaining};
use super::sizes::{Added, Lengths, Load, Sizes};
use crate::model::job::{JobProblem, Joints};
use crate::model::job_plan::{MaterialProof, Valuation};
use crate::model::problem::Problem;

const LARGEST_WORTH: u64 = 1 << 62;
const LARGEST_COST: u64 = (1 << 63) - 1;

/// The sizes that pieces can have, with their counts.
type Pool = Vec<(u64, u64)>;

/// Each route's position in the job, and its problem.
type Routes<'a> = [(usize, Problem<'a>)];

/// The arcs that the prices are held against.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    /// All of them. That is quick to check, and most prices pass.
    Network,
    /// Those that the weights and the lengths leave to a plan below the bound. No others matter.
    Corridors,
}

/// `Ok(false)` if some part was too large to check.
pub(super) fn check(
    job: &JobProblem<'_>,
    proof: &MaterialProof,
    valuation: &Valuation,
    routes: &Routes<'_>,
) -> Result<bool, Rejection> {
    let attempt = |added, scope| {
        let check = Check::new(job, proof, valuation, added)
            .filter(|_| routes.len() == valuation.least.len());
        check.ok_or(Rejection::UnsuitableProof(proof.material))?.run(routes, scope)
    };
    let added = if *job.joints() == Joints::AtEveryNode { Added::ToLoads } else { Added::ToPieces };
    if !routes.is_empty() && attempt(added, Scope::Network) == Ok(true) {
        return Ok(true);
    }
    attempt(added, Scope::Corridors).or_else(|rejection| match added {
        // Plans of the first release with stocks always round the allowance by itself.
        Added::ToLoads => attempt(Added::ToPieces, Scope::Corridors).map_err(|_| rejection),
        Added::ToPieces => Err(rejection),
    })
}

struct Check<'a> {
    job: &'a JobProblem<'a>,
    material: usize,
    valuation: &'a Valuation,
    sizes: Sizes<'a>,
    tariff: Tariff<'a>,
    /// Each row's position, and its size with one kerf.
    rows: Vec<(usize, u64)>,
    joint_nodes: Option<HashSet<NodeId>>,
    /// The most that a plan below the bound can cost.
    budget: u128,
}

/// Whether a claim was confirmed, from whether something refutes it. `None` is too much work.
fn confirmed(is_refuted: Option<bool>, rejection: Rejection) -> Result<bool, Rejection> {
    if is_refuted == Some(true) { Err(rejection) } else { Ok(is_refuted.is_some()) }
}

impl<'a> Check<'a> {
    fn new(
        job: &'a JobProblem<'a>,
        proof: &MaterialProof,
        valuation: &'a Valuation,
        added: Added,
    ) -> Option<Self> {
        let (material, scale) = (proof.material, &valuation.load_scale);
        let sizes = Sizes::of_job(job, material, scale, added)?;
        let size = |row: usize| (&job.usable_size(row) * scale).floor().unwrap_or(u64::MAX);
        let rows = Vec::from_iter(
            job.rows_for(material).map(|row| (row, size(row).min(sizes.bin) + sizes.kerf)),
        );
        let budget = match &proof.bound {
            Some(bound) => (bound * &valuation.cost_scale).ceil_wide()?.checked_sub(1)?,
            None => u128::MAX,
        };
        let tariff = Tariff::new(&valuation.prices, sizes.capacity)?;
        let is_sound = rows.len() == valuation.worths.len()
            && valuation
                .worths
                .iter()
                .chain([&valuation.joint_price])
                .all(|&worth| worth <= LARGEST_WORTH)
            && (tariff.never_falls() || !matches!(job.joints(), Joints::Costing(_)));
        let joint_nodes = job.joint_nodes.map(|nodes| nodes.iter().copied().collect());
        is_sound.then_some(Self {
            job,
            material,
            valuation,
            sizes,
            tariff,
            rows,
            joint_nodes,
            budget,
        })
    }

    fn run(&self, routes: &Routes<'_>, scope: Scope) -> Result<bool, Rejection> {
        let (need, pool, is_confirmed) = match self.job.joints() {
            _ if routes.is_empty() => self.fixed_pieces(self.items(), true),
            Joints::Forbidden => {
                let pieces = self.valuation.least.iter().map(|&load| self.sizes.piece(load));
                let pieces = pieces.filter(|piece| piece.whole_bins == 0).map(|piece| (piece, 1));
                self.fixed_pieces(
                    pieces.collect(),
                    self.check_routes(routes, scope)?.is_some_and(|own| own.1),
                )
            }
            joints => match self.check_routes(routes, scope)? {
                Some((pool, is_confirmed)) => {
                    let need = self.valuation.least.iter().map(|&least| u128::from(least)).sum();
                    (need, Some(pool).filter(|_| *joints == Joints::AtEveryNode), is_confirmed)
                }
                // The bins of a cheaper plan could not even hold the lightest paths.
                None => return Ok(true),
            },
        };
        let are_worths_confirmed = self.check_worths(pool.as_deref())?;
        let bins = self
            .rows
            .iter()
            .zip(&self.valuation.worths)
            .map(|(&(row, _), &worth)| self.offer(row, worth));
        let joints = Offer {
            worth: self.valuation.joint_price,
            cost: self.cost(&self.job.joint_cost()),
            quantity: u64::MAX,
        };
        let can_buy = Offers::new(bins.chain([joints]).collect()).can_buy(need, self.budget);
        Ok(confirmed(can_buy, Rejection::CostNotProved(self.material))?
            && is_confirmed
            && are_worths_confirmed)
    }

    fn cost(&self, cost: &Quantity) -> u64 {
        (cost * &self.valuation.cost_scale).floor().unwrap_or(LARGEST_COST).min(LARGEST_COST)
    }

    fn offer(&self, row: usize, worth: u64) -> Offer {
        let row = &self.job.stock[row];
        Offer { worth, cost: self.cost(&row.cost), quantity: row.quantity.unwrap_or(u64::MAX) }
    }

    /// A whole bin is a piece of the largest size. Each piece pays `joint_price` too.
    fn price(&self, Load { whole_bins, size }: Load, joint_price: u64) -> u128 {
        let of =
            |size: u64| self.tariff.cost(Load { whole_bins: 0, size }) + u128::from(joint_price);
        let for_whole_bins =
            if whole_bins > 0 { u128::from(whole_bins) * of(self.sizes.capacity) } else { 0 };
        for_whole_bins + if size > 0 { of(size) } else { 0 }
    }

    /// Oversize items are left out.
    fn items(&self) -> Vec<(Load, u64)> {
        let own = self.job.items().filter(|item| item.2 == self.material);
        own.filter_map(|(item, quantity, _)| Some((self.sizes.of(item)?, quantity))).collect()
    }

    /// What some pieces are worth, and their pool.
    fn fixed_pieces(
        &self,
        pieces: Vec<(Load, u64)>,
        is_confirmed: bool,
    ) -> (u128, Option<Pool>, bool) {
        let worths =
            pieces.iter().map(|&(load, count)| self.price(load, 0).saturating_mul(count.into()));
        (worths.fold(0, u128::saturating_add), Some(self.pool(pieces.into_iter())), is_confirmed)
    }

    fn pool(&self, pieces: impl Iterator<Item = (Load, u64)>) -> Pool {
        let sizes = |(load, count): (Load, u64)| {
            [(load.size, count), (self.sizes.capacity, load.whole_bins.saturating_mul(count))]
        };
        pieces.flat_map(sizes).filter(|piece| piece.1 > 0).collect()
    }

    /// The least that an arc adds to the bins' contents.
    fn weight(&self, index: usize) -> u128 {
        match (self.job.joints(), self.sizes.of(index)) {
            (Joints::AtEveryNode, Some(load)) => self.sizes.weight(load),
            _ => self.sizes.load(index).into(),
        }
    }

    /// What a route's `least` counts of an arc: its price if it is a piece, and else its load.
    fn amount(&self, index: usize) -> u128 {
        match (self.job.joints(), self.sizes.of(index)) {
            (Joints::AtEveryNode, Some(load)) => self.price(load, self.valuation.joint_price),
            _ => self.sizes.load(index).into(),
        }
    }

    /// The least that each route's path adds up to, whatever its length. Routes from one node share a search.
    fn least_sums(&self, routes: &Routes<'_>, amount: impl Fn(usize) -> u128 + Sync) -> Vec<u128> {
        let mut by_source: BTreeMap<NodeId, Vec<usize>> = BTreeMap::new();
        routes
            .iter()
            .enumerate()
            .for_each(|(nth, route)| by_source.entry(route.1.source).or_default().push(nth));
        let search = |(_, own): (NodeId, Vec<usize>)| {
            let open_ended = Problem { target: NodeId::MAX, ..routes[own[0]].1.clone() };
            let all: Budget<'_> =
                (Box::new(|arc| amount(open_ended.network.arc_index(arc))), u128::MAX - 1);
            let targets = Vec::from_iter(own.iter().map(|&nth| routes[nth].1.target));
            let distances = Remaining::new(&open_ended, |index| self.sizes.of(index).is_some())
                .search(&all, false, targets);
            Vec::from_iter(own.into_iter().map(|nth| (nth, distances[routes[nth].1.target])))
        };
        let sums: BTreeMap<usize, u128> = by_source.into_par_iter().flat_map_iter(search).collect();
        sums.into_values().collect()
    }

    /// The most that each route can weigh in a plan within the budget. `None` if even the lightest paths are too much.
    /// Each bin holds a piece, and so stands for a joint, but for one in each route.
    fn most_weights(&self, routes: &Routes<'_>) -> Option<Vec<u128>> {
        let (lightest, joint) = (
            self.least_sums(routes, |index| self.weight(index)),
            self.cost(&self.job.joint_cost()),
        );
        let with_joint = |offer: Offer| Offer { cost: offer.cost + joint, ..offer };
        let offers = Offers::new(
            self.rows.iter().map(|&(row, size)| with_joint(self.offer(row, size))).collect(),
        );
        let room = offers
            .most_worth(0, self.budget.saturating_add(u128::from(joint) * routes.len() as u128));
        let spare = lightest.iter().try_fold(room, |room, &weight| room.checked_sub(weight))?;
        Some(
            lightest
                .into_iter()
                .map(|weight| weight.saturating_add(spare).min(u128::MAX - 1))
                .collect(),
        )
    }

    fn load_price(&self, routes: &Routes<'_>) -> LoadPrice {
        let (sizes, joint_price) = (&self.sizes, self.valuation.joint_price);
        let size = if self.job.joint_every.is_some() {
            usize::MAX
        } else {
            routes[0].1.network.arc_count() * routes.len()
        };
        let classes = size.clamp(16, 1000) as u64;
        let whole_bin = self.price(Load { whole_bins: 1, size: 0 }, joint_price);
        let linear = [self.tariff.is_volume().into(), joint_price.into()];
        LoadPrice::new(
            sizes,
            classes,
            |load| self.price(sizes.piece(load), joint_price),
            whole_bin,
            linear,
        )
    }

    /// Checks what each route is worth. Returns the pool of their arcs, and whether all were confirmed.
    /// `None` if the routes are too heavy for any plan within the budget.
    fn check_routes(
        &self,
        routes: &Routes<'_>,
        scope: Scope,
    ) -> Result<Option<(Pool, bool)>, Rejection> {
        let joints = self.job.joints();
        let most_weights = match scope {
            Scope::Corridors if *joints != Joints::Forbidden => match self.most_weights(routes) {
                None => return Ok(None),
                some => some,
            },
            _ => None,
        };
        let load_price = matches!(joints, Joints::Costing(_)).then(|| self.load_price(routes));
        let least_amounts = self.least_sums(routes, |index| self.amount(index));
        let check_route = |(nth, (position, problem)): (usize, &(usize, Problem<'_>))| {
            // Each piece pays for a joint, and the budget refunds one. A route that is worth nothing is left out.
            let refund = if *joints == Joints::Forbidden { 0 } else { self.valuation.joint_price };
            let Some(below) = self.valuation.least[nth].checked_sub(1) else {
                return Ok((Vec::new(), true));
            };
            let budget = u128::from(below) + u128::from(refund);
            let least = load_price
                .as_ref()
                .map_or(least_amounts[nth], |price| price.least(least_amounts[nth]));
            if least > budget && most_weights.is_none() {
                return Ok((Vec::new(), true));
            }
            let most_weight = most_weights.as_ref().map(|weights| weights[nth]);
            let (pool, has_cheaper) =
                self.has_cheaper_path(nth, problem, budget, most_weight, load_price.as_ref());
            Ok((pool, confirmed(has_cheaper, in_route(*position)(Rejection::CheaperPath))?))
        };
        let results: Vec<Result<(Pool, bool), Rejection>> =
            routes.par_iter().enumerate().map(check_route).collect();
        let (pools, confirmations): (Vec<Pool>, Vec<bool>) =
            results.into_iter().collect::<Result<_, _>>()?;
        let mut pool = pools.concat();
        if scope == Scope::Network && *joints == Joints::AtEveryNode {
            let network = routes[0].1.network;
            let arcs = (0..network.graph().arc_count())
                .filter_map(|arc| self.sizes.of(network.arc_index(arc)));
            pool = self.pool(arcs.map(|load| (load, routes.len() as u64)));
        }
        Ok(Some((pool, confirmations.into_iter().all(|is_confirmed| is_confirmed))))
    }

    /// With a `most_weight`, it keeps to the arcs that this leaves, and also returns their pool.
    fn has_cheaper_path(
        &self,
        nth: usize,
        problem: &Problem<'_>,
        budget: u128,
        most_weight: Option<u128>,
        load_price: Option<&LoadPrice>,
    ) -> (Pool, Option<bool>) {
        let (network, sizes) = (problem.network, &self.sizes);
        let lengths = Lengths::new(problem, &self.valuation.length_scale);
        let length = |arc: ArcId| lengths.of(network.arc_index(arc));
        let amount = |arc: ArcId| self.amount(network.arc_index(arc));
        let alone = |arc: ArcId| sizes.of(network.arc_index(arc)).unwrap_or_default();
        let (mut remaining, mut pool) =
            (Remaining::new(problem, |index| sizes.of(index).is_some()), Vec::new());
        if let Some(most_weight) = most_weight {
            let mut budgets: Vec<Budget<'_>> =
                lengths.limit.into_iter().map(|limit| (Box::new(length) as _, limit)).collect();
            budgets.push((Box::new(|arc| self.weight(network.arc_index(arc))), most_weight));
            remaining.narrow_fully(&budgets);
            pool = self.pool(
                remaining.open.iter().filter(|_| load_price.is_none()).map(|&arc| (alone(arc), 1)),
            );
        }
        if let (None, Some(&price @ 1..)) = (load_price, self.valuation.limit_prices.get(nth)) {
            let priced = |arc: ArcId| {
                amount(arc).saturating_add(lengths.share(network.arc_index(arc), price))
            };
            let relaxed: Budget<'_> = (Box::new(priced), budget + u128::from(price));
            if remaining.distances(&relaxed, false)[problem.target] == u128::MAX {
                return (pool, Some(false));
            }
        }
        let piece_price = |load: u64| self.price(sizes.piece(load), self.valuation.joint_price);
        let pulls = load_price.map(|least| Pulls {
            sizes,
            nodes: self.joint_nodes.as_ref(),
            price: &piece_price,
            least,
        });
        let most_load = load_price.map(|least| least.most_load(budget));
        if let Some(most_load) = most_load {
            remaining.narrow(&(Box::new(amount), most_load));
        }
        let question = |pulls, budget| Question {
            remaining: &remaining,
            amount: &amount,
            pulls,
            length: &length,
            limit: lengths.limit,
            budget,
        };
        // Where places are dense, labels are very many, and the load alone mostly decides.
        let by_load = most_load.filter(|_| self.job.joint_every.is_some());
        if by_load.is_some_and(|most_load| question(None, most_load).has_path() == Some(false)) {
            return (pool, Some(false));
        }
        (pool, question(pulls, budget).has_path())
    }

    /// With no pool, pieces can have any size.
    fn check_worths(&self, pool: Option<&[(u64, u64)]>) -> Result<bool, Rejection> {
        let counts = pool.map(|pool| self.tariff.counts_by_cell(pool.iter().copied()));
        let table = self.tariff.dearest_by_room(counts.as_ref());
        let mut answers = BTreeMap::new();
        let mut is_confirmed = true;
        for (&(row, size), &worth) in self.rows.iter().zip(&self.valuation.worths) {
            let tariff = self.tariff.for_bin(size, worth);
            let holds = || match (&table, &counts) {
                (Some(table), _) => Some(tariff.holds_by(table)),
                (None, Some(counts)) => tariff.holds_for_cells(counts),
                (None, None) => tariff.holds_for_any(),
            };
            if self.job.stock[row].quantity != Some(0) {
                let holds = *answers.entry((size, worth)).or_insert_with(holds);
                is_confirmed &= confirmed(holds.map(|holds| !holds), Rejection::RowTooDear(row))?;
            }
        }
        Ok(is_confirmed)
    }
}
