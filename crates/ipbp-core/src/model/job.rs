//! A whole job: a stock, and the items or routes that are to be cut from it.

use std::collections::BTreeSet;

use ipbp_graph::{Column, Network, NodeId, Quantity};

use super::problem::{Allowance, BinRules, Error, MAX_PLACES, Oversize, Problem};

/// Bins of one size, cost and material.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct StockRow {
    /// The size of a bin.
    pub size: Quantity,
    /// What one costs. Zero suits an offcut that is already owned.
    pub cost: Quantity,
    /// How many there are. `None` is no limit.
    pub quantity: Option<u64>,
    /// The material that it is of. `None` serves every material.
    pub material: Option<usize>,
}

impl StockRow {
    /// Any number of bins, for any material.
    pub fn new(size: impl Into<Quantity>, cost: impl Into<Quantity>) -> Self {
        Self { size: size.into(), cost: cost.into(), quantity: None, material: None }
    }
}

/// A path that is wanted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Route {
    /// Where it starts.
    pub source: NodeId,
    /// Where it ends.
    pub target: NodeId,
    /// The most that its arcs' lengths may add up to.
    pub max_length: Option<Quantity>,
    /// Its material. Materials are numbers, and pieces of different ones never share a bin.
    pub material: usize,
}

impl Route {
    /// A route of material 0, with no limit on its length.
    pub fn new(source: NodeId, target: NodeId) -> Self {
        Self { source, target, max_length: None, material: 0 }
    }

    pub(crate) fn of(problem: &Problem<'_>) -> Self {
        Self { max_length: problem.max_length.clone(), ..Self::new(problem.source, problem.target) }
    }
}

/// Where routes are cut into pieces. A route of n pieces has n − 1 joints.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Joints {
    /// Each arc is a piece, and joints are free.
    #[default]
    AtEveryNode,
    /// A piece may run through several arcs, and each joint costs this much. An arc that is split
    /// stands alone, and has a joint after each of its whole bins.
    Costing(Quantity),
    /// Each route is one piece, and is never split.
    Forbidden,
}

/// What is to be cut.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Wanted<'a> {
    /// Items, each known by its position.
    Items {
        /// Their sizes.
        sizes: &'a Column,
        /// Their quantities. An item past the end of these has 1.
        quantities: &'a [u64],
        /// Their materials. An item past the end of these has 0.
        materials: &'a [usize],
    },
    /// Routes through a network, each known by its position. Two on one arc each need a piece.
    Routes {
        /// The network.
        network: &'a Network,
        /// The routes.
        routes: &'a [Route],
        /// Where they are cut.
        joints: Joints,
    },
}

/// Minimise the cost of the bins that are used, plus that of the joints, plus that of the ground.
///
/// ```
/// use ipbp_core::{JobProblem, Joints, NetworkBuilder, Route, Solver, StockRow, Wanted, verify};
///
/// let mut builder = NetworkBuilder::new();
/// builder.add_arc("u", "a", 300)?.add_arc("a", "b", 300)?.add_arc("b", "v", 400)?;
/// let network = builder.build();
/// let routes = [Route::new(0, 3), Route::new(0, 1)];
/// let wanted = Wanted::Routes { network: &network, routes: &routes, joints: Joints::Costing(2.into()) };
/// let job = JobProblem::new(wanted, vec![StockRow::new(700, 7), StockRow::new(400, 5)]);
///
/// let outcome = Solver::new().solve_job(&job)?;
/// let plan = &outcome.solution().ok_or("no plan")?.plan;
/// assert_eq!(verify::job(&job, plan)?.cost, 16.into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JobProblem<'a> {
    /// What is to be cut.
    pub wanted: Wanted<'a>,
    /// What it is cut from.
    pub stock: Vec<StockRow>,
    /// What is lost from each bin.
    pub trim: Quantity,
    /// What is lost between two pieces in one bin.
    pub kerf: Quantity,
    /// What is added once to each piece that has a load.
    pub allowance: Allowance,
    /// What happens to a load that is larger than its material's largest bin. A split fills bins of that size.
    pub oversize: Oversize,
    /// A joint may also lie inside an arc, at each multiple of this length from the arc's tail.
    /// The arc's load is shared by length. It needs [`Joints::Costing`].
    pub joint_every: Option<Quantity>,
    /// The only nodes that may hold a joint. `None` is every node. It needs [`Joints::Costing`].
    pub joint_nodes: Option<&'a [NodeId]>,
    /// The most load that one piece of a route may have, with its allowance.
    pub max_piece: Option<Quantity>,
    /// The cost of each arc, by its index. It is paid once if any route uses the arc, in either direction.
    /// Two arcs that mirror each other, with the same length and cost, are one *street*, and are paid once too.
    pub arc_costs: Option<&'a Column>,
    /// Whether a street's load is packed once, however many routes use it. Arcs must then have the same
    /// load too to be one street. It needs [`Joints::AtEveryNode`] and one material.
    pub shared_loads: bool,
}

