//! Checks the proof of what one material costs.

use ipbp_graph::{ArcId, Gauge, Quantity, Rounding};

use super::bins::gross;
use super::job_bins::in_route;
use super::knapsack::Tariff;
use super::labelling::{Pulls, Question};
use super::mixes::{Offer, Offers};
use super::paths::scaled_lengths;
use super::rejection::Rejection;
use super::remaining::{Budget, Remaining};
use super::sizes::Load;
use super::{cut_list, paths};
use crate::model::cut_list::Order;
use crate::model::job::{JobProblem, Joints};
use crate::model::job_plan::{Argument, MaterialProof, Valuation};
use crate::model::plan::Certificate;
use crate::model::problem::{Allowance, BinRules, Oversize, Problem};

const LARGEST: u64 = 1 << 61;

/// The sizes that pieces can have, with their counts. `None` allows any.
type Pool = Option<Vec<(u64, u64)>>;

/// `Ok(false)` if some part was too large to check.
pub(super) fn check(job: &JobProblem<'_>, proof: &MaterialProof) -> Result<bool, Rejection> {
    match &proof.argument {
        _ if proof.bound.as_ref().is_some_and(Quantity::is_zero) => Ok(true),
        Argument::EqualBins(certificate) => check_equal_bins(job, proof, certificate),
        Argument::Priced(valuation) => Check::new(job, proof, valuation)
            .ok_or(Rejection::UnsuitableProof(proof.material))?
            .run(),
    }
}

/// The position and the problem of each route of a material.
fn problems<'a>(job: &JobProblem<'a>, material: usize) -> Vec<(usize, Problem<'a>)> {
    let own = job.routes().iter().enumerate().filter(|(_, route)| route.material == material);
    own.filter_map(|(position, route)| Some((position, job.problem_for(route)?))).collect()
}

fn check_equal_bins(
    job: &JobProblem<'_>,
    proof: &MaterialProof,
    certificate: &Certificate,
) -> Result<bool, Rejection> {
    let material = proof.material;
    let rows =
        job.rows_for(material).map(|row| &job.stock[row]).filter(|row| row.quantity != Some(0));
    let proved = rows.map(|row| &row.cost * &certificate.bound.into()).min();
    if proof.bound.is_none() || proof.bound > proved {
        return Err(Rejection::CostNotProved(material));
    }
    match (&problems(job, material)[..], job.joints()) {
        ([], _) => {
            let mut quantities = vec![0; job.loads().len()];
            job.items()
                .filter(|item| item.2 == material)
                .for_each(|(item, quantity, _)| quantities[item] = quantity);
            cut_list::refute_fewer_bins(
                &Order::new(job.loads(), &quantities, job.rules_for(material)),
                certificate,
            )
        }
        ([(_, problem)], Joints::AtEveryNode) => paths::refute_fewer_bins(problem, certificate),
        _ => Err(Rejection::UnsuitableProof(material)),
    }
}

/// A material's numbers as integers. Everything is rounded down, so whatever fits in truth fits here.
pub(super) struct Scaled<'a> {
    /// Loads with a percentage's allowance, and without a fixed one.
    loads: Gauge<'a>,
    allowance: u64,
    kerf: u64,
    /// The largest bin, without the extra kerf.
    bin: u64,
    splits: bool,
}

impl<'a> Scaled<'a> {
    pub fn new(job: &JobProblem<'a>, rules: &BinRules, scale: &Quantity) -> Option<Self> {
        let (factor, allowance) = match &rules.allowance {
            Allowance::Fixed(amount) => (1.into(), (amount * scale).floor().unwrap_or(u64::MAX)),
            Allowance::Percent(_) => (gross(rules, 1.into()), 0),
        };
        let splits = rules.oversize == Oversize::Split
            && gross(rules, job.loads().largest()) > rules.capacity;
        let exact_bin = &rules.capacity * scale;
        let bin = exact_bin
            .floor()
            .filter(|bin| (1..=LARGEST).contains(bin) && (exact_bin.is_integer() || !splits))?;
        Some(Self {
            loads: job.loads().gauge(&(&factor * scale), &0.into(), Rounding::Down),
            allowance,
            kerf: (&rules.kerf * scale).floor().unwrap_or(bin).min(bin),
            bin,
            splits,
        })
    }

