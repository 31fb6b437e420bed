//! Joints that lie inside arcs, and the sections into which they cut a path.

use std::ops::Range;

use ipbp_graph::{Column, Network, Quantity, Step};

/// A joint that lies between two nodes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct InnerJoint {
    /// The route's position.
    pub route: usize,
    /// The position on its path of the step that has the joint.
    pub step: usize,
    /// The length from the start of that step, in the direction of travel.
    pub distance: Quantity,
}

impl InnerJoint {
    /// A joint as it was stored.
    pub fn new(route: usize, step: usize, distance: Quantity) -> Self {
        Self { route, step, distance }
    }
}

/// A step of a path, or the part of one that lies before, between or after its inner joints.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Section {
    /// The step.
    pub step: Step,
    /// The lengths from the step's start at which it starts and ends. `None` is the whole step.
    pub part: Option<Range<Quantity>>,
}

impl Section {
    /// What some sections come to in a column of the network: its lengths, or its loads.
    /// A part of a step has its share by length.
    pub fn sum(sections: &[Self], network: &Network, column: &Column) -> Quantity {
        let whole = sections.iter().filter(|section| section.part.is_none());
        let share = |Self { step, part }: &Self| {
            let length = part.as_ref().and_then(|part| part.end.checked_sub(&part.start))?;
            (&length * &column.get(step.arc)?).checked_div(&network.lengths().get(step.arc)?)
        };
        let whole = column.sum(whole.map(|section| section.step.arc));
        sections.iter().filter_map(share).fold(whole, |sum, share| &sum + &share)
    }
}