impl<'a> JobProblem<'a> {
    /// A job with no trim, kerf or allowance, in which oversize loads are skipped.
    pub fn new(wanted: Wanted<'a>, stock: Vec<StockRow>) -> Self {
        let BinRules { kerf, allowance, oversize, .. } = BinRules::new(1);
        Self {
            wanted,
            stock,
            trim: Quantity::default(),
            kerf,
            allowance,
            oversize,
            joint_every: None,
            joint_nodes: None,
            max_piece: None,
            arc_costs: None,
            shared_loads: false,
        }
    }

    /// The paper's problem as a job, in which each bin costs 1. `routes` must be its one route.
    pub(crate) fn of_one_route(problem: &Problem<'a>, routes: &'a [Route; 1]) -> Self {
        let BinRules { capacity, kerf, allowance, oversize } = problem.rules.clone();
        let wanted =
            Wanted::Routes { network: problem.network, routes, joints: Joints::AtEveryNode };
        Self { kerf, allowance, oversize, ..Self::new(wanted, vec![StockRow::new(capacity, 1)]) }
    }

    /// The routes. There are none if items are wanted.
    pub fn routes(&self) -> &'a [Route] {
        if let Wanted::Routes { routes, .. } = self.wanted { routes } else { &[] }
    }

    pub(crate) fn loads(&self) -> &'a Column {
        match self.wanted {
            Wanted::Items { sizes, .. } => sizes,
            Wanted::Routes { network, .. } => network.loads(),
        }
    }

    pub(crate) fn joints(&self) -> &Joints {
        if let Wanted::Routes { joints, .. } = &self.wanted { joints } else { &Joints::AtEveryNode }
    }

    /// Whether joints may lie elsewhere than at every node.
    pub(crate) fn has_joint_places(&self) -> bool {
        self.joint_every.is_some() || self.joint_nodes.is_some()
    }

    /// What one joint costs.
    pub fn joint_cost(&self) -> Quantity {
        if let Joints::Costing(cost) = self.joints() { cost.clone() } else { Quantity::default() }
    }

    /// The position, quantity and material of each item of which any is wanted.
    pub(crate) fn items(&self) -> impl Iterator<Item = (usize, u64, usize)> + 'a {
        let (count, quantities, materials) = match self.wanted {
            Wanted::Items { sizes, quantities, materials } => (sizes.len(), quantities, materials),
            Wanted::Routes { .. } => (0, &[][..], &[][..]),
        };
        let item = |item: usize| {
            (
                item,
                quantities.get(item).copied().unwrap_or(1),
                materials.get(item).copied().unwrap_or(0),
            )
        };
        (0..count).map(item).filter(|&(_, quantity, _)| quantity > 0)
    }

    /// Each item's quantity if it is of this material, and else 0.
    pub(crate) fn quantities_of(&self, material: usize) -> Vec<u64> {
        let mut quantities = vec![0; self.loads().len()];
        let own = self.items().filter(|item| item.2 == material);
        own.for_each(|(item, quantity, _)| quantities[item] = quantity);
        quantities
    }

    /// The materials that are wanted, ascending.
    pub fn materials(&self) -> Vec<usize> {
        let of_routes = self.routes().iter().map(|route| route.material);
        let all: BTreeSet<usize> =
            self.items().map(|(.., material)| material).chain(of_routes).collect();
        all.into_iter().collect()
    }

    /// The positions of the rows that serve a material.
    pub fn rows_for(&self, material: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.stock.len())
            .filter(move |&row| self.stock[row].material.is_none_or(|own| own == material))
    }

    /// What a bin of this row holds, once it is trimmed.
    pub fn usable_size(&self, row: usize) -> Quantity {
        self.stock.get(row).and_then(|row| row.size.checked_sub(&self.trim)).unwrap_or_default()
    }

    /// The rules for a material's largest bin. They say which loads are oversize, and how they are split.
    pub fn rules_for(&self, material: usize) -> BinRules {
        let mut rules = BinRules::new(0);
        rules.kerf = self.kerf.clone();
        rules.allowance = self.allowance.clone();
        rules.oversize = match (self.oversize, self.joints()) {
            (Oversize::Split, Joints::Forbidden) => Oversize::Skip,
            // An arc that is larger than a bin is now cut at its places.
            (Oversize::Error, _) if self.joint_every.is_some() => Oversize::Skip,
            (oversize, _) => oversize,
        };
        // Loads are not split to a size of which none is left.
        let counts =
            |&row: &usize| rules.oversize != Oversize::Split || self.stock[row].quantity != Some(0);
        let largest = self.rows_for(material).filter(counts).map(|row| self.usable_size(row)).max();
        // With no stock at all, what stands in the way is that, and not the size of any load.
        rules.capacity =
            largest.unwrap_or_else(|| rules.with_allowance(&self.loads().largest()).max(1.into()));
        rules
    }

    /// One route alone, with any number of bins that just hold its material's largest piece.
    pub(crate) fn problem_for(&self, route: &Route) -> Option<Problem<'a>> {
        let Wanted::Routes { network, .. } = self.wanted else { return None };
        let mut problem =
            Problem::new(network, route.source, route.target, self.rules_for(route.material));
        problem.max_length.clone_from(&route.max_length);
        problem.rules = problem.rules.for_pieces(self.max_piece.as_ref());
        Some(problem)
    }

    fn check_places(&self) -> Result<(), Error> {
        let has_joint_cost = matches!(self.joints(), Joints::Costing(_));
        let has_items = matches!(self.wanted, Wanted::Items { .. });
        if (self.has_joint_places() && !has_joint_cost) || (self.max_piece.is_some() && has_items) {
            return Err(Error::PlacesNeedJoints);
        }
        let is_limited = self.has_joint_places() || self.max_piece.is_some();
        if is_limited && self.oversize == Oversize::Split && *self.joints() != Joints::Forbidden {
            return Err(Error::SplitWithPlaces);
        }
        let (Some(step), Wanted::Routes { network, .. }) = (&self.joint_every, &self.wanted) else {
            return Ok(());
        };
        let is_too_small =
            step.is_zero() || step * &MAX_PLACES.into() < network.lengths().largest();
        if is_too_small { Err(Error::StepTooSmall) } else { Ok(()) }
    }

    /// Refuses a job whose settings exclude each other, or whose nodes are not in its network.
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.check_places()?;
        self.check_ground()?;
        let is_shared = |row: &StockRow| row.material.is_none() && row.quantity.is_some();
        if let Some(row) =
            self.stock.iter().position(is_shared).filter(|_| self.materials().len() > 1)
        {
            return Err(Error::SharedRow(row));
        }
        let Wanted::Routes { network, routes, .. } = self.wanted else { return Ok(()) };
        let ends = routes.iter().flat_map(|route| [route.source, route.target]);
        let mut nodes = ends.chain(self.joint_nodes.into_iter().flatten().copied());
        nodes
            .find(|&node| node >= network.node_count())
            .map_or(Ok(()), |node| Err(Error::UnknownNode(node)))
    }
}
