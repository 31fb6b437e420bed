//! The crate's integration tests, in one program so that they are linked once.

mod against_brute_force;
mod exact_numbers;
mod ground;
mod jobs;
mod rejections;
#[path = "../support/mod.rs"]
mod support;
