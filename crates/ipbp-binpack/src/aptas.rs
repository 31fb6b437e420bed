//! The asymptotic scheme of Fernandez de la Vega and Lueker, with the configuration LP solved by
//! generating patterns, as Karmarkar and Karp do.

use crate::heuristics::ffd::{ffd, top_up};
use crate::lp::configuration_lp::{ConfigurationLp, MOST_CLASSES};
use crate::model::budget::Budget;
use crate::model::demand::{ClassPacking, Demand};
use crate::model::instance::{Error, Instance, MAX_INVERSE_EPSILON, Packing};
use crate::model::tuning::tolerance;

/// What [`aptas`] found.
#[derive(Clone, Debug)]
pub struct Approximation {
    packing: Packing,
    is_guaranteed: bool,
}

impl Approximation {
    /// The packing.
    pub fn packing(&self) -> &Packing {
        &self.packing
    }

    /// Whether the scheme's guarantee was confirmed, in integers. It may not be if the LP was
    /// stopped, failed, or had more than 1,000 sizes. The packing is valid either way.
    pub fn is_guaranteed(&self) -> bool {
        self.is_guaranteed
    }
}

/// Packs into at most (1 + ε) OPT + k² + k + 1 bins, for ε = 1/k.
///
/// Pieces above 1/(k + 1) of a bin are rounded up to g = k(k + 1) sizes, which costs less than
/// ε OPT + 1 bins. A basic solution of their LP has at most g patterns, so rounding it costs at
/// most g more. The small pieces go in by first fit. If they open a bin, all the others are fuller
/// than k/(k + 1), so there are at most (1 + ε) OPT + 1.
///
/// It returns soon after `stop` returns true.
///
/// ```
/// use ipbp_binpack::{Instance, aptas};
///
/// let instance = Instance::new(100, [(51, 600), (27, 600), (26, 600), (23, 1200)])?;
/// assert_eq!(aptas(&instance, 4, &|| false)?.packing().bin_count(), 900);
/// # Ok::<(), ipbp_binpack::Error>(())
/// ```
pub fn aptas(
    instance: &Instance,
    inverse_epsilon: u32,
    stop: &(dyn Fn() -> bool + Sync),
) -> Result<Approximation, Error> {
    if !(2..=MAX_INVERSE_EPSILON).contains(&inverse_epsilon) {
        return Err(Error::Epsilon);
    }
    let (k, demand) = (u64::from(inverse_epsilon), &instance.demand);
    let groups = k * (k + 1);
    let large = demand.sizes.partition_point(|&size| size > demand.capacity / (k + 1));

    let portions = linear_grouping(demand, large, groups);
    let rounded = Instance::new(
        demand.capacity,
        portions.iter().map(|portion| (portion.rounded_size, portion.count)),
    )?;
    let (packed, bound) = round_lp(&rounded.demand, &mut Budget::new(u64::MAX, stop));

    let mut unrounded = ClassPacking::default();
    for pattern in rounded.packing(&packed).patterns() {
        let pieces: Vec<_> = pattern
            .items()
            .iter()
            .map(|&(portion, count)| (portions[portion].class, count))
            .collect();
        let merged = pieces
            .chunk_by(|a, b| a.0 == b.0)
            .map(|run| (run[0].0, run.iter().map(|piece| piece.1).sum()))
            .collect();
        unrounded.push(merged, pattern.repeat());
    }
    let mut small = demand.clone();
    small.counts[..large].fill(0);
    Ok(Approximation {
        packing: instance.packing(&top_up(unrounded, small).merged()),
        is_guaranteed: packed.bins <= bound + groups,
    })
}

/// Some pieces of one class that fall into one group.
struct Portion {
    class: usize,
    count: u64,
    rounded_size: u64,
}

/// Splits the pieces of the first `large` classes into groups of equal count, and rounds each
/// up to its largest. Sizes that are no more than the groups stay as they are.
fn linear_grouping(demand: &Demand, large: usize, groups: u64) -> Vec<Portion> {
    let per_group = demand.counts[..large].iter().sum::<u64>().div_ceil(groups);
    let (mut portions, mut room, mut rounded_size) = (Vec::new(), 0, 0);
    for class in 0..large {
        let mut left = demand.counts[class];
        while left > 0 {
            if room == 0 {
                (room, rounded_size) =
                    (if large as u64 <= groups { left } else { per_group }, demand.sizes[class]);
            }
            let count = left.min(room);
            portions.push(Portion { class, count, rounded_size });
            (left, room) = (left - count, room - count);
        }
    }
    portions
}

/// A packing from the LP's solution, and the bound that its prices prove.
fn round_lp(demand: &Demand, budget: &mut Budget<'_>) -> (ClassPacking, u64) {
    let greedy = ffd(demand);
    let mut lp = ConfigurationLp::new(
        demand,
        MOST_CLASSES,
        false,
        greedy.patterns.iter().map(|(pattern, _)| pattern.clone()),
    );
    while demand.sizes.len() <= MOST_CLASSES && !lp.is_done && !budget.is_over() {
        lp.round(budget);
    }
    let Some(frequencies) = lp.is_done.then(|| lp.frequencies(budget)).flatten() else {
        return (greedy, lp.bound.bins);
    };

    let (mut rest, mut whole) = (demand.clone(), ClassPacking::default());
    frequencies.iter().for_each(|(pattern, frequency)| {
        rest.place_into(&mut whole, pattern, (frequency + tolerance::BINDING) as u64)
    });
    // One more bin of each pattern takes what is left, though first fit mostly needs fewer.
    let by_first_fit = ffd(&rest);
    let mut by_patterns = ClassPacking::default();
    frequencies.iter().for_each(|(pattern, _)| rest.place_into(&mut by_patterns, pattern, 1));
    let by_patterns = by_patterns.joined(ffd(&rest));
    (
        whole.joined(if by_first_fit.bins <= by_patterns.bins {
            by_first_fit
        } else {
            by_patterns
        }),
        lp.bound.bins,
    )
}
