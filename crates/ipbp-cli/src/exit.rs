//! How the program ends.

/// The exit statuses. Those that a batch's rows can have go from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Plan = 0,
    NoPlan = 1,
    BadInput = 2,
    /// `verify` reached its time limit, which says nothing of the plan.
    Undecided = 3,
}
