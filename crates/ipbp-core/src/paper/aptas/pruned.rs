//! The default enumeration: whole boxes of choices are dealt with by one dynamic program.
//!
//! A choice is n and a *cut* for each group after the first: the size of that group's largest arc.
//! A path keeps a choice if it has at most n long arcs, and no more arcs above each cut than the
//! groups before it hold. That is all that Lemma 4.2 uses.
//!
//! Raising a cut only admits more paths. So the program for a box's highest cuts either shows that
//! the whole box has no path that could win, or gives a path that is also the lightest for every
//! choice down to that path's own cuts. What remains of the box is split into smaller boxes.

use std::sync::Arc;

use ipbp_graph::ArcId;
use ipbp_rsp::{Count, Walk};

use super::choices::{
    BATCH, Choices, cheapest, cheapest_by_counts, group_counts, long_arcs, whole_bins,
};
use crate::bound::cheap::cheap_bounds;
use crate::control::{Control, Halted};
use crate::model::outcome::StopReason;
use crate::pricing::corridor::Corridor;
use crate::pricing::corridors::instance;
use crate::run::state::Run;

/// The choices with these counts whose cuts lie between `lowest` and `highest`.
/// Cuts are positions among the distinct long sizes, ascending, and never rise from group to group.
#[derive(Clone)]
pub(super) struct ChoiceBox {
    pub long_arcs: u64,
    pub whole_bins: u64,
    pub lowest: Vec<usize>,
    pub highest: Vec<usize>,
    /// The lightest walk with just these counts, where that is known already.
    pub walk: Option<Walk>,
}

impl ChoiceBox {
    /// How many choices it holds.
    fn size(&self) -> f64 {
        // For each value of the latest cut: the ways to choose the cuts so far.
        let mut ways = vec![0.0; self.highest.first().map_or(1, |highest| highest + 1)];
        if let Some(highest) = ways.last_mut() {
            *highest = 1.0;
        }
        for (&lowest, &highest) in self.lowest.iter().zip(&self.highest) {
            let mut at_or_above = 0.0;
            for (cut, ways) in ways.iter_mut().enumerate().rev() {
                at_or_above = f64::min(at_or_above + *ways, f64::MAX);
                *ways = if (lowest..=highest).contains(&cut) { at_or_above } else { 0.0 };
            }
        }
        ways.iter().sum::<f64>().min(f64::MAX)
    }

    /// Makes both corners fall from group to group. `None` if it is empty.
    fn tightened(mut self) -> Option<Self> {
        let cuts = self.lowest.len();
        for cut in 1..cuts {
            self.highest[cut] = self.highest[cut].min(self.highest[cut - 1]);
            self.lowest[cuts - 1 - cut] = self.lowest[cuts - 1 - cut].max(self.lowest[cuts - cut]);
        }
        self.lowest
            .iter()
            .zip(&self.highest)
            .all(|(lowest, highest)| lowest <= highest)
            .then_some(self)
    }
}

pub(super) struct Boxes {
    corridor: Arc<Corridor>,
    k: u32,
    long: Vec<ArcId>,
    pub sizes: Vec<u64>,
    /// The lightest walk for each (n, whole bins) that has no box yet, lightest last.
    roots: Vec<Walk>,
    stack: Vec<ChoiceBox>,
}

impl Boxes {
    /// `None` if the plan already meets a lower bound.
    pub fn new(run: &mut Run<'_>, k: u32) -> Halted<Option<Self>> {
        cheap_bounds(run, false)?;
        let Some(corridor) = run.corridor()? else { return Ok(None) };
        let long = long_arcs(&corridor, k);
        let mut sizes: Vec<u64> = long.iter().rev().map(|&arc| corridor.size(arc)).collect();
        sizes.dedup();

        // One program finds every n that a path light enough to win has. A bin holds k - 1 long arcs.
        let stop = || run.control.should_stop();
        let search = corridor.lightest(
            corridor.most_weight(run.most_bins()),
            &stop,
            run.control.memory_limit,
        );
        let search = search.class(
            long.iter().copied(),
            Count::AtMost((run.most_bins() * u64::from(k - 1)).min(long.len() as u64)),
        );
        let walks = cheapest_by_counts(
            &search.weighted_class(whole_bins(&corridor), Count::AtMost(run.most_bins())),
            run.control,
        )?;
        let roots = walks.into_iter().rev().collect();
        Ok(Some(Self { corridor, k, long, sizes, roots, stack: Vec::new() }))
    }

    /// For each cut, how many arcs may be above it.
    pub fn ranks(&self, long_arcs: u64) -> Vec<u64> {
        let counts = group_counts(long_arcs, self.k);
        counts[..counts.len().saturating_sub(1)]
            .iter()
            .scan(0, |rank, count| Some(*rank + count).inspect(|next| *rank = *next))
            .collect()
    }

