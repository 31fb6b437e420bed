//! The two ways in which a plan file holds a quantity.

use ipbp_core::Quantity;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// A JSON number, for people and their scripts. It is the nearest float unless it is whole.
#[derive(Clone, Debug)]
pub struct Amount(pub Quantity);

/// A JSON string with the exact value, for what `verify` must rely on.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Exact(pub Quantity);

fn exact_quantity(text: &str) -> Result<Quantity, String> {
    Quantity::from_exact(text).map_err(|error| format!("\"{text:.60}\" {error}"))
}

impl Amount {
    /// Whether this could be how `exact` was written.
    pub fn agrees_with(&self, exact: &Self) -> bool {
        let (stated, exact) = (self.0.to_f64(), exact.0.to_f64());
        (stated - exact).abs() <= 1e-12 * exact
    }
}

impl Serialize for Amount {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.is_integer().then(|| self.0.floor()).flatten() {
            Some(whole) => serializer.serialize_u64(whole),
            None => serializer.serialize_f64(self.0.to_f64()),
        }
    }
}

impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let number = serde_json::Number::deserialize(deserializer)?;
        if let Some(whole) = number.as_u64() {
            return Ok(Self(whole.into()));
        }
        // A sum or an offcut can be past the limits on input, so this goes by the plain digits.
        exact_quantity(&(number.as_f64().unwrap_or(f64::NAN) + 0.0).to_string())
            .map(Self)
            .map_err(de::Error::custom)
    }
}
