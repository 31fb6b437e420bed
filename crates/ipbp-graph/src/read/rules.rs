//! The versions of the reading rules. Readers are written for the latest, and ask here what an older one lacks.

use super::options::ReadOptions;

/// A version of the rules by which files are read. A stored plan is checked under its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ReadingRules {
    /// Lines join only at their ends and are measured flat, in degrees. No column gives a
    /// direction, only exact names match, and a total is a row like any other.
    First,
    /// Headers and totals are English, a rate can be a size, and a header's spaces can split a file.
    /// Lines join only at shared vertices, and their attributes and heights are taken as they are.
    /// Only Mercator's scale is corrected, every OpenStreetMap way counts, and a shapefile's index is passed over.
    ///
    /// They stay the default, so that a program reads its files as it did when it was written.
    #[default]
    Second,
    /// The latest rules, which new programs should ask for.
    Third,
}

impl ReadOptions {
    pub(super) fn has_first_rules(&self) -> bool {
        self.rules == ReadingRules::First
    }

    /// Whether the rules are the first or the second.
    pub(super) fn has_older_rules(&self) -> bool {
        self.rules < ReadingRules::Third
    }
}
