//! Algorithm 2 of Li and Sun: at most (1 + 7ε) OPT + O(1) bins (their Theorem 4.3).

mod choices;
mod printed;
mod pruned;
#[cfg(test)]
#[path = "../../../tests/inside/aptas.rs"]
mod tests;

use ipbp_rsp::Walk;

use crate::control::{Control, Halted, Progress};
use crate::pricing::corridor::Corridor;
use crate::pricing::scale::ScaledJob;
use crate::run::layout::{Cargo, Layout, cheaper};
use crate::run::state::Run;
use choices::Choices;
pub(crate) use choices::group_counts;

#[derive(Clone, Copy)]
pub(crate) enum Enumeration {
    Pruned,
    AsPrinted,
}

/// The O(1): Lemma 4.2's 2, times 1 + ε, plus the packing scheme's k² + k + 1.
pub(crate) fn additive_constant(k: u32) -> u64 {
    u64::from(k * k + k + 4)
}

/// How far the search has got.
#[derive(Default)]
pub(crate) struct Tally {
    pub total: f64,
    pub done: f64,
    pub tried: u64,
    /// Whether the packing scheme failed to confirm its guarantee on some path.
    pub has_doubt: bool,
}

/// The guarantee is established if this returns `Ok`, and the tally has no doubt.
pub(crate) fn aptas(
    run: &mut Run<'_>,
    k: u32,
    enumeration: Enumeration,
    tally: &mut Tally,
) -> Halted {
    match enumeration {
        Enumeration::Pruned => {
            pruned::Boxes::new(run, k)?.map(|boxes| search(run, k, boxes, tally))
        }
        Enumeration::AsPrinted => {
            printed::Pairs::new(run, k)?.map(|pairs| search(run, k, pairs, tally))
        }
    }
    .transpose()?;
    tally.done = tally.total;
    Ok(())
}

fn search(run: &mut Run<'_>, k: u32, mut choices: impl Choices, tally: &mut Tally) -> Halted {
    let (job, control) = (run.job, run.control);
    tally.total = choices.total();
    loop {
        (control.progress)(Progress {
            choices_done: tally.done,
            choices: tally.total,
            ..run.progress()
        });
        control.check()?;
        // Step 1: the integer programs of the next choices of (n, j).
        let (batch, goal) = (choices.next_batch(run)?, run.most_bins());
        if batch.is_empty() {
            return Ok(());
        }
        let results = control.map(&batch, |choice| {
            // Step 2: solve each by dynamic programming.
            let walks = control.check().and_then(|()| choices.solve(choice, goal, control))?;
            // Step 3: discard its path if it is too long, and otherwise pack it.
            let packed: Vec<_> = walks
                .iter()
                .filter_map(|walk| pack(job, choices.corridor(), walk, k, goal, control))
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
            for (plan, is_guaranteed) in packed {
                tally.has_doubt |= !is_guaranteed;
                // Step 4: keep the path with the fewest bins.
                run.offer(Some(plan), "Algorithm 2");
            }
        }
        ending?;
    }
}

/// `None` if the path is too long, or provably needs more than `goal` bins.
/// Also says whether the packing is within the packing scheme's guarantee.
fn pack(
    job: &ScaledJob<'_>,
    corridor: &Corridor,
    walk: &Walk,
    k: u32,
    goal: u64,
    control: &Control<'_>,
) -> Option<(Layout, bool)> {
    let path = walk.without_loops(&corridor.graph);
    let cargo = corridor
        .keeps_limit(&path)
        .then(|| Cargo::of_arcs(job, vec![corridor.in_network(&path)]))?;
    let instance = cargo.instance(job);
    let bound = Some(cargo.whole_bins + ipbp_binpack::lower_bound(&instance).bins())
        .filter(|&bound| bound <= goal)?;
    let greedy = cargo.clone().first_fit_decreasing(job)?;
    if greedy.cost == bound.into() {
        return Some((greedy, true));
    }
    // The scheme's rounding can cost a short path more than first fit does. Either keeps the guarantee.
    let scheme = ipbp_binpack::aptas(&instance, k, &|| control.should_stop()).ok()?;
    let plan = cheaper(Some(greedy), cargo.packed(job, scheme.packing()))?;
    let is_guaranteed =
        scheme.is_guaranteed() || plan.cost <= (bound + u64::from(k * k + k + 1)).into();
    Some((plan, is_guaranteed))
}
