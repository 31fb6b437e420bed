//! Whole jobs. Each material is solved alone: its mixes of bins are chosen as the packer chooses
//! them, and paths are fitted into a mix by the searches of the exact solver.

mod courses;
mod fitting;
mod improver;
mod items;
mod lanes;
mod layout;
mod prover;
mod routes;
mod scale;
mod share;
mod solve;
