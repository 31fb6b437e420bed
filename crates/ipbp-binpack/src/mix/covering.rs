//! The cheapest mix that keeps one inequality: a covering knapsack, in integers.

use num_integer::Integer;

use crate::model::inequality::{Inequality, dot};

/// The mixes that have between `least[t]` and `most[t]` of each type.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Region {
    /// The least of each type.
    pub least: Vec<u64>,
    /// The most of each type.
    pub most: Vec<u64>,
}

impl Region {
    /// The mixes that have at most so many of each type.
    pub fn up_to(most: Vec<u64>) -> Self {
        Self { least: vec![0; most.len()], most }
    }
}

/// The cost of what cannot be had.
pub const NEVER: u128 = u128::MAX;

/// What [`cover`] found.
pub struct Covering {
    /// No mix of the region keeps the inequality for less.
    pub bound: u128,
    /// A mix of that cost, if one was found.
    pub mix: Option<Vec<u64>>,
    /// The steps that it took.
    pub steps: u64,
}

/// One type's part in the search.
struct Choice {
    position: usize,
    worth: u128,
    cost: u128,
    spare: u64,
    /// The greatest common divisor of its cost and all later ones.
    divisor: u128,
}

struct Search {
    /// Best value for money first.
    choices: Vec<Choice>,
    taken: Vec<u64>,
    best: Option<Vec<u64>>,
    best_cost: u128,
    steps_left: u64,
}

/// Looks for the cheapest mix below the cost `below`, for at most `steps`.
/// If those run out, the bound is the fractional one.
pub fn cover(
    costs: &[u64],
    region: &Region,
    inequality: &Inequality,
    below: u128,
    steps: u64,
) -> Covering {
    let fixed = dot(costs, &region.least);
    let need = inequality.need.saturating_sub(inequality.worth_of(&region.least));
    let choice = |position: usize| Choice {
        position,
        worth: inequality.worths[position].into(),
        cost: costs[position].into(),
        spare: region.most[position] - region.least[position],
        divisor: 0,
    };
    let mut choices: Vec<Choice> = (0..costs.len())
        .map(choice)
        .filter(|choice| choice.worth > 0 && choice.spare > 0)
        .collect();
    // Where the value for money is equal, larger bins pack more easily.
    choices.sort_by(|a, b| (a.cost * b.worth).cmp(&(b.cost * a.worth)).then(b.worth.cmp(&a.worth)));
    let mut divisor = 0;
    for choice in choices.iter_mut().rev() {
        divisor = choice.cost.gcd(&divisor);
        choice.divisor = divisor.max(1);
    }
    let best_cost = if below == NEVER { NEVER } else { below.saturating_sub(fixed) };
    let mut search =
        Search { taken: vec![0; choices.len()], choices, best: None, best_cost, steps_left: steps };
    let floor = search.least_cost(0, need);
    search.descend(0, need, 0, floor);
    let bound = if search.steps_left > 0 { search.best_cost } else { floor.min(search.best_cost) };
    let mix = search.best.filter(|_| search.best_cost == bound).map(|taken| {
        let mut mix = region.least.clone();
        search.choices.iter().zip(taken).for_each(|(choice, count)| mix[choice.position] += count);
        mix
    });
    Covering { bound: bound.saturating_add(fixed), mix, steps: steps - search.steps_left }
}

impl Search {
    /// The least that the choices from `first` on cover `need` for, if bins could be split.
    fn fractional_cost(&self, first: usize, mut need: u128) -> u128 {
        let mut cost = 0u128;
        for choice in &self.choices[first..] {
            let (whole, rest) = need.div_rem(&choice.worth);
            if whole < choice.spare.into() {
                return cost.saturating_add(
                    whole * choice.cost + (rest * choice.cost).div_ceil(choice.worth),
                );
            }
            need -= choice.worth * u128::from(choice.spare);
            cost = cost.saturating_add(choice.cost * u128::from(choice.spare));
        }
        if need == 0 { cost } else { NEVER }
    }

    /// The same, rounded up to a cost that can occur.
    fn least_cost(&self, first: usize, need: u128) -> u128 {
        let divisor = self.choices.get(first).map_or(1, |choice| choice.divisor);
        self.fractional_cost(first, need).checked_next_multiple_of(divisor).unwrap_or(NEVER)
    }

    /// `floor` is a bound for the whole search, so a mix of that cost ends it.
    fn descend(&mut self, depth: usize, need: u128, spent: u128, floor: u128) {
        if need == 0 && spent < self.best_cost {
            self.best_cost = spent;
            self.best = Some(self.taken.clone());
        }
        if need == 0 || spent.saturating_add(self.least_cost(depth, need)) >= self.best_cost {
            return;
        }
        let Choice { worth, cost, spare, .. } = self.choices[depth];
        let most = need.div_ceil(worth).min(spare.into());
        for count in (0..=most).rev() {
            if self.steps_left == 0 || self.best_cost <= floor {
                break;
            }
            self.steps_left -= 1;
            let (need, spent) = (need.saturating_sub(count * worth), spent + count * cost);
            // The later types are worse value, so taking fewer of this one only costs more.
            if count < most
                && spent.saturating_add(self.fractional_cost(depth + 1, need)) >= self.best_cost
            {
                break;
            }
            self.taken[depth] = count as u64;
            self.descend(depth + 1, need, spent, floor);
        }
        self.taken[depth] = 0;
    }
}

/// The bound that a certificate can claim from one inequality. The verifier repeats this search.
pub fn certified_bound(costs: &[u64], quantities: Vec<u64>, inequality: &Inequality) -> u128 {
    const STEPS: u64 = 20_000;
    cover(costs, &Region::up_to(quantities), inequality, NEVER, STEPS).bound
}
