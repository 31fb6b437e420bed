//! From the arcs that a plan file lists for a piece to its place on its route.

use std::collections::HashMap;

use ipbp_core::{InnerJoint, JobPiece};

use super::file::{PieceEntry, PlanFile};
use super::numbers::Exact;

pub struct Sections {
    /// The position of each arc on its route, by the route and the arc's index and part.
    steps: HashMap<(usize, (usize, Option<usize>)), usize>,
    /// Wherever a piece starts or ends inside an arc, in order.
    pub joints: Vec<InnerJoint>,
}

impl Sections {
    pub fn new(plan: &PlanFile) -> Self {
        let mut sections = Self { steps: HashMap::new(), joints: Vec::new() };
        for (route, path) in plan.all_paths().iter().enumerate() {
            let arcs = path.arcs.iter().enumerate();
            sections.steps.extend(arcs.map(|(nth, arc)| ((route, (arc.index, arc.part)), nth)));
        }
        for entry in plan
            .all_bins()
            .iter()
            .flat_map(|bin| &bin.items)
            .filter(|entry| entry.start.is_some() || entry.end.is_some())
        {
            let Some((route, ends)) = sections.first_and_last_step(entry) else { continue };
            let joint = |(step, distance): (usize, &Option<Exact>)| {
                Some(InnerJoint::new(route, step, distance.clone()?.0))
            };
            sections
                .joints
                .extend(ends.into_iter().zip([&entry.start, &entry.end]).filter_map(joint));
        }
        sections.joints.sort();
        sections.joints.dedup();
        sections
    }

    /// With the piece's route. `None` unless its arcs follow each other on that.
    pub fn first_and_last_step(&self, entry: &PieceEntry) -> Option<(usize, [usize; 2])> {
        let route = entry.route.unwrap_or(0);
        let step = |origin| self.steps.get(&(route, origin)).copied();
        let first = step(entry.origins().next()?)?;
        let steps = first..first + entry.origins().count();
        entry
            .origins()
            .map(step)
            .eq(steps.clone().map(Some))
            .then_some((route, [first, steps.end - 1]))
    }

    /// The number of a route's sections before a step, or before a joint inside it.
    fn before(&self, route: usize, step: usize, distance: Option<&Exact>) -> usize {
        let place = (route, step, distance.map(|distance| &distance.0));
        let up_to = self
            .joints
            .partition_point(|joint| (joint.route, joint.step, Some(&joint.distance)) <= place);
        step + up_to - self.joints.partition_point(|joint| joint.route < route)
    }

    /// `None` for a piece that is neither an item nor a stretch of its route.
    pub fn piece(&self, entry: &PieceEntry) -> Option<JobPiece> {
        let whole_bin = entry.whole_bin;
        if let Some(item) = entry.item {
            return Some(JobPiece::Item { item, count: entry.times(), whole_bin });
        }
        let (route, [first, last]) = self.first_and_last_step(entry)?;
        let end = self.before(route, last + usize::from(entry.end.is_none()), entry.end.as_ref());
        Some(JobPiece::Pull {
            route,
            steps: self.before(route, first, entry.start.as_ref())..end,
            whole_bin,
        })
    }
}
