//! The form in which the algorithms work: distinct sizes with counts.

/// The contents of one bin: `(class, count)` pairs in the order of their classes.
pub(crate) type ClassPattern = Vec<(usize, u64)>;

/// Distinct positive sizes, largest first. A size's position is its *class*.
#[derive(Clone, Debug)]
pub(crate) struct Demand {
    pub capacity: u64,
    pub sizes: Vec<u64>,
    /// A count can be zero in what is left of a larger demand.
    pub counts: Vec<u64>,
}

impl Demand {
    /// Merges `(size, count)` pairs that come largest first.
    pub fn from_sorted(capacity: u64, pieces: impl IntoIterator<Item = (u64, u64)>) -> Self {
        let mut demand = Self { capacity, sizes: Vec::new(), counts: Vec::new() };
        for (size, count) in pieces.into_iter().filter(|&(size, count)| size > 0 && count > 0) {
            match demand.counts.last_mut() {
                Some(last) if demand.sizes.last() == Some(&size) => {
                    *last = last.saturating_add(count)
                }
                _ => {
                    demand.sizes.push(size);
                    demand.counts.push(count);
                }
            }
        }
        demand
    }

    /// The same pieces with their sizes rounded down to a grid, if it is coarser than theirs.
    /// A bound for those holds for these.
    pub fn on_grid(&self, cells: u64) -> Self {
        let cells = cells.min(self.capacity);
        Self::from_sorted(
            cells,
            self.classes().map(|class| {
                (cell_of(self.sizes[class], self.capacity, cells), self.counts[class])
            }),
        )
    }

    /// The classes that have pieces.
    pub fn classes(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        (0..self.sizes.len()).filter(|&class| self.counts[class] > 0)
    }

    /// The class of the pieces of this size.
    pub fn class_of(&self, size: u64) -> Option<usize> {
        self.sizes.binary_search_by(|other| size.cmp(other)).ok()
    }

    pub fn pieces(&self) -> u64 {
        self.counts.iter().sum()
    }

    pub fn value(&self, prices: &[u64]) -> u128 {
        self.counts
            .iter()
            .zip(prices)
            .map(|(&count, &price)| u128::from(count) * u128::from(price))
            .sum()
    }

    pub fn volume(&self) -> u128 {
        self.value(&self.sizes)
    }

    /// How often `pattern` can be taken.
    pub fn most_repeats(&self, pattern: &[(usize, u64)]) -> u64 {
        pattern.iter().map(|&(class, count)| self.counts[class] / count).min().unwrap_or(0)
    }

    pub fn remove(&mut self, pattern: &[(usize, u64)], repeat: u64) {
        pattern.iter().for_each(|&(class, count)| self.counts[class] -= count * repeat);
    }

    pub fn restore(&mut self, pattern: &[(usize, u64)], repeat: u64) {
        pattern.iter().for_each(|&(class, count)| self.counts[class] += count * repeat);
    }

    /// `pattern` without the pieces that are no longer wanted.
    pub fn trimmed(&self, pattern: &[(usize, u64)]) -> ClassPattern {
        pattern
            .iter()
            .map(|&(class, count)| (class, count.min(self.counts[class])))
            .filter(|&(_, count)| count > 0)
            .collect()
    }

    /// Moves up to `repeat` bins of `pattern` into `packed`, leaving out pieces that are not wanted.
    pub fn place_into(
        &mut self,
        packed: &mut ClassPacking,
        pattern: &[(usize, u64)],
        mut repeat: u64,
    ) {
        while repeat > 0 {
            let pattern = self.trimmed(pattern);
            let times = self.most_repeats(&pattern).min(repeat);
            if times == 0 {
                break;
            }
            self.remove(&pattern, times);
            packed.push(pattern, times);
            repeat -= times;
        }
    }
}

/// The sum of `values` over a pattern's pieces.
pub(crate) fn total(pattern: &[(usize, u64)], values: &[u64]) -> u64 {
    pattern.iter().map(|&(class, count)| count * values[class]).sum()
}

/// A pattern from single pieces in any order.
pub(crate) fn pattern_of(classes: impl IntoIterator<Item = usize>) -> ClassPattern {
    let mut classes: Vec<usize> = classes.into_iter().collect();
    classes.sort_unstable();
    classes.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u64)).collect()
}

/// Patterns, each with how many bins repeat it.
#[derive(Clone, Debug, Default)]
pub(crate) struct ClassPacking {
    pub patterns: Vec<(ClassPattern, u64)>,
    pub bins: u64,
}

impl ClassPacking {
    pub fn push(&mut self, pattern: ClassPattern, repeat: u64) {
        if !pattern.is_empty() && repeat > 0 {
            self.patterns.push((pattern, repeat));
            self.bins += repeat;
        }
    }

    #[must_use]
    pub fn joined(mut self, other: Self) -> Self {
        self.patterns.extend(other.patterns);
        self.bins += other.bins;
        self
    }

    /// The same bins, with equal patterns merged and the largest pieces first.
    #[must_use]
    pub fn merged(mut self) -> Self {
        self.patterns.sort_unstable();
        self.patterns.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            kept.1 += if is_same { later.1 } else { 0 };
            is_same
        });
        self
    }
}

/// `size` on a grid that has `cells` cells to a bin.
pub(crate) fn cell_of(size: u64, capacity: u64, cells: u64) -> u64 {
    if cells == capacity {
        return size;
    }
    (u128::from(size) * u128::from(cells) / u128::from(capacity.max(1)))
        .try_into()
        .unwrap_or(u64::MAX)
}
