//! Whether some path within the length limit costs no more than a budget. It is exact, where
//! narrowing by one budget at a time is not.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use ipbp_graph::{ArcId, NodeId};

use super::load_price::LoadPrice;
use super::remaining::Remaining;
use super::sizes::Sizes;

/// Past this much work, the check gives up instead of taking minutes or gigabytes.
const MOST_LABELS: usize = 30_000_000;
const MOST_COMPARISONS: usize = 2_000_000_000;

/// Halvings in the search for the price of the limit. A poor price only costs time.
const PRICE_ROUNDS: usize = 10;

/// The price of a unit of length has this many binary places.
const PLACES: u32 = 32;

pub(super) type Amount<'a> = &'a dyn Fn(ArcId) -> u128;

/// For pieces that run through several arcs.
pub(super) struct Pulls<'a> {
    pub sizes: &'a Sizes<'a>,
    /// The only nodes at which a piece may end, apart from the target.
    pub nodes: Option<&'a HashSet<NodeId>>,
    /// What a piece of this load costs. It never falls.
    pub price: &'a dyn Fn(u64) -> u128,
    pub least: &'a LoadPrice,
}

pub(super) struct Question<'a> {
    pub remaining: &'a Remaining<'a>,
    /// What an arc costs. With pulls, it is the arc's load.
    pub amount: Amount<'a>,
    pub pulls: Option<Pulls<'a>>,
    pub length: Amount<'a>,
    pub limit: Option<u128>,
    pub budget: u128,
}

/// A path so far.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Label {
    cost: u128,
    /// The load of the piece in hand.
    open: u64,
    length: u64,
    node: NodeId,
    /// The arc into that node, for a label at a joint inside one. `open` is then the load up to the node.
    inside: Option<ArcId>,
}

