//! Why a job cannot be done as it is put.

use std::io;

use ipbp_graph::read::ReadError;

/// Bad input, bad options, or a failed write. A job that has no plan is not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read. It says which, where and why.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// The options or the input do not make a job.
    #[error("{0}")]
    Invalid(String),
    /// A result cannot be written.
    #[error("{name}: cannot be written: {cause}")]
    #[non_exhaustive]
    Write {
        /// The file's name.
        name: String,
        /// What the system said.
        cause: io::Error,
    },
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// An [`Error::Invalid`] with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => {
        $crate::error::Error::Invalid(format!($($message)*))
    };
}
pub(crate) use invalid;
