//! What a user can ask for, as plain values.

mod allowance;
mod choices;
mod columns;
mod job;
mod rates;
mod reading;

pub use allowance::Allowance;
pub use choices::{
    Algorithm, Decimal, Enumeration, InputFormat, InputRole, Oversize, ReportFormat,
};
pub use job::{Options, Supply};
pub use rates::{Rate, Rates};
pub use reading::Reading;
