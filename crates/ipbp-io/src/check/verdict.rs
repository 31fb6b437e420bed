//! What a check has established.

use std::fmt;

use ipbp_core::Quantity;
use ipbp_core::verify::Verified;
use serde::{Serialize, Serializer};

use crate::notice::Notice;
use crate::plan::numbers::Amount;
use crate::words::{bins, number, printable};

/// What was established about a valid plan of any format.
#[derive(Clone, Debug)]
pub(super) struct Finding {
    pub bin_count: u64,
    pub cost: Quantity,
    /// `None` if the certificate was too large to recheck.
    pub certified_bound: Option<Quantity>,
}

impl Finding {
    fn is_optimal(&self) -> bool {
        self.certified_bound.as_ref() == Some(&self.cost)
    }
}

impl From<Verified> for Finding {
    fn from(Verified { bin_count, certified_bound, .. }: Verified) -> Self {
        Self {
            bin_count,
            cost: bin_count.into(),
            certified_bound: certified_bound.map(Quantity::from),
        }
    }
}

/// The result of checking a plan. It displays as a few lines, and serialises as their fields.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub(super) verified: Option<Finding>,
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
        self.verified.as_ref().is_some_and(Finding::is_optimal)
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

pub(super) fn summary(finding: &Finding, claimed: &Quantity, has_costs: bool) -> String {
    let cost = has_costs.then(|| format!(", cost {}", number(&finding.cost)));
    let outlay = bins(finding.bin_count) + &cost.unwrap_or_default();
    let Some(bound) = &finding.certified_bound else {
        return format!(
            "valid: {outlay}; the certificate's knapsack is too large to recheck, so no bound is confirmed"
        );
    };
    if finding.is_optimal() {
        return format!("valid, and optimal by certificate: {outlay}");
    }
    let shown = match has_costs {
        true => format!("no plan costs less than {}", number(bound)),
        false => format!("at least {bound} are needed"),
    };
    let rest = (bound != claimed).then(|| {
        format!(
            "; the stated bound of {} rests on a search, which was not repeated",
            number(claimed)
        )
    });
    format!("valid: {outlay}, and the certificate shows that {shown}{}", rest.unwrap_or_default())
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
        let finding = self.verified.as_ref();
        let fields = serde_json::json!({
            "valid": self.is_valid(),
            "optimal_by_certificate": self.is_optimal_by_certificate(),
            "bin_count": finding.map(|finding| finding.bin_count),
            "cost": finding.map(|finding| Amount(finding.cost.clone())),
            "certified_bound": finding.and_then(|finding| finding.certified_bound.clone()).map(Amount),
            "verdict": self.summary,
            "unchecked": self.unchecked,
            "notices": self.notices,
        });
        fields.serialize(serializer)
    }
}
