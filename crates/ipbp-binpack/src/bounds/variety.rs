//! Many different dear patterns from one knapsack table.

use super::knapsack::Knapsack;
use crate::model::budget::Budget;
use crate::model::demand::{ClassPattern, pattern_of};
use crate::model::tuning::work;

/// The search for each pattern takes at most this many steps.
const MOST_STEPS: u64 = 4000;

/// How many ways on are tried from one partial pattern.
const WIDTH: usize = 12;

struct Search<'a> {
    knapsack: &'a Knapsack,
    /// How many patterns so far have each entry.
    uses: Vec<u32>,
    taken: Vec<usize>,
    steps: u64,
}

impl Search<'_> {
    /// Adds entries from `position` on until they are worth `need`, and prefers those that are little used.
    fn complete(&mut self, position: usize, room: u64, need: u64) -> bool {
        let knapsack = self.knapsack;
        if need == 0 {
            return true;
        }
        let mut ways = Vec::new();
        for next in knapsack.first_fitting(position, room)..knapsack.entries.len() {
            if knapsack.ceiling(next, room) < need {
                break;
            }
            self.steps += 1;
            let entry = knapsack.entries[next];
            let left =
                entry.count - self.taken.iter().filter(|&&taken| taken == next).count() as u64;
            let best =
                entry.price + knapsack.ceiling(next + usize::from(left <= 1), room - entry.size);
            if left > 0 && best >= need {
                ways.push((self.uses[next], u64::MAX - best, next));
            }
        }
        ways.sort_unstable();
        for (_, _, next) in ways.into_iter().take(WIDTH) {
            let entry = knapsack.entries[next];
            self.taken.push(next);
            if self.steps < MOST_STEPS
                && self.complete(next, room - entry.size, need.saturating_sub(entry.price))
            {
                return true;
            }
            self.taken.pop();
        }
        false
    }
}

/// For each entry, a pattern that has it, fits `room`, and is well above `threshold`.
/// An LP that is given all of them at once needs few rounds.
pub(crate) fn varied_patterns(
    knapsack: &Knapsack,
    room: u64,
    threshold: u64,
    budget: &mut Budget<'_>,
) -> Vec<ClassPattern> {
    let mut search =
        Search { knapsack, uses: vec![0; knapsack.entries.len()], taken: Vec::new(), steps: 0 };
    let mut patterns = Vec::new();
    for (position, entry) in
        knapsack.entries.iter().enumerate().skip(knapsack.first_fitting(0, room))
    {
        let rest = room - entry.size;
        let Some(excess) = (entry.price + knapsack.ceiling(0, rest)).checked_sub(threshold + 1)
        else {
            continue;
        };
        for goal in [threshold + 1 + excess / 4 * 3, threshold + 1 + excess / 8] {
            (search.taken, search.steps) = (vec![position], 0);
            let is_found = search.complete(0, rest, goal.saturating_sub(entry.price));
            budget.spend(work::KNAPSACK_NODE * search.steps);
            if is_found {
                search.taken.iter().for_each(|&taken| search.uses[taken] += 1);
                patterns.push(pattern_of(
                    search.taken.iter().map(|&taken| knapsack.entries[taken].class),
                ));
                break;
            }
        }
    }
    patterns
}
