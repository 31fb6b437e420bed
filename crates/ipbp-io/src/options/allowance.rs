//! Extra load for each piece.

use std::fmt;
use std::str::FromStr;

use ipbp_graph::{Measured, NumberError, Quantity};
use serde::{Deserialize, Serialize};

/// An allowance as it is typed: `3%`, `1.5` or `50 mm`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Allowance {
    pub(crate) amount: Measured,
    pub(crate) is_percent: bool,
}

impl Allowance {
    pub(crate) fn is_zero(&self) -> bool {
        self.amount.amount.is_zero()
    }

    pub(crate) fn for_core(&self) -> ipbp_core::Allowance {
        let amount = self.amount.amount.clone();
        if self.is_percent {
            ipbp_core::Allowance::Percent(amount)
        } else {
            ipbp_core::Allowance::Fixed(amount)
        }
    }
}

impl FromStr for Allowance {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        Ok(match text.trim().strip_suffix('%') {
            Some(percent) => Self { amount: percent.parse::<Quantity>()?.into(), is_percent: true },
            None => Self { amount: text.parse()?, is_percent: false },
        })
    }
}

/// Reads an allowance as a plan file has it: exact, and in the unit of the loads.
impl TryFrom<String> for Allowance {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let percent = text.trim().strip_suffix('%');
        let amount = Quantity::from_exact(percent.unwrap_or(&text));
        let amount = amount.map_err(|error| format!("\"{text:.60}\" {error}"))?;
        Ok(Self { amount: amount.into(), is_percent: percent.is_some() })
    }
}

impl fmt::Display for Allowance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.amount, if self.is_percent { "%" } else { "" })
    }
}

impl From<Allowance> for String {
    fn from(allowance: Allowance) -> Self {
        allowance.to_string()
    }
}
