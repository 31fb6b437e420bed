//! The query as a plan file records it.

use ipbp_core::{BinRules, Quantity};
use ipbp_graph::Units;
use ipbp_graph::read::ReadingRules;
use serde::{Deserialize, Serialize};

use super::numbers::Exact;
use crate::options::{Allowance, Oversize, Reading};
use crate::words::{amount, amount_with_unit};

/// The number by which plans know each version of the reading rules. A plan with none has the first.
const READING_RULES: [(u32, ReadingRules); 2] =
    [(1, ReadingRules::First), (2, ReadingRules::Second)];

/// Everything that `verify` needs beside the input. Amounts are in the input's units.
#[derive(Clone, Debug, Serialize, Deserialize)]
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
    pub capacity: Exact,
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
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "lowercase")]
pub enum Command {
    Solve { from: String, to: String, max_length: Option<Exact>, reading: Reading },
    Pack { reading: Reading },
}

fn first_rules() -> u32 {
    READING_RULES[0].0
}

pub fn current_rules() -> u32 {
    READING_RULES[READING_RULES.len() - 1].0
}

impl Query {
    pub fn rules(&self) -> BinRules {
        let mut rules = BinRules::new(&self.capacity.0);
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

    /// How the input was read. `None` if that was by rules of a later release.
    pub fn reading(&self) -> Option<Reading> {
        let (Command::Solve { reading, .. } | Command::Pack { reading }) = &self.command;
        let &(_, rules) = READING_RULES.iter().find(|(number, _)| *number == self.reading_rules)?;
        Some(Reading { rules, ..reading.clone() })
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

    pub fn length(&self, value: &Quantity) -> String {
        amount(value, self.length_units)
    }

    pub fn length_with_unit(&self, value: &Quantity) -> String {
        amount_with_unit(value, self.length_units)
    }
}
