//! What the annealing credits a bin with for the room that it has left.
//!
//! A plan's cost falls only when a whole bin goes, so it shows no way there. Room counts for more
//! where it is in one piece, and the search so gathers it until a bin can go.

use fastrand::Rng;

use crate::run::round::Round;

/// The credit is linear between this many steps of room.
const STEPS: usize = 1000;

/// The share of the draws that follow the LP's prices, once there are any.
const PRICED_DRAWS: f64 = 0.85;

/// Costs here are floats that count largest bins. They steer the search and prove nothing.
#[derive(Clone, Copy)]
pub(super) struct BinType {
    pub capacity: u64,
    pub cost: f64,
    pub is_limited: bool,
}

#[derive(Default)]
pub(super) struct Credit {
    table: Vec<f64>,
    /// What a unit of room costs at the best rate.
    rate: f64,
    /// How far it is raised towards that rate, from 0 to 1.
    pub hope: f64,
}

impl Credit {
    /// No one credit suits every job, or every stage of one, so each is drawn at random.
    /// It is a mean of a parabola, which is steep at the size of a small bin, and of the LP's prices.
    pub fn draw(round: &Round<'_>, small_bin: f64, rng: &mut Rng) -> Self {
        let (stock, duals, capacity) =
            (&round.run.job.stock, round.duals, round.run.job.capacity() as f64);
        let has_prices = !round.run.warm_start.paths.is_empty() && rng.f64() < PRICED_DRAWS;
        let mut between = |low: f64, high: f64| low + (high - low) * rng.f64();
        let (linear, square, most) = (between(0.0, 0.5), between(0.4, 0.9), between(0.85, 0.98));
        let (priced_share, discount) =
            (if has_prices { between(0.5, 1.0) } else { 0.0 }, between(0.75, 0.98));

        let endless =
            stock.types.iter().zip(&duals.worths).filter(|(bin, _)| bin.quantity.is_none());
        let cost_of_worth = endless.map(|(bin, &worth)| bin.cost as f64 / worth.max(1) as f64);
        let per_price = (cost_of_worth.fold(f64::MAX, f64::min) / stock.bin_cost())
            .min(1.0 / duals.prices.bin_price() as f64 * 2.0);
        let credit = |step: usize| {
            let share = step as f64 / STEPS as f64;
            let parabola = share * (linear + square * share * capacity / small_bin).min(most);
            let price = duals.prices.price(step.min(STEPS) as u64, STEPS as u64) as f64;
            parabola + priced_share * (discount * per_price * price - parabola)
        };
        Self { table: (0..STEPS + 2).map(credit).collect(), rate: 1.0 / capacity, hope: 0.0 }
    }

    #[inline]
    fn of(&self, room: u64) -> f64 {
        // Signed conversions are the quicker ones.
        let at_full_rate = room as i64 as f64 * self.rate;
        let position = at_full_rate * STEPS as f64;
        let step = position as i64 as usize;
        let own =
            self.table[step] + (position - step as f64) * (self.table[step + 1] - self.table[step]);
        own + self.hope * (at_full_rate - own)
    }

    /// A bin's cost, less its credit.
    #[inline]
    pub fn energy(&self, bin_type: &BinType, load: u64) -> f64 {
        match load {
            0 => 0.0,
            // An offcut that is cheaper than its room is no gain until it is filled.
            _ if bin_type.is_limited => {
                bin_type.cost.max(self.of(bin_type.capacity)) - self.of(bin_type.capacity - load)
            }
            _ => bin_type.cost - self.of(bin_type.capacity - load),
        }
    }
}
