//! The enumeration as the paper prints it: every n, and every τ ranges of the sorted long arcs.

use ipbp_graph::ArcId;
use ipbp_rsp::{Count, Walk};

use super::choices::{
    BATCH, Choices, cheapest, cheapest_by_counts, group_counts, long_arcs, whole_bins,
};
use crate::control::{Control, Halted};
use crate::pricing::corridor::Corridor;
use crate::run::state::Run;

const ANY_WEIGHT: u64 = 1 << 62;

/// The paper's (n, j). A group whose count is zero is empty, and has no range.
pub(super) struct Pair {
    pub long_arcs: u64,
    /// The first and last position of each group among the sorted long arcs.
    pub ranges: Vec<(usize, usize)>,
}

pub(super) struct Pairs {
    corridor: Corridor,
    k: u32,
    pub long: Vec<ArcId>,
    /// The next pair's n, and its ranges as a strictly rising list: range t is
    /// `(marks[2t] - t, marks[2t + 1] - t - 1)`.
    next: Option<(u64, Vec<usize>)>,
}

impl Pairs {
    pub fn new(run: &Run<'_>, k: u32) -> Halted<Option<Self>> {
        if run.job.routes.is_empty() {
            return Ok(None);
        }
        let corridor = Corridor::within_weight(run.job, ANY_WEIGHT, run.control)?;
        Ok(Some(Self { long: long_arcs(&corridor, k), corridor, k, next: Some((0, Vec::new())) }))
    }

    fn advance(&mut self) -> Option<Pair> {
        let (n, mut marks) = self.next.take()?;
        let ranges: Vec<_> =
            marks.chunks(2).enumerate().map(|(t, pair)| (pair[0] - t, pair[1] - t - 1)).collect();
        let room = self.long.len() + ranges.len() - marks.len();
        if let Some(movable) = (0..marks.len()).rfind(|&position| marks[position] < room + position)
        {
            let first = marks[movable] + 1;
            marks[movable..].iter_mut().zip(first..).for_each(|(mark, value)| *mark = value);
            self.next = Some((n, marks));
        } else if n < self.long.len() as u64 {
            self.next = Some((n + 1, (0..2 * group_counts(n + 1, self.k).len()).collect()));
        }
        Some(Pair { long_arcs: n, ranges })
    }
}

impl Choices for Pairs {
    type Choice = Pair;

    fn corridor(&self) -> &Corridor {
        &self.corridor
    }

    fn total(&self) -> f64 {
        // g ranges among m arcs can be placed in C(m + g, 2g) ways.
        let (arcs, groups) = (self.long.len() as f64, f64::from(self.k * self.k));
        let placements = (1..=self.long.len()).scan(1.0, |ways, n| {
            let g = n as f64;
            *ways *= if g <= groups {
                (arcs + g) * (arcs - g + 1.0) / (2.0 * g * (2.0 * g - 1.0))
            } else {
                1.0
            };
            Some(*ways)
        });
        (1.0 + placements.sum::<f64>()).round().min(f64::MAX)
    }

    fn next_batch(&mut self, _: &mut Run<'_>) -> Halted<Vec<Pair>> {
        Ok(std::iter::from_fn(|| self.advance()).take(16 * BATCH).collect())
    }

    fn solve(&self, pair: &Pair, goal: u64, control: &Control<'_>) -> Halted<Vec<Walk>> {
        let stop = || control.should_stop();
        let mut search =
            self.corridor.lightest(ANY_WEIGHT, &stop, control.memory_limit / control.threads());
        for (&(first, last), count) in pair.ranges.iter().zip(group_counts(pair.long_arcs, self.k))
        {
            search = search.class(self.long[first..=last].iter().copied(), Count::Exactly(count));
        }
        let is_grouped = |position: usize| {
            pair.ranges.iter().any(|&(first, last)| (first..=last).contains(&position))
        };
        search = search.class(
            (0..self.long.len())
                .filter(|&position| !is_grouped(position))
                .map(|position| self.long[position]),
            Count::AtMost(0),
        );
        if whole_bins(&self.corridor).all(|(_, bins)| bins == 0) {
            return cheapest(&search, control);
        }
        cheapest_by_counts(
            &search.weighted_class(whole_bins(&self.corridor), Count::AtMost(goal)),
            control,
        )
    }

    fn record(&mut self, _: &Pair, _: &[Walk]) -> f64 {
        1.0
    }
}
