//! Prices for shared loads, by column generation. A column is the streets of a whole design.
//!
//! The annealing finds the columns, so the LP's value is no bound. Its prices hold all the same, and the
//! dual ascent makes a bound of them. Each column is a candidate for a plan.

use ipbp_binpack::internal::{Budget, Selection, Setting, StockLp};

use super::design::{Design, Paths};
use super::state::GroundRun;
use super::trenches::Trenches;
use crate::model::problem::Error;
use crate::pricing::corridors::pool_of;
use crate::pricing::duals::{Duals, Tariff};
use crate::pricing::loads::unpack;

const CELLS: u64 = 1000;
const KNOTS: usize = 24;
/// The work is meant to last for this many columns.
const COLUMNS: u64 = 40;
/// The LP is done within this many bins of its optimum.
const ENOUGH: f64 = 0.02;

fn weights(design: &Design<'_>, paths: &Paths) -> Vec<u64> {
    design
        .streets_of(paths)
        .into_iter()
        .filter_map(|street| design.reference.own_weight(street))
        .collect()
}

fn column(design: &Design<'_>, weights: &[u64], duals: &Duals) -> Selection {
    let (capacity, mut column) = (design.reference.capacity(), Selection::default());
    let tariff = Tariff::new(duals, capacity, 0);
    for &weight in weights {
        let (whole_bins, size) = unpack(weight, capacity);
        column.pieces.extend(
            [(size, 1), (capacity, whole_bins)]
                .into_iter()
                .filter(|&(size, count)| size > 0 && count > 0),
        );
        column.least_price += u128::from(tariff.cost(weight));
    }
    column
}

/// Leaves the design at the best prices that it finds, with the trenches that suit those.
pub(super) fn improve_prices(
    run: &mut GroundRun<'_>,
    design: &mut Design<'_>,
    trenches: &mut Trenches,
    work: u64,
) -> Result<(), Error> {
    let (job, control) = (design.reference, run.control);
    let stop = || control.should_stop();
    let pool = pool_of(
        job,
        (0..design.ground.len()).filter_map(|arc| job.own_weight(arc)).map(|weight| (weight, 1)),
    );
    let (mut known, volume) =
        (vec![(trenches.paths.clone(), weights(design, &trenches.paths))], Duals::volume(job, 1));
    let first = column(design, &known[0].1, &volume);
    let sizes = first.pieces.iter().flat_map(|&(size, _)| [size, job.capacity() - size]);
    let typical =
        Vec::from_iter(std::collections::BTreeSet::from_iter(sizes.filter(|&size| size > 0)));
    let setting = Setting {
        types: &job.stock.types,
        families: 1,
        has_penalties: false,
        joint_cost: 0,
        knots: KNOTS,
        typical: &typical,
    };
    let mut lp = StockLp::for_families(Some(&pool), CELLS, &setting);
    lp.add_selections(&[first]);
    lp.centre_on(&volume.prices);

    let cheapest = |design: &Design<'_>, known: &[(Paths, Vec<u64>)]| {
        let cost = |paths: &Paths| {
            design.streets_of(paths).into_iter().map(|street| design.fixed[street]).sum::<u64>()
        };
        known
            .iter()
            .map(|(paths, _)| paths)
            .min_by_key(|paths| cost(paths))
            .cloned()
            .unwrap_or_default()
    };
    let (mut budget, mut lp_budget, mut failure) =
        (Budget::new(work, &stop), Budget::new(u64::MAX, &stop), None);
    while !lp.is_done && lp.gap() > ENOUGH && !budget.is_over() && !run.is_proved() {
        lp.round(&mut lp_budget, &mut |question| {
            // Until the LP has checked them, each bin is taken to be worth its share of the largest.
            let share = |bin: &ipbp_binpack::BinType| {
                (u128::from(question.prices.bin_price()) * u128::from(bin.capacity)
                    / u128::from(job.capacity())) as u64
            };
            let duals = Duals::new(
                job,
                question.prices.clone(),
                job.stock.types.iter().map(share).collect(),
                0,
            );
            design.set_rates(&trenches.paths, Some(&duals), &control).ok()?;
            trenches.set_paths(design, &cheapest(design, &known));
            trenches.anneal(design, work / COLUMNS, &mut budget);
            let tried = run.try_streets(
                design,
                &trenches.paths,
                work / COLUMNS / 8,
                "trenches at the LP's prices",
                &mut budget,
            );
            tried.map_err(|error| failure = Some(error)).ok()?;
            known.push((trenches.paths.clone(), weights(design, &trenches.paths)));
            budget.spend(40 * design.graph.arc_count() as u64);
            Some(vec![column(design, &known[known.len() - 1].1, &duals)])
        });
        budget.spend(std::mem::take(&mut lp_budget.spent));
    }
    let best = lp.best.map(|proof| {
        Duals::new(job, proof.prices, proof.inequality.worths[..job.stock.types.len()].to_vec(), 0)
    });
    // With shared loads the cable is free, so this cannot be stopped.
    let _ = design.set_rates(&trenches.paths, best.as_ref(), &control);
    trenches.set_paths(design, &cheapest(design, &known));
    failure.map_or(Ok(()), Err)
}
