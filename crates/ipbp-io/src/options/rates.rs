//! What the ground costs for each unit of length.

use std::fmt;
use std::str::FromStr;

use ipbp_graph::read::without_currency;
use ipbp_graph::{NumberError, Quantity, Unit};
use serde::{Deserialize, Serialize};

/// A cost for each unit of length, as people write it: `70`, `€70/m` or `21 USD per ft`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Rate {
    pub(crate) amount: Quantity,
    /// `None` is the unit of the network's lengths.
    pub(crate) per: Option<Unit>,
}

/// A text without the unit that it ends with after `/` or `per`, and that unit.
pub(crate) fn without_unit(text: &str) -> (&str, Option<Unit>) {
    let unit = |(before, after): (_, &str)| {
        Some((before, Some(Unit::named(after.trim_matches([')', ']', '_', ' ']))?)))
    };
    text.rsplit_once('/')
        .and_then(unit)
        .or_else(|| text.rsplit_once("per").and_then(unit))
        .unwrap_or((text, None))
}

impl FromStr for Rate {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        let (amount, per) = without_unit(text);
        Ok(Self { amount: without_currency(amount).parse()?, per })
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.amount)?;
        self.per.map_or(Ok(()), |unit| write!(f, "/{unit}"))
    }
}

impl TryFrom<String> for Rate {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse().map_err(|error| format!("the rate \"{text:.60}\" {error}"))
    }
}

impl From<Rate> for String {
    fn from(rate: Rate) -> Self {
        rate.to_string()
    }
}

/// A rate for each value of an attribute. [`Rates::read`] takes them from a table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rates {
    pub(crate) attribute: String,
    /// A value with no rate is closed.
    pub(crate) values: Vec<(String, Option<Rate>)>,
}
