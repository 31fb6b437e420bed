//! Checks that no bin costs more than a certificate says.

use std::collections::BTreeMap;

use ipbp_binpack::Prices;
use num_integer::Integer;

use super::sizes::Load;

const LARGEST_VALUE: u64 = 1 << 62;

/// Past these, the check gives up instead of taking minutes or gigabytes.
const MOST_STATES: usize = 1 << 23;
const MOST_WORK: usize = 1 << 30;

const TABLE_ENTRIES: usize = 1 << 22;

/// A certificate's prices, applied to bins of one capacity.
#[derive(Clone, Copy)]
pub(super) struct Tariff<'a> {
    knots: &'a [(u64, u64)],
    cells: u64,
    bin_price: u64,
    capacity: u64,
    /// The cells of the bin that is checked.
    room: u64,
}

/// Some pieces of one size, taken together or not at all.
#[derive(Clone, Copy)]
struct Lot {
    size: u64,
    price: u64,
}

impl<'a> Tariff<'a> {
    /// `None` if the prices are out of range, or their knots are not strictly ascending.
    pub fn new(prices: &'a Prices, capacity: u64) -> Option<Self> {
        let (knots, cells, bin_price) = (prices.knots(), prices.cells(), prices.bin_price());
        let is_sound = [cells, bin_price].iter().all(|value| (1..=LARGEST_VALUE).contains(value))
            && knots.iter().all(|&(cell, price)| cell <= cells && price <= LARGEST_VALUE)
            && knots.windows(2).all(|pair| pair[0].0 < pair[1].0);
        is_sound.then_some(Self { knots, cells, bin_price, capacity, room: cells })
    }

    /// The same prices, for a smaller bin that is worth at most `worth`.
    pub fn for_bin(self, capacity: u64, worth: u64) -> Self {
        Self {
            room: self.cell(capacity.min(self.capacity)),
            bin_price: worth.min(LARGEST_VALUE),
            ..self
        }
    }

    /// Whether a larger piece never has a lower price.
    pub fn never_falls(&self) -> bool {
        self.knots.windows(2).all(|pair| pair[0].1 <= pair[1].1)
            && self.knots.last().is_none_or(|&(cell, price)| cell == self.cells || price == 0)
    }

    /// As [`Self::holds_for`], for any number of pieces of any size.
    pub fn holds_for_any(&self) -> Option<bool> {
        const MOST_CELLS: u64 = 1 << 14;
        let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
        // If no piece is dearer for its size than the largest, a bin is worth at most its share of that.
        if let Some(&(cell, price)) = self.knots.last().filter(|knot| knot.0 > 0)
            && self.knots.iter().all(|knot| product(knot.1, cell) <= product(price, knot.0))
            && product(price, self.room) / u128::from(cell) <= self.bin_price.into()
        {
            return Some(true);
        }
        let any_number = |cell: u64| (cell, u64::MAX);
        if self.room <= MOST_CELLS {
            return self.holds_for_cells((0..=self.room).map(any_number).collect());
        }
        // A few sizes can still show that it does not hold.
        let some = self.knots.iter().map(|knot| knot.0).chain([self.room]);
        self.holds_for_cells(some.map(any_number).collect()).filter(|&holds| !holds)
    }

    fn cell(&self, size: u64) -> u64 {
        (u128::from(size) * u128::from(self.cells) / u128::from(self.capacity)) as u64
    }

    fn price(&self, cell: u64) -> u64 {
        match self.knots.binary_search_by_key(&cell, |knot| knot.0) {
            Ok(at) => self.knots[at].1,
            Err(after) if after == 0 || after == self.knots.len() => 0,
            Err(after) => {
                let [(left, left_price), (right, right_price)] =
                    [self.knots[after - 1], self.knots[after]]
                        .map(|(x, y)| (u128::from(x), u128::from(y)));
                let cell = u128::from(cell);
                ((left_price * (right - cell) + right_price * (cell - left)) / (right - left))
                    as u64
            }
        }
    }

    pub fn cost(&self, load: Load) -> u128 {
        self.of_bins(load.whole_bins)
            + if load.size == 0 { 0 } else { u128::from(self.price(self.cell(load.size))) }
    }

    pub fn of_bins(&self, bins: u64) -> u128 {
        u128::from(bins) * u128::from(self.bin_price)
    }

