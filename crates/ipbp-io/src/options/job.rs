//! The options of a job.

use std::time::Duration;

use ipbp_core::{MAX_INVERSE_EPSILON, Solver};
use ipbp_graph::{Measured, Quantity};

use super::allowance::Allowance;
use super::bin_name::BinName;
use super::choices::{Algorithm, Enumeration, Oversize};
use super::reading::Reading;
use crate::error::{Result, invalid};
use crate::notice::{Notice, Topic};
use crate::source::Source;

/// What is asked of a job. Each field is the command's option of the same name, with its default.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The node to start at. The default is the file's.
    pub from: Option<String>,
    /// The node to end at. The default is the file's.
    pub to: Option<String>,
    /// The most that the path's length may be. The default is the file's, else none.
    pub max_length: Option<Measured>,
    /// The size of a bin. The default is the file's, else 1.
    pub capacity: Option<Measured>,
    /// What is lost between two pieces in one bin.
    pub kerf: Measured,
    /// Extra load for each loaded piece.
    pub allowance: Allowance,
    /// The default is to skip an arc, and to refuse an item.
    pub oversize: Option<Oversize>,
    /// How to solve.
    pub algorithm: Algorithm,
    /// How Algorithm 2 goes through its choices.
    pub enumeration: Enumeration,
    /// The accuracy of the approximation schemes. The default is 1/2.
    pub epsilon: Option<Quantity>,
    /// When to return the best plan so far. The default is 10 seconds.
    pub time_limit: Duration,
    /// The mebibytes that a search may take beside the input. The default is 1024.
    pub memory_limit: u32,
    /// The seed of the local searches.
    pub seed: u64,
    /// Whether the plan says what was tried.
    pub explain: bool,
    /// How to read the input.
    pub reading: Reading,
    /// A table of the bins that there are, in place of `capacity`.
    pub stock: Option<Source>,
    /// The quantity of the stock's rows that have none. The default is unlimited.
    pub stock_quantity: Option<Supply>,
    /// What is lost from each bin.
    pub trim: Measured,
    /// The least offcut that is worth keeping. The default is its material's smallest piece.
    pub min_offcut: Option<Measured>,
    /// A table of routes, in place of `from` and `to`.
    pub routes: Option<Source>,
    /// Lets a piece run through several arcs, and has each joint cost this much.
    pub joint_cost: Option<Quantity>,
    /// Lets a joint also lie inside an arc, at each multiple of this length.
    pub joint_every: Option<Measured>,
    /// A table of nodes or of points, or a layer of points: the only nodes that may hold a joint.
    pub joints_at: Option<Source>,
    /// The most load that one piece may have, with its allowance.
    pub max_piece: Option<Measured>,
    /// Whether an end that is given as a point is joined to its line by a straight arc.
    pub lead_in: bool,
    /// Whether an arc's load is packed once, however many routes use it.
    pub shared_loads: bool,
    /// Whether each route is one piece.
    pub no_joints: bool,
    /// Whether to return the first plan of the least cost, however awkward it is to cut or lay.
    pub no_polish: bool,
    /// What reports call a bin.
    pub bin_name: BinName,
}

/// How many bins there are of a row. It is parsed from a whole number, or from `unlimited`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Supply(pub(crate) Option<u64>);

impl std::str::FromStr for Supply {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "unlimited" | "inf" => Ok(Self(None)),
            _ => text
                .parse()
                .map(Some)
                .map(Self)
                .map_err(|_| invalid!("is neither a whole number nor \"unlimited\"")),
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            from: None,
            to: None,
            max_length: None,
            capacity: None,
            kerf: Measured::default(),
            allowance: Allowance::default(),
            oversize: None,
            algorithm: Algorithm::default(),
            enumeration: Enumeration::default(),
            epsilon: None,
            time_limit: Duration::from_secs(10),
            memory_limit: 1024,
            seed: 0,
            explain: false,
            reading: Reading::default(),
            stock: None,
            stock_quantity: None,
            trim: Measured::default(),
            min_offcut: None,
            routes: None,
            joint_cost: None,
            joint_every: None,
            joints_at: None,
            max_piece: None,
            lead_in: false,
            shared_loads: false,
            no_joints: false,
            no_polish: false,
            bin_name: BinName::default(),
        }
    }
}

impl Options {
    /// A solver with these limits. Add a stop rule or a progress callback to it as needed.
    pub fn solver(&self) -> Solver<'static> {
        let bytes = usize::try_from(u64::from(self.memory_limit) << 20).unwrap_or(usize::MAX);
        Solver::new()
            .time_limit(self.time_limit)
            .memory_limit(bytes)
            .seed(self.seed)
            .explain(self.explain)
            .polish(!self.no_polish)
    }

    /// The k of ε = 1/k, if the algorithm is the APTAS.
    pub(crate) fn inverse_epsilon(&self, notices: &mut Vec<Notice>) -> Result<Option<u32>> {
        let is_aptas = self.algorithm == Algorithm::Aptas;
        let mut note = |message: String| notices.push(Topic::Options.notice(message));
        if self.enumeration == Enumeration::Printed && !is_aptas {
            note("--enumeration only affects --algorithm aptas".to_owned());
        }
        let Some(epsilon) = &self.epsilon else { return Ok(is_aptas.then_some(2)) };
        let inverse = Quantity::from(1).checked_div(epsilon).filter(|inverse| *inverse >= 2.into());
        let inverse = inverse.ok_or_else(|| {
            invalid!("--epsilon must be above 0 and at most 1/2, and is {epsilon}")
        })?;
        let k = inverse.ceil().filter(|&k| k <= MAX_INVERSE_EPSILON.into()).ok_or_else(|| {
            invalid!("--epsilon {epsilon} is below the limit of 1/{MAX_INVERSE_EPSILON}; --algorithm auto finds the optimum itself")
        })?;
        if !is_aptas {
            note("--epsilon only affects --algorithm aptas".to_owned());
        } else if !inverse.is_integer() {
            note(format!(
                "--epsilon {epsilon} was lowered to 1/{k}, since 1/ε must be a whole number"
            ));
        }
        Ok(is_aptas.then_some(k as u32))
    }
}
