//! `ipbp pack`.

use anyhow::{Result, anyhow, bail};
use ipbp_core::{Error, Order, Packer};

use crate::args::{PackAlgorithm, PackArgs, ReportFormat, name_of};
use crate::items::Items;
use crate::output::Destination;
use crate::plan_file::{Job, Query, describe_cut_list};
use crate::report::explain;
use crate::settings::{Oversize, display_name};
use crate::{Exit, progress, report, terminal};

pub fn run(args: &PackArgs) -> Result<Exit> {
    let (destination, format) = (
        Destination::new(args.output.output.as_deref(), [args.items.as_path()])?,
        args.output.format(),
    );
    if matches!(format, ReportFormat::Geojson | ReportFormat::Dot) {
        bail!("{} shows a route, and pack has none; use text, json, csv or html", name_of(format));
    }
    let mut notices = Vec::new();
    let inverse_epsilon =
        args.search.inverse_epsilon(args.algorithm == PackAlgorithm::Aptas, &mut notices)?;
    let mut items = Items::read(&args.items, &args.reading)?;
    notices.append(&mut items.notices);

    let capacity =
        args.bins.capacity.clone().or(items.capacity.clone()).unwrap_or_else(|| 1.into());
    let job = Job::Pack { reading: args.reading.clone() };
    let query = Query::new(
        job,
        capacity,
        &args.bins,
        name_of(args.algorithm),
        inverse_epsilon,
        args.search.seed,
    );
    let order = Order::new(&items.sizes, &items.quantities, query.rules());
    let too_large = |item: usize| {
        let size = order.rules.with_allowance(&items.sizes.get(item).unwrap_or_default());
        let name =
            items.name(item).map_or_else(|| "the item".to_owned(), |name| format!("\"{name}\""));
        format!(
            "{}, line {}: {name} has size {size}, and the capacity is {}",
            display_name(&args.items),
            items.lines[item],
            order.rules.capacity
        )
    };
    if query.oversize == Oversize::Skip {
        notices.extend(
            order.oversize_items().map(|item| format!("{}; it was left out", too_large(item))),
        );
    }
    notices.iter().for_each(|notice| terminal::notice(notice));

    let packer = match inverse_epsilon {
        Some(k) => Packer::Aptas(k),
        None if args.algorithm == PackAlgorithm::Ffd => Packer::FirstFitDecreasing,
        None => Packer::Auto,
    };
    let solver = args.search.solver()?;
    let cutting = progress::watched(|report| solver.on_progress(report).pack(&order, packer))
        .map_err(|error| match error {
            Error::Oversize(item) => {
                anyhow!("{}; raise --capacity, or use --oversize split or skip", too_large(item))
            }
            error => anyhow!("{}: {error}", display_name(&args.items)),
        })?;
    let mut plan = describe_cut_list(&items, &cutting, query);
    if args.search.explain {
        let greedy = solver.pack(&order, Packer::FirstFitDecreasing)?.list;
        plan.explain.push(explain::stage(
            "first-fit decreasing and cheap bounds",
            greedy.bin_count(),
            greedy.lower_bound,
        ));
        plan.explain.push(explain::stage(
            &name_of(args.algorithm),
            cutting.list.bin_count(),
            cutting.list.lower_bound,
        ));
    }
    report::deliver(plan, &notices, None, format, &destination)
}
