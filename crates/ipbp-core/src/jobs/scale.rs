//! One material's numbers as 64-bit integers.

use ipbp_binpack::internal::NEVER;
use ipbp_binpack::{BinType, MAX_COST, Prices};
use ipbp_graph::{Gauge, Quantity, Rounding};

use crate::model::job::{JobProblem, Joints, Wanted};
use crate::model::job_plan::{Argument, MaterialProof, Valuation};
use crate::model::problem::{BinRules, Error, Oversize};
use crate::search::measure::{Weights, choose_scale};

pub(super) struct Scale<'a> {
    pub job: &'a JobProblem<'a>,
    pub material: usize,
    pub rules: BinRules,
    /// Loads with a percentage's allowance. A fixed one is added once to a piece.
    pub loads: Gauge<'a>,
    allowance: u64,
    kerf: u64,
    /// The largest bin, without the extra kerf.
    bin: u64,
    splits: bool,
    pub lengths: Gauge<'a>,
    /// The rows that serve the material. Each has a type, and a last type stands for the largest bin.
    pub rows: Vec<usize>,
    pub types: Vec<BinType>,
    pub joint_cost: u64,
    load_scale: Quantity,
    length_scale: Quantity,
    cost_scale: Quantity,
    pub is_exact: bool,
}

impl<'a> Scale<'a> {
    pub fn new(
        job: &'a JobProblem<'a>,
        material: usize,
        rounding: Rounding,
    ) -> Result<Self, Error> {
        let rules = job.rules_for(material);
        let routes = || job.routes().iter().filter(|route| route.material == material);
        let (lengths, terms) = match job.wanted {
            Wanted::Routes { network, joints: Joints::Forbidden, .. } => {
                (network.lengths(), network.node_count())
            }
            Wanted::Routes { network, .. } => {
                (network.lengths(), network.node_count().saturating_mul(routes().count()))
            }
            Wanted::Items { sizes, .. } => (sizes, 1),
        };
        // Which items are oversize depends on their materials, so the caller refuses those.
        let mut lenient = rules.clone();
        if routes().next().is_none() && rules.oversize == Oversize::Error {
            lenient.oversize = Oversize::Skip;
        }
        // Both a bin and the sum over all paths must fit.
        let for_bins = Weights::new(job.loads(), &lenient, None, rounding)?;
        let for_paths =
            Weights::new(job.loads(), &lenient, Some(terms.clamp(1, 1 << 40) + 1), rounding)?;
        let Weights { scale, is_exact, .. } =
            if for_bins.scale < for_paths.scale { for_bins } else { for_paths };
        let exact = lengths.step().map(|step| Quantity::common_denominator([&step]));
        let (length_scale, lengths_are_exact) =
            choose_scale(exact, &1.into(), &(&lengths.largest() * &(2 * terms as u64).into()));

        let rows: Vec<usize> = job.rows_for(material).collect();
        let joint_cost = job.joint_cost();
        let costs = || rows.iter().map(|&row| &job.stock[row].cost).chain([&joint_cost]);
        let finest = Quantity::from(MAX_COST).checked_div(costs().max().unwrap_or(&joint_cost));
        let cost_scale =
            finest.into_iter().fold(Quantity::common_denominator(costs()), Quantity::min);
        let cost = |cost: &Quantity| (cost * &cost_scale).floor().unwrap_or(MAX_COST);

        let rounded = |amount: &Quantity| {
            let scaled = amount * &scale;
            if rounding == Rounding::Up { scaled.ceil() } else { scaled.floor() }
                .unwrap_or(u64::MAX)
        };
        let size =
            |size: &Quantity| (size.min(&rules.capacity) * &scale).floor().unwrap_or(u64::MAX);
        let (factor, offset) = rules.allowance_terms();
        let (bin, kerf) =
            (size(&rules.capacity).max(1), rounded((&rules.kerf).min(&rules.capacity)));
        let bin_type = |&row: &usize| {
            let mut bin_type =
                BinType::new(size(&job.usable_size(row)) + kerf, cost(&job.stock[row].cost));
            bin_type.quantity = job.stock[row].quantity;
            bin_type
        };
        let largest = BinType::new(bin + kerf, 0).limited_to(0);
        Ok(Self {
            loads: job.loads().gauge(&(&factor * &scale), &0.into(), rounding),
            allowance: rounded(&offset),
            splits: rules.oversize == Oversize::Split,
            lengths: lengths.gauge(&length_scale, &0.into(), rounding),
            types: rows.iter().map(bin_type).chain([largest]).collect(),
            joint_cost: cost(&joint_cost),
            is_exact: is_exact
                && (lengths_are_exact || routes().all(|route| route.max_length.is_none())),
            load_scale: scale,
            job,
            material,
            rules,
            kerf,
            bin,
            rows,
            length_scale,
            cost_scale,
        })
    }