    /// Whether every bin of these `(size, count)` pieces is within the bin price.
    /// `None` if that is too much work to decide.
    pub fn holds_for(&self, pieces: impl Iterator<Item = (u64, u64)>) -> Option<bool> {
        let mut counts: BTreeMap<u64, u64> = BTreeMap::new();
        for (size, count) in pieces.filter(|&(size, count)| size > 0 && count > 0) {
            let total = counts.entry(self.cell(size)).or_default();
            *total = total.saturating_add(count);
        }
        self.holds_for_cells(counts)
    }

    fn holds_for_cells(&self, counts: BTreeMap<u64, u64>) -> Option<bool> {
        match self.lots(counts) {
            Some(lots) => self.no_choice_is_too_dear(&lots),
            None => Some(false),
        }
    }

    /// Lots, largest piece first, that can make up any count that fits a bin.
    /// `None` if one size alone already makes a bin too dear.
    fn lots(&self, counts: BTreeMap<u64, u64>) -> Option<Vec<Lot>> {
        let mut lots = Vec::new();
        // Of the pieces at one price, a bin never needs more than fit of the smallest.
        let (mut last_price, mut places) = (0, 0);
        for (cell, count) in counts {
            let price = self.price(cell);
            let fitting = self.room.checked_div(cell).unwrap_or(u64::MAX);
            if price != last_price {
                (last_price, places) = (price, fitting);
            }
            let mut left = if price == 0 { 0 } else { count.min(fitting).min(places) };
            places -= left;
            price.checked_mul(left).filter(|&total| total <= self.bin_price)?;
            let mut lot = 1;
            while left > 0 {
                let taken = left.min(lot);
                lots.push(Lot { size: cell * taken, price: price * taken });
                (left, lot) = (left - taken, 2 * taken);
            }
        }
        lots.reverse();
        Some(lots)
    }

    /// The dynamic program over undominated `(size, price)` states. A state is dropped when
    /// the lots still to come cannot take it past the bin price.
    fn no_choice_is_too_dear(&self, lots: &[Lot]) -> Option<bool> {
        // Lots that share a factor can only fill a multiple of it.
        let factor = lots.iter().fold(0, |factor, lot| lot.size.gcd(&factor)).max(1);
        let capacity = self.room - self.room % factor;
        let outlook = Outlook::new(lots, capacity);
        let (mut states, mut work) = (vec![Lot { size: 0, price: 0 }], 0);
        for (position, lot) in lots.iter().enumerate() {
            let with = states
                .iter()
                .map(|state| Lot { size: state.size + lot.size, price: state.price + lot.price });
            let with: Vec<Lot> = with.filter(|state| state.size <= capacity).collect();
            if with.iter().any(|state| state.price > self.bin_price) {
                return Some(false);
            }
            states.extend(with);
            states.sort_by_key(|state| state.size);
            work += states.len();
            if states.len() > MOST_STATES || work > MOST_WORK {
                return None;
            }
            let mut dearest = None;
            states.retain(|state| {
                let is_undominated = Some(state.price) > dearest;
                dearest = dearest.max(Some(state.price));
                is_undominated
                    && outlook.can_exceed(
                        position + 1,
                        capacity - state.size,
                        self.bin_price - state.price,
                    )
            });
        }
        Some(true)
    }
}

/// Two upper bounds on what the lots from a position on can add in a given room: by the best
/// ratio of price to size, and by a table over sizes that are rounded down.
struct Outlook {
    densest: Vec<Lot>,
    table: Vec<Vec<u64>>,
    step: u64,
}

impl Outlook {
    fn new(lots: &[Lot], capacity: u64) -> Self {
        let step = capacity.div_ceil((TABLE_ENTRIES / (lots.len() + 1)).clamp(1, 1 << 16) as u64);
        let (mut best, mut row) =
            (Lot { size: 1, price: 0 }, vec![0u64; (capacity / step) as usize + 1]);
        let (mut densest, mut table) = (vec![best], vec![row.clone()]);
        for lot in lots.iter().rev() {
            if u128::from(lot.price) * u128::from(best.size)
                > u128::from(best.price) * u128::from(lot.size)
            {
                best = *lot;
            }
            let size = (lot.size / step) as usize;
            for room in (size..row.len()).rev() {
                row[room] = row[room].max(row[room - size].saturating_add(lot.price));
            }
            densest.push(best);
            table.push(row.clone());
        }
        densest.reverse();
        table.reverse();
        Self { densest, table, step }
    }

    fn can_exceed(&self, position: usize, room: u64, price: u64) -> bool {
        let best = self.densest[position];
        self.table[position][(room / self.step) as usize] > price
            && u128::from(room) * u128::from(best.price)
                >= u128::from(price + 1) * u128::from(best.size)
    }
}
