//! A material whose pieces are known: items, or routes that are not cut.

use ipbp_binpack::internal::NEVER;
use ipbp_binpack::{Packing, StockInstance, StockSolution};
use ipbp_graph::{ArcId, Quantity};

use super::courses::{Traveller, Way};
use super::scale::Scale;
use super::share::{Ending, Share};
use crate::model::job_plan::{JobBin, JobPiece, Obstacle};
use crate::model::outcome::StopReason;
use crate::model::problem::{Error, Oversize, is_oversize};
use crate::search::control::{Control, Progress};
use crate::search::measure::unpack;

/// Packs `(size, quantity)` pairs. Also says why the search ended.
fn pack(
    scale: &Scale<'_>,
    pieces: impl Iterator<Item = (u64, u64)>,
    control: &Control<'_>,
) -> Result<(StockSolution, StopReason), Error> {
    let instance = StockInstance::new(scale.types.iter().copied(), pieces)?;
    let search = control.before_polish();
    let (stop, stop_search) = (|| control.should_stop(), || search.should_stop());
    let unit = scale.cost(1).to_f64();
    let progress = |cost: u64, bound: u64| {
        (control.progress)(Progress::of_costs(cost as f64 * unit, bound as f64 * unit))
    };
    let packer = control.packer(&stop).threads(control.own_threads()).polish(control.polishes);
    let solution =
        packer.stop_search_when(&stop_search).on_progress(&progress).solve_stock(&instance);
    let reason = search.packer_reason(solution.stop_reason());
    Ok((solution, reason))
}

/// `bounds` is the solution whose bound holds. `piece` says what the packer's items stand for.
fn ending(
    scale: &Scale<'_>,
    (solution, stop_reason): &(StockSolution, StopReason),
    bounds: &StockSolution,
    least: Vec<u64>,
    piece: impl Fn(usize, u64) -> JobPiece,
) -> Ending {
    let (prices, worths) = bounds.prices();
    let proof = scale.proof(bounds.certified_bound().unwrap_or(NEVER), prices, worths, least);
    let (Some(packing), Some(cost), Some(lower_bound)) =
        (solution.packing(), solution.cost(), bounds.lower_bound())
    else {
        return Ending::without_plan(bounds.lower_bound().is_none(), proof);
    };
    let bins = packing.patterns().iter().map(|pattern| {
        let pieces = pattern.items().iter().map(|&(item, count)| piece(item, count));
        JobBin::new(scale.rows[pattern.bin_type()], pattern.repeat(), pieces.collect())
    });
    Ending::Planned(Box::new(Share {
        routes: Vec::new(),
        bins: bins.collect(),
        cost: scale.cost(cost),
        lower_bound: scale.cost(lower_bound),
        proof,
        stop_reason: *stop_reason,
        is_rounded: !scale.is_exact,
    }))
}

pub(super) fn items(scale: &Scale<'_>, control: &Control<'_>) -> Result<Ending, Error> {
    let is_oversize = is_oversize(scale.job.loads(), &scale.rules);
    // Each with its item, and whether it is a whole bin of that.
    let mut pieces = Vec::new();
    for (item, quantity, _) in scale.job.items().filter(|item| item.2 == scale.material) {
        match scale.rules.oversize {
            Oversize::Error if is_oversize(item) => return Err(Error::Oversize(item)),
            Oversize::Skip if is_oversize(item) => continue,
            _ => {}
        }
        // An item that fits in truth has a bin to itself if rounding up has made it too large.
        let weight = scale
            .weight(scale.loads.get(item))
            .filter(|&weight| is_oversize(item) || weight <= scale.capacity());
        let (whole_bins, size) = unpack(weight.unwrap_or(scale.capacity()), scale.capacity());
        pieces.push(((size, quantity), item, false));
        pieces.extend((whole_bins > 0).then_some((
            (scale.capacity(), whole_bins.saturating_mul(quantity)),
            item,
            true,
        )));
    }
    let packed = pack(scale, pieces.iter().map(|piece| piece.0), control)?;
    let piece = |piece: usize, count| JobPiece::Item {
        item: pieces[piece].1,
        count,
        whole_bin: pieces[piece].2,
    };
    Ok(ending(scale, &packed, &packed.0, Vec::new(), piece))
}

