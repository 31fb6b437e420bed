//! A guarantee and a reason for stopping, as a plan file states them.

use ipbp_core::{Guarantee, StopReason};
use serde::{Deserialize, Serialize};

pub const STOP_REASONS: [&str; 5] =
    ["optimal", "finished", "time-limit", "memory-limit", "interrupted"];

pub fn stop_reason(reason: StopReason) -> &'static str {
    match reason {
        StopReason::Optimal => "optimal",
        StopReason::Finished => "finished",
        StopReason::TimeLimit => "time-limit",
        StopReason::MemoryLimit => "memory-limit",
        _ => "interrupted",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StatedGuarantee {
    pub kind: String,
    /// False if the algorithm was stopped before its own guarantee was established.
    pub holds: bool,
    pub statement: String,
}

impl StatedGuarantee {
    fn new(kind: &str, statement: &str) -> Self {
        Self { kind: kind.to_owned(), holds: kind != "bound-only", statement: statement.to_owned() }
    }

    pub fn asymptotic(excess: u32, inverse_epsilon: u32, constant: u64) -> Self {
        let statement =
            format!("at most (1 + {excess}/{inverse_epsilon}) times the optimum, plus {constant}");
        Self::new("asymptotic", &statement)
    }
}

impl From<Guarantee> for StatedGuarantee {
    fn from(guarantee: Guarantee) -> Self {
        match guarantee {
            Guarantee::Optimal => Self::new("optimal", "no plan has fewer bins"),
            Guarantee::ThreeHalves => Self::new("three-halves", "at most 3/2 of the optimum"),
            Guarantee::FirstFitDecreasing => {
                Self::new("first-fit-decreasing", "at most 11/9 of the optimum, plus 6/9")
            }
            Guarantee::Asymptotic { excess, inverse_epsilon, constant, .. } => {
                Self::asymptotic(excess, inverse_epsilon, constant)
            }
            _ => Self::new(
                "bound-only",
                "the algorithm's guarantee was not established, so only the lower bound holds",
            ),
        }
    }
}
