//! The JSON plan. Every report is made from one.
//!
//! Stored plans must open in every later release: add fields with defaults, and change none.

use std::sync::Arc;

use ipbp_core::{BinRules, Guarantee, Quantity, StopReason};
use serde::{Deserialize, Serialize};

use super::certificate::{Certificate, MaterialCertificate};
use super::ground::{CostParts, GroundCertificate, Trench};
use super::guarantee::{StatedGuarantee, stop_reason};
use super::numbers::{Amount, Exact};
use super::query::Query;
use crate::notice::Notice;
use crate::summary::Summary;

/// The format of a plan for one route or one material in equal bins.
pub const FORMAT: &str = "ipbp-plan/1";

/// The formats of whole jobs. A plan has the earliest that can state its job, so that a release which
/// would misread it refuses it.
pub const JOB_FORMATS: [&str; 2] = ["ipbp-plan/2", "ipbp-plan/3"];

pub fn format_for(query: &Query) -> &'static str {
    if query.is_whole_job() { JOB_FORMATS[usize::from(query.needs_third_format())] } else { FORMAT }
}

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
    pub(crate) obstacle: Option<StatedObstacle>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) cost: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) cost_parts: Option<CostParts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) cost_of_shortest_routes: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) bin_count: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) lower_bound: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) exact_lower_bound: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) bound_with_joints_anywhere: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) path: Option<Path>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) routes: Option<Vec<Path>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) bins: Option<Vec<Bin>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) trenches: Option<Vec<Trench>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) shortest_path_bins: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) stop_reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) guarantee: Option<StatedGuarantee>,
    pub(crate) query: Query,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) certificate: Option<Certificate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) certificates: Option<Vec<MaterialCertificate>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) ground_certificate: Option<GroundCertificate>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) read: Vec<Summary>,
    #[serde(default)]
    pub(crate) notices: Vec<Notice>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) explain: Vec<serde_json::Value>,
    /// The places of the fields in a stored plan that this release does not know.
    #[serde(skip)]
    pub(crate) unknown_fields: Vec<String>,
}

/// What stands in the way of a whole job: a route, or the stock of a material.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct StatedObstacle {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<MaterialCertificate>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Path {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub length: Amount,
    /// That of the shortest path between the same ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortest_length: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub joints: Option<u64>,
    /// A whole job's routes leave these out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<String>,
    /// Routes share the entries of the arcs that they share.
    pub arcs: Vec<Arc<ArcEntry>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ArcEntry {
    /// The position of its row, edge or feature in the file.
    pub index: usize,
    /// Which part of that it is, where there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<usize>,
    pub id: Option<String>,
    pub from: String,
    pub to: String,
    pub length: Amount,
    /// With its allowance, unless a piece may run through several arcs.
    pub load: Amount,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bin {
    /// The position of its row in the stock.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stock: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub material: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeat: Option<u64>,
    /// The pieces alone, without the kerf.
    pub load: Amount,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offcut: Option<Amount>,
    pub items: Vec<PieceEntry>,
}

/// An arc's piece has `arc` and `load`, and a whole job's route's has `route`, `arcs` and `load`.
/// An item's has `item`, `size` and `count`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PieceEntry {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arcs: Option<Vec<usize>>,
    /// The part of each of `arcs`, where any has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts: Option<Vec<Option<usize>>>,
    /// How far into the first of `arcs` it starts, and into the last it ends, where that is not at a node.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<Exact>,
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

    /// What the plan costs, if there is one. Where the job has no costs, that is its number of bins.
    pub fn cost(&self) -> Option<Quantity> {
        self.cost.clone().map(|cost| cost.0).or(self.bin_count.map(Quantity::from))
    }

    /// The least that any plan costs, as far as that is proved.
    pub fn lower_bound(&self) -> Option<Quantity> {
        let exact = self.exact_lower_bound.clone().map(|bound| bound.0);
        exact.or(self.lower_bound.clone().map(|bound| bound.0))
    }

    /// Everything that was assumed, from reading the input to solving.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// How each input was read.
    pub fn summaries(&self) -> &[Summary] {
        &self.read
    }

    /// The notices that no summary has said already.
    pub(crate) fn notices_beside_summaries(&self) -> impl Iterator<Item = &Notice> {
        self.notices.iter().filter(|notice| !self.read.iter().any(|summary| summary.covers(notice)))
    }

    pub(crate) fn without_plan(status: Status, reason: Option<String>, query: Query) -> Self {
        Self {
            format: format_for(&query).to_owned(),
            status,
            reason,
            obstacle: None,
            cost: None,
            exact_lower_bound: None,
            bound_with_joints_anywhere: None,
            routes: None,
            certificates: None,
            cost_parts: None,
            cost_of_shortest_routes: None,
            trenches: None,
            ground_certificate: None,
            bin_count: None,
            lower_bound: None,
            path: None,
            bins: None,
            shortest_path_bins: None,
            stop_reason: None,
            guarantee: None,
            query,
            certificate: None,
            read: Vec::new(),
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
            lower_bound: Some(Amount(lower_bound.into())),
            bins: Some(bins),
            stop_reason: Some(stop_reason(reason).to_owned()),
            guarantee: Some(guarantee.into()),
            certificate: Some(Certificate::new(certificate, lower_bound)),
            ..Self::without_plan(status, None, query)
        }
    }

    pub(crate) fn all_paths(&self) -> &[Path] {
        self.routes.as_deref().unwrap_or(self.path.as_slice())
    }

    /// The length of all its routes together.
    pub(crate) fn length(&self) -> Quantity {
        self.all_paths().iter().map(|path| path.length.0.clone()).sum()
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
        Self { stock: None, material: None, repeat, load: Amount(load), offcut, items }
    }

    pub fn times(&self) -> u64 {
        self.repeat.unwrap_or(1)
    }
}

impl PieceEntry {
    pub fn times(&self) -> u64 {
        self.count.unwrap_or(1)
    }

    /// The index and the part of each of its arcs, in the order of travel.
    pub fn origins(&self) -> impl Iterator<Item = (usize, Option<usize>)> + '_ {
        let part = |nth: usize| *self.parts.as_ref()?.get(nth)?;
        let arcs = self.arcs.iter().flatten().enumerate().map(move |(nth, &arc)| (arc, part(nth)));
        self.arc.map(|arc| (arc, self.part)).into_iter().chain(arcs)
    }

    pub fn amount(&self) -> &ipbp_core::Quantity {
        static ZERO: std::sync::LazyLock<ipbp_core::Quantity> =
            std::sync::LazyLock::new(Default::default);
        self.load.as_ref().or(self.size.as_ref()).map_or(&ZERO, |amount| &amount.0)
    }
}

pub const ROUNDING_NOTICE: &str = "the numbers have more digits than 64 bits hold, so the search rounded them; \
                                   the plan and its bound were checked to hold for the exact ones";