    fn root(&self, walk: Walk) -> ChoiceBox {
        let (long_arcs, whole_bins) = (walk.counts()[0], walk.counts()[1]);
        let cuts = self.ranks(long_arcs).len();
        ChoiceBox {
            long_arcs,
            whole_bins,
            lowest: vec![0; cuts],
            highest: vec![self.sizes.len().saturating_sub(1); cuts],
            walk: Some(walk),
        }
    }

    /// A lower bound on the bins of any path whose own choice is in the box.
    fn least_bins(&self, choices: &ChoiceBox) -> u64 {
        let least_sizes =
            choices.lowest.iter().chain([&0]).filter_map(|&cut| self.sizes.get(cut).copied());
        let pieces = instance(
            self.corridor.capacity,
            least_sizes.zip(group_counts(choices.long_arcs, self.k)),
        );
        choices.whole_bins + ipbp_binpack::lower_bound(&pieces).bins()
    }

    /// The lowest cuts that a walk keeps.
    pub fn own_cuts(&self, arcs: &[ArcId], long_arcs: u64) -> Vec<usize> {
        let mut cuts: Vec<usize> = arcs
            .iter()
            .filter_map(|&arc| self.sizes.binary_search(&self.corridor.size(arc)).ok())
            .collect();
        cuts.sort_unstable_by(|a, b| b.cmp(a));
        self.ranks(long_arcs)
            .into_iter()
            .map(|rank| cuts.get(rank as usize).copied().unwrap_or(0))
            .collect()
    }
}

impl Choices for Boxes {
    type Choice = ChoiceBox;

    fn corridor(&self) -> &Corridor {
        &self.corridor
    }

    fn total(&self) -> f64 {
        // c cuts that never rise can be chosen among d sizes in C(d + c - 1, c) ways.
        let ways = |cuts: usize| {
            (0..cuts)
                .fold(1.0, |ways, cut| ways * (self.sizes.len() + cut) as f64 / (cut + 1) as f64)
        };
        self.roots
            .iter()
            .map(|root| ways(self.ranks(root.counts()[0]).len()))
            .sum::<f64>()
            .round()
            .min(f64::MAX)
    }

    fn next_batch(&mut self, run: &mut Run<'_>) -> Halted<Vec<ChoiceBox>> {
        let Some(corridor) = run.corridor()? else { return Ok(Vec::new()) };
        // The roots' walks are made of the first corridor's arcs.
        if self.roots.is_empty() && !Arc::ptr_eq(&corridor, &self.corridor) {
            (self.long, self.corridor) = (long_arcs(&corridor, self.k), corridor);
        }
        if self.stack.iter().map(|choices| 64 + 16 * choices.lowest.len()).sum::<usize>()
            > run.control.memory_limit / 2
        {
            return Err(StopReason::MemoryLimit);
        }
        // Every n has its lightest path packed before any is searched in depth: those are the good plans.
        let mut batch = Vec::new();
        while batch.len() < BATCH
            && let Some(root) = self.roots.pop()
        {
            batch.push(self.root(root));
        }
        batch.extend(self.stack.drain(self.stack.len().saturating_sub(BATCH - batch.len())..));
        Ok(batch)
    }

    fn solve(&self, choices: &ChoiceBox, goal: u64, control: &Control<'_>) -> Halted<Vec<Walk>> {
        if let Some(walk) = &choices.walk {
            return Ok(vec![walk.clone()]);
        }
        if self.least_bins(choices) > goal {
            return Ok(Vec::new());
        }
        let (corridor, stop) = (&self.corridor, || control.should_stop());
        let mut search = corridor.lightest(
            corridor.most_weight(goal),
            &stop,
            control.memory_limit / 2 / control.threads(),
        );
        search = search.class(self.long.iter().copied(), Count::AtMost(choices.long_arcs));
        if whole_bins(corridor).any(|(_, bins)| bins > 0) {
            search = search.weighted_class(whole_bins(corridor), Count::AtMost(choices.whole_bins));
        }
        // Of groups with the same cut, the first has the tightest count.
        let mut previous = self.sizes.len().saturating_sub(1);
        for (&cut, rank) in choices.highest.iter().zip(self.ranks(choices.long_arcs)) {
            if std::mem::replace(&mut previous, cut) != cut {
                search = search.class(
                    self.long
                        .iter()
                        .copied()
                        .take_while(|&arc| corridor.size(arc) > self.sizes[cut]),
                    Count::AtMost(rank),
                );
            }
        }
        cheapest(&search, control)
    }

    fn record(&mut self, choices: &ChoiceBox, walks: &[Walk]) -> f64 {
        let mut served = ChoiceBox { walk: None, ..choices.clone() };
        let own_cuts = walks.first().map(|walk| self.own_cuts(walk.arcs(), choices.long_arcs));
        for (cut, own) in own_cuts.into_iter().flatten().enumerate() {
            if own > served.lowest[cut] {
                let mut below = served.clone();
                below.highest[cut] = own - 1;
                self.stack.extend(below.tightened());
                served.lowest[cut] = own;
            }
        }
        served.size()
    }
}
