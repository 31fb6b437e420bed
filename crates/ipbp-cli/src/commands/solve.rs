//! `ipbp solve`.

use anyhow::{Result, bail};
use ipbp_graph::read::read_positions;

use super::router::{Request, Router};
use crate::args::{ReportFormat, SolveArgs};
use crate::output::Destination;
use crate::settings::{check_one_stream, open};
use crate::{Exit, progress, report, terminal};

pub fn run(args: &SolveArgs) -> Result<Exit> {
    let inputs = [Some(args.network.as_path()), args.nodes.as_deref()].into_iter().flatten();
    let (destination, format) =
        (Destination::new(args.output.output.as_deref(), inputs)?, args.output.format());
    args.nodes.as_ref().map_or(Ok(()), |nodes| check_one_stream(&args.network, nodes))?;
    let mut router = Router::load(&args.network, &args.route)?;
    if let Some(path) = &args.nodes {
        let input = open(path, &args.route.reading.file.for_side_file())?;
        router.notices.extend(read_positions(input, &mut router.file.network)?);
    }
    router.notices.iter().for_each(|notice| terminal::notice(notice));

    let (problem, query) = router.pose(&Request {
        from: args.from.clone(),
        to: args.to.clone(),
        ..Request::default()
    })?;
    let network = problem.network;
    if format == ReportFormat::Geojson
        && !(0..network.arc_count())
            .filter_map(|arc| network.step(arc))
            .any(|step| network.line(step).is_some())
    {
        bail!(
            "{}: GeoJSON needs coordinates, and the network has none; give them with --nodes",
            router.name
        );
    }
    let solver = args.route.search.solver()?;
    let plan = progress::watched(|report| {
        router.answer(&problem, query, &solver.on_progress(report), true)
    })?;
    report::deliver(plan, &router.notices, Some(network), format, &destination)
}
