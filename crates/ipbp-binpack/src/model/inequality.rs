//! What prices say about how many bins of each type a packing has.

/// What no packing's mix violates: Σ `worths[t]` · `mix[t]` ≥ `need`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inequality {
    /// The most that the contents of one bin of each type are worth.
    pub worths: Vec<u64>,
    /// What all the pieces are worth.
    pub need: u128,
}

impl Inequality {
    /// What a mix is worth.
    pub fn worth_of(&self, mix: &[u64]) -> u128 {
        dot(&self.worths, mix)
    }

    /// Whether a mix keeps it.
    pub fn admits(&self, mix: &[u64]) -> bool {
        self.worth_of(mix) >= self.need
    }
}

pub(crate) fn dot(values: &[u64], counts: &[u64]) -> u128 {
    let terms =
        values.iter().zip(counts).map(|(&value, &count)| u128::from(value) * u128::from(count));
    terms.fold(0, u128::saturating_add)
}
