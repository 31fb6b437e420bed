//! Certificates, as a plan file holds them.

use ipbp_core::{Argument, MaterialProof, PriceStep, Prices, Valuation};
use serde::{Deserialize, Serialize};

use super::numbers::Exact;

/// The proof that so many equal bins are needed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Certificate {
    pub bound: u64,
    /// Whether a search raised the lower bound past `bound`.
    pub rest_by_search: bool,
    pub load_scale: Exact,
    pub length_scale: Exact,
    pub steps: Vec<CertificateStep>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CertificateStep {
    pub cells: u64,
    pub bin_price: u64,
    pub limit_price: u64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub exact: bool,
    pub knots: Vec<(u64, u64)>,
}

/// The proof of what one material costs at least. It has one of the two arguments.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MaterialCertificate {
    /// The material's number, in the order in which the items or routes first name it.
    pub material: usize,
    /// `null` says that no cost is enough.
    pub bound: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equal_bins: Option<Certificate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub priced: Option<PricedCertificate>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PricedCertificate {
    pub load_scale: Exact,
    pub length_scale: Exact,
    pub cost_scale: Exact,
    pub cells: u64,
    pub bin_price: u64,
    pub joint_price: u64,
    pub worths: Vec<u64>,
    pub least: Vec<u64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub limit_prices: Vec<u64>,
    pub knots: Vec<(u64, u64)>,
}

impl Certificate {
    pub fn new(certificate: &ipbp_core::Certificate, lower_bound: u64) -> Self {
        let step = |PriceStep { prices, limit_price, is_exact, .. }: &PriceStep| CertificateStep {
            cells: prices.cells(),
            bin_price: prices.bin_price(),
            limit_price: *limit_price,
            exact: *is_exact,
            knots: prices.knots().to_vec(),
        };
        Self {
            bound: certificate.bound,
            rest_by_search: lower_bound > certificate.bound,
            load_scale: Exact(certificate.load_scale.clone()),
            length_scale: Exact(certificate.length_scale.clone()),
            steps: certificate.steps.iter().map(step).collect(),
        }
    }

    pub fn for_core(&self) -> ipbp_core::Certificate {
        let steps = self.steps.iter().map(|step| {
            let prices = Prices::new(step.cells, step.knots.clone(), step.bin_price);
            let mut own = PriceStep::new(prices, step.limit_price);
            own.is_exact = step.exact;
            own
        });
        ipbp_core::Certificate::new(
            self.bound,
            self.load_scale.0.clone(),
            self.length_scale.0.clone(),
            steps.collect(),
        )
    }
}

impl MaterialCertificate {
    pub fn new(proof: &MaterialProof) -> Self {
        let (equal_bins, priced) = match &proof.argument {
            Argument::EqualBins(certificate) => {
                (Some(Certificate::new(certificate, certificate.bound)), None)
            }
            Argument::Priced(valuation) => (None, Some(PricedCertificate::new(valuation))),
            _ => (None, None),
        };
        Self { material: proof.material, bound: proof.bound.clone().map(Exact), equal_bins, priced }
    }

    /// `None` unless it has exactly one argument.
    pub fn for_core(&self) -> Option<MaterialProof> {
        let argument = match (&self.equal_bins, &self.priced) {
            (Some(certificate), None) => Argument::EqualBins(certificate.for_core()),
            (None, Some(priced)) => Argument::Priced(priced.for_core()),
            _ => return None,
        };
        Some(MaterialProof::new(self.material, self.bound.clone().map(|bound| bound.0), argument))
    }
}

impl PricedCertificate {
    fn new(valuation: &Valuation) -> Self {
        Self {
            load_scale: Exact(valuation.load_scale.clone()),
            length_scale: Exact(valuation.length_scale.clone()),
            cost_scale: Exact(valuation.cost_scale.clone()),
            cells: valuation.prices.cells(),
            bin_price: valuation.prices.bin_price(),
            joint_price: valuation.joint_price,
            worths: valuation.worths.clone(),
            least: valuation.least.clone(),
            limit_prices: valuation.limit_prices.clone(),
            knots: valuation.prices.knots().to_vec(),
        }
    }

    fn for_core(&self) -> Valuation {
        let mut valuation =
            Valuation::new(Prices::new(self.cells, self.knots.clone(), self.bin_price));
        valuation.load_scale = self.load_scale.0.clone();
        valuation.length_scale = self.length_scale.0.clone();
        valuation.cost_scale = self.cost_scale.0.clone();
        valuation.joint_price = self.joint_price;
        valuation.worths.clone_from(&self.worths);
        valuation.least.clone_from(&self.least);
        valuation.limit_prices.clone_from(&self.limit_prices);
        valuation
    }
}
