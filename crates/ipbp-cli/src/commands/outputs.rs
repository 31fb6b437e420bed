//! Where a command's reports go, and in which formats.

use std::io::IsTerminal;
use std::path::Path;

use ipbp_io::{Destination, Error, ReportFormat};

use super::setup::Inputs;
use crate::args::OutputArgs;
use crate::terminal;

pub struct Output {
    pub format: ReportFormat,
    pub destination: Destination,
}

impl Output {
    pub fn new(
        inputs: &Inputs,
        path: Option<&Path>,
        format: Option<ReportFormat>,
    ) -> Result<Self, Error> {
        let format = match (format, path) {
            (Some(format), _) => format,
            (None, Some(path)) => ReportFormat::for_output(path)?,
            (None, None) => ReportFormat::Text,
        };
        let destination = inputs.destination(path)?;
        if format == ReportFormat::Xlsx
            && destination.is_standard_output()
            && std::io::stdout().is_terminal()
        {
            return Err(Error::Invalid(
                "a workbook cannot be shown on a terminal; give --output a file".to_owned(),
            ));
        }
        Ok(Self { format, destination })
    }
}

/// One for each `--output`, or else standard output.
pub fn outputs(inputs: &Inputs, args: &OutputArgs) -> Result<Vec<Output>, Error> {
    if args.output.is_empty() {
        return Ok(vec![Output::new(inputs, None, args.format)?]);
    }
    if args.output.len() > 1 && args.format.is_some() {
        return Err(Error::Invalid(
            "with several --output, each file's ending gives its format; leave out --format"
                .to_owned(),
        ));
    }
    let mut outputs: Vec<Output> = Vec::new();
    for path in &args.output {
        let output = Output::new(inputs, Some(path), args.format)?;
        if outputs.iter().any(|other| other.destination.is_same_as(&output.destination)) {
            return Err(Error::Invalid(format!("{}: --output names this twice", path.display())));
        }
        outputs.push(output);
    }
    // Last, since a reader that closes its pipe early ends the program.
    outputs.sort_by_key(|output| output.destination.is_standard_output());
    Ok(outputs)
}

/// Whether the report opens with the summaries, in place of standard error.
pub fn has_summaries(args: &OutputArgs) -> bool {
    args.output.is_empty()
        && args.format.is_none_or(|format| format == ReportFormat::Text)
        && terminal::report_has_summaries()
}

/// The place for a command that writes only text or JSON, which a file's ending must not belie.
pub fn plain_destination(inputs: &Inputs, path: Option<&Path>) -> Result<Destination, Error> {
    match path.map(|path| (path, ReportFormat::for_output(path))) {
        Some((path, Err(_) | Ok(ReportFormat::Xlsx))) => Err(Error::Invalid(format!(
            "{}: this command writes only text or JSON",
            path.display()
        ))),
        _ => inputs.destination(path),
    }
}
