//! The settings that are both options and part of a stored plan.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use ipbp_core::Quantity;
use ipbp_graph::read::{DecimalMark, Format, Input, NetworkFile, ReadOptions, read_network};
use serde::{Deserialize, Serialize};

/// How to read a network.
#[derive(Args, Clone, Default, Serialize, Deserialize)]
#[command(next_help_heading = "Input")]
#[serde(default)]
pub struct Reading {
    /// Let each arc be used both ways
    #[arg(long)]
    pub undirected: bool,
    /// The column or attribute with each arc's start
    #[arg(long, value_name = "NAME")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from_column: Option<String>,
    /// The column or attribute with each arc's end
    #[arg(long, value_name = "NAME")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to_column: Option<String>,
    /// The column or attribute with each arc's length
    #[arg(long, value_name = "NAME")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_column: Option<String>,
    /// The column or attribute with each arc's load [default: load, else the length]
    #[arg(long, value_name = "NAME")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub load_column: Option<String>,
    #[command(flatten)]
    #[serde(flatten)]
    pub file: FileReading,
}

/// How to read items.
#[derive(Args, Clone, Default, Serialize, Deserialize)]
#[command(next_help_heading = "Input")]
#[serde(default)]
pub struct ItemReading {
    /// The column with each item's size
    #[arg(long, value_name = "NAME", visible_alias = "length-column", alias = "load-column")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size_column: Option<String>,
    /// The column with each item's quantity
    #[arg(long, value_name = "NAME")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity_column: Option<String>,
    #[command(flatten)]
    #[serde(flatten)]
    pub file: FileReading,
}

/// How to read any file.
#[derive(Args, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct FileReading {
    /// The input's format [default: by its name, else by its content]
    #[arg(long, value_enum, value_name = "FORMAT")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input_format: Option<InputFormat>,
    /// The input's encoding, like windows-1250 [default: UTF-8 or UTF-16, else windows-1252]
    #[arg(long, value_name = "NAME")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// The decimal mark in tables [default: as the numbers show]
    #[arg(long, value_enum, value_name = "MARK")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<Decimal>,
    /// The sheet of a workbook [default: the first that has the columns]
    #[arg(long, value_name = "NAME")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum InputFormat {
    #[value(alias = "tsv")]
    Csv,
    Xlsx,
    Json,
    Geojson,
    Graphml,
    Tntp,
    #[value(alias = "gr")]
    Dimacs,
    #[value(alias = "bpp", alias = "csp")]
    Bpplib,
}

#[derive(Clone, Copy, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Decimal {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Oversize {
    /// Leave it out, with a notice
    Skip,
    /// Fill whole bins, and pack the rest
    Split,
    /// Refuse the input
    Error,
}

impl From<Oversize> for ipbp_core::Oversize {
    fn from(oversize: Oversize) -> Self {
        match oversize {
            Oversize::Skip => Self::Skip,
            Oversize::Split => Self::Split,
            Oversize::Error => Self::Error,
        }
    }
}

/// An allowance as it is typed: `3%` or `1.5`.
#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Allowance {
    pub amount: Quantity,
    is_percent: bool,
}

impl Allowance {
    fn parse(
        text: &str,
        number: impl Fn(&str) -> Result<Quantity, String>,
    ) -> Result<Self, String> {
        let percent = text.trim().strip_suffix('%');
        Ok(Self { amount: number(percent.unwrap_or(text))?, is_percent: percent.is_some() })
    }

    pub fn for_core(&self) -> ipbp_core::Allowance {
        if self.is_percent {
            ipbp_core::Allowance::Percent(self.amount.clone())
        } else {
            ipbp_core::Allowance::Fixed(self.amount.clone())
        }
    }
}

impl FromStr for Allowance {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse(text, crate::args::quantity)
    }
}

impl TryFrom<String> for Allowance {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Self::parse(&text, crate::plan_file::exact_quantity)
    }
}

impl fmt::Display for Allowance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.amount, if self.is_percent { "%" } else { "" })
    }
}

impl From<Allowance> for String {
    fn from(allowance: Allowance) -> Self {
        allowance.to_string()
    }
}

impl FileReading {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.input_format = self.input_format.map(|format| match format {
            InputFormat::Csv | InputFormat::Bpplib => Format::Table,
            InputFormat::Xlsx => Format::Xlsx,
            InputFormat::Json => Format::Json,
            InputFormat::Geojson => Format::GeoJson,
            InputFormat::Graphml => Format::GraphMl,
            InputFormat::Tntp => Format::Tntp,
            InputFormat::Dimacs => Format::Dimacs,
        });
        options.decimal = self.decimal.map(|mark| match mark {
            Decimal::Point => DecimalMark::Point,
            Decimal::Comma => DecimalMark::Comma,
        });
        options.encoding.clone_from(&self.encoding);
        options.sheet.clone_from(&self.sheet);
        options
    }

    /// The settings that carry over to a second file, such as the queries or the coordinates.
    pub fn for_side_file(&self) -> ReadOptions {
        Self { input_format: None, sheet: None, ..self.clone() }.options()
    }
}

impl Reading {
    pub fn network(&self, path: &Path) -> Result<NetworkFile> {
        if self.file.input_format == Some(InputFormat::Bpplib) {
            bail!("a BPPLIB file holds items and no network; use ipbp pack");
        }
        let mut options = self.file.options();
        options.undirected = self.undirected;
        options.from_column.clone_from(&self.from_column);
        options.to_column.clone_from(&self.to_column);
        options.length_column.clone_from(&self.length_column);
        options.load_column.clone_from(&self.load_column);
        Ok(read_network(open(path, &options)?, &options)?)
    }
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A file's name in messages.
pub fn display_name(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".to_owned() } else { path.display().to_string() }
}

pub fn open(path: &Path, options: &ReadOptions) -> Result<Input<'static>> {
    Ok(if is_standard_stream(path) {
        Input::new(std::io::stdin().lock(), &display_name(path), options)
    } else {
        Input::open(path, options)
    }?)
}

/// Refuses two inputs that both name standard input.
pub fn check_one_stream(first: &Path, second: &Path) -> Result<()> {
    if is_standard_stream(first) && is_standard_stream(second) {
        bail!("only one of the inputs can be standard input");
    }
    Ok(())
}
