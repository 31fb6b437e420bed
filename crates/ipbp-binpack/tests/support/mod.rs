//! Seeded small instances, and their optima by exhaustive search.
#![allow(dead_code, reason = "each test file uses a part")]

use std::collections::HashMap;

use fastrand::Rng;

#[derive(Clone, Debug)]
pub struct Case {
    pub capacity: u64,
    pub items: Vec<(u64, u64)>,
}

impl Case {
    /// Every way to fill a bin, as a count for each item.
    pub fn fillings(&self) -> Vec<Vec<u64>> {
        let mut fillings = vec![(Vec::new(), 0)];
        for &(size, quantity) in &self.items {
            let extend = |(counts, fill): (Vec<u64>, u64)| {
                (0..=quantity)
                    .map(move |count| ([&counts[..], &[count]].concat(), fill + count * size))
            };
            fillings = fillings
                .into_iter()
                .flat_map(extend)
                .filter(|(_, fill)| *fill <= self.capacity)
                .collect();
        }
        fillings.into_iter().map(|(counts, _)| counts).collect()
    }

    pub fn optimum(&self) -> u64 {
        fn bins(left: Vec<u64>, fillings: &[Vec<u64>], known: &mut HashMap<Vec<u64>, u64>) -> u64 {
            let Some(first) = left.iter().position(|&count| count > 0) else { return 0 };
            if let Some(&bins) = known.get(&left) {
                return bins;
            }
            let usable = fillings.iter().filter(|filling| filling[first] > 0);
            let rests = usable.filter_map(|filling| {
                left.iter().zip(filling).map(|(left, taken)| left.checked_sub(*taken)).collect()
            });
            let fewest = 1 + rests.map(|rest| bins(rest, fillings, known)).min().unwrap();
            *known.entry(left).or_insert(fewest)
        }
        bins(
            self.items
                .iter()
                .map(|&(size, quantity)| if size == 0 { 0 } else { quantity })
                .collect(),
            &self.fillings(),
            &mut HashMap::new(),
        )
    }
}

/// Its LP needs three bins of 81 and any packing four. Small changes put it on either side of that.
fn near_a_gap(rng: &mut Rng) -> Case {
    let factor = [1, 10, 1_000_000_007][rng.usize(..3)];
    let mut items = [62, 40, 37, 32, 29, 16, 9, 6, 6, 4].map(|size| (size * factor, 1)).to_vec();
    for _ in 0..rng.u8(..3) {
        let (item, change) = (rng.usize(..items.len()), rng.u64(..=2 * factor));
        items[item].0 = items[item].0.saturating_sub(change);
        items.extend(rng.bool().then_some((change, 1)));
    }
    Case { capacity: 81 * factor, items }
}

/// Many are bins cut into pieces and then nudged, which leaves no room to spare.
pub fn cases(seed: u64, count: usize) -> impl Iterator<Item = Case> {
    let scale = std::env::var("IPBP_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let mut rng = Rng::with_seed(seed);
    (0..count * scale).map(move |_| {
        if rng.u8(..8) == 0 {
            return near_a_gap(&mut rng);
        }
        let capacity = [10, 30, 100, 1000, 100_003, 1_000_000_000_000][rng.usize(..6)];
        let mut items: Vec<(u64, u64)> = Vec::new();
        if rng.bool() {
            let (low, high) = [(0, 100), (15, 60), (22, 52), (30, 70)][rng.usize(..4)];
            items
                .extend((0..rng.usize(..8)).map(|_| {
                    (rng.u64(capacity * low / 100..=capacity * high / 100), rng.u64(..4))
                }));
        } else {
            for _ in 0..rng.usize(1..5) {
                let (first, second) = (
                    rng.u64(capacity / 4..=capacity / 2),
                    rng.u64(capacity / 5..=capacity * 2 / 5),
                );
                items.extend([first, second, capacity - first - second].map(|size| (size, 1)));
            }
            let (up, down) = (rng.usize(..items.len()), rng.usize(..items.len()));
            items[up].0 += 1;
            items[down].0 -= 1;
        }
        Case { capacity, items }
    })
}
