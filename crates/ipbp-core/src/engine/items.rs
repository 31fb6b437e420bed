//! A material whose pieces are known: items, or routes that are not cut. It is cutting stock.

use ipbp_binpack::internal::NEVER;
use ipbp_binpack::{Packing, StockInstance, StockSolution};
use ipbp_graph::{ArcId, Quantity, Rounding};

use super::report::valuation;
use super::share::{Ending, Laid, Share};
use crate::control::{Control, Progress};
use crate::cutting::Packer;
use crate::model::cut_list::{Cut, Order};
use crate::model::job::JobProblem;
use crate::model::job_plan::{Argument, JobBin, JobPiece, MaterialProof, Obstacle, Valuation};
use crate::model::outcome::StopReason;
use crate::model::problem::{Error, Oversize, is_oversize};
use crate::pricing::corridors::Paths;
use crate::pricing::loads::{Loads, Usage, unpack};
use crate::pricing::scale::ScaledJob;
use crate::pricing::stock::Stock;
use crate::run::first_plan::FirstPaths;
use crate::solver::Solver;

/// One material's stock, and the scale of its pieces.
struct Shop<'a> {
    job: &'a JobProblem<'a>,
    material: usize,
    loads: &'a Loads<'a>,
    stock: &'a Stock,
}

impl Shop<'_> {
    /// Packs `(size, quantity)` pairs. Also says why the search ended.
    fn pack(
        &self,
        pieces: Vec<(u64, u64)>,
        control: &Control<'_>,
    ) -> Result<(StockSolution, StopReason), Error> {
        let instance = StockInstance::new(self.stock.types.iter().copied(), pieces)?;
        let search = control.before_polish();
        let (stop, stop_search) = (|| control.should_stop(), || search.should_stop());
        let unit = 1.0 / self.stock.cost_scale.to_f64();
        let progress = |cost: u64, bound: u64| {
            (control.progress)(Progress::of_costs(cost as f64 * unit, bound as f64 * unit))
        };
        let packer = control.packer(&stop).threads(control.own_threads()).polish(control.polishes);
        let solution =
            packer.stop_search_when(&stop_search).on_progress(&progress).solve_stock(&instance);
        control.count(solution.work());
        let reason = search.packer_reason(solution.stop_reason());
        Ok((solution, reason))
    }

    fn valuation(&self, solution: &StockSolution) -> Valuation {
        let (prices, worths) = solution.prices();
        valuation(self.job, self.material, (self.loads, self.stock), prices, worths)
    }

    /// `bounds` is the solution whose bound holds, by `valuation`. `piece` says what the packer's items stand for.
    fn ending(
        &self,
        (solution, stop_reason): &(StockSolution, StopReason),
        (bounds, valuation): (&StockSolution, Valuation),
        piece: impl Fn(usize, u64) -> JobPiece,
    ) -> Ending {
        let exact = |cost: Option<u128>| self.stock.exact_cost(cost.unwrap_or(NEVER));
        let proof = MaterialProof::new(
            self.material,
            exact(bounds.certified_bound()),
            Argument::Priced(valuation),
        );
        let (Some(packing), Some(cost), Some(lower_bound)) =
            (solution.packing(), exact(solution.cost()), exact(bounds.lower_bound()))
        else {
            return Ending::without_plan(bounds.lower_bound().is_none(), proof);
        };
        let bins = packing.patterns().iter().map(|pattern| {
            let pieces = pattern.items().iter().map(|&(item, count)| piece(item, count));
            JobBin::new(self.stock.rows[pattern.bin_type()], pattern.repeat(), pieces.collect())
        });
        Ending::Planned(Box::new(Share {
            routes: Vec::new(),
            bins: bins.collect(),
            cost,
            lower_bound,
            proof,
            stop_reason: *stop_reason,
            is_rounded: !self.loads.is_exact,
            events: Vec::new(),
            inner_joints: Vec::new(),
            bound_with_joints_anywhere: None,
        }))
    }

    /// For the packers that know only equal bins.
    fn pack_equal_bins(&self, packer: Packer, control: &Control<'_>) -> Result<Ending, Error> {
        let (job, row) = (self.job, self.stock.rows[0]);
        let quantities = job.quantities_of(self.material);
        let order = Order::new(job.loads(), &quantities, job.rules_for(self.material));
        let cutting = Solver::within(control).pack(&order, packer)?;
        let piece = |cut: &Cut| match *cut {
            Cut::Pieces { item, count } => JobPiece::Item { item, count, whole_bin: false },
            Cut::WholeBin(item) => JobPiece::Item { item, count: 1, whole_bin: true },
        };
        let (list, cost_of) = (cutting.list, |bins: u64| &job.stock[row].cost * &bins.into());
        let bins = list
            .patterns
            .iter()
            .map(|own| JobBin::new(row, own.repeat, own.cuts.iter().map(piece).collect()));
        Ok(Ending::Planned(Box::new(Share {
            routes: Vec::new(),
            bins: bins.collect(),
            cost: cost_of(list.bin_count()),
            lower_bound: cost_of(list.lower_bound),
            proof: MaterialProof::new(
                self.material,
                Some(cost_of(list.certificate.bound)),
                Argument::EqualBins(list.certificate),
            ),
            stop_reason: cutting.stop_reason,
            is_rounded: cutting.is_rounded,
            events: Vec::new(),
            inner_joints: Vec::new(),
            bound_with_joints_anywhere: None,
        })))
    }
}

