//! `ipbp solve` and `ipbp pack`.

use ipbp_io::{Destination, Error, Items, Job, NetworkInput, ReportFormat, Solver};

use super::setup::{Inputs, solver};
use crate::args::{PackArgs, SolveArgs};
use crate::exit::Exit;
use crate::{progress, terminal};

pub fn solve(args: &SolveArgs) -> Result<Exit, Error> {
    let mut inputs = Inputs::default();
    let source = inputs.add(&args.network)?;
    let positions = inputs.add_any(args.nodes.as_deref())?;
    let destination = inputs.destination(args.output.output.as_deref())?;
    let mut options = args.route.options();
    options.from.clone_from(&args.from);
    options.to.clone_from(&args.to);

    let mut network = NetworkInput::read(&source, &options.reading)?;
    if let Some(positions) = &positions {
        network.read_positions(positions)?;
    }
    let job =
        Job::route(&network, &options).inspect_err(|_| terminal::notices(network.notices()))?;
    run(&job, solver(&args.route.search, &options)?, args.output.format(), &destination)
}

pub fn pack(args: &PackArgs) -> Result<Exit, Error> {
    let mut inputs = Inputs::default();
    let source = inputs.add(&args.items)?;
    let destination = inputs.destination(args.output.output.as_deref())?;
    let mut options = args.bins.options(&args.search);
    options.algorithm = args.algorithm;

    let items = Items::read(&source, &args.reading.reading())?;
    let job = Job::pack(&items, &options).inspect_err(|_| terminal::notices(items.notices()))?;
    run(&job, solver(&args.search, &options)?, args.output.format(), &destination)
}

fn run(
    job: &Job<'_>,
    solver: Solver<'_>,
    format: ReportFormat,
    destination: &Destination,
) -> Result<Exit, Error> {
    terminal::notices(job.notices());
    job.check_format(format)?;
    let plan = progress::watched(|report| job.solve(&solver.on_progress(report)))?;
    terminal::notices(&plan.notices()[job.notices().len()..]);
    let report =
        job.report(&plan).with_colour(destination.is_standard_output() && terminal::takes_colour());
    if let Some(reason) = plan.reason() {
        terminal::error("no plan", reason);
        if format == ReportFormat::Json {
            destination.write(|out| report.write(format, out))?;
        }
        return Ok(Exit::NoPlan);
    }
    terminal::notices(&report.notices(format));
    destination.write(|out| report.write(format, out))?;
    Ok(Exit::Plan)
}
