//! From a run's plan and proof to the public types.

use ipbp_binpack::internal::NEVER;
use ipbp_graph::{Quantity, Step};

use super::sections::sections;
use crate::model::job::JobProblem;
use crate::model::job_plan::{Argument, JobBin, JobPiece, MaterialProof, Valuation};
use crate::model::plan::{Certificate, Piece, Plan, PriceStep};
use crate::model::problem::{Error, MAX_WHOLE_BINS};
use crate::model::section::InnerJoint;
use crate::pricing::duals::Duals;
use crate::pricing::loads::Loads;
use crate::pricing::scale::ScaledJob;
use crate::pricing::stock::Stock;
use crate::run::layout::Layout;
use crate::run::state::Run;

/// Prices on a material's scales. `worths` has one for each type of its stock.
pub(crate) fn valuation(
    job: &JobProblem<'_>,
    material: usize,
    (loads, stock): (&Loads<'_>, &Stock),
    prices: &ipbp_binpack::Prices,
    worths: &[u64],
) -> Valuation {
    // A row that the stock has left out is worth no more than any type that is as large.
    let worth = |row: usize| {
        let capacity = loads.capacity_of(&job.usable_size(row));
        let larger = stock.types.iter().zip(worths).filter(|(bin, _)| bin.capacity >= capacity);
        let own = stock.rows.binary_search(&row).ok().map(|bin_type| worths[bin_type]);
        own.or_else(|| larger.map(|(_, &worth)| worth).min()).unwrap_or(0)
    };
    Valuation {
        load_scale: loads.scale.clone(),
        cost_scale: stock.cost_scale.clone(),
        worths: job.rows_for(material).map(worth).collect(),
        ..Valuation::new(prices.clone())
    }
}

impl ScaledJob<'_> {
    /// A value for each route of the material, from one for each route whose ends differ.
    pub(super) fn for_all_routes<T: Clone + Default>(&self, values: &[T]) -> Vec<T> {
        let value = |position: &usize| {
            let route = self.routes.binary_search_by_key(position, |route| route.position);
            route.map_or_else(|_| T::default(), |route| values[route].clone())
        };
        self.positions.iter().map(value).collect()
    }

    pub(crate) fn steps(&self, path: &[usize]) -> Vec<Step> {
        path.iter().filter_map(|&arc| self.network.step(arc)).collect()
    }

    pub(crate) fn exact_length(&self, path: &[usize]) -> Quantity {
        self.network.lengths().sum(path.iter().map(|&arc| self.network.arc_index(arc)))
    }
}

impl Run<'_> {
    fn certificate(&self) -> Certificate {
        let mut steps: Vec<PriceStep> = self.proof.steps.iter().map(Duals::step).collect();
        steps.last_mut().into_iter().for_each(|last| last.is_exact = self.proof.is_exact);
        let (job, bound) = (self.job, self.proof.bound as u64);
        Certificate::new(bound, job.loads.scale.clone(), job.length_scale.clone(), steps)
    }

    pub(super) fn material_proof(&self) -> MaterialProof {
        let job = self.job;
        let argument = if job.is_papers_problem() {
            Argument::EqualBins(self.certificate())
        } else {
            let duals = &self.proof.steps[0];
            let has_limit_prices = duals.limit_prices.iter().any(|&price| price > 0);
            Argument::Priced(Valuation {
                length_scale: job.length_scale.clone(),
                joint_price: duals.joint_price,
                least: job.for_all_routes(&duals.least),
                limit_prices: if has_limit_prices {
                    job.for_all_routes(&duals.limit_prices)
                } else {
                    Vec::new()
                },
                ..valuation(
                    job.exact,
                    job.material,
                    (&job.loads, &job.stock),
                    &duals.prices,
                    &duals.worths,
                )
            })
        };
        MaterialProof::new(job.material, job.stock.exact_cost(self.proof.bound), argument)
    }

    /// The best plan for the paper's problem.
    pub(crate) fn plan(&self) -> Result<Plan, Error> {
        debug_assert!(self.upper != NEVER, "equal bins never run out");
        let best = self.best.as_ref().expect("the first plan is always finished");
        let path = best.cargo.paths.first().map_or_else(Vec::new, |path| self.job.steps(path));
        let piece = |piece: &JobPiece| match piece {
            JobPiece::Pull { steps, whole_bin: true, .. } => Piece::WholeBin(path[steps.start].arc),
            JobPiece::Pull { steps, .. } => Piece::Load(path[steps.start].arc),
            JobPiece::Item { .. } => unreachable!("a route has no items"),
        };
        let bins = job_bins(self.job, best)?
            .0
            .iter()
            .map(|bin| bin.pieces.iter().map(piece).collect())
            .collect();
        Ok(Plan::new(path, bins, self.lower as u64, self.certificate()))
    }
}

/// The bins in the order in which the routes first need them, each in the order of travel.
/// Their pieces count sections, of which the inner joints make more.
pub(super) fn job_bins(
    job: &ScaledJob<'_>,
    plan: &Layout,
) -> Result<(Vec<JobBin>, Vec<InnerJoint>), Error> {
    let pieces = &plan.cargo.pieces;
    if plan.cargo.whole_bins > MAX_WHOLE_BINS {
        return Err(Error::TooManyWholeBins);
    }
    let (mut bin_of, mut unshared) = (vec![None; pieces.len()], plan.mix.bins.clone());
    for (nth, bin) in plan.bins.iter().enumerate() {
        bin.pieces.iter().for_each(|&piece| bin_of[piece] = Some(nth));
        unshared[bin.bin_type] -= 1;
    }
    let counted = unshared.into_iter().enumerate();
    let mut whole_types =
        counted.flat_map(|(bin_type, count)| std::iter::repeat_n(bin_type, count as usize));

    let (mut bins, mut numbers) = (Vec::<JobBin>::new(), vec![None; plan.bins.len()]);
    let new_bin = |bin_type: usize, pieces| JobBin::new(job.stock.rows[bin_type], 1, pieces);
    let (stretches, inner_joints) = sections(job, &plan.cargo);
    for ((piece, steps), bin) in pieces.iter().zip(stretches).zip(bin_of) {
        let route = job.routes[piece.route].position;
        let pull = |whole_bin| JobPiece::Pull { route, steps: steps.clone(), whole_bin };
        let whole = whole_types.by_ref().take(piece.whole_bins as usize);
        bins.extend(whole.map(|bin_type| new_bin(bin_type, vec![pull(true)])));
        // A load that was rounded down to nothing is in no bin yet. The exact check decides whether the last takes it.
        let is_lost = || {
            let index = job.network.arc_index(plan.cargo.paths[piece.route][steps.start]);
            job.network.loads().get(index).is_some_and(|load| !load.is_zero())
        };
        let last = plan
            .bins
            .len()
            .checked_sub(1)
            .filter(|_| job.pieces_are_arcs && !job.is_exact && is_lost());
        let Some(bin) = bin.or(last) else { continue };
        let number = *numbers[bin].get_or_insert_with(|| {
            bins.push(new_bin(plan.bins[bin].bin_type, Vec::new()));
            bins.len() - 1
        });
        bins[number].pieces.push(pull(false));
    }
    Ok((bins, inner_joints))
}
