//! What routes share: streets that are paid once, and the proof of what that costs at least.

use std::collections::BTreeMap;

use ipbp_binpack::Prices;
use ipbp_graph::{NodeId, Quantity};
use num_integer::Integer;

use super::job::{JobProblem, Joints, Wanted};
use super::job_plan::JobPlan;
use super::problem::Error;

/// No amount in a [`GroundProof`] counts for more than this, on its scale.
pub(crate) const LARGEST_AMOUNT: u64 = 1 << 44;

/// A proof of the least that a job with ground costs or shared loads costs.
///
/// It relaxes the job to fixed-charge network design, in which a route pays for each arc at a rate, and
/// is a dual solution of that. The manual's page on output says how it is checked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct GroundProof {
    /// The cost that it proves necessary.
    pub bound: Quantity,
    /// What costs are multiplied by, to be rounded down.
    pub cost_scale: Quantity,
    /// The same for loads, sizes, the allowance and the kerf.
    pub load_scale: Quantity,
    /// With shared loads, a price for each size. `None` says that each size is its own price.
    pub prices: Option<Prices>,
    /// For each material that is wanted, ascending: the scaled cost at which the job's largest bin is priced.
    /// It is zero for a material that has a proof of its own.
    pub rates: Vec<u64>,
    /// One for each route.
    pub potentials: Vec<Potentials>,
}

/// A route's dual values at the nodes. They are lowest at its target.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Potentials {
    /// The value of every node that is not listed.
    pub level: u64,
    /// The nodes with a lower value, each with that.
    pub nodes: Vec<(NodeId, u64)>,
}

impl JobProblem<'_> {
    /// Whether routes share anything but the stock.
    pub(crate) fn has_ground(&self) -> bool {
        self.arc_costs.is_some() || self.shared_loads
    }

    pub(crate) fn check_ground(&self) -> Result<(), Error> {
        let network =
            if let Wanted::Routes { network, .. } = self.wanted { Some(network) } else { None };
        if self
            .arc_costs
            .is_some_and(|costs| network.is_none_or(|network| costs.len() != network.arc_count()))
        {
            return Err(Error::ArcCostsDoNotSuit);
        }
        let can_share = || {
            network.is_some()
                && *self.joints() == Joints::AtEveryNode
                && self.materials().len() <= 1
        };
        if self.shared_loads && !can_share() { Err(Error::SharedLoadsDoNotSuit) } else { Ok(()) }
    }

    /// The street of the arc with this index, which is known by its first arc.
    /// The nth of some like arcs mirrors the nth of their mirrors.
    pub(crate) fn street_of(&self, index: usize) -> usize {
        let Wanted::Routes { network, .. } = self.wanted else { return index };
        let Some((tail, head)) = network.graph().ends(index).filter(|(tail, head)| tail != head)
        else {
            return index;
        };
        let columns =
            [Some(network.lengths()), self.arc_costs, self.shared_loads.then(|| network.loads())];
        let is_alike = |&other: &usize| {
            other == index
                || columns.iter().flatten().all(|column| column.get(other) == column.get(index))
        };
        let between = |tail: NodeId, head: NodeId| {
            let links = network.graph().outgoing(tail).filter(move |link| link.node == head);
            links.map(|link| link.arc).filter(|&arc| arc < network.arc_count()).filter(is_alike)
        };
        let rank = between(tail, head).take_while(|&arc| arc != index).count();
        between(head, tail).nth(rank).map_or(index, |mirror| mirror.min(index))
    }

    /// An amount of which every plan's cost is a whole multiple, if there is a useful one.
    pub(crate) fn cost_step(&self) -> Option<Quantity> {
        let of_arcs = self.arc_costs.map_or(Some(Quantity::default()), |costs| costs.step())?;
        let (joint, rows) = (self.joint_cost(), self.stock.iter().map(|row| &row.cost));
        let costs = rows.chain([&joint, &of_arcs]);
        let scale = Quantity::common_denominator(costs.clone());
        let divisor = costs
            .into_iter()
            .fold(0, |divisor: u64, cost| (cost * &scale).floor().unwrap_or(1).gcd(&divisor));
        Quantity::from(divisor.max(1)).checked_div(&scale)
    }

    /// The least cost that a plan can have, given that none costs less than this.
    pub(crate) fn rounded_up(&self, bound: Quantity) -> Quantity {
        let in_steps = |step: Quantity| {
            Some(&step * &Quantity::from_wide(bound.checked_div(&step)?.ceil_wide()?))
        };
        self.cost_step().and_then(in_steps).unwrap_or(bound)
    }
}

impl JobPlan {
    /// The streets that it uses, each by the index of its first arc, with the positions of its routes.
    pub fn streets(&self, job: &JobProblem<'_>) -> BTreeMap<usize, Vec<usize>> {
        let mut by_arc: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (route, path) in self.paths.iter().enumerate() {
            path.iter().for_each(|step| by_arc.entry(step.arc).or_default().push(route));
        }
        let mut streets: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (arc, routes) in by_arc {
            let all = streets.entry(job.street_of(arc)).or_default();
            all.extend(routes);
            all.sort_unstable();
        }
        streets
    }
}
