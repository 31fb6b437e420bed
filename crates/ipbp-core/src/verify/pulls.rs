//! Checks that a route's pieces make up its path, and that each joint lies at a place.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use ipbp_graph::{NodeId, Quantity};

use super::bins::gross;
use super::rejection::{Rejection, in_route};
use crate::model::job::{JobProblem, Joints, Wanted};
use crate::model::job_plan::JobPlan;
use crate::model::problem::BinRules;
use crate::model::section::{InnerJoint, Section};

pub(super) struct Pulls<'a> {
    job: &'a JobProblem<'a>,
    plan: &'a JobPlan,
    joint_nodes: Option<HashSet<NodeId>>,
}

/// Whether a joint lies strictly inside its arc, at a multiple of the step from the arc's tail.
fn is_at_a_place(job: &JobProblem<'_>, plan: &JobPlan, joint: &InnerJoint) -> Option<bool> {
    let Wanted::Routes { network, .. } = job.wanted else { return None };
    let step = *plan.paths.get(joint.route)?.get(joint.step)?;
    let rest = network.lengths().get(step.arc)?.checked_sub(&joint.distance)?;
    let from_tail = if network.step(step.arc) == Some(step) { &joint.distance } else { &rest };
    let is_multiple = from_tail.checked_div(job.joint_every.as_ref()?)?.is_integer();
    Some(is_multiple && !rest.is_zero() && !joint.distance.is_zero())
}

impl<'a> Pulls<'a> {
    /// Checks the joints that lie inside arcs.
    pub fn new(job: &'a JobProblem<'a>, plan: &'a JobPlan) -> Result<Self, Rejection> {
        if !plan.inner_joints.is_sorted_by(|a, b| a < b) {
            return Err(Rejection::BadPieces);
        }
        if let Some(joint) =
            plan.inner_joints.iter().find(|joint| is_at_a_place(job, plan, joint) != Some(true))
        {
            return Err(in_route(joint.route.min(usize::MAX - 1))(Rejection::NoJointPlace));
        }
        Ok(Self {
            job,
            plan,
            joint_nodes: job.joint_nodes.map(|nodes| nodes.iter().copied().collect()),
        })
    }

    /// Checks that the load of each street is listed once. `listed` has the route and the step of each piece.
    pub fn check_shared(
        &self,
        listed: impl Iterator<Item = (usize, usize)>,
    ) -> Result<(), Rejection> {
        let mut counts = self
            .plan
            .streets(self.job)
            .into_keys()
            .map(|street| (street, 0))
            .collect::<BTreeMap<_, _>>();
        listed.for_each(|(route, step)| {
            *counts.entry(self.job.street_of(self.plan.paths[route][step].arc)).or_default() += 1
        });
        let is_wrong = |&(street, count): &(usize, usize)| {
            count != usize::from(self.job.loads().get(street).is_some_and(|load| !load.is_zero()))
        };
        counts
            .into_iter()
            .find(is_wrong)
            .map_or(Ok(()), |(street, _)| Err(Rejection::SharedLoad(street)))
    }

    fn starts_at_a_place(&self, section: &Section) -> bool {
        section.part.as_ref().is_some_and(|part| !part.start.is_zero())
            || self.joint_nodes.as_ref().is_none_or(|nodes| nodes.contains(&section.step.from))
    }

    /// Each stretch with its load, if they cover every loaded section once, as the rules for joints allow.
    pub fn loads(
        &self,
        route: usize,
        rules: &BinRules,
        mut stretches: Vec<Range<usize>>,
    ) -> Result<Vec<(Range<usize>, Quantity)>, Rejection> {
        let Wanted::Routes { network, joints, .. } = &self.job.wanted else {
            return Ok(Vec::new());
        };
        let sections = self.plan.sections(network, route);
        let load_of = |stretch: Range<usize>| {
            Ok(Section::sum(
                sections.get(stretch).ok_or(Rejection::BadPieces)?,
                network,
                network.loads(),
            ))
        };
        stretches.sort_by_key(|stretch| stretch.start);
        let (mut covered, mut loads) = (0, Vec::new());
        // A shared load may be listed under another route.
        let may_skip = |stretch: Range<usize>| {
            Ok::<_, Rejection>(load_of(stretch)?.is_zero() || self.job.shared_loads)
        };
        for stretch in stretches {
            let load: Quantity = load_of(stretch.clone())?;
            let is_allowed = match joints {
                Joints::AtEveryNode => stretch.len() == 1,
                Joints::Costing(_) => {
                    stretch.len() == 1 || gross(rules, load.clone()) <= rules.capacity
                }
                Joints::Forbidden => loads.is_empty(),
            };
            if !is_allowed || load.is_zero() || !may_skip(covered..stretch.start)? {
                return Err(Rejection::BadPieces);
            }
            // The joint may lie anywhere on the unloaded arcs between two pieces.
            if !loads.is_empty()
                && !sections[covered..=stretch.start]
                    .iter()
                    .any(|section| self.starts_at_a_place(section))
            {
                return Err(Rejection::NoJointPlace);
            }
            if let Some(most) = &self.job.max_piece
                && gross(rules, load.clone()) > *most
            {
                return Err(Rejection::PieceTooLarge(gross(rules, load)));
            }
            covered = stretch.end;
            loads.push((stretch, load));
        }
        if may_skip(covered..sections.len())? { Ok(loads) } else { Err(Rejection::BadPieces) }
    }
}
