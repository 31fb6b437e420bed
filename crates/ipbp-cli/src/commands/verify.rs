//! `ipbp verify`.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use ipbp_core::Problem;
use ipbp_core::verify::{self, Verified};
use ipbp_graph::read::ReadOptions;
use serde_json::json;

use crate::args::VerifyArgs;
use crate::items::Items;
use crate::output::Destination;
use crate::plan_file::{FORMAT, Job, Mismatch, PlanFile, Status, check_cut_list, check_route};
use crate::report::words;
use crate::settings::{ItemReading, Reading, check_one_stream, display_name, open};
use crate::{Exit, terminal};

const MAX_PLAN_BYTES: u64 = 1 << 30;

pub fn run(args: &VerifyArgs) -> Result<Exit> {
    check_one_stream(&args.input, &args.plan)?;
    if let Some(limit) = args.time_limit {
        std::thread::spawn(move || {
            std::thread::sleep(limit);
            terminal::error("not verified", "the time limit was reached");
            std::process::exit(Exit::NoPlan as i32);
        });
    }
    let destination =
        Destination::new(args.output.as_deref(), [args.input.as_path(), args.plan.as_path()])?;
    let mut plan = read_plan(&args.plan)?;
    let (Job::Solve { reading: Reading { file, .. }, .. }
    | Job::Pack { reading: ItemReading { file, .. } }) = &mut plan.query.job;
    file.input_format = args.input_format.or(file.input_format);
    let checked = check(&args.input, &plan)?;
    let verdict = checked
        .as_ref()
        .map_or_else(|Mismatch(reason)| reason.clone(), |&verified| verdict(&plan, verified));
    let verified = checked.ok();
    if verified.is_none() {
        terminal::error(
            if plan.bins.is_some() { "rejected" } else { "no plan" },
            &format!("{}: {verdict}", display_name(&args.plan)),
        );
    }
    destination.write(|out| match verified {
        _ if args.format == "json" => {
            let (bins, bound) = (verified.map(|found| found.bin_count), verified.and_then(|found| found.certified_bound));
            let is_optimal = verified.is_some_and(|found| found.is_optimal());
            let record = json!({"valid": verified.is_some(), "optimal_by_certificate": is_optimal, "bin_count": bins, "certified_bound": bound, "verdict": verdict});
            writeln!(out, "{record:#}")
        }
        Some(_) => writeln!(out, "{verdict}\nchecked for {}", terminal::printable(&words::query(&plan.query))),
        None => Ok(()),
    })?;
    Ok(if verified.is_some() { Exit::Plan } else { Exit::NoPlan })
}

fn read_plan(path: &Path) -> Result<PlanFile> {
    /// Read first, so that a plan from a later release is named as such.
    #[derive(serde::Deserialize)]
    struct Version {
        format: Option<String>,
    }
    let (name, mut text) = (display_name(path), String::new());
    open(path, &ReadOptions::default())?
        .into_text()?
        .take(MAX_PLAN_BYTES)
        .read_to_string(&mut text)
        .with_context(|| name.clone())?;
    if text.len() as u64 == MAX_PLAN_BYTES {
        bail!("{name}: the plan is larger than the limit of {} GiB", MAX_PLAN_BYTES >> 30);
    }
    let unreadable = |error: serde_json::Error| {
        anyhow!("{name}, line {}: this is not a readable plan: {error}", error.line())
    };
    match serde_json::from_str::<Version>(&text).map_err(unreadable)?.format.as_deref() {
        Some(FORMAT) => serde_json::from_str(&text).map_err(unreadable),
        Some(other) => {
            bail!("{name}: the format is \"{other:.60}\", and this release reads \"{FORMAT}\"")
        }
        None => bail!(
            "{name}: this is not a plan, for it has no \"format\"; the input comes first and the plan second"
        ),
    }
}

/// The outer error is bad input. The inner one is a plan that does not hold.
fn check(input: &Path, plan: &PlanFile) -> Result<Result<Verified, Mismatch>> {
    let has_plan = matches!(plan.status, Status::Optimal | Status::Feasible);
    let no_plan = |what: &str| Err(Mismatch(format!("the file holds no plan; {what}")));
    match &plan.query.job {
        Job::Pack { reading } if has_plan => {
            Ok(check_cut_list(plan, &Items::read(input, reading)?))
        }
        Job::Solve { from, to, reading, .. } if plan.status != Status::Unknown => {
            let network = reading.network(input)?.network;
            let Some((source, target)) = network.node(from).zip(network.node(to)) else {
                return Ok(Err(Mismatch(format!(
                    "it runs from \"{from}\" to \"{to}\", and the network lacks one of those"
                ))));
            };
            let mut problem = Problem::new(&network, source, target, plan.query.rules());
            problem.max_length = plan.query.max_length().cloned();
            if has_plan {
                return Ok(check_route(plan, &problem));
            }
            Ok(verify::infeasibility(&problem)
                .map_err(Mismatch::from)
                .and_then(|()| no_plan("it is confirmed that none exists")))
        }
        _ => Ok(no_plan("there is nothing to check")),
    }
}

fn verdict(plan: &PlanFile, verified: Verified) -> String {
    let (bins, claimed) = (words::bins(verified.bin_count), plan.lower_bound.unwrap_or(0));
    match verified.certified_bound {
        _ if verified.is_optimal() => format!("valid, and optimal by certificate: {bins}"),
        Some(bound) if bound == claimed => {
            format!("valid: {bins}, and the certificate shows that at least {bound} are needed")
        }
        Some(bound) => format!(
            "valid: {bins}, and the certificate shows that at least {bound} are needed; the stated bound of {claimed} rests on a search, which was not repeated"
        ),
        None => format!(
            "valid: {bins}; the certificate's knapsack is too large to recheck, so no bound is confirmed"
        ),
    }
}
