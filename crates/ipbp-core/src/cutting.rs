//! Packing alone, on exact quantities and with the same rules as a path's bins.

use ipbp_binpack::{Bound, Instance, Packing};
use ipbp_graph::Rounding;

use crate::control::{Control, Progress};
use crate::engine::rounding::{Attempt, with_retry};
use crate::model::cut_list::{Cut, CutList, Order, Pattern};
use crate::model::outcome::{Guarantee, StopReason};
use crate::model::plan::{Certificate, PriceStep};
use crate::model::problem::{Error, Oversize};
use crate::pricing::loads::{Loads, Usage, unpack};
use crate::solver::Solver;
use crate::verify;

/// How to pack.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Packer {
    /// The anytime exact packer.
    #[default]
    Auto,
    /// First-fit decreasing.
    FirstFitDecreasing,
    /// The APTAS for ε = 1/k, with this k: at most (1 + ε) OPT + k² + k + 1 bins.
    Aptas(u32),
}

/// A cut list, and how it came about.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Cutting {
    /// The best packing that was found.
    pub list: CutList,
    /// Why the search ended.
    pub stop_reason: StopReason,
    /// The strongest statement that holds for it, beside its lower bound.
    pub guarantee: Guarantee,
    /// As [`Solution::is_rounded`](crate::Solution::is_rounded).
    pub is_rounded: bool,
    /// The items that [`Oversize::Skip`] left out because they are larger than a bin.
    pub left_out: Vec<usize>,
}

impl Solver<'_> {
    /// Packs items, with no path to choose.
    ///
    /// ```
    /// use ipbp_core::{BinRules, Column, Order, Packer, Solver};
    ///
    /// let sizes: Column = [1480, 1490, 1500].into_iter().collect();
    /// let order = Order::new(&sizes, &[27, 27, 27], BinRules::new(4470));
    /// let cutting = Solver::new().pack(&order, Packer::Auto)?;
    /// assert_eq!(cutting.list.bin_count(), 27);
    /// # Ok::<(), ipbp_core::Error>(())
    /// ```
    pub fn pack(&self, order: &Order<'_>, packer: Packer) -> Result<Cutting, Error> {
        let mut order = order.clone();
        // An item of which none is wanted may be any size.
        if order.rules.oversize == Oversize::Error {
            order.oversize_items().next().map_or(Ok(()), |item| Err(Error::Oversize(item)))?;
            order.rules.oversize = Oversize::Skip;
        }
        let control = self.start();
        let checked_attempt = |rounding| {
            let cutting = attempt(&order, packer, rounding, &control)?;
            let holds =
                !cutting.is_rounded || verify::cut_list_validity(&order, &cutting.list).is_ok();
            Ok::<_, Error>(Attempt::new(cutting, holds))
        };
        let mut cutting = with_retry(checked_attempt, |mut relaxed, safe| {
            relaxed.list.patterns = safe.list.patterns;
            relaxed.guarantee = Guarantee::BoundOnly;
            relaxed.stop_reason = match safe.stop_reason {
                StopReason::Optimal => StopReason::Finished,
                other => other,
            };
            relaxed
        })?;
        if cutting.list.is_optimal() {
            (cutting.guarantee, cutting.stop_reason) = (Guarantee::Optimal, StopReason::Optimal);
        }
        Ok(cutting)
    }
}

fn attempt(
    order: &Order<'_>,
    packer: Packer,
    rounding: Rounding,
    control: &Control<'_>,
) -> Result<Cutting, Error> {
    let weights = Loads::new(order.sizes, &order.rules, Usage::ITEMS, rounding)?;
    let parts = |item: usize| unpack(weights.weight(item).unwrap_or(0), weights.capacity());
    let instance = Instance::new(
        weights.capacity(),
        (0..order.sizes.len()).map(|item| (parts(item).1, order.quantity(item))),
    )?;

    let (mut whole, mut whole_bins) = (Vec::new(), 0u64);
    for item in (0..order.sizes.len()).filter(|&item| parts(item).0 > 0 && order.quantity(item) > 0)
    {
        let repeat = parts(item).0.saturating_mul(order.quantity(item));
        whole_bins = whole_bins
            .checked_add(repeat)
            .filter(|&bins| bins <= 1 << 62)
            .ok_or(ipbp_binpack::Error::TooManyPieces)?;
        whole.push(Pattern::new(vec![Cut::WholeBin(item)], repeat));
    }
    let packed = run_packer(&instance, packer, whole_bins, control)?;
    let shared = packed.packing.patterns().iter().map(|pattern| {
        Pattern::new(
            pattern.items().iter().map(|&(item, count)| Cut::Pieces { item, count }).collect(),
            pattern.repeat(),
        )
    });
    let steps = vec![PriceStep::new(packed.certified.prices().clone(), 0)];
    let certificate = Certificate::new(
        whole_bins + packed.certified.bins(),
        weights.scale.clone(),
        1.into(),
        steps,
    );
    let list = CutList::new(
        whole.into_iter().chain(shared).collect(),
        whole_bins + packed.lower_bound,
        certificate,
    );
    Ok(Cutting {
        list,
        stop_reason: packed.stop_reason,
        guarantee: packed.guarantee,
        is_rounded: !weights.is_exact,
        left_out: order
            .oversize_items()
            .take_while(|_| order.rules.oversize == Oversize::Skip)
            .collect(),
    })
}

struct Packed {
    packing: Packing,
    lower_bound: u64,
    certified: Bound,
    stop_reason: StopReason,
    guarantee: Guarantee,
}

fn run_packer(
    instance: &Instance,
    packer: Packer,
    whole_bins: u64,
    control: &Control<'_>,
) -> Result<Packed, Error> {
    let stop = || control.should_stop();
    let with_cheap_bound = |packing: Packing| {
        let certified = ipbp_binpack::lower_bound(instance);
        Packed {
            packing,
            lower_bound: certified.bins(),
            certified,
            stop_reason: StopReason::Finished,
            guarantee: Guarantee::FirstFitDecreasing,
        }
    };
    Ok(match packer {
        Packer::FirstFitDecreasing => {
            with_cheap_bound(ipbp_binpack::first_fit_decreasing(instance))
        }
        Packer::Aptas(k) => {
            let approximation = ipbp_binpack::aptas(instance, k, &stop)?;
            let packed = with_cheap_bound(approximation.packing().clone());
            let (constant, figures) =
                (u64::from(k * k + k + 1), [packed.packing.bin_count(), packed.lower_bound]);
            let guarantee =
                Guarantee::asymptotic(1, k, constant, approximation.is_guaranteed(), figures);
            Packed {
                guarantee,
                stop_reason: control.check().err().unwrap_or(StopReason::Finished),
                ..packed
            }
        }
        Packer::Auto => {
            let progress = |bins, bound| {
                (control.progress)(Progress::new(whole_bins + bins, whole_bins + bound))
            };
            let search = control.before_polish();
            let stop_search = || search.should_stop();
            let solver =
                control.packer(&stop).threads(control.own_threads()).polish(control.polishes);
            let solution =
                solver.stop_search_when(&stop_search).on_progress(&progress).solve(instance);
            Packed {
                packing: solution.packing().clone(),
                lower_bound: solution.lower_bound(),
                certified: solution.certified().clone(),
                stop_reason: search.packer_reason(solution.stop_reason()),
                guarantee: Guarantee::FirstFitDecreasing,
            }
        }
    })
}
