//! Ways to find packings, which prove nothing.

pub(crate) mod dive;
pub(crate) mod ffd;
pub(crate) mod local_search;
pub(crate) mod repacker;
pub(crate) mod triples;
