//! One material's routes in 64-bit integers. Nothing is stored for an arc, so a query costs what it visits.

use ipbp_graph::{ArcId, Gauge, Network, NodeId, Quantity, Rounding};

use super::loads::{Division, HEADROOM, Loads, Usage, choose_scale};
use super::places::{ArcPlaces, Places};
use super::stock::{Cost, Stock};
use crate::model::job::{JobProblem, Joints};
use crate::model::problem::{Allowance, Error, may_take};

/// With this many places along one piece, at the ratio of the largest load to the largest length,
/// pricing takes it that a joint can lie anywhere.
const DENSE_PLACES: u64 = 64;

/// A route whose ends differ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ScaledRoute {
    /// Its position in the job.
    pub position: usize,
    pub source: NodeId,
    pub target: NodeId,
    /// `None` if no path can break it.
    pub limit: Option<u64>,
}

impl ScaledRoute {
    pub fn ends(&self) -> [NodeId; 2] {
        [self.source, self.target]
    }
}

#[derive(Clone)]
pub(crate) struct ScaledJob<'a> {
    pub exact: &'a JobProblem<'a>,
    pub material: usize,
    pub network: &'a Network,
    /// The material's routes, less those that end where they start.
    pub routes: Vec<ScaledRoute>,
    /// The position in the job of every route of the material.
    pub positions: Vec<usize>,
    /// The most that all the routes' lengths may add up to. Only the polish sets it.
    pub total_limit: Option<u64>,
    pub loads: Loads<'a>,
    pub stock: Stock,
    pub places: Places<'a>,
    /// Whether the places are so near together that a bound loses little by ignoring them.
    pub has_dense_places: bool,
    /// No plan has more stretches from one place to the next in all its routes.
    most_stretches: u64,
    lengths: Gauge<'a>,
    pub length_scale: Quantity,
    /// Lengths are capped at this, which is over every limit.
    longest: u64,
    /// Whether each arc is a piece. Otherwise a piece runs from one joint to the next.
    pub pieces_are_arcs: bool,
    /// Whether each arc's weight is its length, as in the paper.
    pub weight_is_length: bool,
    pub is_exact: bool,
}

