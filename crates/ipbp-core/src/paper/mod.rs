//! The two algorithms of Weidong Li and Ruiqing Sun.

pub(crate) mod aptas;
pub(crate) mod three_halves;
