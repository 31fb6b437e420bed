//! The JSON plan, `ipbp-plan/1`. Every report is made from one.
//!
//! Stored plans must open in every later release: add fields with defaults, and change none.

mod check;
mod numbers;
mod of_cut_list;
mod of_route;
mod query;

pub use check::{Mismatch, check_cut_list, check_route};
pub use numbers::{Amount, Exact, exact_quantity};
pub use of_cut_list::describe_cut_list;
pub use of_route::describe_route;
pub use query::{Job, Query};

use ipbp_core::{BinRules, Guarantee, PriceStep, Prices, StopReason};
use serde::{Deserialize, Serialize};

use crate::report::words;

pub const FORMAT: &str = "ipbp-plan/1";

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Optimal,
    Feasible,
    Infeasible,
    Unknown,
}

#[derive(Serialize, Deserialize)]
pub struct PlanFile {
    pub format: String,
    pub status: Status,
    /// Why there is no plan.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bin_count: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower_bound: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<Path>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bins: Option<Vec<Bin>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortest_path_bins: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop_reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guarantee: Option<StatedGuarantee>,
    pub query: Query,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Certificate>,
    #[serde(default)]
    pub notices: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub explain: Vec<serde_json::Value>,
}

#[derive(Serialize, Deserialize)]
pub struct Path {
    pub length: Amount,
    pub nodes: Vec<String>,
    pub arcs: Vec<Arc>,
}

#[derive(Serialize, Deserialize)]
pub struct Arc {
    pub index: usize,
    pub id: Option<String>,
    pub from: String,
    pub to: String,
    pub length: Amount,
    /// With its allowance.
    pub load: Amount,
}

#[derive(Serialize, Deserialize)]
pub struct Bin {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeat: Option<u64>,
    /// The pieces alone, without the kerf.
    pub load: Amount,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offcut: Option<Amount>,
    pub items: Vec<Piece>,
}

/// An arc's piece has `arc` and `load`. An item's has `item`, `size` and `count`.
#[derive(Default, Serialize, Deserialize)]
pub struct Piece {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arc: Option<usize>,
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

#[derive(Serialize, Deserialize)]
pub struct StatedGuarantee {
    pub kind: String,
    /// False if the algorithm was stopped before its own guarantee was established.
    pub holds: bool,
    pub statement: String,
}

#[derive(Serialize, Deserialize)]
pub struct Certificate {
    pub bound: u64,
    /// Whether a search raised the lower bound past `bound`.
    pub rest_by_search: bool,
    pub load_scale: Exact,
    pub length_scale: Exact,
    pub steps: Vec<CertificateStep>,
}

#[derive(Serialize, Deserialize)]
pub struct CertificateStep {
    pub cells: u64,
    pub bin_price: u64,
    pub limit_price: u64,
    pub knots: Vec<(u64, u64)>,
}

impl PlanFile {
    pub fn without_plan(status: Status, reason: Option<String>, query: Query) -> Self {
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
        }
    }

    fn with_plan(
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
            stop_reason: Some(words::stop_reason(reason).to_owned()),
            guarantee: Some(words::guarantee(guarantee)),
            certificate: Some(Certificate::new(certificate, lower_bound)),
            ..Self::without_plan(status, None, query)
        }
    }

    pub fn all_bins(&self) -> &[Bin] {
        self.bins.as_deref().unwrap_or_default()
    }
}

impl Bin {
    fn new(rules: &BinRules, repeat: Option<u64>, items: Vec<Piece>) -> Self {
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
        let offcut = rules.offcut(items.iter().map(Piece::times).sum(), &load).map(Amount);
        Self { repeat, load: Amount(load), offcut, items }
    }

    pub fn times(&self) -> u64 {
        self.repeat.unwrap_or(1)
    }
}

impl Piece {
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

    fn for_core(&self) -> ipbp_core::Certificate {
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
