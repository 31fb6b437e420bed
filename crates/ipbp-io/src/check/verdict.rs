//! What a check has established.

use std::fmt;

use ipbp_core::verify::Verified;
use serde::{Serialize, Serializer};

use crate::notice::Notice;
use crate::words::{bins, printable};

/// The result of checking a plan. It displays as a few lines, and serialises as their fields.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub(super) verified: Option<Verified>,
    pub(super) summary: String,
    pub(super) query: String,
    pub(super) unchecked: Vec<String>,
    pub(super) notices: Vec<Notice>,
}

impl Verdict {
    /// Whether the file holds a plan, and that plan solves its job.
    pub fn is_valid(&self) -> bool {
        self.verified.is_some()
    }

    /// Whether the certificate proves the plan optimal.
    pub fn is_optimal_by_certificate(&self) -> bool {
        self.verified.is_some_and(|verified| verified.is_optimal())
    }

    /// What was established, or why the plan was rejected, in one line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// The fields of the plan that could be neither confirmed nor refuted.
    pub fn unchecked(&self) -> &[String] {
        &self.unchecked
    }

    /// What the user should know beside the verdict.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }
}

pub(super) fn summary(verified: Verified, claimed: u64) -> String {
    let bins = bins(verified.bin_count);
    match verified.certified_bound {
        _ if verified.is_optimal() => format!("valid, and optimal by certificate: {bins}"),
        Some(bound) if bound == claimed => {
            format!("valid: {bins}, and the certificate shows that at least {bound} are needed")
        }
        Some(bound) => format!(
            "valid: {bins}, and the certificate shows that at least {bound} are needed; the stated bound of {claimed} rests on a search, which was not repeated"
        ),
        None => format!(
            "valid: {bins}; the certificate's knapsack is too large to recheck, so no bound is confirmed"
        ),
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", printable(&self.summary))?;
        writeln!(f, "checked for {}", printable(&self.query))?;
        write!(f, "unchecked: {}", printable(&self.unchecked.join(", ")))
    }
}

impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fields = serde_json::json!({
            "valid": self.is_valid(),
            "optimal_by_certificate": self.is_optimal_by_certificate(),
            "bin_count": self.verified.map(|verified| verified.bin_count),
            "certified_bound": self.verified.and_then(|verified| verified.certified_bound),
            "verdict": self.summary,
            "unchecked": self.unchecked,
            "notices": self.notices,
        });
        fields.serialize(serializer)
    }
}