    /// What a piece of this load puts into bins. `None` if it cannot be packed.
    fn piece(&self, load: u64, may_split: bool) -> Option<Load> {
        if load == 0 {
            return Some(Load { whole_bins: 0, size: 0 });
        }
        let gross = load.saturating_add(self.allowance);
        let whole_bins = (gross - 1) / self.bin;
        (whole_bins == 0 || (self.splits && may_split))
            .then(|| Load { whole_bins, size: gross - whole_bins * self.bin + self.kerf })
    }

    fn alone(&self, index: usize) -> Option<Load> {
        self.piece(self.loads.get(index), true)
    }

    /// Whether the problem has a path whose load is at most `most`. `None` if that is too much work.
    pub fn has_path_within(
        &self,
        problem: &Problem<'_>,
        length_scale: &Quantity,
        most: u64,
    ) -> Option<bool> {
        let network = problem.network;
        let (lengths, limit) = scaled_lengths(problem, length_scale);
        Question {
            remaining: &Remaining::new(problem, |_| true),
            cost: &|arc| self.loads.get(network.arc_index(arc)).into(),
            pulls: None,
            length: &|arc| lengths.get(network.arc_index(arc)).into(),
            limit: limit.map(u128::from),
            budget: most.into(),
        }
        .has_path()
    }

    /// The largest load that one piece can have.
    pub fn largest_load(&self) -> u64 {
        self.bin.saturating_sub(self.allowance)
    }
}

struct Check<'a> {
    job: &'a JobProblem<'a>,
    material: usize,
    valuation: &'a Valuation,
    scaled: Scaled<'a>,
    tariff: Tariff<'a>,
    /// Each row's position, and its size with one kerf.
    rows: Vec<(usize, u64)>,
    /// The most that a plan below the bound can cost.
    budget: u128,
    is_checked: bool,
}

impl<'a> Check<'a> {
    fn new(
        job: &'a JobProblem<'a>,
        proof: &MaterialProof,
        valuation: &'a Valuation,
    ) -> Option<Self> {
        let scaled = Scaled::new(job, &job.rules_for(proof.material), &valuation.load_scale)?;
        let size = |row: usize| {
            (&job.usable_size(row) * &valuation.load_scale).floor().unwrap_or(u64::MAX)
        };
        let rows: Vec<_> = job
            .rows_for(proof.material)
            .map(|row| (row, size(row).min(scaled.bin) + scaled.kerf))
            .collect();
        let budget = match &proof.bound {
            Some(bound) => (bound * &valuation.cost_scale).ceil_wide()?.checked_sub(1)?,
            None => u128::MAX,
        };
        let tariff = Tariff::new(&valuation.prices, scaled.bin + scaled.kerf)?;
        let is_sound = rows.len() == valuation.worths.len()
            && valuation.worths.iter().all(|&worth| worth <= 2 * LARGEST);
        is_sound.then_some(Self {
            job,
            material: proof.material,
            valuation,
            scaled,
            tariff,
            rows,
            budget,
            is_checked: true,
        })
    }

    fn cost(&self, cost: &Quantity) -> u64 {
        (cost * &self.valuation.cost_scale).floor().unwrap_or(LARGEST).min(LARGEST)
    }

    fn offer(&self, row: usize, worth: u64) -> Offer {
        let row = &self.job.stock[row];
        Offer { worth, cost: self.cost(&row.cost), quantity: row.quantity.unwrap_or(u64::MAX) }
    }

    /// A whole bin is a piece of the largest size.
    fn price(&self, Load { whole_bins, size }: Load) -> u128 {
        let of = |size: u64| self.tariff.cost(Load { whole_bins: 0, size });
        of(size) + u128::from(whole_bins) * of(self.scaled.bin + self.scaled.kerf)
    }

    fn run(mut self) -> Result<bool, Rejection> {
        let problems = problems(self.job, self.material);
        if problems.len() != self.valuation.least.len() {
            return Err(Rejection::UnsuitableProof(self.material));
        }
        let (need, pool) = match self.job.joints() {
            _ if problems.is_empty() => self.fixed_pieces(self.items()),
            Joints::Forbidden => {
                let pieces = self.uncut_routes(&problems)?;
                self.fixed_pieces(pieces)
            }
            _ => self.routes(&problems)?,
        };
        self.check_worths(pool.as_deref())?;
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
        match Offers::new(bins.chain([joints]).collect()).can_buy(need, self.budget) {
            Some(true) => Err(Rejection::CostNotProved(self.material)),
            answer => Ok(self.is_checked && answer.is_some()),
        }
    }