pub(super) fn items(
    job: &JobProblem<'_>,
    material: usize,
    packer: Packer,
    rounding: Rounding,
    control: &Control<'_>,
) -> Result<Ending, Error> {
    let mut rules = job.rules_for(material);
    let is_oversize = is_oversize(job.loads(), &rules);
    let mut own = Vec::from_iter(job.items().filter(|item| item.2 == material));
    // Only this material's items can be too large for its bins.
    if rules.oversize == Oversize::Error {
        own.iter()
            .find(|item| is_oversize(item.0))
            .map_or(Ok(()), |item| Err(Error::Oversize(item.0)))?;
        rules.oversize = Oversize::Skip;
    }
    own.retain(|item| rules.oversize == Oversize::Split || !is_oversize(item.0));
    let loads = Loads::new(job.loads(), &rules, Usage::ITEMS, rounding)?;
    let count = own.iter().fold(0u64, |sum, item| sum.saturating_add(item.1));
    let stock = Stock::new(job, material, &loads, count, None);
    let shop = Shop { job, material, loads: &loads, stock: &stock };
    match packer {
        Packer::Auto => {}
        _ if stock.is_equal() => return shop.pack_equal_bins(packer, control),
        _ => return Err(Error::NeedsEqualBins),
    }

    // Each with its item, and whether it is a whole bin of that.
    let (mut pieces, capacity) = (Vec::new(), loads.capacity());
    for (item, quantity, _) in own {
        // An item that fits in truth has a bin to itself if rounding up has made it too large.
        let weight = loads.weight(item).filter(|&weight| is_oversize(item) || weight <= capacity);
        let (whole_bins, size) = unpack(weight.unwrap_or(capacity), capacity);
        pieces.push(((size, quantity), item, false));
        pieces.extend((whole_bins > 0).then_some((
            (capacity, whole_bins.saturating_mul(quantity)),
            item,
            true,
        )));
    }
    let packed = shop.pack(pieces.iter().map(|piece| piece.0).collect(), control)?;
    let piece =
        |nth: usize, count| JobPiece::Item { item: pieces[nth].1, count, whole_bin: pieces[nth].2 };
    Ok(shop.ending(&packed, (&packed.0, shop.valuation(&packed.0)), piece))
}

/// Each route takes its lightest path within its limit. That assumes that arcs cost nothing, as they do
/// within the streets that a job with ground costs has paid for.
pub(super) fn uncut_routes(
    job: &ScaledJob<'_>,
    first: &FirstPaths<'_>,
    control: &Control<'_>,
) -> Result<Ending, Error> {
    let shop =
        Shop { job: job.exact, material: job.material, loads: &job.loads, stock: &job.stock };
    let (mut paths, least) = (Paths::clone(&first.light), first.least_weights.clone());
    if let Some(route) = least.iter().position(|&load| load > job.loads.largest_load()) {
        let load: Quantity =
            job.network.loads().sum(paths[route].iter().map(|&arc| job.network.arc_index(arc)));
        let load = job.exact.rules_for(job.material).with_allowance(&load);
        return Ok(Ending::Infeasible(Obstacle::TooLarge {
            route: job.routes[route].position,
            load,
        }));
    }
    let loads = Vec::from_iter(paths.iter().map(|path| job.path_load(path)));
    if loads.iter().any(|&load| load > job.loads.largest_load()) {
        return Ok(Ending::Unknown);
    }
    let sizes = |loads: &[u64]| {
        loads.iter().map(|&load| (job.loads.weight_of(load).unwrap_or(0), 1)).collect()
    };
    let packed = shop.pack(sizes(&loads), control)?;
    // Where a search for a lightest path was cut short, only the cheap bound of lighter loads holds.
    let relaxed =
        (least != loads).then(|| shop.pack(sizes(&least), &control.with_share(0.0))).transpose()?;
    if let Some(packing) = packed.0.packing().filter(|_| control.polishes) {
        shorten_within_bins(job, first, packing, &mut paths);
    }
    let piece = |route: usize, _| JobPiece::Pull {
        route: job.routes[route].position,
        steps: 0..paths[route].len(),
        whole_bin: false,
    };
    let bounds = &relaxed.as_ref().unwrap_or(&packed).0;
    let valuation = Valuation {
        length_scale: job.length_scale.clone(),
        least: job.for_all_routes(&least),
        ..shop.valuation(bounds)
    };
    let mut ending = shop.ending(&packed, (bounds, valuation), piece);
    if let Ending::Planned(share) = &mut ending {
        (share.routes, share.is_rounded) = (Laid::all(job, &paths, &first.shortest), !job.is_exact);
    }
    Ok(ending)
}

/// Gives a route its shortest path in place of its lightest, where its bin has the room.
fn shorten_within_bins(
    job: &ScaledJob<'_>,
    first: &FirstPaths<'_>,
    packing: &Packing,
    paths: &mut Paths,
) {
    let weight = |path: &[ArcId]| job.loads.weight_of(job.path_load(path));
    for pattern in packing.patterns() {
        let routes = || pattern.items().iter().map(|&(route, _)| route);
        let used: u64 = routes().filter_map(|route| weight(&paths[route])).sum();
        let mut room = job.stock.types[pattern.bin_type()].capacity.saturating_sub(used);
        for route in routes() {
            let shortest = &first.shortest[route];
            let extra = weight(shortest)
                .zip(weight(&paths[route]))
                .and_then(|(new, old)| new.checked_sub(old));
            if let Some(left) = extra.and_then(|extra| room.checked_sub(extra)) {
                (room, paths[route]) = (left, shortest.clone());
            }
        }
    }
}