impl<'a> ScaledJob<'a> {
    pub fn new(
        exact: &'a JobProblem<'a>,
        network: &'a Network,
        material: usize,
        rounding: Rounding,
    ) -> Result<Self, Error> {
        let all = exact.routes();
        let positions = Vec::from_iter((0..all.len()).filter(|&nth| all[nth].material == material));
        let limits = || positions.iter().map(|&position| all[position].max_length.as_ref());
        let (rules, pieces_are_arcs) =
            (exact.rules_for(material), *exact.joints() == Joints::AtEveryNode);

        let terms = (network.node_count().min(network.arc_count()) + 1) * positions.len();
        let has_one_endless_row = matches!(&exact.stock[..], [row] if row.quantity.is_none());
        let mut places = Places::new(exact, network, rounding);
        let step = exact.joint_every.as_ref().filter(|_| places.are_inside_arcs());
        let usage = Usage {
            terms,
            caps_bin: has_one_endless_row
                && pieces_are_arcs
                && positions.len() == 1
                && exact.max_piece.is_none()
                && !exact.has_ground(),
            joins_loads: !pieces_are_arcs,
            max_piece: exact.max_piece.as_ref(),
            division: match step {
                None => Division::None,
                Some(step) if places.is_exact && !network.has_loads() => Division::Steps(step),
                Some(_) => Division::Shares,
            },
        };
        let loads = Loads::new(network.loads(), &rules, usage, rounding)?;
        if let Some(step) = step.filter(|_| !network.has_loads()) {
            places.set_step_load(&(&(step * &rules.allowance_terms().0) * &loads.scale));
        }
        let (Allowance::Fixed(allowance) | Allowance::Percent(allowance)) = &rules.allowance;
        let weight_is_length = !network.has_loads()
            && rules.kerf.is_zero()
            && allowance.is_zero()
            && (step.is_none() || loads.is_exact);

        let highest_limit =
            limits().collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().max());
        let (length_scale, lengths_are_exact) = if weight_is_length {
            (loads.scale.clone(), true)
        } else {
            let longest = network.lengths().largest();
            let longest = highest_limit
                .filter(|limit| !limit.is_zero())
                .map_or(&longest, |limit| limit.min(&longest));
            let whole = network.lengths().step().map(|step| Quantity::common_denominator([&step]));
            choose_scale(whole, &1.into(), &(longest * &(2 * terms as u64).into()))
        };
        let scaled_limit = |limit: Option<&Quantity>| {
            (limit? * &length_scale).floor().filter(|&limit| limit <= HEADROOM)
        };
        let scaled_route = |&position: &usize| ScaledRoute {
            position,
            source: all[position].source,
            target: all[position].target,
            limit: scaled_limit(all[position].max_length.as_ref()),
        };
        let routes = positions.iter().map(scaled_route);
        let most_stretches = (terms as u64).saturating_mul(places.most_inside + 1);
        let is_dense = |step: &Quantity| {
            let load =
                (step * &network.loads().largest()).checked_div(&network.lengths().largest());
            load.is_some_and(|load| {
                &load * &DENSE_PLACES.into() < rules.for_pieces(usage.max_piece).capacity
            })
        };
        Ok(Self {
            routes: routes.filter(|route| route.source != route.target).collect(),
            total_limit: None,
            most_stretches,
            has_dense_places: step.is_some_and(is_dense),
            places,
            stock: Stock::new(exact, material, &loads, most_stretches, None),
            lengths: network.lengths().gauge(&length_scale, &0.into(), rounding),
            longest: scaled_limit(highest_limit).map_or(u64::MAX, |limit| limit + 1),
            is_exact: loads.is_exact
                && (lengths_are_exact || limits().all(|limit| limit.is_none())),
            exact,
            material,
            network,
            positions,
            loads,
            length_scale,
            pieces_are_arcs,
            weight_is_length,
        })
    }

    /// The stock without the quantities that only a plan that costs more than this could exceed.
    pub fn stock_within(&self, cost: Cost) -> Stock {
        let cost = self.stock.exact_cost(cost);
        Stock::new(self.exact, self.material, &self.loads, self.most_stretches, cost.as_ref())
    }

    /// Whether this is the paper's problem: one route, equal bins, and each arc a piece.
    pub fn is_papers_problem(&self) -> bool {
        self.positions.len() == 1
            && self.pieces_are_arcs
            && self.stock.is_equal()
            && self.exact.max_piece.is_none()
            && !self.exact.has_ground()
    }

    /// The largest bin, with one kerf.
    pub fn capacity(&self) -> u64 {
        self.loads.capacity()
    }

    /// The least that an arc adds to the bins: its weight if it is a piece, and else its load.
    /// `None` if the route cannot use it.
    #[inline]
    pub fn weight(&self, route: &ScaledRoute, arc: ArcId) -> Option<u64> {
        may_take(self.network, route.source, arc).then(|| self.own_weight(arc))?
    }

    /// The same whatever the route.
    #[inline]
    pub fn own_weight(&self, arc: ArcId) -> Option<u64> {
        let index = self.network.arc_index(arc);
        if self.places.are_inside_arcs()
            && let own @ ArcPlaces { inside: Some(_), .. } = self.places_of(arc)
        {
            return own
                .gaps()
                .iter()
                .all(|&gap| gap <= self.loads.largest_load())
                .then_some(own.load);
        }
        let weight = self.loads.weight(index)?;
        Some(if self.pieces_are_arcs { weight } else { self.loads.load(index) })
    }

    #[inline]
    pub fn load(&self, arc: ArcId) -> u64 {
        self.places_of(arc).load
    }

    #[inline]
    pub fn places_of(&self, arc: ArcId) -> ArcPlaces {
        let index = self.network.arc_index(arc);
        self.places.of(index, self.loads.load(index), index != arc)
    }

    #[inline]
    pub fn ends_at_a_place(&self, arc: ArcId) -> bool {
        !self.places.skip_nodes() || self.places.has_node(self.head(arc))
    }

    #[inline]
    pub fn head(&self, arc: ArcId) -> NodeId {
        self.network.graph().ends(arc).map_or(0, |(_, head)| head)
    }

    #[inline]
    pub fn length(&self, arc: ArcId) -> u64 {
        self.lengths.get(self.network.arc_index(arc)).min(self.longest)
    }

    pub fn path_load(&self, path: &[ArcId]) -> u64 {
        path.iter().fold(0, |sum, &arc| sum.saturating_add(self.load(arc)))
    }

    pub fn path_length(&self, path: &[ArcId]) -> u64 {
        path.iter().fold(0, |sum, &arc| sum.saturating_add(self.length(arc)))
    }

    pub fn keeps_limit(&self, route: &ScaledRoute, path: &[ArcId]) -> bool {
        route.limit.is_none_or(|limit| self.path_length(path) <= limit)
    }

    /// The most that a route's path can weigh where it may weigh `most` for all that the bins care.
    pub fn weight_limit(&self, route: &ScaledRoute, most: u64) -> u64 {
        most.min(route.limit.filter(|_| self.weight_is_length).unwrap_or(u64::MAX - 1))
    }
}
