//! Solving on 64-bit integers, and again where rounding to those has spoilt the plan.

use ipbp_graph::Rounding;

/// What solving on rounded numbers gave.
pub(crate) enum Attempt<T> {
    /// A result that holds for the exact numbers.
    Holds(T),
    /// A plan that holds only for the rounded ones.
    NeedsRounding(T),
}

/// Rounding down relaxes a problem, so every bound that it gives is true. If its plan is not,
/// rounding up gives a true plan, and `merge` joins that with the first result's bound.
pub(crate) fn with_retry<T, E>(
    attempt: impl Fn(Rounding) -> Result<Attempt<T>, E>,
    merge: impl FnOnce(T, T) -> T,
) -> Result<T, E> {
    match attempt(Rounding::Down)? {
        Attempt::Holds(result) => Ok(result),
        Attempt::NeedsRounding(relaxed) => {
            let (Attempt::Holds(safe) | Attempt::NeedsRounding(safe)) = attempt(Rounding::Up)?;
            Ok(merge(relaxed, safe))
        }
    }
}

impl<T> Attempt<T> {
    pub fn new(result: T, holds: bool) -> Self {
        if holds { Self::Holds(result) } else { Self::NeedsRounding(result) }
    }
}
