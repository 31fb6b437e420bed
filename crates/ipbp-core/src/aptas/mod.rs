//! Algorithm 2 of Li and Sun: at most (1 + 7ε) OPT + O(1) bins (their Theorem 4.3).

mod printed;
mod pruned;
#[cfg(test)]
mod tests;

use ipbp_graph::ArcId;
use ipbp_rsp::{Outcome, Search, Walk};

use crate::control::{Control, Halted, Progress};
use crate::corridor::Corridor;
use crate::measure::unpack;
use crate::outcome::{Event, Group};
use crate::route::Route;
use crate::run::Run;

/// How many choices are solved side by side. It is fixed, so that threads do not affect the result.
const BATCH: usize = 64;

#[derive(Clone, Copy)]
pub(crate) enum Enumeration {
    Pruned,
    AsPrinted,
}

/// The O(1): Lemma 4.2's 2, times 1 + ε, plus the packing scheme's k² + k + 1.
pub(crate) fn additive_constant(k: u32) -> u64 {
    u64::from(k * k + k + 4)
}

/// Returns whether the run has established the guarantee.
pub(crate) fn aptas(run: &mut Run<'_>, k: u32, enumeration: Enumeration) -> Halted<bool> {
    let mut tally = Tally::default();
    let ending = match enumeration {
        Enumeration::Pruned => pruned::Boxes::new(run, k)
            .and_then(|boxes| boxes.map_or(Ok(()), |boxes| search(run, k, boxes, &mut tally))),
        Enumeration::AsPrinted => printed::Pairs::new(run, k)
            .and_then(|pairs| pairs.map_or(Ok(()), |pairs| search(run, k, pairs, &mut tally))),
    };
    if ending.is_ok() {
        tally.done = tally.total;
    }
    run.explain(|run| winning_choice(run, k));
    run.explain(|_| Event::Choices {
        total: tally.total,
        tried: tally.tried,
        pruned: (tally.done - tally.tried as f64).max(0.0),
    });
    ending.map(|()| !tally.has_doubt)
}

/// A way to go through the choices of (n, j).
trait Choices: Sync {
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

#[derive(Default)]
struct Tally {
    total: f64,
    done: f64,
    tried: u64,

