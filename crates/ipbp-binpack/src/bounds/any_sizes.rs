//! The knapsack where every size is plentiful and prices are linear between knots.
//!
//! Two pieces that are not at knots can trade size, at no loss, until one of them is. So some dearest
//! bin has all its pieces at knots but one, which takes the rest. That makes the table quick to fill.

/// The dearest contents for each amount of room.
pub struct AnySizes {
    /// For each room: the price, and the size of a piece to start with.
    best: Vec<(u64, usize)>,
    knots: Vec<usize>,
}

impl AnySizes {
    /// `prices` has one for each size from 0, rounded down. They must never fall.
    pub fn new(prices: &[u64], knots: impl Iterator<Item = u64>) -> Self {
        let knots =
            Vec::from_iter(knots.map(|knot| knot as usize).filter(|&knot| prices[knot] > 0));
        let mut best = Vec::from_iter(prices.iter().copied().zip(0..));
        for &knot in &knots {
            for room in knot..best.len() {
                let price = best[room - knot].0.saturating_add(prices[knot]);
                if price > best[room].0 {
                    best[room] = (price, knot);
                }
            }
        }
        Self { best, knots }
    }

    /// What filling the table took.
    pub fn work(&self) -> u64 {
        (self.best.len() * (self.knots.len() + 20)) as u64
    }

    /// No contents of this room cost more. Rounding loses nothing: prices at knots are whole, so
    /// the one other piece is all that is rounded in the dearest bin at the unrounded prices.
    pub fn ceiling(&self, room: u64) -> u64 {
        self.best[room as usize].0
    }

    /// For each knot, the sizes of the dearest contents that have it, if they cost more than `threshold`.
    pub fn dear_bins(&self, prices: &[u64], room: u64, threshold: u64) -> Vec<Vec<u64>> {
        let room = room as usize;
        let is_dear =
            |&first: &usize| first <= room && prices[first] + self.best[room - first].0 > threshold;
        let contents = |first: usize| {
            let (mut sizes, mut left) = (vec![first as u64], room - first);
            while self.best[left].0 > 0 {
                sizes.push(self.best[left].1 as u64);
                left -= self.best[left].1;
            }
            sizes
        };
        self.knots
            .iter()
            .copied()
            .chain([room])
            .filter(|&first| first > 0)
            .filter(is_dear)
            .map(contents)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::prices::Prices;

    #[test]
    fn it_agrees_with_trying_every_size() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (cells, mut price) = (rng.u64(2..40), 0);
            let sizes = Vec::from_iter(
                (1..=cells).filter(|&size| size == 1 || size == cells || rng.u8(..5) == 0),
            );
            let rise = |&size: &u64| {
                price += rng.u64(..50);
                (size, price)
            };
            let curve = Prices::new(cells, sizes.iter().map(rise).collect(), 1);
            let prices = Vec::from_iter((0..=cells).map(|size| curve.price(size, cells)));
            let (table, mut best) = (AnySizes::new(&prices, sizes.iter().copied()), vec![0]);
            for room in 1..=cells as usize {
                best.push((1..=room).map(|size| prices[size] + best[room - size]).max().unwrap());
                assert_eq!(table.ceiling(room as u64), best[room], "{curve:?} {room}");
                let dear = table.dear_bins(&prices, room as u64, best[room].saturating_sub(1));
                assert_eq!(dear.is_empty(), best[room] == 0, "{curve:?} {room}");
                assert!(dear.iter().all(|sizes| sizes.iter().sum::<u64>() <= room as u64));
            }
        }
    }
}
