//! What a user can ask for, as plain values.

mod allowance;
mod choices;
mod job;
pub(crate) mod rates;
mod reading;

pub use allowance::Allowance;
pub use choices::{Algorithm, Decimal, Enumeration, InputFormat, Oversize, ReportFormat};
pub use job::Options;
pub use rates::{Rate, Rates};
pub use reading::Reading;
