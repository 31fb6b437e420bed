//! The query as a plan file records it.

use ipbp_core::{BinRules, Quantity};
use serde::{Deserialize, Serialize};

use super::Exact;
use crate::args::BinArgs;
use crate::settings::{Allowance, ItemReading, Oversize, Reading};

/// Everything that `verify` needs beside the input.
#[derive(Clone, Serialize, Deserialize)]
pub struct Query {
    #[serde(flatten)]
    pub job: Job,
    pub capacity: Exact,
    pub kerf: Exact,
    pub allowance: Allowance,
    pub oversize: Oversize,
    pub algorithm: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub epsilon: Option<String>,
    pub seed: u64,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "lowercase")]
pub enum Job {
    Solve { from: String, to: String, max_length: Option<Exact>, reading: Reading },
    Pack { reading: ItemReading },
}

impl Query {
    /// `inverse_epsilon` is given for the APTAS alone.
    pub fn new(
        job: Job,
        capacity: Quantity,
        bins: &BinArgs,
        algorithm: String,
        inverse_epsilon: Option<u32>,
        seed: u64,
    ) -> Self {
        // Leaving out an item that was ordered is too grave to be the default.
        let oversize = bins.oversize.unwrap_or(if matches!(job, Job::Pack { .. }) {
            Oversize::Error
        } else {
            Oversize::Skip
        });
        let (capacity, kerf, epsilon) =
            (Exact(capacity), Exact(bins.kerf.clone()), inverse_epsilon.map(|k| format!("1/{k}")));
        Self {
            job,
            capacity,
            kerf,
            allowance: bins.allowance.clone(),
            oversize,
            algorithm,
            epsilon,
            seed,
        }
    }

    pub fn rules(&self) -> BinRules {
        let mut rules = BinRules::new(&self.capacity.0);
        (rules.kerf, rules.allowance, rules.oversize) =
            (self.kerf.0.clone(), self.allowance.for_core(), self.oversize.into());
        rules
    }

    pub fn max_length(&self) -> Option<&Quantity> {
        match &self.job {
            Job::Solve { max_length, .. } => max_length.as_ref().map(|limit| &limit.0),
            Job::Pack { .. } => None,
        }
    }
}