    /// Oversize items are left out, and that is decided exactly.
    fn items(&self) -> Vec<(Load, u64)> {
        let rules = self.job.rules_for(self.material);
        let is_packed = |item: usize| {
            self.scaled.splits
                || self
                    .job
                    .loads()
                    .get(item)
                    .is_some_and(|size| gross(&rules, size) <= rules.capacity)
        };
        let own = self
            .job
            .items()
            .filter(|&(item, _, material)| material == self.material && is_packed(item));
        own.filter_map(|(item, quantity, _)| Some((self.scaled.alone(item)?, quantity))).collect()
    }

    /// Whatever holds heavier paths would hold the lightest ones too.
    fn uncut_routes(
        &mut self,
        problems: &[(usize, Problem<'_>)],
    ) -> Result<Vec<(Load, u64)>, Rejection> {
        let mut pieces = Vec::new();
        for ((position, problem), &least) in
            problems.iter().zip(&self.valuation.least).filter(|(_, least)| **least > 0)
        {
            let has_lighter =
                self.scaled.has_path_within(problem, &self.valuation.length_scale, least - 1);
            self.note(has_lighter, in_route(*position)(Rejection::CheaperPath))?;
            pieces.extend(self.scaled.piece(least, false).map(|load| (load, 1)));
        }
        Ok(pieces)
    }

    /// What some pieces are worth, and their sizes with their counts.
    fn fixed_pieces(&self, pieces: Vec<(Load, u64)>) -> (u128, Pool) {
        let worths =
            pieces.iter().map(|&(load, count)| self.price(load).saturating_mul(count.into()));
        (
            worths.fold(0, u128::saturating_add),
            Some(pieces.iter().flat_map(|&(load, count)| self.sizes(load, count)).collect()),
        )
    }

    fn sizes(&self, load: Load, count: u64) -> [(u64, u64); 2] {
        [
            (load.size, count),
            (self.scaled.bin + self.scaled.kerf, load.whole_bins.saturating_mul(count)),
        ]
    }

    fn note(&mut self, is_refuted: Option<bool>, rejection: Rejection) -> Result<(), Rejection> {
        self.is_checked &= is_refuted.is_some();
        if is_refuted == Some(true) { Err(rejection) } else { Ok(()) }
    }

    /// The least that an arc adds to the bins' contents.
    fn weight(&self, index: usize) -> u128 {
        match (self.job.joints(), self.scaled.alone(index)) {
            (Joints::AtEveryNode, Some(Load { whole_bins, size })) => {
                u128::from(whole_bins) * u128::from(self.scaled.bin + self.scaled.kerf)
                    + u128::from(size)
            }
            _ => self.scaled.loads.get(index).into(),
        }
    }

    /// By how much the routes of a plan within the budget can outweigh their lightest paths.
    /// Each bin holds a piece, and so stands for a joint, but for one in each route.
    fn spare_weight(&self, lightest: &[u128]) -> Option<u128> {
        let joint = self.cost(&self.job.joint_cost());
        let with_joint = |offer: Offer| Offer { cost: offer.cost + joint, ..offer };
        let offers = Offers::new(
            self.rows.iter().map(|&(row, size)| with_joint(self.offer(row, size))).collect(),
        );
        let room = offers
            .most_worth(0, self.budget.saturating_add(u128::from(joint) * lightest.len() as u128));
        lightest.iter().try_fold(room, |room, &weight| room.checked_sub(weight))
    }

    /// Checks what each route is worth. Returns the sum, and the sizes that its pieces can have.
    fn routes(&mut self, problems: &[(usize, Problem<'_>)]) -> Result<(u128, Pool), Rejection> {
        let has_pulls = matches!(self.job.joints(), Joints::Costing(_));
        if has_pulls && !self.tariff.never_falls() {
            return Err(Rejection::UnsuitableProof(self.material));
        }
        let lightest = |(_, problem): &(usize, Problem<'_>)| {
            let weight: Budget<'_> =
                (Box::new(|arc| self.weight(problem.network.arc_index(arc))), u128::MAX - 1);
            Remaining::new(problem, |index| self.scaled.alone(index).is_some())
                .distances(&weight, false)[problem.target]
        };
        let lightest: Vec<u128> = problems.iter().map(lightest).collect();
        let Some(spare) = self.spare_weight(&lightest) else {
            return Ok((u128::MAX, Some(Vec::new())));
        };
        let mut pool = Vec::new();
        for (((position, problem), &least), lightest) in
            problems.iter().zip(&self.valuation.least).zip(lightest)
        {
            // A route that is worth nothing is left out, which can only make the job cheaper.
            if least > 0 {
                let has_cheaper = self.has_cheaper_path(
                    problem,
                    least,
                    lightest.saturating_add(spare),
                    &mut pool,
                );
                self.note(has_cheaper, in_route(*position)(Rejection::CheaperPath))?;
            }
        }
        Ok((
            self.valuation.least.iter().map(|&least| u128::from(least)).sum(),
            Some(pool).filter(|_| !has_pulls),
        ))
    }

    /// Also adds the sizes of the arcs that it can use to `pool`.
    fn has_cheaper_path(
        &self,
        problem: &Problem<'_>,
        least: u64,
        most_weight: u128,
        pool: &mut Vec<(u64, u64)>,
    ) -> Option<bool> {
        let network = problem.network;
        let (lengths, limit) = scaled_lengths(problem, &self.valuation.length_scale);
        let length = |arc: ArcId| u128::from(lengths.get(network.arc_index(arc)));
        let alone = |arc: ArcId| {
            self.scaled.alone(network.arc_index(arc)).unwrap_or(Load { whole_bins: 0, size: 0 })
        };
        let mut budgets: Vec<Budget<'_>> =
            limit.into_iter().map(|limit| (Box::new(length) as _, limit.into())).collect();
        budgets.push((
            Box::new(|arc| self.weight(network.arc_index(arc))),
            most_weight.min(u128::MAX - 1),
        ));
        let mut remaining = Remaining::new(problem, |index| self.scaled.alone(index).is_some());
        remaining.narrow_fully(&budgets);

        // Each piece pays for a joint, and the budget refunds one.
        let joint = u128::from(self.valuation.joint_price);
        let with_joints = |load: Load| {
            self.price(load) + joint * (u128::from(load.whole_bins) + u128::from(load.size > 0))
        };
        let load = |arc: ArcId| {
            (alone(arc).whole_bins == 0)
                .then(|| self.scaled.loads.get(network.arc_index(arc)).into())
        };
        let pull_cost =
            |load: u128| self.scaled.piece(load.try_into().ok()?, false).map(with_joints);
        let has_pulls = matches!(self.job.joints(), Joints::Costing(_));
        if !has_pulls {
            pool.extend(
                remaining
                    .open
                    .iter()
                    .flat_map(|&arc| self.sizes(alone(arc), 1))
                    .filter(|piece| piece.1 > 0),
            );
        }
        Question {
            remaining: &remaining,
            cost: &|arc| if has_pulls && load(arc).is_some() { 0 } else { with_joints(alone(arc)) },
            pulls: has_pulls.then_some(Pulls { load: &load, cost: &pull_cost }),
            length: &length,
            limit: limit.map(u128::from),
            budget: u128::from(least - 1) + joint,
        }
        .has_path()
    }

    /// With no pool, pieces can have any size.
    fn check_worths(&mut self, pool: Option<&[(u64, u64)]>) -> Result<(), Rejection> {
        let mut seen = std::collections::BTreeSet::new();
        for (position, &worth) in self.valuation.worths.iter().enumerate() {
            let (row, size) = self.rows[position];
            if self.job.stock[row].quantity != Some(0) && seen.insert((size, worth)) {
                let tariff = self.tariff.for_bin(size, worth);
                let holds = pool.map_or_else(
                    || tariff.holds_for_any(),
                    |pool| tariff.holds_for(pool.iter().copied()),
                );
                self.note(holds.map(|holds| !holds), Rejection::RowTooDear(row))?;
            }
        }
        Ok(())
    }
}
