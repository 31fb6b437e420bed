//! A plan in each of the output formats.

mod cut_csv;
mod dot;
mod geojson;
mod html;
mod joints;
mod leftovers;
mod places;
mod precision;
mod schedule;
mod stock_use;
mod table;
mod text;
pub(crate) mod tradeoff;
mod trenches;
mod view;
mod workbook;

use std::io::{self, Write};
use std::path::Path;

use crate::destination::Destination;
use crate::error::{Result, invalid};
use crate::input::NetworkInput;
use crate::notice::{Notice, Topic};
use crate::options::ReportFormat;
use crate::plan::{PlanFile, explain};
use view::View;

/// A plan, ready to be written in any format.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Report<'a> {
    plan: &'a PlanFile,
    network: Option<&'a NetworkInput>,
    has_colour: bool,
    has_summaries: bool,
}

impl<'a> Report<'a> {
    /// The network gives maps their coordinates, and nodes their labels.
    pub fn new(plan: &'a PlanFile, network: Option<&'a NetworkInput>) -> Self {
        Self { plan, network, has_colour: false, has_summaries: true }
    }

    /// Whether text has a terminal's escape codes for emphasis.
    pub fn with_colour(self, has_colour: bool) -> Self {
        Self { has_colour, ..self }
    }

    /// Whether text opens with how each input was read, as it does by default.
    pub fn with_summaries(self, has_summaries: bool) -> Self {
        Self { has_summaries, ..self }
    }

    /// The plan with its pieces as they are cut.
    fn with_view<T>(&self, then: impl FnOnce(&View<'_>) -> T) -> T {
        self.with_view_of(&precision::as_cut(self.plan), then)
    }

    fn with_view_of<T>(&self, plan: &PlanFile, then: impl FnOnce(&View<'_>) -> T) -> T {
        let split = self.network.map(|network| network.split_for(&self.plan.query));
        // A network that does not suit the plan's points would draw its arcs wrongly.
        let network = match &split {
            Some(Ok(split)) => split.as_ref().or(self.network),
            _ => None,
        };
        then(&View::new(plan, network))
    }

    /// What a format has no place for, or cannot show well.
    pub fn notices(&self, format: ReportFormat) -> Vec<Notice> {
        let mut messages = Vec::new();
        if !matches!(format, ReportFormat::Text | ReportFormat::Json) {
            messages.extend(explain::lines(self.plan).map(str::to_owned));
        }
        if format == ReportFormat::Geojson {
            messages.extend(self.with_view_of(self.plan, geojson::notices));
        }
        messages.into_iter().map(|message| Topic::Report.notice(message)).collect()
    }

    /// Writes it. Where there is no plan, every format but JSON has only the reason.
    pub fn write(&self, format: ReportFormat, out: &mut dyn Write) -> io::Result<()> {
        match (format, self.plan.reason()) {
            (ReportFormat::Json, _) => self.plan.write_json(out),
            (ReportFormat::Html, Some(reason)) => html::write_reason(reason, out),
            (ReportFormat::Xlsx, Some(reason)) => workbook::write_reason(reason, out),
            (_, Some(reason)) => writeln!(out, "no plan: {}", crate::words::printable(reason)),
            (ReportFormat::Text, _) => {
                if self.has_summaries && !self.plan.read.is_empty() {
                    self.plan.read.iter().try_for_each(|summary| writeln!(out, "{summary}"))?;
                    writeln!(out)?;
                }
                self.with_view(|view| text::write(view, self.has_colour, out))
            }
            (ReportFormat::Csv, _) => self.with_view(|view| cut_csv::write(view, out)),
            (ReportFormat::Html, _) => self.with_view(|view| html::write(view, out)),
            (ReportFormat::Geojson, _) => {
                self.with_view_of(self.plan, |view| geojson::write(view, out))
            }
            (ReportFormat::Xlsx, _) => self.with_view(|view| workbook::write(view, out)),
            (ReportFormat::Dot, _) => self.with_view(|view| dot::write(view, out)),
        }
    }

    /// Writes the stock that remains, as CSV: the rows less what is used, and the offcuts that are
    /// worth keeping at cost 0.
    pub fn write_leftovers(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_leftovers_as(ReportFormat::Csv, out)
    }

    /// The same as a workbook if `format` is that, and otherwise as CSV.
    #[doc(hidden)]
    pub fn write_leftovers_as(&self, format: ReportFormat, out: &mut dyn Write) -> io::Result<()> {
        let plan = precision::as_cut(self.plan);
        let view = View::new(&plan, None);
        match format {
            ReportFormat::Xlsx => {
                workbook::write_sheets(&[("Leftovers", leftovers::table(&view))], out)
            }
            _ => leftovers::write(&view, out),
        }
    }

    /// Replaces a file in one step, in the format that its ending stands for.
    /// An ending like `.pdf`, of a format that is not written, is an error.
    /// Only JSON can be saved where there is no plan.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let format = ReportFormat::for_output(path.as_ref())?;
        if let Some(reason) = self.plan.reason().filter(|_| format != ReportFormat::Json) {
            return Err(invalid!("there is no plan to save: {reason}"));
        }
        Destination::file(path, [])?.write(|out| self.write(format, out))
    }
}