/// Each route takes its lightest path within its limit, and what is left is cutting stock.
pub(super) fn uncut_routes(
    travellers: &[Traveller<'_>],
    ways: &[Way],
    control: &Control<'_>,
) -> Result<Ending, Error> {
    let Some(scale) = travellers.first().map(|traveller| traveller.scale) else {
        return Ok(Ending::Unknown);
    };
    let lightest = control.map(&Vec::from_iter(travellers.iter().zip(ways)), |(traveller, way)| {
        traveller.lightest_within_limit(way, control)
    });
    let mut loads = Vec::new();
    for (traveller, (path, least)) in travellers.iter().zip(&lightest) {
        let load = traveller.load_of(path);
        if *least > scale.largest_load() {
            let exact = path
                .iter()
                .filter_map(|&arc| scale.job.loads().get(traveller.problem.network.arc_index(arc)));
            let load = scale.rules.with_allowance(&exact.sum::<Quantity>());
            return Ok(Ending::Infeasible(Obstacle::TooLarge { route: traveller.route, load }));
        }
        loads.push(load);
    }
    if loads.iter().any(|&load| load > scale.largest_load()) {
        return Ok(Ending::Unknown);
    }
    let sizes = |loads: &[u64]| {
        Vec::from_iter(loads.iter().map(|&load| (scale.weight(load).unwrap_or(0), 1))).into_iter()
    };
    let packed = pack(scale, sizes(&loads), control)?;
    // Where a search for a lightest path was cut short, only the cheap bound of lighter loads holds.
    let least: Vec<u64> = lightest.iter().map(|found| found.1).collect();
    let relaxed = (least != loads)
        .then(|| pack(scale, sizes(&least), &control.with_share(0.0)))
        .transpose()?;
    let mut paths: Vec<&[ArcId]> = lightest.iter().map(|found| found.0.as_slice()).collect();
    if let Some(packing) = packed.0.packing().filter(|_| control.polishes) {
        shorten_within_bins(travellers, ways, packing, &mut paths);
    }
    let piece = |route: usize, _| JobPiece::Pull {
        route: travellers[route].route,
        steps: 0..paths[route].len(),
        whole_bin: false,
    };
    let mut ending = ending(scale, &packed, &relaxed.as_ref().unwrap_or(&packed).0, least, piece);
    if let Ending::Planned(share) = &mut ending {
        let laid = travellers.iter().zip(ways).zip(&paths);
        share.routes = laid.map(|((traveller, way), path)| traveller.laid(way, path)).collect();
    }
    Ok(ending)
}

/// Gives a route its shortest path in place of its lightest, where its bin has the room.
fn shorten_within_bins<'a>(
    travellers: &[Traveller<'_>],
    ways: &'a [Way],
    packing: &Packing,
    paths: &mut [&'a [ArcId]],
) {
    let scale = travellers[0].scale;
    let weight = |route: usize, path: &[ArcId]| scale.weight(travellers[route].load_of(path));
    for pattern in packing.patterns() {
        let routes = || pattern.items().iter().map(|&(route, _)| route);
        let used: u64 = routes().filter_map(|route| weight(route, paths[route])).sum();
        let mut room = scale.types[pattern.bin_type()].capacity.saturating_sub(used);
        for route in routes() {
            let shortest = &ways[route].shortest;
            let extra = weight(route, shortest)
                .zip(weight(route, paths[route]))
                .and_then(|(new, old)| new.checked_sub(old));
            if let Some(left) = extra.and_then(|extra| room.checked_sub(extra)) {
                (room, paths[route]) = (left, shortest);
            }
        }
    }
}