    /// Whether the packing scheme failed to confirm its guarantee on some path.
    has_doubt: bool,
}

fn search(run: &mut Run<'_>, k: u32, mut choices: impl Choices, tally: &mut Tally) -> Halted {
    let control = run.control;
    tally.total = choices.total();
    loop {
        (control.progress)(Progress {
            choices_done: tally.done,
            choices: tally.total,
            ..run.progress()
        });
        control.check()?;
        // Step 1: the integer programs of the next choices of (n, j).
        let (batch, goal) = (choices.next_batch(run)?, run.goal());
        if batch.is_empty() {
            return Ok(());
        }
        let results = control.map(&batch, |choice| {
            // Step 2: solve each by dynamic programming.
            let walks = control.check().and_then(|()| choices.solve(choice, goal, control))?;
            // Step 3: discard its path if it is too long, and otherwise pack it.
            let packed: Vec<_> = walks
                .iter()
                .filter_map(|walk| pack(choices.corridor(), walk, k, goal, control))
                .collect();
            Ok((walks, packed))
        });
        let mut ending = Ok(());
        for (choice, result) in batch.iter().zip(results) {
            let Ok((walks, packed)) = result.inspect_err(|&halt| ending = Err(halt)) else {
                continue;
            };
            tally.tried += 1;
            tally.done = (tally.done + choices.record(choice, &walks)).min(tally.total);
            for (route, is_guaranteed) in packed {
                tally.has_doubt |= !is_guaranteed;
                // Step 4: keep the path with the fewest bins.
                run.offer(route, "Algorithm 2");
            }
        }
        ending?;
    }
}

/// `None` if the path is too long, or provably needs more than `goal` bins.
/// Also says whether the packing is within the packing scheme's guarantee.
fn pack(
    corridor: &Corridor,
    walk: &Walk,
    k: u32,
    goal: u64,
    control: &Control<'_>,
) -> Option<(Route, bool)> {
    let path = walk.without_loops(&corridor.graph);
    let cargo = corridor.keeps_limit(&path).then(|| corridor.cargo(&path))?;
    let bound = Some(cargo.whole_bins + ipbp_binpack::lower_bound(&cargo.instance).bins())
        .filter(|&bound| bound <= goal)?;
    let greedy = cargo.first_fit_decreasing();
    if greedy.bin_count == bound {
        return Some((greedy, true));
    }
    // The scheme's rounding can cost a short path more than first fit does. Either keeps the guarantee.
    let scheme = ipbp_binpack::aptas(&cargo.instance, k, &|| control.should_stop()).ok()?;
    let route = Some(cargo.packed(scheme.packing()))
        .filter(|route| route.bin_count < greedy.bin_count)
        .unwrap_or(greedy);
    let is_guaranteed =
        scheme.is_guaranteed() || route.bin_count <= bound + u64::from(k * k + k + 1);
    Some((route, is_guaranteed))
}

/// The tightest choice that gives the best plan's path.
fn winning_choice(run: &Run<'_>, k: u32) -> Event {
    let (measure, problem) = (run.measure, run.measure.problem);
    let is_long = |&&arc: &&ArcId| {
        measure.weight(arc).is_some_and(|weight| {
            unpack(weight, measure.capacity()).1 > measure.capacity() / u64::from(k)
        })
    };
    let loads = run
        .best
        .arcs
        .iter()
        .filter(is_long)
        .filter_map(|&arc| problem.network.loads().get(problem.network.arc_index(arc)));
    let mut pieces: Vec<_> = loads.map(|load| problem.rules.split(&load).1).collect();
    pieces.sort_unstable_by(|a, b| b.cmp(a));
    let (long_arcs, mut end) = (pieces.len() as u64, 0);
    let group = |count: u64| {
        end += count as usize;
        Group {
            count,
            largest: pieces[end - count as usize].clone(),
            smallest: pieces[end - 1].clone(),
        }
    };
    Event::WinningChoice {
        long_arcs,
        groups: group_counts(long_arcs, k).into_iter().map(group).collect(),
    }
}

/// The arcs whose piece is more than ε = 1/k of a bin, largest first.
fn long_arcs(corridor: &Corridor, k: u32) -> Vec<ArcId> {
    let mut arcs: Vec<ArcId> = (0..corridor.origins.len())
        .filter(|&arc| corridor.size(arc) > corridor.capacity / u64::from(k))
        .collect();
    arcs.sort_by_key(|&arc| std::cmp::Reverse(corridor.size(arc)));
    arcs
}

/// The paper's counts for `n` long arcs in τ = k² groups, without the groups that are empty.
fn group_counts(n: u64, k: u32) -> Vec<u64> {
    let groups = u64::from(k * k);
    (0..groups.min(n)).map(|group| n / groups + u64::from(group < n % groups)).collect()
}

/// The whole bins of split arcs are pieces of one size, so they are counted and need no groups.
fn whole_bins(corridor: &Corridor) -> impl Iterator<Item = (ArcId, u64)> + '_ {
    (0..corridor.origins.len()).map(|arc| (arc, corridor.whole_bins(arc)))
}

const WELL_FORMED: &str = "a corridor has a weight for each arc, and the cost is limited";

fn cheapest(search: &Search<'_>, control: &Control<'_>) -> Halted<Vec<Walk>> {
    match search.cheapest().expect(WELL_FORMED) {
        Outcome::Found(walk) => Ok(vec![walk]),
        Outcome::Infeasible => Ok(Vec::new()),
        Outcome::Halted(halt) => Err(control.reason_for(halt)),
    }
}

fn cheapest_by_counts(search: &Search<'_>, control: &Control<'_>) -> Halted<Vec<Walk>> {
    let table = search.cheapest_by_counts().expect(WELL_FORMED);
    table.halt().map_or_else(|| Ok(table.walks().to_vec()), |halt| Err(control.reason_for(halt)))
}
