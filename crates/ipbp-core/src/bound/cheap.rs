//! Lower bounds from prices that hold for any pieces, each at the cost of a few shortest paths.

use ipbp_binpack::Prices;
use num_integer::Integer;

use crate::control::Halted;
use crate::pricing::corridors::Corridors;
use crate::pricing::duals::Duals;
use crate::pricing::reach::{Metric, Reach};
use crate::pricing::scale::ScaledJob;
use crate::pricing::stock::Cost;
use crate::run::first_plan::{GRACE, quick_plan};
use crate::run::state::Run;

const FEKETE_SCHEPERS_ORDERS: u8 = 4;

/// Prices with a poor bound can still rule out some paths. Up to this many arcs, that is worth trying.
const SMALL_CORRIDOR: usize = 2000;

/// The greatest common divisor of the pieces' sizes.
fn common_factor(corridors: &Corridors, capacity: u64) -> u64 {
    let mut weights = corridors.each.iter().flat_map(|corridor| &corridor.weights);
    let with = |factor: u64, &weight: &u64| {
        let size = if weight > capacity { weight.gcd(&capacity) } else { weight };
        Some(size.gcd(&factor)).filter(|&factor| factor != 1)
    };
    weights.try_fold(0, with).unwrap_or(1).max(1)
}

/// Tries the volume, and for equal bins the Fekete-Schepers functions, and narrows the corridors by
/// the best. With `packs_paths`, each one's cheapest paths are a candidate too. Returns the best.
pub(crate) fn cheap_bounds(run: &mut Run<'_>, packs_paths: bool) -> Halted<Option<Duals>> {
    let (job, control) = (run.job, run.control);
    if !job.pieces_are_arcs {
        return Ok(Some(forced_joints(run)));
    }
    let mut best: Option<Duals> = None;
    for order in 0..=if job.stock.is_equal() { FEKETE_SCHEPERS_ORDERS } else { 0 } {
        let Some(corridors) = run.corridors()? else { return Ok(None) };
        let (duals, stage) = if order == 0 {
            (
                Duals::volume(job, common_factor(&corridors, job.capacity())),
                "volume within the limit",
            )
        } else {
            let prices = Prices::fekete_schepers(job.capacity(), order);
            let worths = vec![prices.bin_price()];
            (Duals::new(job, prices, worths, 0), "Fekete-Schepers prices")
        };
        let mut duals = duals.magnified(job);
        let paths = corridors.price(&mut duals, &|| control.should_stop());
        let paths = paths.ok_or_else(|| control.reason())?;
        run.take_prices(&duals, run.steps.is_empty(), stage);
        if packs_paths && corridors.keep_limits(&paths) {
            run.offer(
                quick_plan(job, &corridors.in_network(&paths)),
                "cheapest path at such prices",
            );
        }
        let is_best =
            best.as_ref().is_none_or(|best| duals.value(&job.stock) > best.value(&job.stock));
        // The plain volume already narrows every corridor.
        if (order > 0 || duals.limit_prices.iter().any(|&price| price > 0))
            && (is_best || corridors.arc_count() <= SMALL_CORRIDOR)
        {
            run.add_step(&duals);
        }
        if is_best {
            best = Some(duals);
        }
    }
    Ok(run.corridors()?.and(best))
}

/// A route has at least as many pieces as its load fills largest ones. This prices those joints
/// alone, and then together with the volume. Neither asks where a joint lies.
fn forced_joint_prices(job: &ScaledJob<'_>, loads: &[u64]) -> [Duals; 2] {
    let longest = if job.loads.splits { job.loads.bin } else { job.loads.largest_load().max(1) };
    let joints = |load: u64| load.div_ceil(longest).saturating_sub(1);
    let mut alone =
        Duals::new(job, Prices::new(1, Vec::new(), 1), vec![0; job.stock.types.len()], 1);
    alone.least = loads.iter().map(|&load| joints(load)).collect();
    let mut both = Duals::volume(job, 1);
    if let Some(bin) = job.stock.best_value() {
        // A joint is worth the load that its cost would buy, unless a route's price could then overflow.
        let worth =
            u128::from(job.stock.joint_cost) * u128::from(bin.capacity) / u128::from(bin.cost);
        both.joint_price = worth.min(2 * u128::from(longest)) as u64;
    }
    both.least = loads.iter().map(|&load| load + both.joint_price * joints(load)).collect();
    [alone, both]
}

/// Takes the bounds of those prices, and returns the better.
fn forced_joints(run: &mut Run<'_>) -> Duals {
    let (stock, [alone, both]) =
        (&run.job.stock, forced_joint_prices(run.job, &run.first.least_weights));
    for duals in [&alone, &both] {
        run.take_prices(duals, true, "volume and forced joints");
        run.add_cut(duals);
    }
    if alone.value(stock) > both.value(stock) { alone } else { both }
}

/// What the routes would cost at least if a joint could lie anywhere. `None` if it was stopped.
pub(crate) fn bound_with_joints_anywhere(run: &Run<'_>) -> Option<Cost> {
    let job = run.job;
    let loads = match job.loads.skips {
        true => Reach::new(job, Metric::Load, GRACE, run.control).ok()?.costs,
        false => run.first.least_weights.clone(),
    };
    let by_bins =
        job.stock.least_cost_of_room(loads.iter().map(|&load| u128::from(load)).sum(), loads.len());
    forced_joint_prices(job, &loads)
        .iter()
        .map(|duals| duals.bound(&job.stock))
        .chain([by_bins])
        .max()
}
