//! What the two enumerations of Algorithm 2's choices have in common.

use ipbp_graph::ArcId;
use ipbp_rsp::{Outcome, Search, Walk};

use crate::control::{Control, Halted};
use crate::pricing::corridor::Corridor;
use crate::run::state::Run;

/// How many choices are solved side by side. It is fixed, so that threads do not affect the result.
pub(crate) const BATCH: usize = 64;

/// A way to go through the choices of (n, j).
pub(crate) trait Choices: Sync {
    type Choice: Sync;

    /// Paths are made of its arcs.
    fn corridor(&self) -> &Corridor;

    /// How many choices there are in all.
    fn total(&self) -> f64;

    /// The next ones to solve. None are left if it is empty.
    fn next_batch(&mut self, run: &mut Run<'_>) -> Halted<Vec<Self::Choice>>;

    /// The lightest walks that have the choice's counts, for plans of up to `goal` bins.
    fn solve(&self, choice: &Self::Choice, goal: u64, control: &Control<'_>) -> Halted<Vec<Walk>>;

    /// Takes note of what a choice gave, and returns how many choices that has dealt with.
    fn record(&mut self, choice: &Self::Choice, walks: &[Walk]) -> f64;
}

/// The arcs whose piece is more than ε = 1/k of a bin, largest first.
pub(crate) fn long_arcs(corridor: &Corridor, k: u32) -> Vec<ArcId> {
    let mut arcs: Vec<ArcId> = (0..corridor.origins.len())
        .filter(|&arc| corridor.size(arc) > corridor.capacity / u64::from(k))
        .collect();
    arcs.sort_by_key(|&arc| std::cmp::Reverse(corridor.size(arc)));
    arcs
}

/// The paper's counts for `n` long arcs in τ = k² groups, without the groups that are empty.
pub(crate) fn group_counts(n: u64, k: u32) -> Vec<u64> {
    let groups = u64::from(k * k);
    (0..groups.min(n)).map(|group| n / groups + u64::from(group < n % groups)).collect()
}

/// The whole bins of split arcs are pieces of one size, so they are counted and need no groups.
pub(crate) fn whole_bins(corridor: &Corridor) -> impl Iterator<Item = (ArcId, u64)> + '_ {
    (0..corridor.origins.len()).map(|arc| (arc, corridor.whole_bins(arc)))
}

const WELL_FORMED: &str = "a corridor has a weight for each arc, and the cost is limited";

pub(crate) fn cheapest(search: &Search<'_>, control: &Control<'_>) -> Halted<Vec<Walk>> {
    match search.cheapest().expect(WELL_FORMED) {
        Outcome::Found(walk) => Ok(vec![walk]),
        Outcome::Infeasible => Ok(Vec::new()),
        Outcome::Halted(halt) => Err(control.reason_for(halt)),
    }
}

pub(crate) fn cheapest_by_counts(search: &Search<'_>, control: &Control<'_>) -> Halted<Vec<Walk>> {
    let table = search.cheapest_by_counts().expect(WELL_FORMED);
    table.halt().map_or_else(|| Ok(table.walks().to_vec()), |halt| Err(control.reason_for(halt)))
}
