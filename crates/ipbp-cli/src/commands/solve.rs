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
        Ok(Self { format: output.format(), destination, leftovers })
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
        .inspect_err(|_| terminal::notices(network.notices()))?;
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
    let job = Job::pack(&items, &options).inspect_err(|_| terminal::notices(items.notices()))?;
    run(&job, solver(&args.search, &options)?, outputs)
}

fn run(job: &Job<'_>, solver: Solver<'_>, outputs: Outputs) -> Result<Exit, Error> {
    let Outputs { format, destination, leftovers } = outputs;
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
    // First, since a reader that closes the plan's pipe early ends the program.
    if let Some(leftovers) = leftovers {
        leftovers.write(|out| report.write_leftovers(out))?;
    }
    destination.write(|out| report.write(format, out))?;
    Ok(Exit::Plan)
}