    /// The largest bin, with one kerf.
    pub fn capacity(&self) -> u64 {
        self.bin + self.kerf
    }

    /// The largest load that one piece can have.
    pub fn largest_load(&self) -> u64 {
        self.bin.saturating_sub(self.allowance)
    }

    /// The weight of a piece of this load, as [`Weights`] has it. `None` if it cannot be packed.
    #[inline]
    pub fn weight(&self, load: u64) -> Option<u64> {
        match load.saturating_add(self.allowance) {
            _ if load == 0 => Some(0),
            gross if gross <= self.bin => Some(gross + self.kerf),
            gross => self.splits.then(|| gross + gross.div_ceil(self.bin) * self.kerf),
        }
    }

    /// `None` if no path can break it.
    pub fn limit(&self, max_length: Option<&Quantity>) -> Option<u64> {
        (max_length? * &self.length_scale).floor().filter(|&limit| limit <= 1 << 60)
    }

    /// The cost of each type, and then of a joint.
    pub fn costs(&self) -> Vec<u64> {
        self.types.iter().map(|bin| bin.cost).chain([self.joint_cost]).collect()
    }

    /// The most that bins and joints of these worths come to for `budget`, if they could be split.
    pub fn most_worth(&self, worths: &[u64], budget: u128) -> u128 {
        let quantities = self.types.iter().map(BinType::available).chain([u64::MAX]);
        most_worth(worths.iter().copied().zip(self.costs()).zip(quantities).collect(), budget)
    }

    /// The most that the bins of a plan of this cost hold. Each bin has a piece, and so stands for
    /// a joint, but for one in each route.
    pub fn most_room(&self, cost: u128, routes: usize) -> u128 {
        let offer = |bin: &BinType| {
            ((bin.capacity, bin.cost + self.joint_cost), bin.quantity.unwrap_or(u64::MAX))
        };
        most_worth(
            self.types.iter().map(offer).collect(),
            cost.saturating_add(u128::from(self.joint_cost) * routes as u128),
        )
    }

    pub fn cost(&self, scaled: u128) -> Quantity {
        Quantity::from_wide(scaled).checked_div(&self.cost_scale).unwrap_or_default()
    }

    /// The proof that prices give. `worths` has one for each type, and then that of a joint if any.
    pub fn proof(
        &self,
        bound: u128,
        prices: &Prices,
        worths: &[u64],
        least: Vec<u64>,
    ) -> MaterialProof {
        let valuation = Valuation {
            load_scale: self.load_scale.clone(),
            length_scale: self.length_scale.clone(),
            cost_scale: self.cost_scale.clone(),
            prices: prices.clone(),
            worths: worths[..self.rows.len()].to_vec(),
            joint_price: worths.get(self.types.len()).copied().unwrap_or(0),
            least,
        };
        MaterialProof::new(
            self.material,
            (bound != NEVER).then(|| self.cost(bound)),
            Argument::Priced(valuation),
        )
    }
}

/// A fractional knapsack over `((worth, cost), quantity)` offers, rounded up.
fn most_worth(mut offers: Vec<((u64, u64), u64)>, mut budget: u128) -> u128 {
    let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
    offers.retain(|&((worth, _), _)| worth > 0);
    offers.sort_by(|&((a, a_cost), _), &((b, b_cost), _)| {
        product(a_cost, b).cmp(&product(b_cost, a))
    });
    let mut total = 0u128;
    for ((worth, cost), quantity) in offers {
        if product(cost, quantity) > budget {
            let (whole, rest) = (budget / u128::from(cost), budget % u128::from(cost));
            let part = (rest * u128::from(worth)).div_ceil(cost.into());
            return total.saturating_add(whole * u128::from(worth)).saturating_add(part);
        }
        budget -= product(cost, quantity);
        total = total.saturating_add(product(worth, quantity));
    }
    total
}
