//! What a user can ask for, as plain values.

mod allowance;
mod bin_name;
mod choices;
mod columns;
mod job;
mod rates;
mod reading;

pub use allowance::Allowance;
pub use bin_name::BinName;
pub use choices::{
    Algorithm, Decimal, Enumeration, InputFormat, InputRole, Oversize, ReportFormat,
};
pub use job::{Options, Supply};
pub use rates::{Rate, Rates};
pub use reading::Reading;
