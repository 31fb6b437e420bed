//! `ipbp tradeoff`.

use ipbp_io::{Error, ReportFormat, Tradeoff};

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
    let (destination, format) =
        (inputs.destination(args.output.output.as_deref())?, args.output.format());
    if matches!(format, ReportFormat::Geojson | ReportFormat::Dot) {
        return Err(Error::Invalid(format!(
            "{format} shows one plan; a trade-off is text, json, csv or html"
        )));
    }
    let network = setup.read_network()?;
    let solver = solver(&args.route.search, &setup.options)?;
    let found = progress::watched(|report| {
        Tradeoff::find(&network, &setup.options, &solver.on_progress(report))
    });
    let found = found.inspect_err(|_| terminal::reading(network.summaries(), network.notices()))?;
    let is_shown_text =
        format == ReportFormat::Text && args.output.output.is_none() && found.reason().is_none();
    let opening =
        if is_shown_text && terminal::report_has_summaries() { found.summaries() } else { &[] };
    terminal::summaries(&found.summaries()[opening.len()..]);
    terminal::notices_beside(found.summaries(), found.notices());
    if let Some(reason) = found.reason() {
        terminal::error("no plan", reason);
        return Ok(Exit::NoPlan);
    }
    destination.write(|out| {
        opening.iter().try_for_each(|summary| writeln!(out, "{summary}"))?;
        if !opening.is_empty() {
            writeln!(out)?;
        }
        found.write(format, out)
    })?;
    Ok(Exit::Plan)
}
