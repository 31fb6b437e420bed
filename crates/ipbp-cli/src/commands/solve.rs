//! `ipbp solve` and `ipbp pack`.

use ipbp_io::{Error, Items, Job, ReportFormat, Solver};

use super::outputs::{self, Output};
use super::setup::{Inputs, RouteSetup, solver};
use crate::args::{LeftoverArgs, OutputArgs, PackArgs, SolveArgs};
use crate::exit::Exit;
use crate::{progress, terminal};

struct Outputs {
    reports: Vec<Output>,
    leftovers: Option<Output>,
    has_summaries: bool,
}

impl Outputs {
    fn new(inputs: &Inputs, output: &OutputArgs, leftovers: &LeftoverArgs) -> Result<Self, Error> {
        let reports = outputs::outputs(inputs, output)?;
        let leftovers = leftovers
            .leftovers
            .as_deref()
            .map(|path| Output::new(inputs, Some(path), None))
            .transpose()?;
        let is_taken = |own: &Output| {
            reports.iter().any(|other| other.destination.is_same_as(&own.destination))
        };
        if leftovers.as_ref().is_some_and(is_taken) {
            return Err(Error::Invalid(
                "the plan and --leftovers would go to one place; give each its own".to_owned(),
            ));
        }
        Ok(Self { reports, leftovers, has_summaries: outputs::has_summaries(output) })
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
    run(&job, solver(&inputs, &args.route.search, &setup.options)?, outputs)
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
    run(&job, solver(&inputs, &args.search, &options)?, outputs)
}

fn run(job: &Job<'_>, solver: Solver<'_>, outputs: Outputs) -> Result<Exit, Error> {
    let Outputs { reports, leftovers, has_summaries } = outputs;
    let (early, held_back) =
        if has_summaries { (&[][..], job.summaries()) } else { (job.summaries(), &[][..]) };
    terminal::summaries(early);
    terminal::notices_beside(job.summaries(), job.notices());
    reports.iter().try_for_each(|output| job.check_format(output.format))?;
    let plan = progress::watched(|report| job.solve(&solver.on_progress(report)))
        .inspect_err(|_| terminal::summaries(held_back))?;
    terminal::notices(&plan.notices()[job.notices().len()..]);
    let report = job.report(&plan).with_summaries(has_summaries);
    let write = |Output { format, destination }: &Output| {
        let report =
            report.with_colour(destination.is_standard_output() && terminal::takes_colour());
        destination.write(|out| report.write(*format, out))
    };
    if let Some(reason) = plan.reason() {
        terminal::summaries(held_back);
        terminal::error("no plan", reason);
        reports.iter().filter(|output| output.format == ReportFormat::Json).try_for_each(write)?;
        return Ok(Exit::NoPlan);
    }
    let mut notices = Vec::new();
    for notice in reports.iter().flat_map(|output| report.notices(output.format)) {
        notices.extend((!notices.contains(&notice)).then_some(notice));
    }
    terminal::notices(&notices);
    // First, since a reader that closes the plan's pipe early ends the program.
    if let Some(Output { format, destination }) = leftovers {
        destination.write(|out| report.write_leftovers_as(format, out))?;
    }
    reports.iter().try_for_each(write)?;
    Ok(Exit::Plan)
}
