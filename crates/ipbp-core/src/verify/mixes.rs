//! What bins and joints can be had for a budget.

use num_integer::Integer;

/// Past this many steps, the check gives up.
const MOST_STEPS: u64 = 30_000_000;

/// A row of the stock, or joints.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub worth: u64,
    pub cost: u64,
    pub quantity: u64,
}

/// Offers, best value for money first.
pub(super) struct Offers {
    offers: Vec<Offer>,
    /// For each, the greatest common divisor of its cost and all later ones.
    divisors: Vec<u128>,
}

fn product(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

impl Offers {
    pub fn new(mut offers: Vec<Offer>) -> Self {
        offers.retain(|offer| offer.worth > 0 && offer.quantity > 0);
        offers.sort_by(|a, b| {
            product(a.cost, b.worth).cmp(&product(b.cost, a.worth)).then(b.worth.cmp(&a.worth))
        });
        let mut divisors = vec![0u128; offers.len() + 1];
        for position in (0..offers.len()).rev() {
            divisors[position] = divisors[position + 1].gcd(&offers[position].cost.into());
        }
        Self { offers, divisors }
    }

    /// The most worth that the offers from `first` on give for `budget`, if bins could be split.
    pub fn most_worth(&self, first: usize, mut budget: u128) -> u128 {
        let mut worth = 0u128;
        for offer in &self.offers[first..] {
            let all = product(offer.cost, offer.quantity);
            if all > budget {
                let (whole, rest) = budget.div_rem(&offer.cost.into());
                let part = rest * u128::from(offer.worth) / u128::from(offer.cost);
                return worth.saturating_add(whole * u128::from(offer.worth)).saturating_add(part);
            }
            budget -= all;
            worth = worth.saturating_add(product(offer.worth, offer.quantity));
        }
        worth
    }

    /// Whether whole bins that are worth `need` can be had for `budget`. `None` if that is too much work.
    pub fn can_buy(&self, need: u128, budget: u128) -> Option<bool> {
        // The choices that are left to try: an offer, what is still needed and left, and a count.
        let mut stack = vec![(0, need, budget, u64::MAX)];
        let mut steps = 0;
        while let Some((position, need, budget, count)) = stack.pop() {
            if need == 0 {
                return Some(true);
            }
            let spendable = budget - budget.checked_rem(self.divisors[position]).unwrap_or(0);
            if self.most_worth(position, spendable) < need {
                continue;
            }
            steps += 1;
            if steps > MOST_STEPS {
                return None;
            }
            let Offer { worth, cost, quantity } = self.offers[position];
            let affordable = budget.checked_div(cost.into()).unwrap_or(u128::MAX);
            let most = need.div_ceil(worth.into()).min(affordable).min(quantity.into()) as u64;
            let count = count.min(most);
            let (rest, left) =
                (need.saturating_sub(product(count, worth)), budget - product(count, cost));
            // The later offers are worse value, so once they fall short, fewer of this one cannot help.
            // Nor can fewer of one that is free.
            if count > 0 && cost > 0 && self.most_worth(position + 1, left) >= rest {
                stack.push((position, need, budget, count - 1));
            }
            stack.push((position + 1, rest, left, u64::MAX));
        }
        Some(false)
    }
}
