//! The LP over the mixes of a region. It proposes a point to branch at, and a sum of the
//! inequalities that is as strong as all of them together.

use super::covering::Region;
use crate::lp::backend::{LpVariable, Row, RowLp};
use crate::model::budget::Budget;
use crate::model::inequality::Inequality;

/// A sum's worths have this many bits, which leaves its rounding far below one unit of cost.
const PRECISION: u32 = 40;

/// The most weight that an inequality gets. An empty region drives it that high.
const HEAVIEST: f64 = 1000.0;

/// The inequalities that still bind in a region, counted from its least mix. Each is scaled so
/// that its largest worth is 1.
pub(super) struct Relaxation<'a> {
    costs: Vec<f64>,
    spares: Vec<f64>,
    rows: Vec<(&'a Inequality, Vec<f64>, f64)>,
}

fn largest(values: &[u64]) -> u64 {
    values.iter().copied().max().unwrap_or(0).max(1)
}

impl<'a> Relaxation<'a> {
    pub fn new(costs: &[u64], region: &Region, inequalities: &'a [Inequality]) -> Self {
        let scaled = |values: &[u64]| {
            let scale = largest(values) as f64;
            values.iter().map(|&value| value as f64 / scale).collect()
        };
        let row = |inequality: &'a Inequality| {
            let need = inequality.need.checked_sub(inequality.worth_of(&region.least))?;
            (need > 0).then(|| {
                (
                    inequality,
                    scaled(&inequality.worths),
                    need as f64 / largest(&inequality.worths) as f64,
                )
            })
        };
        Self {
            costs: scaled(costs),
            spares: region
                .most
                .iter()
                .zip(&region.least)
                .map(|(most, least)| (most - least) as f64)
                .collect(),
            rows: inequalities.iter().filter_map(row).collect(),
        }
    }

    /// How many of each type the LP adds to the least mix.
    pub fn point(&self, budget: &mut Budget<'_>) -> Option<Vec<f64>> {
        let variable =
            |(&cost, &spare): (&f64, &f64)| LpVariable { worth: -cost, bounds: (0.0, spare) };
        let row = |(_, worths, need): &(_, Vec<f64>, f64)| Row {
            terms: worths
                .iter()
                .map(|worth| -worth)
                .enumerate()
                .filter(|term| term.1 != 0.0)
                .collect(),
            limit: -need,
        };
        let variables = self.costs.iter().zip(&self.spares).map(variable).collect();
        let mut lp = RowLp::new(variables, self.rows.iter().map(row).collect());
        lp.improve(0, budget)?;
        Some(lp.point)
    }

    /// The inequalities, added up with the weights of the dual LP. Any weights give a true one.
    pub fn sum(&self, budget: &mut Budget<'_>) -> Option<Inequality> {
        if let [(only, ..)] = self.rows[..] {
            return Some(only.clone());
        }
        let weights =
            self.rows.iter().map(|row| LpVariable { worth: row.2, bounds: (0.0, HEAVIEST) });
        let dearest_rent = HEAVIEST * self.rows.len() as f64;
        let rents = self
            .spares
            .iter()
            .map(|&spare| LpVariable { worth: -spare, bounds: (0.0, dearest_rent) });
        let row = |(position, &cost): (usize, &f64)| {
            let worths = self
                .rows
                .iter()
                .map(|row| row.1[position])
                .enumerate()
                .filter(|term| term.1 != 0.0);
            Row { terms: worths.chain([(self.rows.len() + position, -1.0)]).collect(), limit: cost }
        };
        let mut lp = RowLp::new(
            weights.chain(rents).collect(),
            self.costs.iter().enumerate().map(row).collect(),
        );
        lp.improve(0, budget)?;

        let heaviest =
            lp.point[..self.rows.len()].iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let mut sum = Inequality { worths: vec![0; self.costs.len()], need: 0 };
        for ((inequality, ..), weight) in self.rows.iter().zip(&lp.point) {
            // Each is multiplied by `factor` / 2^`shift`. Worths round up, and the need down.
            let shift = largest(&inequality.worths).ilog2();
            let scale = 2f64.powi((shift + PRECISION) as i32) / largest(&inequality.worths) as f64;
            let factor = (weight.max(0.0) / heaviest * scale) as u128;
            for (total, &worth) in sum.worths.iter_mut().zip(&inequality.worths) {
                *total += (u128::from(worth) * factor).div_ceil(1 << shift) as u64;
            }
            let (high, low) = (inequality.need >> shift, inequality.need % (1 << shift));
            sum.need = sum
                .need
                .saturating_add(high.saturating_mul(factor))
                .saturating_add((low * factor) >> shift);
        }
        Some(sum)
    }
}
