//! The bounded knapsack, in integers: the dearest ways to fill a bin.
//!
//! A table gives the best price for each room and each tail of the classes. Where the capacity
//! is too large for that, the table is built on sizes rounded down to a grid. It is then an
//! upper bound, and guides a branch and bound on the true sizes.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::model::demand::{ClassPattern, Demand};
use crate::model::tuning;

/// The most entries in a table, and in one of its rows.
const TABLE_ENTRIES: u64 = 1 << 21;
const MOST_CELLS: u64 = 1 << 14;

/// Table entries saturate here, so that adding two cannot overflow.
const CEILING: u64 = 1 << 62;

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub class: usize,
    pub size: u64,
    pub price: u64,
    /// At most as many as fit a bin.
    pub count: u64,
}

impl Entry {
    fn worth(&self, count: u64) -> u64 {
        self.price.saturating_mul(count).min(CEILING)
    }
}

#[derive(Default)]
pub(crate) struct Knapsack {
    pub entries: Vec<Entry>,
    /// Patterns that [`Self::dear_patterns`] passes over.
    pub excluded: BTreeSet<ClassPattern>,
    /// Whether a row covers only the room that its own entry leaves in a bin. That is all that
    /// [`Self::dear_patterns`] needs, and a ceiling for more room then takes linear time.
    pub has_short_rows: bool,
    /// A size shifted right by this is its cell.
    shift: u32,
    /// Where the table has the row of each tail of the entries.
    rows: Vec<Range<usize>>,
    table: Vec<u64>,
    /// For each tail of the entries, the `(price, size)` with the best ratio.
    densest: Vec<(u64, u64)>,
}

/// The outcome of [`Knapsack::dear_patterns`].
pub(crate) struct Pricing {
    /// No bin costs more, and it is at least the threshold.
    pub bin_price: u64,
    /// For each class that leads one, a pattern above the threshold. The dearest come first.
    pub patterns: Vec<ClassPattern>,
    /// Whether the search ran to its end, so that no higher effort would lower `bin_price`.
    pub is_exact: bool,
    pub work: u64,
}

impl Knapsack {
    /// Builds the table for the classes that `keep` accepts, and returns the work done.
    pub fn load(&mut self, demand: &Demand, prices: &[u64], keep: impl Fn(usize) -> bool) -> u64 {
        let entry = |class: usize| {
            let size = demand.sizes[class];
            Entry {
                class,
                size,
                price: prices[class],
                count: demand.counts[class].min(demand.capacity / size),
            }
        };
        self.entries = demand.classes().filter(|&class| keep(class)).map(entry).collect();
        let rows = self.entries.len() + 1;
        let cells = (TABLE_ENTRIES / rows as u64).clamp(1, MOST_CELLS);
        self.shift = (0..64).find(|shift| demand.capacity >> shift <= cells).unwrap_or(63);
        let full_width = (demand.capacity >> self.shift) as usize + 1;
        self.table.clear();
        self.table.resize(full_width, 0);
        self.rows = vec![0..full_width; rows];
        self.densest = vec![(0, 1); rows];
        for (position, entry) in self.entries.iter().enumerate().rev() {
            let cells = (entry.size >> self.shift) as usize;
            let width = full_width - if self.has_short_rows { cells } else { 0 };
            let below = self.rows[position + 1].start..self.rows[position + 1].start + width;
            // An entry that fits nowhere in its row changes nothing, and shares the row below.
            self.rows[position] = if cells >= width {
                below
            } else {
                let start = self.table.len();
                self.table.extend_from_within(below.clone());
                let (earlier, row) = self.table.split_at_mut(start);
                add_to_row(row, &earlier[below], entry, cells);
                start..self.table.len()
            };
            let (price, size) = self.densest[position + 1];
            let is_denser = u128::from(entry.price) * u128::from(size)
                > u128::from(price) * u128::from(entry.size);
            self.densest[position] =
                if is_denser { (entry.price, entry.size) } else { (price, size) };
        }
        self.table.len() as u64
    }

    /// No choice of the entries from `position` on that fits `room` costs more.
    #[inline]
    pub fn ceiling(&self, position: usize, room: u64) -> u64 {
        let tabled = self.tabled(position, (room >> self.shift) as usize);
        if self.shift == 0 {
            return tabled;
        }
        let (price, size) = self.densest[position];
        if u128::from(tabled) * u128::from(size) <= u128::from(room) * u128::from(price) {
            return tabled;
        }
        (u128::from(room) * u128::from(price) / u128::from(size)) as u64
    }

    #[inline]
    fn tabled(&self, position: usize, cell: usize) -> u64 {
        let row = &self.rows[position];
        if cell < row.len() { self.table[row.start + cell] } else { self.past_row(position, cell) }
    }

    /// Tries each entry as the largest piece, which leaves a room that the next row covers.
    #[cold]
    fn past_row(&self, mut position: usize, cell: usize) -> u64 {
        let mut best = 0;
        while cell >= self.rows[position].len() {
            let entry = &self.entries[position];
            let cells = (entry.size >> self.shift) as usize;
            position += 1;
            for count in 1..=entry.count.min((cell / cells) as u64) {
                let rest = self.tabled(position, cell - count as usize * cells);
                best = best.max(entry.worth(count) + rest);
            }
        }
        best.min(CEILING).max(self.tabled(position, cell))
    }

