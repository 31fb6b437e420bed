//! One material's stock in integers, without the rows and quantities that cannot matter.

use std::cmp::Reverse;

use ipbp_binpack::internal::{Inequality, NEVER, certified_bound, is_dominated};
use ipbp_binpack::{BinType, MAX_COST};
use ipbp_graph::Quantity;
use num_integer::Integer;

use super::loads::Loads;
use crate::model::job::JobProblem;

/// A plan's cost, in the stock's integer unit. [`NEVER`] stands for no plan.
pub(crate) type Cost = u128;

/// What a plan buys. Its cost depends on nothing else.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mix {
    /// How many bins of each type.
    pub bins: Vec<u64>,
    pub joints: u64,
}

impl Mix {
    /// The packer's form, in which the joints follow the bins.
    pub fn counts(&self) -> Vec<u64> {
        self.bins.iter().copied().chain([self.joints]).collect()
    }

    /// Whether it has as much of everything as another.
    pub fn holds(&self, other: &Self) -> bool {
        self.counts().into_iter().zip(other.counts()).all(|(own, other)| own >= other)
    }

    pub fn from_counts(counts: &[u64]) -> Self {
        let (&joints, bins) = counts.split_last().expect("the last count is that of the joints");
        Self { bins: bins.to_vec(), joints }
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Stock {
    /// One of them is as large as the material's largest bin, even if none of those is left.
    pub types: Vec<BinType>,
    /// Each type's row in the job.
    pub rows: Vec<usize>,
    pub joint_cost: u64,
    pub cost_scale: Quantity,
    /// No plan has more pieces.
    pub most_pieces: u64,
}

impl Stock {
    /// A plan has up to `most_loads` loads. With a plan in hand that costs `known_cost`, a quantity
    /// that only a dearer plan could exceed counts as no limit.
    pub fn new(
        job: &JobProblem<'_>,
        material: usize,
        loads: &Loads<'_>,
        most_loads: u64,
        known_cost: Option<&Quantity>,
    ) -> Self {
        let heaviest = loads.heaviest.div_ceil(loads.capacity()).max(1);
        let most_pieces = most_loads.saturating_mul(heaviest).min(1 << 62);
        let mut rows = Vec::from_iter(job.rows_for(material));
        rows.retain(|&row| job.stock[row].quantity != Some(0));
        let joint_cost = job.joint_cost();
        let costs = || rows.iter().map(|&row| &job.stock[row].cost).chain([&joint_cost]);
        // Costs that are too fine for the integers are rounded down, which keeps every bound true.
        let finest = Quantity::from(MAX_COST).checked_div(costs().max().unwrap_or(&joint_cost));
        let scale = finest.into_iter().fold(Quantity::common_denominator(costs()), Quantity::min);
        let scaled = |cost: &Quantity| (cost * &scale).floor().expect("it is at most MAX_COST");

        let known_cost = known_cost.and_then(|cost| (cost * &scale).ceil_wide()).unwrap_or(NEVER);
        let bin_type = |&row: &usize| {
            let mut bin = BinType::new(
                loads.capacity_of(&job.usable_size(row)),
                scaled(&job.stock[row].cost),
            );
            let can_bind = |&quantity: &u64| {
                let cost = u128::from(bin.cost) * u128::from(quantity);
                quantity < most_pieces && (cost == 0 || cost < known_cost)
            };
            bin.quantity = job.stock[row].quantity.filter(can_bind);
            bin
        };
        let all: Vec<BinType> = rows.iter().map(bin_type).collect();
        let useful = (0..all.len()).filter(|&position| !is_dominated(&all, position));
        let (mut types, rows): (Vec<_>, Vec<_>) =
            useful.map(|position| (all[position], rows[position])).unzip();
        if types.iter().all(|bin| bin.capacity < loads.capacity()) {
            types.push(BinType::new(loads.capacity(), 0).limited_to(0));
        }

        // Where bins are equal, a cost so becomes a number of bins.
        let joint_cost = scaled(&joint_cost);
        let divisor = types.iter().fold(joint_cost, |divisor, bin| bin.cost.gcd(&divisor)).max(1);
        types.iter_mut().for_each(|bin| bin.cost /= divisor);
        Self {
            types,
            rows,
            joint_cost: joint_cost / divisor,
            cost_scale: scale.checked_div(&divisor.into()).expect("the divisor is not zero"),
            most_pieces,
        }
    }

    /// Whether there is one type, without limit, and a plan's cost is its number of bins.
    pub fn is_equal(&self) -> bool {
        self.types.len() == 1
            && self.types[0].quantity.is_none()
            && (self.types[0].cost, self.joint_cost) == (1, 0)
    }

    /// The cost of each type, and then of a joint.
    pub fn costs(&self) -> Vec<u64> {
        self.types.iter().map(|bin| bin.cost).chain([self.joint_cost]).collect()
    }

    pub fn cost(&self, mix: &Mix) -> Cost {
        let product = |(cost, count)| u128::from(cost) * u128::from(count);
        self.costs().into_iter().zip(mix.counts()).map(product).fold(0, u128::saturating_add)
    }

    /// `None` for [`NEVER`].
    pub fn exact_cost(&self, cost: Cost) -> Option<Quantity> {
        Quantity::from_wide(cost).checked_div(&self.cost_scale).filter(|_| cost != NEVER)
    }

    /// All that a plan could use.
    pub fn everything(&self) -> Mix {
        let bins = self.types.iter().map(|bin| bin.available().min(self.most_pieces)).collect();
        Mix { bins, joints: self.most_pieces }
    }

    /// The same mix with all of whatever is free.
    pub fn with_free(&self, mix: &Mix) -> Mix {
        let (costs, own, all) = (self.costs(), mix.counts(), self.everything().counts());
        let count = |nth: usize| if costs[nth] == 0 { all[nth] } else { own[nth] };
        Mix::from_counts(&Vec::from_iter((0..costs.len()).map(count)))
    }

    /// Each size of bin in a mix with its count, largest first.
    pub fn sizes(&self, mix: &Mix) -> Vec<(u64, u64)> {
        let sizes = self.types.iter().map(|bin| bin.capacity).zip(mix.bins.iter().copied());
        let mut sizes = Vec::from_iter(sizes.filter(|&(_, count)| count > 0));
        sizes.sort_unstable_by_key(|&size| Reverse(size));
        sizes
    }

    /// What the bins of a mix hold in all.
    pub fn room(&self, mix: &Mix) -> u64 {
        let room = |&(size, count): &(u64, u64)| size.saturating_mul(count);
        self.sizes(mix).iter().map(room).fold(0, u64::saturating_add)
    }

    /// The paid type that holds the most for its cost.
    pub fn best_value(&self) -> Option<&BinType> {
        let paid = self.types.iter().filter(|bin| bin.cost > 0 && bin.capacity > 0);
        paid.min_by(|a, b| rate_order((a.capacity, a.cost), (b.capacity, b.cost)))
    }

    /// About what a largest bin costs. Searches measure gaps in this unit.
    pub fn bin_cost(&self) -> f64 {
        let largest = self.types.iter().map(|bin| bin.capacity).max().unwrap_or(1) as f64;
        let cost = self.best_value().map(|bin| bin.cost as f64 * largest / bin.capacity as f64);
        cost.unwrap_or(0.0).max(self.joint_cost as f64).max(1.0)
    }

    /// The least cost of a whole mix that keeps an inequality.
    pub fn bound(&self, inequality: &Inequality) -> Cost {
        if self.is_equal() && inequality.worths[0] > 0 {
            return inequality.need.div_ceil(inequality.worths[0].into());
        }
        // The verifier knows every quantity as it was given, so `most_pieces` is of no use here.
        let quantities = self.types.iter().map(BinType::available).chain([1 << 62]);
        certified_bound(&self.costs(), quantities.collect(), inequality)
    }

    /// The same if bins could be split. It steers searches and proves nothing.
    pub fn fractional_bound(&self, inequality: &Inequality) -> f64 {
        let (mut cost, mut need) = (0.0, inequality.need as f64);
        for (worth, each, quantity) in self.offers(&inequality.worths, &self.costs()) {
            let count = (need / worth as f64).min(quantity as f64);
            cost += count * each as f64;
            if count < quantity as f64 {
                return cost;
            }
            need -= count * worth as f64;
        }
        if need > 0.0 { f64::MAX } else { cost }
    }

    /// The most that bins and joints of these worths come to for `budget`, if they could be split.
    pub fn most_worth(&self, worths: &[u64], budget: Cost) -> u128 {
        fractional_knapsack(&self.offers(worths, &self.costs()), budget)
    }

    /// The most that the bins of a plan of this cost hold. Each bin has a piece, and so stands for
    /// a joint, but for one in each route.
    pub fn most_room(&self, cost: Cost, routes: usize) -> u128 {
        let sizes = Vec::from_iter(self.types.iter().map(|bin| bin.capacity));
        let costs = Vec::from_iter(self.types.iter().map(|bin| bin.cost + self.joint_cost));
        let refund = u128::from(self.joint_cost) * routes as u128;
        fractional_knapsack(&self.offers(&sizes, &costs), cost.saturating_add(refund))
    }

    /// The reverse of [`Self::most_room`], in whole bins.
    pub fn least_cost_of_room(&self, room: u128, routes: usize) -> Cost {
        let costs =
            Vec::from_iter(self.types.iter().map(|bin| (bin.cost + self.joint_cost).min(MAX_COST)));
        let inequality =
            Inequality { worths: self.types.iter().map(|bin| bin.capacity).collect(), need: room };
        let cost = certified_bound(
            &costs,
            self.types.iter().map(BinType::available).collect(),
            &inequality,
        );
        cost.saturating_sub(u128::from(self.joint_cost) * routes as u128)
    }

    /// The worth, cost and quantity of each type and of joints, best value first.
    fn offers(&self, worths: &[u64], costs: &[u64]) -> Vec<(u64, u64, u64)> {
        let quantity = |nth: usize| self.types.get(nth).and_then(|bin| bin.quantity);
        let offer = |nth: usize| (worths[nth], costs[nth], quantity(nth).unwrap_or(u64::MAX));
        let mut offers =
            Vec::from_iter((0..worths.len()).filter(|&nth| worths[nth] > 0).map(offer));
        offers.sort_by(|a, b| rate_order((a.0, a.1), (b.0, b.1)));
        offers
    }
}

/// Orders `(worth, cost)` pairs by their cost for each unit of worth.
fn rate_order(a: (u64, u64), b: (u64, u64)) -> std::cmp::Ordering {
    (u128::from(a.1) * u128::from(b.0)).cmp(&(u128::from(b.1) * u128::from(a.0)))
}

/// It is rounded up.
fn fractional_knapsack(offers: &[(u64, u64, u64)], mut budget: u128) -> u128 {
    let mut total = 0u128;
    for &(worth, cost, quantity) in offers {
        let [worth, cost, quantity] = [worth, cost, quantity].map(u128::from);
        if cost * quantity > budget {
            let (whole, rest) = budget.div_rem(&cost);
            return total
                .saturating_add(whole * worth)
                .saturating_add((rest * worth).div_ceil(cost));
        }
        budget -= cost * quantity;
        total = total.saturating_add(worth * quantity);
    }
    total
}
