//! A plan file's routes and bins, as programs read them.

use ipbp_core::{InnerJoint, JobPiece, Quantity};

use super::file::{ArcEntry, Bin, Path, PlanFile};
use super::sections::Sections;
use crate::error::{Result, invalid};

/// A route of a [`PlanFile`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlannedRoute<'a> {
    /// Its name in the table of routes.
    pub name: Option<&'a str>,
    /// The sum of its arcs' lengths.
    pub length: &'a Quantity,
    /// Its arcs, in the order of travel.
    pub arcs: Vec<PlannedArc<'a>>,
}

/// An arc of a [`PlannedRoute`], in the direction of travel.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlannedArc<'a> {
    /// The position of its row, edge or feature in the input, from 0.
    pub index: usize,
    /// Which part of that it is, where there are several.
    pub part: Option<usize>,
    /// Its id in the input.
    pub id: Option<&'a str>,
    /// The name of the node that it leaves.
    pub from: &'a str,
    /// The name of the node that it reaches.
    pub to: &'a str,
    /// Its length.
    pub length: &'a Quantity,
}

/// Bins of a [`PlanFile`] that are filled alike.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlannedBin<'a> {
    /// The position of their row in the stock. A capacity is row 0.
    pub row: usize,
    /// Their material, if the job names any.
    pub material: Option<&'a str>,
    /// The number of such bins.
    pub repeat: u64,
    /// The contents of each, with the load of one piece, allowance included.
    /// A pull's `steps` are positions in its route's [`arcs`](PlannedRoute::arcs), where an arc
    /// counts once more for each of its [inner joints](PlanFile::inner_joints).
    pub pieces: Vec<(JobPiece, &'a Quantity)>,
    /// What is left of each after the kerf, where the plan says.
    pub offcut: Option<&'a Quantity>,
}

impl PlanFile {
    /// The routes, in the order in which they were asked for. There are none for items, or without a plan.
    ///
    /// Amounts are in the input's units. In a plan that was read from a file, those that are not
    /// whole have the digits of a float.
    pub fn routes(&self) -> Vec<PlannedRoute<'_>> {
        self.all_paths().iter().map(route).collect()
    }

    /// The joints that lie inside arcs, route by route and in the order of travel.
    pub fn inner_joints(&self) -> Vec<InnerJoint> {
        Sections::new(self).joints
    }

    /// The bins, with amounts as in [`routes`](Self::routes). There are none without a plan.
    /// It is an error if a stored plan has a piece that is neither an item nor on its route.
    pub fn bins(&self) -> Result<Vec<PlannedBin<'_>>> {
        let sections = Sections::new(self);
        let bins = (1..).zip(self.all_bins()).map(|(number, stated)| {
            bin(stated, &sections).ok_or_else(|| {
                invalid!("bin {number} holds a piece that is neither an item nor on its route")
            })
        });
        bins.collect()
    }
}

fn route(path: &Path) -> PlannedRoute<'_> {
    let arcs = path.arcs.iter().map(|arc| {
        let ArcEntry { index, part, id, from, to, length, .. } = &**arc;
        PlannedArc { index: *index, part: *part, id: id.as_deref(), from, to, length: &length.0 }
    });
    PlannedRoute { name: path.name.as_deref(), length: &path.length.0, arcs: arcs.collect() }
}

fn bin<'a>(bin: &'a Bin, sections: &Sections) -> Option<PlannedBin<'a>> {
    let pieces = bin.items.iter().map(|entry| Some((sections.piece(entry)?, entry.amount())));
    Some(PlannedBin {
        row: bin.stock.unwrap_or(0),
        material: bin.material.as_deref(),
        repeat: bin.times(),
        pieces: pieces.collect::<Option<_>>()?,
        offcut: bin.offcut.as_ref().map(|offcut| &offcut.0),
    })
}
