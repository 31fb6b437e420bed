//! A plan in each of the output formats.

mod cut_csv;
mod dot;
pub mod explain;
mod geojson;
mod html;
mod json;
mod text;
pub mod words;

use std::collections::HashMap;

use anyhow::Result;
use ipbp_core::{Network, Quantity, Step};

use crate::args::{OutputArgs, ReportFormat};
use crate::output::Destination;
use crate::plan_file::{Arc, Bin, Piece, PlanFile};
use crate::{Exit, terminal};

impl OutputArgs {
    pub fn format(&self) -> ReportFormat {
        let ending = self
            .output
            .as_ref()
            .and_then(|path| path.extension())
            .map(|ending| ending.to_string_lossy().to_lowercase());
        self.format.unwrap_or(match ending.as_deref() {
            Some("json") => ReportFormat::Json,
            Some("csv") => ReportFormat::Csv,
            Some("html" | "htm") => ReportFormat::Html,
            Some("geojson") => ReportFormat::Geojson,
            Some("dot" | "gv") => ReportFormat::Dot,
            _ => ReportFormat::Text,
        })
    }
}

/// Writes the plan, and tells the user what its format has no place for.
/// `earlier` are the notices that were shown before the search.
pub fn deliver(
    mut plan: PlanFile,
    earlier: &[String],
    network: Option<&Network>,
    format: ReportFormat,
    destination: &Destination,
) -> Result<Exit> {
    plan.notices.iter().for_each(|notice| terminal::notice(notice));
    plan.notices.splice(..0, earlier.iter().cloned());
    if let Some(reason) = &plan.reason {
        terminal::error("no plan", reason);
        if format == ReportFormat::Json {
            destination.write(|out| json::write(&plan, out))?;
        }
        return Ok(Exit::NoPlan);
    }
    if !matches!(format, ReportFormat::Text | ReportFormat::Json) {
        explain::lines(&plan).for_each(terminal::notice);
    }
    let view = View::new(&plan, network);
    destination.write(|out| match format {
        ReportFormat::Text => text::write(&view, destination.takes_colour(), out),
        ReportFormat::Json => json::write(&plan, out),
        ReportFormat::Csv => cut_csv::write(&view, out),
        ReportFormat::Html => html::write(&view, out),
        ReportFormat::Geojson => geojson::write(&view, out),
        ReportFormat::Dot => dot::write(&view, out),
    })?;
    Ok(Exit::Plan)
}

/// A plan with the look-ups that reports need.
struct View<'a> {
    plan: &'a PlanFile,
    network: Option<&'a Network>,
    /// The path. It is empty for a cut list.
    arcs: &'a [Arc],
    position_of: HashMap<usize, usize>,
    /// The numbers of each arc's bins, from 1, by its position on the path.
    bins_of: Vec<Vec<usize>>,
}

impl<'a> View<'a> {
    fn new(plan: &'a PlanFile, network: Option<&'a Network>) -> Self {
        let arcs = plan.path.as_ref().map_or(&[][..], |path| &path.arcs);
        let position_of: HashMap<_, _> =
            arcs.iter().enumerate().map(|(position, arc)| (arc.index, position)).collect();
        let mut bins_of = vec![Vec::new(); arcs.len()];
        for (number, bin) in (1..).zip(plan.all_bins()) {
            bin.items
                .iter()
                .filter_map(|piece| position_of.get(&piece.arc?))
                .for_each(|&position| bins_of[position].push(number));
        }
        Self { plan, network, arcs, position_of, bins_of }
    }

    fn arc_of(&self, piece: &Piece) -> Option<&'a Arc> {
        Some(&self.arcs[*self.position_of.get(&piece.arc?)?])
    }

    /// A node's name, with its label if it has one.
    fn node(&self, name: &str) -> String {
        let label = self.network.and_then(|network| network.node_label(network.node(name)?));
        label.map_or_else(|| name.to_owned(), |label| format!("{name} ({label})"))
    }

    /// What a piece is called. It is empty for an item with no name.
    fn label(&self, piece: &Piece) -> String {
        match self.arc_of(piece) {
            Some(arc) => arc.id.clone().unwrap_or_else(|| format!("{} → {}", arc.from, arc.to)),
            None => piece.name.clone().unwrap_or_default(),
        }
    }

    /// The line that an arc of the path follows, if the network has coordinates for it.
    fn line(&self, arc: &Arc) -> Option<Vec<[f64; 2]>> {
        let network = self.network?;
        network.line(Step {
            arc: arc.index,
            from: network.node(&arc.from)?,
            to: network.node(&arc.to)?,
        })
    }

    /// Each entry of a bin, with the offset at which its first piece starts.
    fn offsets(&self, bin: &'a Bin) -> impl Iterator<Item = (&'a Piece, Quantity)> {
        let kerf = &self.plan.query.kerf.0;
        bin.items.iter().scan(Quantity::default(), move |offset, piece| {
            let next = &*offset + &(&(piece.amount() + kerf) * &piece.times().into());
            Some((piece, std::mem::replace(offset, next)))
        })
    }

    /// The share of the bins' capacity that the pieces take, in percent.
    fn use_of_capacity(&self) -> f64 {
        let load: f64 =
            self.plan.all_bins().iter().map(|bin| bin.load.0.to_f64() * bin.times() as f64).sum();
        100.0 * load
            / (self.plan.query.capacity.0.to_f64() * self.plan.bin_count.unwrap_or(0).max(1) as f64)
    }
}

/// A colour for each bin. Stepping the hue by the golden angle keeps neighbours apart.
fn bin_colour(number: usize) -> String {
    let (hue, depth) =
        ((210.0 + 137.508 * (number - 1) as f64) % 360.0, [0.42, 0.33, 0.48][(number - 1) / 8 % 3]);
    let channel = |shift: f64| {
        let turn = (shift + hue / 30.0) % 12.0;
        (255.0 * depth * (1.0 - 0.68 * (turn - 3.0).min(9.0 - turn).clamp(-1.0, 1.0))) as u8
    };
    format!("#{:02x}{:02x}{:02x}", channel(0.0), channel(8.0), channel(4.0))
}
