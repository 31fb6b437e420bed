//! Keywords, as the options of a job.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::num::NonZero;
use std::str::FromStr;
use std::time::Duration;

use ipbp_io::{Options, Quantity, Reading, Source};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::input::Input;

/// The keywords whose values are tables.
pub type Tables<'py> = BTreeMap<String, PyRef<'py, Input>>;

pub struct Request {
    pub options: Options,
    pub threads: Option<NonZero<u8>>,
}

/// `settings` is JSON, in the form in which a plan records it.
pub fn reading(settings: &str) -> PyResult<Reading> {
    let refused = |error: serde_json::Error| {
        PyValueError::new_err(format!("an option for reading is wrong: {error}"))
    };
    serde_json::from_value(serde_json::from_str(settings).map_err(refused)?).map_err(refused)
}

fn parse<T: FromStr<Err: Display>>(key: &str, text: &str) -> PyResult<T> {
    text.parse().map_err(|error| PyValueError::new_err(format!("{key}={text:?}: {error}")))
}

impl Request {
    /// Each value is text, as it would be on a command line.
    pub fn new(keywords: BTreeMap<String, String>, tables: &Tables<'_>) -> PyResult<Self> {
        let (mut options, mut threads) = (Options::default(), None);
        let table = |key: &str| tables.get(key).map(|input| input.0.clone());
        (options.stock, options.routes, options.joints_at) =
            (table("stock"), table("routes"), table("joints_at"));
        for (key, text) in &keywords {
            match key.as_str() {
                "source" => options.from = Some(text.clone()),
                "target" => options.to = Some(text.clone()),
                "max_length" | "max_piece" if text == "inf" => {}
                "max_length" => options.max_length = Some(parse(key, text)?),
                "capacity" => options.capacity = Some(parse(key, text)?),
                "kerf" => options.kerf = parse(key, text)?,
                "bin_name" => options.bin_name = parse(key, text)?,
                "stock_quantity" => options.stock_quantity = Some(parse(key, text)?),
                "trim" => options.trim = parse(key, text)?,
                "allowance" => options.allowance = parse(key, text)?,
                "oversize" => options.oversize = Some(parse(key, text)?),
                "min_offcut" => options.min_offcut = Some(parse(key, text)?),
                "joint_cost" => options.joint_cost = Some(parse(key, text)?),
                "joint_every" => options.joint_every = Some(parse(key, text)?),
                "max_piece" => options.max_piece = Some(parse(key, text)?),
                "lead_in" => options.lead_in = parse(key, text)?,
                "shared_loads" => options.shared_loads = parse(key, text)?,
                "no_joints" => options.no_joints = parse(key, text)?,
                "no_polish" => options.no_polish = parse(key, text)?,
                "algorithm" => options.algorithm = parse(key, text)?,
                "enumeration" => options.enumeration = parse(key, text)?,
                "epsilon" => options.epsilon = Some(parse(key, text)?),
                "time_limit" if text == "inf" => options.time_limit = Duration::MAX,
                "time_limit" => {
                    let seconds = parse::<Quantity>(key, text)?.to_f64();
                    options.time_limit =
                        Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
                }
                "memory_limit" => options.memory_limit = parse::<NonZero<u32>>(key, text)?.get(),
                "seed" => options.seed = parse(key, text)?,
                "explain" => options.explain = parse(key, text)?,
                "threads" => threads = Some(parse(key, text)?),
                _ => return Err(PyTypeError::new_err(format!("there is no option {key:?}"))),
            }
        }
        Ok(Self { options, threads })
    }

    pub fn sources(&self) -> impl Iterator<Item = Source> {
        let Options { stock, routes, joints_at, .. } = &self.options;
        [stock, routes, joints_at].into_iter().flatten().cloned()
    }
}
