//! The JSON plan, `ipbp-plan/1`. Every report is made from one.
//!
//! Stored plans must open in every later release: add fields with defaults, and change none.

use ipbp_core::{BinRules, Guarantee, PriceStep, Prices, StopReason};
use serde::{Deserialize, Serialize};

use super::guarantee::{StatedGuarantee, stop_reason};
use super::numbers::{Amount, Exact};
use super::query::Query;
use crate::notice::Notice;

pub const FORMAT: &str = "ipbp-plan/1";

/// What a search came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// The plan meets its lower bound.
    Optimal,
    /// There is a plan, and a better one may exist.
    Feasible,
    /// It is proved that there is no plan.
    Infeasible,
    /// No plan was found, and it is not proved that there is none.
    Unknown,
}

/// A plan with its query, its bound and its certificate, or the reason why there is none.
/// It serialises as the plan file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PlanFile {
    pub(crate) format: String,
    pub(crate) status: Status,
    /// Why there is no plan.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) bin_count: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) lower_bound: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) path: Option<Path>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) bins: Option<Vec<Bin>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) shortest_path_bins: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) stop_reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) guarantee: Option<StatedGuarantee>,
    pub(crate) query: Query,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) certificate: Option<Certificate>,
    #[serde(default)]
    pub(crate) notices: Vec<Notice>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) explain: Vec<serde_json::Value>,
    /// The places of the fields in a stored plan that this release does not know.
    #[serde(skip)]
    pub(crate) unknown_fields: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Path {
    pub length: Amount,
    pub nodes: Vec<String>,
    pub arcs: Vec<Arc>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Arc {
    /// The position of its row, edge or feature in the file.
    pub index: usize,
    /// Which part of that it is, where there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<usize>,
    pub id: Option<String>,
    pub from: String,
    pub to: String,
    pub length: Amount,
    /// With its allowance.
    pub load: Amount,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bin {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeat: Option<u64>,
    /// The pieces alone, without the kerf.
    pub load: Amount,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offcut: Option<Amount>,
    pub items: Vec<PieceEntry>,
}

/// An arc's piece has `arc` and `load`. An item's has `item`, `size` and `count`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PieceEntry {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arc: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub load: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub item: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<u64>,
    /// A part of a split load that fills its bin.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub whole_bin: bool,
}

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
    pub knots: Vec<(u64, u64)>,
}

impl PlanFile {
    /// What the search came to.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Why there is no plan, if there is none.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// The number of bins, if there is a plan.
    pub fn bin_count(&self) -> Option<u64> {
        self.bin_count
    }

    /// Everything that was assumed, from reading the input to solving.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    pub(crate) fn without_plan(status: Status, reason: Option<String>, query: Query) -> Self {
        Self {
            format: FORMAT.to_owned(),
            status,
            reason,
            bin_count: None,
            lower_bound: None,
            path: None,
            bins: None,
            shortest_path_bins: None,
            stop_reason: None,
            guarantee: None,
            query,
            certificate: None,
            notices: Vec::new(),
            explain: Vec::new(),
            unknown_fields: Vec::new(),
        }
    }

    pub(super) fn with_plan(
        query: Query,
        bins: Vec<Bin>,
        lower_bound: u64,
        certificate: &ipbp_core::Certificate,
        (reason, guarantee): (StopReason, Guarantee),
    ) -> Self {
        let bin_count = bins.iter().map(Bin::times).sum();
        let status = if bin_count == lower_bound { Status::Optimal } else { Status::Feasible };
        Self {
            bin_count: Some(bin_count),
            lower_bound: Some(lower_bound),
            bins: Some(bins),
            stop_reason: Some(stop_reason(reason).to_owned()),
            guarantee: Some(guarantee.into()),
            certificate: Some(Certificate::new(certificate, lower_bound)),
            ..Self::without_plan(status, None, query)
        }
    }

    pub(crate) fn all_bins(&self) -> &[Bin] {
        self.bins.as_deref().unwrap_or_default()
    }
}

impl Bin {
    pub fn new(rules: &BinRules, repeat: Option<u64>, items: Vec<PieceEntry>) -> Self {
        let load = items
            .iter()
            .map(|piece| {
                if piece.times() == 1 {
                    piece.amount().clone()
                } else {
                    piece.amount() * &piece.times().into()
                }
            })
            .sum();
        let offcut = rules.offcut(items.iter().map(PieceEntry::times).sum(), &load).map(Amount);
        Self { repeat, load: Amount(load), offcut, items }
    }

    pub fn times(&self) -> u64 {
        self.repeat.unwrap_or(1)
    }
}

impl PieceEntry {
    pub fn times(&self) -> u64 {
        self.count.unwrap_or(1)
    }

    pub fn index(&self) -> Option<usize> {
        self.arc.or(self.item)
    }

    pub fn amount(&self) -> &ipbp_core::Quantity {
        static ZERO: std::sync::LazyLock<ipbp_core::Quantity> =
            std::sync::LazyLock::new(Default::default);
        self.load.as_ref().or(self.size.as_ref()).map_or(&ZERO, |amount| &amount.0)
    }
}

impl Certificate {
    fn new(certificate: &ipbp_core::Certificate, lower_bound: u64) -> Self {
        let step = |PriceStep { prices, limit_price, .. }: &PriceStep| CertificateStep {
            cells: prices.cells(),
            bin_price: prices.bin_price(),
            limit_price: *limit_price,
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
            PriceStep::new(
                Prices::new(step.cells, step.knots.clone(), step.bin_price),
                step.limit_price,
            )
        });
        ipbp_core::Certificate::new(
            self.bound,
            self.load_scale.0.clone(),
            self.length_scale.0.clone(),
            steps.collect(),
        )
    }
}

pub const ROUNDING_NOTICE: &str = "the numbers have more digits than 64 bits hold, so the search rounded them; \
                                   the plan and its bound were checked to hold for the exact ones";