impl Question<'_> {
    fn to_target(&self, cost: Amount<'_>, most: u128) -> Vec<u128> {
        self.remaining.distances(&(Box::new(cost), most), true)
    }

    fn priced(&self, cost: u128, length: u128, price: u128) -> u128 {
        (cost.min(u128::MAX >> PLACES) << PLACES).saturating_add(length.saturating_mul(price))
    }

    /// A price for length, and the least priced amount from each node to the target. A path within
    /// both `most` and the limit is within their priced sum, whatever the price.
    fn relaxation(&self, most: u128, limit: u128) -> (u128, Vec<u128>) {
        let source = self.remaining.problem.source;
        let at = |price: u128| {
            self.to_target(
                &|arc| self.priced((self.amount)(arc), (self.length)(arc), price),
                u128::MAX - 1,
            )
        };
        let excess =
            |price: u128| at(price)[source] as f64 - self.priced(most, limit, price) as f64;
        // The excess is concave in the price, so a golden-section search on its logarithm finds the top.
        let even = (self.priced(most, 0, 0) / limit.max(1)).max(1) as f64;
        let price_at = |exponent: f64| (even * exponent.exp2()) as u128;
        let (mut low, mut high) = (-7.0, 5.0);
        let mut inner = low + 0.382 * (high - low);
        let mut inner_excess = excess(price_at(inner));
        for _ in 0..PRICE_ROUNDS {
            let other = low + high - inner;
            let other_excess = excess(price_at(other));
            let (worse, better) =
                if other_excess > inner_excess { (inner, other) } else { (other, inner) };
            (low, high) = if worse < better { (worse, high) } else { (low, worse) };
            (inner, inner_excess) = (better, inner_excess.max(other_excess));
        }
        (price_at(inner), at(price_at(inner)))
    }

    /// `None` if that is too much work to decide.
    pub fn has_path(&self) -> Option<bool> {
        let problem = self.remaining.problem;
        let most =
            self.pulls.as_ref().map_or(self.budget, |pulls| pulls.least.most_load(self.budget));
        let to_go = self.to_target(self.amount, most);
        if to_go[problem.source] > most || (self.limit.is_none() && self.pulls.is_none()) {
            return Some(to_go[problem.source] <= most);
        }
        let limit = self
            .limit
            .map(|limit| (limit, self.to_target(self.length, limit), self.relaxation(most, limit)));
        // The least amount from a node to the target, for a path that has used this length before it.
        let ahead = |node: NodeId, length: u128| {
            let plain = Some(to_go[node]).filter(|&amount| amount <= most)?;
            let Some((limit, lengths, (price, priced))) = &limit else { return Some(plain) };
            let left = limit.checked_sub(length).filter(|&left| left >= lengths[node])?;
            Some(plain.max(priced[node].saturating_sub(left.saturating_mul(*price)) >> PLACES))
        };
        let can_finish = |label: &Label, length: u128| {
            ahead(label.node, length).is_some_and(|ahead| {
                let load = ahead.saturating_add(label.open.into());
                let least = self.pulls.as_ref().map_or(ahead, |pulls| pulls.least.least(load));
                label.cost.saturating_add(least) <= self.budget
            })
        };

        // Labels come cheapest first, so one is of no use if an earlier one was as short and as empty.
        let mut kept: Vec<Vec<(u64, u64)>> = vec![Vec::new(); to_go.len()];
        let mut kept_inside: HashMap<ArcId, Vec<(u64, u64)>> = HashMap::new();
        let mut heap = BinaryHeap::from([Reverse(Label {
            cost: 0,
            open: 0,
            length: 0,
            node: problem.source,
            inside: None,
        })]);
        let (mut labels, mut comparisons) = (0, 0);
        while let Some(Reverse(label)) = heap.pop() {
            let earlier = match label.inside {
                Some(arc) => kept_inside.entry(arc).or_default(),
                None => &mut kept[label.node],
            };
            comparisons += earlier.len();
            if earlier.iter().any(|&(open, length)| open <= label.open && length <= label.length) {
                continue;
            }
            earlier.retain(|&(open, length)| open < label.open || length < label.length);
            earlier.push((label.open, label.length));
            if label.node == problem.target && label.open == 0 && label.inside.is_none() {
                return Some(true);
            }
            self.extend(label, |next, length| {
                comparisons += 4;
                if can_finish(&next, length) {
                    labels += 1;
                    heap.push(Reverse(Label { length: length as u64, ..next }));
                }
            })?;
            if labels > MOST_LABELS || comparisons > MOST_COMPARISONS {
                return None;
            }
        }
        Some(false)
    }

    /// Offers each way on from a label, with its length: ending the piece in hand, or taking an arc.
    /// `None` if it meets too many places.
    fn extend(&self, label: Label, mut offer: impl FnMut(Label, u128)) -> Option<()> {
        let problem = self.remaining.problem;
        if let Some(pulls) = &self.pulls {
            if label.inside.is_some() {
                if label.open <= pulls.sizes.largest_load() {
                    offer(Label { inside: None, ..label }, label.length.into());
                }
                return self.end_inside(pulls, label, label.length.into(), &mut offer);
            }
            let is_place = label.node == problem.target
                || pulls.nodes.is_none_or(|nodes| nodes.contains(&label.node));
            if label.open > 0 && is_place {
                let cost = label.cost.saturating_add((pulls.price)(label.open));
                offer(Label { cost, open: 0, ..label }, label.length.into());
            }
        }
        for link in problem
            .network
            .graph()
            .outgoing(label.node)
            .filter(|link| self.remaining.is_open[link.arc])
        {
            let (amount, next) = ((self.amount)(link.arc), Label { node: link.node, ..label });
            let length =
                u128::from(label.length) + self.limit.map_or(0, |_| (self.length)(link.arc));
            let Some(pulls) = &self.pulls else {
                offer(Label { cost: label.cost.saturating_add(amount), ..next }, length);
                continue;
            };
            let open = label.open.saturating_add(amount as u64);
            if open <= pulls.sizes.largest_load() {
                offer(Label { open, ..next }, length);
            } else if label.open == 0 && pulls.sizes.splits {
                // An arc that is split stands alone.
                offer(
                    Label { cost: label.cost.saturating_add((pulls.price)(open)), ..next },
                    length,
                );
            }
            self.end_inside(
                pulls,
                Label { open, inside: Some(link.arc), ..next },
                length,
                &mut offer,
            )?;
        }
        Some(())
    }

    /// Ends the piece in hand at each place of the label's arc that it reaches.
    fn end_inside(
        &self,
        pulls: &Pulls<'_>,
        label: Label,
        length: u128,
        offer: &mut impl FnMut(Label, u128),
    ) -> Option<()> {
        let (network, arc) = (self.remaining.problem.network, label.inside?);
        let Some(parts) = pulls.sizes.parts(network.arc_index(arc)).filter(|_| label.open > 0)
        else {
            return Some(());
        };
        let places = parts.loads_ahead(
            network,
            arc,
            label.open.saturating_sub(pulls.sizes.largest_load()),
            label.open - 1,
        );
        (places.size_hint().0 <= MOST_LABELS / 100).then_some(())?;
        for open in places {
            offer(
                Label {
                    cost: label.cost.saturating_add((pulls.price)(label.open - open)),
                    open,
                    ..label
                },
                length,
            );
        }
        Some(())
    }
}
