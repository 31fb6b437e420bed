//! How the values of options are read.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use ipbp_io::{
    Algorithm, Decimal, Enumeration, Error, InputFormat, InputRole, Oversize, Quantity,
    ReportFormat,
};

pub fn number<T: FromStr<Err: Display>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error| format!("it {error}"))
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = if text == "inf" { f64::INFINITY } else { number::<Quantity>(text)?.to_f64() };
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn one_of<T, const N: usize>(values: [PossibleValue; N]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = Error> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(values).try_map(|name| name.parse())
}

fn value(name: &'static str, help: &'static str) -> PossibleValue {
    PossibleValue::new(name).help(help)
}

pub fn path_algorithm() -> impl TypedValueParser<Value = Algorithm> {
    one_of([
        value("auto", "Exact: proves the optimum, given time"),
        value("three-halves", "Algorithm 1: at most 3/2 of the optimum"),
        value("aptas", "Algorithm 2: at most 1 + 7ε of the optimum, plus a constant"),
    ])
}

pub fn packer() -> impl TypedValueParser<Value = Algorithm> {
    one_of([
        value("auto", "Exact: proves the optimum, given time"),
        value("ffd", "First-fit decreasing"),
        value("aptas", "At most 1 + ε of the optimum, plus a constant"),
    ])
}

pub fn enumeration() -> impl TypedValueParser<Value = Enumeration> {
    one_of([
        value("pruned", "Leaves out the choices that cannot win"),
        value("printed", "Every (n, j), as the paper prints it; for very small graphs"),
    ])
}

pub fn oversize() -> impl TypedValueParser<Value = Oversize> {
    one_of([
        value("skip", "Leave it out, with a notice"),
        value("split", "Fill whole bins, and pack the rest"),
        value("error", "Refuse the input"),
    ])
}

pub fn report_format() -> impl TypedValueParser<Value = ReportFormat> {
    one_of(["text", "json", "csv", "html", "xlsx", "geojson", "dot"].map(PossibleValue::new))
}

pub fn input_format() -> impl TypedValueParser<Value = InputFormat> {
    one_of([
        PossibleValue::new("csv").alias("tsv"),
        PossibleValue::new("xlsx").aliases(["xls", "ods"]),
        "json".into(),
        "geojson".into(),
        "graphml".into(),
        "tntp".into(),
        PossibleValue::new("dimacs").alias("gr"),
        PossibleValue::new("osm").alias("pbf"),
        PossibleValue::new("geopackage").alias("gpkg"),
        PossibleValue::new("shapefile").alias("shp"),
        PossibleValue::new("kml").alias("kmz"),
        PossibleValue::new("bpplib").aliases(["bpp", "csp"]),
    ])
}

pub fn input_role() -> impl TypedValueParser<Value = InputRole> {
    one_of(["items", "network", "stock", "routes"].map(PossibleValue::new))
}

pub fn decimal() -> impl TypedValueParser<Value = Decimal> {
    one_of([PossibleValue::new("point").alias("."), PossibleValue::new("comma").alias(",")])
}

pub fn metres(text: &str) -> Result<f64, String> {
    let metres = number::<ipbp_io::Measured>(text)?.in_unit(Some(ipbp_io::Unit::METRE));
    metres.map(|metres| metres.to_f64()).ok_or_else(|| "it is not a distance".to_owned())
}
