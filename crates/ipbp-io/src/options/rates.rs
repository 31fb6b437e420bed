//! What the ground costs for each unit of length.

use std::fmt;
use std::str::FromStr;

use ipbp_graph::read::internal::{split_currency, split_rate};
use ipbp_graph::{NumberError, Quantity, Unit};
use serde::{Deserialize, Serialize};

use crate::summary::Summary;

/// A cost for each unit of length, as people write it: `70`, `€70/m` or `21 USD per ft`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Rate {
    pub(crate) amount: Quantity,
    /// `None` is the unit of the network's lengths.
    pub(crate) per: Option<Unit>,
}

impl Rate {
    /// `per` may be several of a unit, as in a price for 100 m.
    pub(crate) fn new(amount: Quantity, per: Option<(Quantity, Unit)>) -> Self {
        let (count, per) = per.filter(|(count, _)| !count.is_zero()).unzip();
        Self { amount: count.and_then(|count| amount.checked_div(&count)).unwrap_or(amount), per }
    }
}

impl FromStr for Rate {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        let (amount, per) = split_rate(text);
        Ok(Self::new(split_currency(amount).0.parse()?, per))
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
    #[serde(skip)]
    pub(crate) summary: Option<Summary>,
}
