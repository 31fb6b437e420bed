//! `ipbp solve` and `ipbp pack`.

use ipbp_io::{Destination, Error, Items, Job, ReportFormat, Solver};

use super::setup::{Inputs, RouteSetup, solver};
use crate::args::{LeftoverArgs, OutputArgs, PackArgs, SolveArgs};
use crate::exit::Exit;
use crate::{progress, terminal};

struct Outputs {
    format: ReportFormat,
    destination: Destination,
    leftovers: Option<Destination>,
    /// Whether the report opens with the summaries, in place of standard error.
    has_summaries: bool,
}

impl Outputs {
    fn new(inputs: &Inputs, output: &OutputArgs, leftovers: &LeftoverArgs) -> Result<Self, Error> {
        let destination = inputs.destination(output.output.as_deref())?;
        let leftovers = leftovers
            .leftovers
            .as_deref()
            .map(|path| inputs.destination(Some(path)))
            .transpose()?;
        if leftovers.as_ref().is_some_and(|leftovers| leftovers.is_same_as(&destination)) {
            return Err(Error::Invalid(
                "the plan and --leftovers would go to one place; give each its own".to_owned(),
            ));
        }
        let format = output.format();
        let has_summaries = format == ReportFormat::Text
            && output.output.is_none()
            && terminal::report_has_summaries();
        Ok(Self { format, destination, leftovers, has_summaries })
    }
}

pub fn solve(args: &SolveArgs) -> Result<Exit, Error> {
    let mut inputs = Inputs::default();
    let mut setup = RouteSetup::new(
        &mut inputs,
        (&args.network, args.nodes.as_deref()),
        &args.ends,
        &args.route,
    )?;
    setup.options.routes = inputs.add_any(args.routes.as_deref())?;
    setup.options.min_offcut.clone_from(&args.leftovers.min_offcut);
    let outputs = Outputs::new(&inputs, &args.output, &args.leftovers)?;

    let network = setup.read_network()?;
    let job = Job::route(&network, &setup.options)
        .inspect_err(|_| terminal::reading(network.summaries(), network.notices()))?;
    run(&job, solver(&args.route.search, &setup.options)?, outputs)
}

pub fn pack(args: &PackArgs) -> Result<Exit, Error> {
    let mut inputs = Inputs::default();
    let source = inputs.add(&args.items)?;
    let mut options = args.bins.options(&args.search);
    options.algorithm = args.algorithm;
    options.stock = inputs.add_any(args.bins.stock.as_deref())?;
    options.min_offcut.clone_from(&args.leftovers.min_offcut);
    let outputs = Outputs::new(&inputs, &args.output, &args.leftovers)?;

    let items = Items::read(&source, &args.reading.reading())?;
    let job = Job::pack(&items, &options)
        .inspect_err(|_| terminal::reading(items.summaries(), items.notices()))?;
    run(&job, solver(&args.search, &options)?, outputs)
}

fn run(job: &Job<'_>, solver: Solver<'_>, outputs: Outputs) -> Result<Exit, Error> {
    let Outputs { format, destination, leftovers, has_summaries } = outputs;
    let (early, held_back) =
        if has_summaries { (&[][..], job.summaries()) } else { (job.summaries(), &[][..]) };
    terminal::summaries(early);
    terminal::notices_beside(job.summaries(), job.notices());
    job.check_format(format)?;
    let plan = progress::watched(|report| job.solve(&solver.on_progress(report)))
        .inspect_err(|_| terminal::summaries(held_back))?;
    terminal::notices(&plan.notices()[job.notices().len()..]);
    let report = job
        .report(&plan)
        .with_summaries(has_summaries)
        .with_colour(destination.is_standard_output() && terminal::takes_colour());
    if let Some(reason) = plan.reason() {
        terminal::summaries(held_back);
        terminal::error("no plan", reason);
        if format == ReportFormat::Json {
            destination.write(|out| report.write(format, out))?;
        }
        return Ok(Exit::NoPlan);
    }
    terminal::notices(&report.notices(format));
    // First, since a reader that closes the plan's pipe early ends the program.
    if let Some(leftovers) = leftovers {
        leftovers.write(|out| report.write_leftovers(out))?;
    }
    destination.write(|out| report.write(format, out))?;
    Ok(Exit::Plan)
}
