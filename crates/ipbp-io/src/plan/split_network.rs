//! The network that a plan is for, where its query has points that lie along lines.

use ipbp_graph::read::{Split, Spur};

use super::query::Query;
use crate::error::Result;
use crate::input::NetworkInput;

impl NetworkInput {
    /// A copy with the nodes and arcs that a query adds. `None` if it adds none.
    pub(crate) fn split_for(&self, query: &Query) -> Result<Option<Self>> {
        if query.splits.is_empty() && query.lead_ins.is_empty() {
            return Ok(None);
        }
        let splits = query.splits.iter().map(|entry| Split {
            arc: self.file.arc_from(entry.index, entry.part).unwrap_or(usize::MAX),
            share: &entry.share.0,
            node: &entry.node,
        });
        let spurs = query.lead_ins.iter().map(|entry| Spur {
            ends: [&entry.from, &entry.to],
            point: entry.point,
            length: &entry.length.0,
            load: entry.load.as_ref().map(|load| &load.0),
            cost: entry.cost.as_ref().map(|cost| &cost.0),
        });
        let file = self.file.with_splits(splits.collect(), &Vec::from_iter(spurs));
        Ok(Some(Self::new(
            &self.name,
            file.map_err(|error| error.in_file(&self.name))?,
            &self.reading,
        )))
    }
}
