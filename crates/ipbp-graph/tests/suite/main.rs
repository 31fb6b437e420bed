//! The integration tests are one program, so that what they share is compiled and linked once.

mod graphs;
mod numbers;

#[cfg(feature = "all-readers")]
mod columns;
#[cfg(feature = "all-readers")]
mod formats;
#[cfg(feature = "all-readers")]
mod lines;
#[cfg(feature = "all-readers")]
mod maps;
#[cfg(feature = "all-readers")]
mod support;
#[cfg(feature = "all-readers")]
mod tables;
mod third_rules;
