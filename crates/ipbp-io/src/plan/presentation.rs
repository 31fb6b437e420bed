//! What reports need to know of a job beyond its plan file.

use std::collections::BTreeMap;
use std::sync::Arc;

use ipbp_graph::read::internal::OwnColumns;
use ipbp_graph::{Notation, Quantity, Unit, Units};
use serde::{Deserialize, Serialize};

use super::file::PlanFile;
use crate::input::stock_layout::StockLayout;
use crate::options::BinName;

const NOTATIONS: [Notation; 3] = [Notation::Decimal, Notation::Fraction, Notation::FeetAndInches];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Presentation {
    /// The least offcut that is worth keeping.
    pub min_offcut: Option<Quantity>,
    /// The user's own table of stock, where leftovers must keep to it.
    pub stock_layout: Option<StockLayout>,
    /// Whether a stock's empty quantity stands for something else than unlimited.
    pub has_default_supply: bool,
    pub bin_name: BinName,
    /// Those of the items, of the table of routes, or else of the network's arcs.
    pub own_columns: Arc<OwnColumns>,
    /// The user's names for the nodes that were given as points.
    pub place_names: BTreeMap<String, String>,
}

impl PlanFile {
    /// The plan with all that its reports need but the network, for another process. It is no format to store.
    #[doc(hidden)]
    pub fn to_snapshot(&self) -> serde_json::Result<String> {
        let query = &self.query;
        let notations = [query.load_units, query.length_units]
            .map(|units| NOTATIONS.iter().position(|&own| own == units.notation));
        serde_json::to_string(&(self, &*query.presentation, notations))
    }

    /// Undoes [`Self::to_snapshot`].
    #[doc(hidden)]
    pub fn from_snapshot(text: &str) -> serde_json::Result<Self> {
        let (mut plan, presentation, [of_loads, of_lengths]): (Self, Presentation, [usize; 2]) =
            serde_json::from_str(text)?;
        let units = |unit: &Option<String>, notation: usize| {
            let mut units = Units::from(unit.as_deref().and_then(Unit::named));
            units.notation = NOTATIONS.get(notation).copied().unwrap_or_default();
            units
        };
        let query = &mut plan.query;
        (query.load_units, query.length_units) =
            (units(&query.unit, of_loads), units(&query.length_unit, of_lengths));
        query.presentation = presentation.into();
        Ok(plan)
    }
}
