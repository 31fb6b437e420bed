//! Checks that no bin costs more than a certificate says.

use std::collections::BTreeMap;

use ipbp_binpack::Prices;
use num_integer::Integer;

use super::sizes::Load;

const LARGEST_VALUE: u64 = 1 << 62;

/// Past these, the check gives up instead of taking minutes or gigabytes.
const MOST_STATES: usize = 1 << 23;
const MOST_WORK: usize = 1 << 30;

/// Up to this many cells to a bin, one table serves for bins of every size.
const MOST_TABLED_CELLS: u64 = 1 << 14;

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

/// How many pieces there are in each cell of the grid.
pub(super) type Counts = BTreeMap<u64, u64>;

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
        let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
        // If no piece is dearer for its size than the largest, a bin is worth at most its share of that.
        if let Some(&(cell, price)) = self.knots.last().filter(|knot| knot.0 > 0)
            && self.knots.iter().all(|knot| product(knot.1, cell) <= product(price, knot.0))
            && product(price, self.room) / u128::from(cell) <= self.bin_price.into()
        {
            return Some(true);
        }
        if self.room <= MOST_TABLED_CELLS {
            return self.holds_for_cells(&any_number(0..=self.room));
        }
        // A few sizes can still show that it does not hold.
        let some = self.knots.iter().map(|knot| knot.0).chain([self.room]);
        self.holds_for_cells(&any_number(some)).filter(|&holds| !holds)
    }

    /// Whether each size is its own price.
    pub fn is_volume(&self) -> bool {
        self.cells == self.capacity && self.knots == [(0, 0), (self.cells, self.cells)]
    }

    /// The most that pieces cost within each number of cells. With no `counts` there are any number
    /// of any size. `None` if the grid is too fine for a table.
    pub fn dearest_by_room(&self, counts: Option<&Counts>) -> Option<Vec<u64>> {
        let is_plain = counts.is_none() && self.is_volume();
        (self.cells <= MOST_TABLED_CELLS && !is_plain).then_some(())?;
        let mut dearest = vec![0u64; self.cells as usize + 1];
        for cell in 0..=self.cells {
            let (size, price) = (cell as usize, self.price(cell));
            let count = counts.map_or(u64::MAX, |counts| counts.get(&cell).copied().unwrap_or(0));
            if size == 0 {
                dearest.fill(price.saturating_mul(count));
            } else if count >= self.cells / cell {
                // Going upwards lets a room take the piece again and again.
                (size..dearest.len()).for_each(|room| {
                    dearest[room] = dearest[room].max(dearest[room - size].saturating_add(price))
                });
            } else {
                for Lot { size, price } in doubling_lots(cell, price, count) {
                    for room in (size as usize..dearest.len()).rev() {
                        dearest[room] =
                            dearest[room].max(dearest[room - size as usize].saturating_add(price));
                    }
                }
            }
        }
        Some(dearest)
    }

    /// Whether its bin is within the bin price, by a table from [`Self::dearest_by_room`].
    pub fn holds_by(&self, dearest: &[u64]) -> bool {
        dearest[self.room as usize] <= self.bin_price
    }

    /// The most that a bin of this size is worth, by such a table.
    pub fn dearest_in(&self, dearest: &[u64], size: u64) -> u64 {
        dearest[self.cell(size) as usize]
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
        self.holds_for_cells(&self.counts_by_cell(pieces))
    }

    pub fn counts_by_cell(&self, pieces: impl Iterator<Item = (u64, u64)>) -> Counts {
        let mut counts = Counts::new();
        for (size, count) in pieces.filter(|&(size, count)| size > 0 && count > 0) {
            let total = counts.entry(self.cell(size)).or_default();
            *total = total.saturating_add(count);
        }
        counts
    }

    pub fn holds_for_cells(&self, counts: &Counts) -> Option<bool> {
        match self.lots(counts) {
            Some(lots) => self.no_choice_is_too_dear(&lots),
            None => Some(false),
        }
    }

    /// Lots, largest piece first, that can make up any count that fits a bin.
    /// `None` if one size alone already makes a bin too dear.
    fn lots(&self, counts: &Counts) -> Option<Vec<Lot>> {
        let mut lots = Vec::new();
        // Of the pieces at one price, a bin never needs more than fit of the smallest.
        let (mut last_price, mut places) = (0, 0);
        for (&cell, &count) in counts {
            let price = self.price(cell);
            let fitting = self.room.checked_div(cell).unwrap_or(u64::MAX);
            if price != last_price {
                (last_price, places) = (price, fitting);
            }
            let left = if price == 0 { 0 } else { count.min(fitting).min(places) };
            places -= left;
            price.checked_mul(left).filter(|&total| total <= self.bin_price)?;
            lots.extend(doubling_lots(cell, price, left));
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

fn any_number(cells: impl Iterator<Item = u64>) -> Counts {
    cells.map(|cell| (cell, u64::MAX)).collect()
}

/// Lots of 1, 2, 4, ... pieces, which can make up any number up to `count`.
fn doubling_lots(size: u64, price: u64, mut count: u64) -> impl Iterator<Item = Lot> {
    (0..u64::BITS).map_while(move |doublings| {
        let taken = Some(count.min(1 << doublings)).filter(|&taken| taken > 0)?;
        count -= taken;
        Some(Lot { size: size * taken, price: price.saturating_mul(taken) })
    })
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
