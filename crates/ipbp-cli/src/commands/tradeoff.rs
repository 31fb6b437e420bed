//! `ipbp tradeoff`.

use ipbp_io::{Error, ReportFormat, Tradeoff};

use super::outputs::{self, Output};
use super::setup::{Inputs, RouteSetup, solver};
use crate::args::TradeoffArgs;
use crate::exit::Exit;
use crate::{progress, terminal};

pub fn tradeoff(args: &TradeoffArgs) -> Result<Exit, Error> {
    let mut inputs = Inputs::default();
    let setup = RouteSetup::new(
        &mut inputs,
        (&args.network, args.nodes.as_deref()),
        &args.ends,
        &args.route,
    )?;
    let outputs = outputs::outputs(&inputs, &args.output)?;
    let mut formats = outputs.iter().map(|output| output.format);
    if let Some(format) =
        formats.find(|format| matches!(format, ReportFormat::Geojson | ReportFormat::Dot))
    {
        return Err(Error::Invalid(format!(
            "{format} shows one plan; a trade-off is text, json, csv, html or xlsx"
        )));
    }
    let network = setup.read_network()?;
    let solver = solver(&inputs, &args.route.search, &setup.options)?;
    let found = progress::watched(|report| {
        Tradeoff::find(&network, &setup.options, &solver.on_progress(report))
    });
    let found = found.inspect_err(|_| terminal::reading(network.summaries(), network.notices()))?;
    let has_summaries = outputs::has_summaries(&args.output) && found.reason().is_none();
    let opening = if has_summaries { found.summaries() } else { &[] };
    terminal::summaries(&found.summaries()[opening.len()..]);
    terminal::notices_beside(found.summaries(), found.notices());
    if let Some(reason) = found.reason() {
        terminal::error("no plan", reason);
        return Ok(Exit::NoPlan);
    }
    for Output { format, destination } in outputs {
        destination.write(|out| {
            opening.iter().try_for_each(|summary| writeln!(out, "{summary}"))?;
            if !opening.is_empty() {
                writeln!(out)?;
            }
            found.write(format, out)
        })?;
    }
    Ok(Exit::Plan)
}