    /// The first entry from `position` on that fits `room`.
    #[inline]
    pub fn first_fitting(&self, position: usize, room: u64) -> usize {
        match self.entries.get(position) {
            Some(entry) if entry.size > room => {
                position + self.entries[position..].partition_point(|entry| entry.size > room)
            }
            _ => position,
        }
    }

    /// Looks for patterns that fit `room` and cost more than `threshold`, with up to `nodes` steps
    /// for each leading class.
    pub fn dear_patterns(&self, room: u64, threshold: u64, nodes: u64) -> Pricing {
        let (mut bin_price, mut found, mut work, mut is_exact) = (threshold, Vec::new(), 0, true);
        for (position, entry) in self.entries.iter().enumerate().skip(self.first_fitting(0, room)) {
            // With an exact table the search runs straight to its answer.
            let nodes = if self.shift == 0 { u64::MAX } else { nodes };
            let mut search = BranchAndBound {
                knapsack: self,
                taken: ClassPattern::new(),
                best: ClassPattern::new(),
                best_price: threshold,
                nodes,
            };
            let ceiling = entry.price.saturating_add(self.ceiling(position, room - entry.size));
            if self.shift == 0 && self.excluded.is_empty() {
                search.best_price = threshold.max(self.best_led_by(position, room) - 1);
            }
            search.take(position, room, 0);
            work += tuning::work::KNAPSACK_NODE * (nodes - search.nodes);
            let is_complete = search.nodes > 0;
            is_exact &= is_complete;
            bin_price = bin_price.max(if is_complete {
                search.best_price
            } else {
                ceiling.min(self.ceiling(position, room))
            });
            if !search.best.is_empty() {
                found.push((std::cmp::Reverse(search.best_price), search.best));
            }
        }
        found.sort_unstable();
        Pricing {
            bin_price,
            patterns: found.into_iter().map(|(_, pattern)| pattern).collect(),
            is_exact,
            work,
        }
    }

    /// The best price of a pattern whose largest piece is this entry, and at least 1.
    fn best_led_by(&self, position: usize, room: u64) -> u64 {
        let Entry { size, price, count, .. } = self.entries[position];
        let with = |count: u64| {
            price
                .saturating_mul(count)
                .saturating_add(self.ceiling(position + 1, room - count * size))
        };
        (1..=count.min(room / size)).map(with).fold(1, u64::max)
    }
}

/// Lets `row`, which starts as a copy of `below`, use an entry that takes `cells`.
fn add_to_row(row: &mut [u64], below: &[u64], entry: &Entry, cells: usize) {
    if cells == 0 {
        row.iter_mut().for_each(|best| *best = (*best + entry.worth(entry.count)).min(CEILING));
        return;
    }
    // A row never falls as the room grows, so its last entry shows whether any needs the ceiling.
    let saturate = |row: &mut [u64]| {
        if row.last().is_some_and(|&last| last > CEILING) {
            row.iter_mut().for_each(|best| *best = (*best).min(CEILING));
        }
    };
    let price = entry.worth(1);
    for (best, rest) in row[cells..].iter_mut().zip(below) {
        *best = (rest + price).max(*best);
    }
    saturate(row);
    // Further copies go in doubling lots, which can make up any count.
    let (mut left, mut lot) = (entry.count - 1, 2);
    while left > 0 {
        let count = left.min(lot);
        let (cells, price) = (cells * count as usize, entry.worth(count));
        for room in (cells..row.len()).rev() {
            row[room] = row[room].max(row[room - cells] + price);
        }
        saturate(row);
        left -= count;
        lot *= 2;
    }
}

struct BranchAndBound<'a> {
    knapsack: &'a Knapsack,
    taken: ClassPattern,
    best: ClassPattern,
    best_price: u64,
    nodes: u64,
}

impl BranchAndBound<'_> {
    /// Tries each positive count of the entry at `position`, and what can follow it.
    fn take(&mut self, position: usize, room: u64, price: u64) {
        let knapsack = self.knapsack;
        let entry = knapsack.entries[position];
        let most = if entry.count == 1 { 1 } else { entry.count.min(room / entry.size) };
        for count in (1..=most).rev() {
            if self.nodes == 0 {
                return;
            }
            self.nodes -= 1;
            let (room, price) = (
                room - count * entry.size,
                price.saturating_add(count.saturating_mul(entry.price)),
            );
            self.taken.push((entry.class, count));
            if price > self.best_price && !knapsack.excluded.contains(&self.taken) {
                self.best_price = price;
                self.best.clone_from(&self.taken);
            }
            for next in knapsack.first_fitting(position + 1, room)..knapsack.entries.len() {
                if self.nodes == 0
                    || price.saturating_add(knapsack.ceiling(next, room)) <= self.best_price
                {
                    break;
                }
                self.take(next, room, price);
            }
            self.taken.pop();
        }
    }
}
