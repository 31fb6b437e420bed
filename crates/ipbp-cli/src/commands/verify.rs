//! `ipbp verify`.

use ipbp_io::{Error, PlanFile, Status, discard_unfinished_files};

use super::outputs::plain_destination;
use super::setup::Inputs;
use crate::args::VerifyArgs;
use crate::exit::Exit;
use crate::terminal;

pub fn verify(args: &VerifyArgs) -> Result<Exit, Error> {
    let mut inputs = Inputs::default();
    let input = inputs.add(&args.input)?;
    let stored = inputs.add(&args.plan)?;
    let destination = plain_destination(&inputs, args.output.as_deref())?;
    if let Some(limit) = args.time_limit {
        std::thread::spawn(move || {
            std::thread::sleep(limit);
            terminal::error("not verified", "the time limit was reached");
            discard_unfinished_files(|| std::process::exit(Exit::Undecided as i32));
        });
    }
    let mut plan = PlanFile::read(&stored)?;
    if let Some(format) = args.input_format {
        plan.set_input_format(format);
    }
    let verdict = ipbp_io::verify(&input, &plan)?;
    terminal::notices(verdict.notices());
    if !verdict.is_valid() {
        let has_plan = matches!(plan.status(), Status::Optimal | Status::Feasible);
        let label = if has_plan { "rejected" } else { "no plan" };
        terminal::error(label, &format!("{}: {}", stored.name(), verdict.summary()));
    }
    destination.write(|out| match args.format.as_str() {
        "json" => writeln!(out, "{}", serde_json::to_string_pretty(&verdict)?),
        _ if verdict.is_valid() => writeln!(out, "{verdict}"),
        _ => Ok(()),
    })?;
    Ok(if verdict.is_valid() { Exit::Plan } else { Exit::NoPlan })
}
