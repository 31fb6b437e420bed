//! The query as a plan file records it.

use std::borrow::Cow;
use std::sync::Arc;

use ipbp_core::{BinRules, Quantity};
use ipbp_graph::Units;
use ipbp_graph::read::ReadingRules;
use serde::{Deserialize, Serialize};

use super::numbers::Exact;
use super::presentation::Presentation;
use crate::options::{Allowance, BinName, Oversize, Reading};
use crate::words::{amount, amount_with_unit};

/// The number by which plans know each version of the reading rules. A plan with none has the first.
const READING_RULES: [(u32, ReadingRules); 3] =
    [(1, ReadingRules::First), (2, ReadingRules::Second), (3, ReadingRules::Third)];

/// Everything that `verify` needs beside the input. Amounts are in the input's units.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Query {
    #[serde(flatten)]
    pub command: Command,
    #[serde(default = "first_rules")]
    pub reading_rules: u32,
    /// The unit of the loads, where the input has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_unit: Option<String>,
    /// There is this or a stock.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capacity: Option<Exact>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stock: Vec<StockEntry>,
    /// The names of the items' materials, where there are several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub materials: Vec<String>,
    /// There are these, or the command's two ends.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub routes: Vec<RouteEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trim: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub joint_cost: Option<Exact>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub no_joints: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub joint_every: Option<Exact>,
    /// The names of the only nodes that may hold a joint.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub joints_at: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_piece: Option<Exact>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub shared_loads: bool,
    /// The nodes and arcs that points add to the input. The plan is for the network that has them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub splits: Vec<SplitEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lead_ins: Vec<LeadInEntry>,
    pub kerf: Exact,
    pub allowance: Allowance,
    pub oversize: Oversize,
    pub algorithm: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub epsilon: Option<String>,
    pub seed: u64,
    /// How reports write loads.
    #[serde(skip)]
    pub load_units: Units,
    #[serde(skip)]
    pub length_units: Units,
    #[serde(skip)]
    pub presentation: Arc<Presentation>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StockEntry {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub material: Option<String>,
    pub size: Exact,
    pub cost: Exact,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RouteEntry {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub from: String,
    pub to: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_length: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub material: Option<String>,
}

/// A new node along an arc of the input.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SplitEntry {
    pub node: String,
    pub index: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<usize>,
    /// The share of the arc that lies before the node.
    pub share: Exact,
}

/// A straight arc from a new node at a point.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LeadInEntry {
    pub from: String,
    pub to: String,
    pub point: [f64; 2],
    pub length: Exact,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub load: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Exact>,
}

impl RouteEntry {
    /// Its name, or else its ends.
    pub fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| format!("{} → {}", self.from, self.to))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "lowercase")]
pub enum Command {
    Solve {
        #[serde(skip_serializing_if = "Option::is_none")]
        from: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        to: Option<String>,
        max_length: Option<Exact>,
        reading: Reading,
    },
    Pack {
        reading: Reading,
    },
}

impl Default for Command {
    fn default() -> Self {
        Self::Pack { reading: Reading::default() }
    }
}

fn first_rules() -> u32 {
    READING_RULES[0].0
}

pub fn current_rules() -> u32 {
    READING_RULES[READING_RULES.len() - 1].0
}

impl Query {
    /// Whether it asks for more than one route or one material in equal bins.
    pub fn is_whole_job(&self) -> bool {
        let has_tables =
            !(self.stock.is_empty() && self.materials.is_empty() && self.routes.is_empty());
        has_tables || self.trim.is_some() || self.has_joints() || self.needs_third_format()
    }

    /// Whether it asks for something that the second format has no place for.
    pub fn needs_third_format(&self) -> bool {
        self.joint_every.is_some()
            || self.joints_at.is_some()
            || self.max_piece.is_some()
            || !self.lead_ins.is_empty()
            || self.shared_loads
            || self.has_arc_costs()
    }

    pub fn has_arc_costs(&self) -> bool {
        matches!(&self.command, Command::Solve { reading, .. } if reading.arc_cost_column.is_some() || reading.has_rates())
    }

    /// Whether a piece may run through several arcs.
    pub fn has_joints(&self) -> bool {
        self.joint_cost.is_some() || self.no_joints
    }

    /// The stock. A capacity is one unlimited row of cost 1.
    pub fn all_stock(&self) -> Cow<'_, [StockEntry]> {
        let Some(size) = self.capacity.clone() else { return self.stock.as_slice().into() };
        vec![StockEntry { name: None, material: None, size, cost: Exact(1.into()), quantity: None }]
            .into()
    }

    /// The routes, however they were given.
    pub fn all_routes(&self) -> Cow<'_, [RouteEntry]> {
        let Command::Solve { from: Some(from), to: Some(to), max_length, .. } =
            self.command.clone()
        else {
            return self.routes.as_slice().into();
        };
        vec![RouteEntry { name: None, from, to, max_length, material: None }].into()
    }

    /// Whether the cost is anything but the number of bins.
    pub fn has_costs(&self) -> bool {
        self.capacity.is_none()
            || self.has_arc_costs()
            || self.joint_cost.as_ref().is_some_and(|cost| !cost.0.is_zero())
    }

    /// The rules for equal bins. With a stock, the capacity is zero.
    pub fn rules(&self) -> BinRules {
        let mut rules =
            BinRules::new(self.capacity.as_ref().map(|size| size.0.clone()).unwrap_or_default());
        rules.kerf = self.kerf.0.clone();
        rules.allowance = self.allowance.for_core();
        rules.oversize = match self.oversize {
            Oversize::Skip => ipbp_core::Oversize::Skip,
            Oversize::Split => ipbp_core::Oversize::Split,
            Oversize::Error => ipbp_core::Oversize::Error,
        };
        rules
    }

    pub fn max_length(&self) -> Option<&Quantity> {
        match &self.command {
            Command::Solve { max_length, .. } => max_length.as_ref().map(|limit| &limit.0),
            Command::Pack { .. } => None,
        }
    }

    pub fn reading_mut(&mut self) -> &mut Reading {
        let (Command::Solve { reading, .. } | Command::Pack { reading }) = &mut self.command;
        reading
    }

    /// How the input was read. `None` if that was by rules of a later release.
    pub fn reading(&self) -> Option<Reading> {
        let (Command::Solve { reading, .. } | Command::Pack { reading }) = &self.command;
        let &(_, rules) = READING_RULES.iter().find(|(number, _)| *number == self.reading_rules)?;
        Some(Reading { rules: Some(rules), ..reading.clone() })
    }

    pub fn bin_name(&self) -> &BinName {
        &self.presentation.bin_name
    }

    /// The k of ε = 1/k.
    pub fn inverse_epsilon(&self) -> Option<u32> {
        self.epsilon.as_ref()?.strip_prefix("1/")?.parse().ok()
    }

    pub fn load(&self, value: &Quantity) -> String {
        amount(value, self.load_units)
    }

    pub fn load_with_unit(&self, value: &Quantity) -> String {
        amount_with_unit(value, self.load_units)
    }

    pub fn length_with_unit(&self, value: &Quantity) -> String {
        amount_with_unit(value, self.length_units)
    }
}
