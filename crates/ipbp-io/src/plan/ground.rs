//! What a plan file says of the ground: the cost in its parts, the trenches, and their certificate.

use ipbp_core::{GroundProof, JobPlan, JobProblem, Potentials, Prices};
use serde::{Deserialize, Serialize};

use super::numbers::{Amount, Exact};
use crate::input::NetworkInput;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CostParts {
    pub bins: Amount,
    pub joints: Amount,
    pub ground: Amount,
}

/// A street that is paid for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trench {
    /// Those of its first arc.
    pub index: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<usize>,
    /// Its value of the attribute that the rates go by.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    pub length: Amount,
    pub cost: Amount,
    pub routes: Vec<usize>,
}

/// The cost's parts and the trenches of a valid plan. `None` unless the job has costs for its arcs.
pub fn describe_ground(
    input: &NetworkInput,
    job: &JobProblem<'_>,
    plan: &JobPlan,
) -> Option<(CostParts, Vec<Trench>)> {
    let (costs, file) = (job.arc_costs?, &input.file);
    let trench = |(arc, routes): (usize, Vec<usize>)| {
        let (index, part) = file.origin_of(arc);
        let [length, cost] = [file.network.lengths(), costs]
            .map(|column| Amount(column.get(arc).unwrap_or_default()));
        let kind = Some(file.attribute(arc)).filter(|kind| !kind.is_empty()).map(str::to_owned);
        Trench { index, part, kind, length, cost, routes }
    };
    let [bins, joints, ground] = plan.cost_parts(job).map(Amount);
    Some((CostParts { bins, joints, ground }, plan.streets(job).into_iter().map(trench).collect()))
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GroundCertificate {
    pub bound: Exact,
    pub cost_scale: Exact,
    pub load_scale: Exact,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prices: Option<PricesEntry>,
    pub rates: Vec<u64>,
    pub potentials: Vec<PotentialsEntry>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PricesEntry {
    pub cells: u64,
    pub bin_price: u64,
    pub knots: Vec<(u64, u64)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PotentialsEntry {
    pub level: u64,
    pub nodes: Vec<(usize, u64)>,
}

impl GroundCertificate {
    pub fn new(proof: &GroundProof) -> Self {
        let prices = |own: &Prices| PricesEntry {
            cells: own.cells(),
            bin_price: own.bin_price(),
            knots: own.knots().to_vec(),
        };
        Self {
            bound: Exact(proof.bound.clone()),
            cost_scale: Exact(proof.cost_scale.clone()),
            load_scale: Exact(proof.load_scale.clone()),
            prices: proof.prices.as_ref().map(prices),
            rates: proof.rates.clone(),
            potentials: proof
                .potentials
                .iter()
                .map(|own| PotentialsEntry { level: own.level, nodes: own.nodes.clone() })
                .collect(),
        }
    }

    pub fn for_core(&self) -> GroundProof {
        let potentials = |entry: &PotentialsEntry| {
            let mut own = Potentials::default();
            (own.level, own.nodes) = (entry.level, entry.nodes.clone());
            own
        };
        let mut proof = GroundProof::default();
        (proof.bound, proof.cost_scale, proof.load_scale) =
            (self.bound.0.clone(), self.cost_scale.0.clone(), self.load_scale.0.clone());
        proof.prices = self
            .prices
            .as_ref()
            .map(|own| Prices::new(own.cells, own.knots.clone(), own.bin_price));
        (proof.rates, proof.potentials) =
            (self.rates.clone(), self.potentials.iter().map(potentials).collect());
        proof
    }
}
