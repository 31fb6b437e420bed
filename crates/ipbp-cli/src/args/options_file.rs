//! `--options FILE`: options from a TOML file, as if they stood on the command line.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, CommandFactory, Parser};
use ipbp_io::Error;
use toml::{Spanned, Value};

use super::Cli;

/// Parses a command line, with the options of any file that it names. Bad usage ends the program.
pub fn parse(mut words: Vec<OsString>) -> Result<Cli, Error> {
    let cli = Cli::parse_from(&words);
    let Some(path) = &cli.options else { return Ok(cli) };
    let mut root = Cli::command();
    root.build();
    let matches = root.clone().get_matches_from(&words);
    let Some((command, given)) =
        matches.subcommand().and_then(|(name, given)| Some((root.find_subcommand(name)?, given)))
    else {
        return Ok(cli);
    };
    let is_command = |&at: &usize| words[at] == command.get_name() && words[at - 1] != "--options";
    let mut at = (1..words.len()).find(is_command).map_or(words.len(), |at| at + 1);

    let name = path.display();
    let text = std::fs::read_to_string(path)
        .map_err(|error| Error::Invalid(format!("{name}: cannot be read: {error}")))?;
    let text = text.trim_start_matches('\u{feff}');
    let fault = |offset: usize, cause: &str| {
        Error::Invalid(format!(
            "{name}, line {}: {cause}",
            1 + text[..offset].matches('\n').count()
        ))
    };
    let entries: BTreeMap<Spanned<String>, Value> = toml::from_str(text)
        .map_err(|error| fault(error.span().map_or(0, |span| span.start), error.message()))?;
    for (key, value) in entries {
        let (long, offset) = (key.get_ref().replace('_', "-"), key.span().start);
        // One file may serve several commands, so another command's option is passed over.
        let Some(option) = option_of(command, &long).filter(|_| long != "options") else {
            let is_known = long != "options"
                && root.get_subcommands().any(|other| option_of(other, &long).is_some());
            is_known
                .then_some(())
                .ok_or_else(|| fault(offset, &format!("there is no option \"{long}\"")))?;
            continue;
        };
        let own = arguments(option, &long, &value, path)
            .map_err(|cause| fault(offset, &format!("{long} {cause}")))?;
        for argument in
            own.into_iter().filter(|argument| !is_overridden(command, option, argument, given))
        {
            words.insert(at, argument.into());
            at += 1;
        }
        if let Err(error) = Cli::try_parse_from(&words) {
            return Err(fault(
                offset,
                error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: "),
            ));
        }
    }
    Ok(Cli::parse_from(words))
}

fn option_of<'a>(command: &'a Command, long: &str) -> Option<&'a Arg> {
    command
        .get_arguments()
        .find(|option| option.get_long() == Some(long) && !matches!(long, "help" | "version"))
}

/// Whether the command line has this option, or one that excludes it. Columns are overridden one by one.
fn is_overridden(command: &Command, option: &Arg, argument: &str, given: &ArgMatches) -> bool {
    let mut typed = command.get_arguments().filter(|other| {
        given.value_source(other.get_id().as_str()) == Some(ValueSource::CommandLine)
    });
    if let Some((place, _)) =
        argument.strip_prefix("--column=").and_then(|choice| choice.split_once('='))
    {
        let mut chosen = given.get_many::<String>("column").into_iter().flatten();
        let role = place.strip_prefix("items.").or(place.strip_prefix("network."));
        let own_option = role.map(|role| format!("{role}-column"));
        return chosen.any(|choice| choice.split('=').next() == Some(place))
            || typed
                .any(|other| own_option.is_some() && other.get_long() == own_option.as_deref());
    }
    let excludes = |a: &Arg, b: &Arg| {
        command.get_arg_conflicts_with(a).iter().any(|other| other.get_id() == b.get_id())
    };
    typed.any(|other| {
        other.get_id() == option.get_id() || excludes(option, other) || excludes(other, option)
    })
}

/// The words that an entry stands for. A file's name is relative to the folder of `file`.
fn arguments(
    option: &Arg,
    long: &str,
    value: &Value,
    file: &Path,
) -> Result<Vec<String>, &'static str> {
    if let ArgAction::SetTrue = option.get_action() {
        let is_set = value.as_bool().ok_or("must be true or false")?;
        return Ok(Vec::from_iter(is_set.then(|| format!("--{long}"))));
    }
    let is_path = option.get_value_names().is_some_and(|names| names[0] == "FILE");
    let word = |text: String| match file.parent().filter(|_| is_path && text != "-") {
        Some(folder) => format!("--{long}={}", folder.join(text).display()),
        None => format!("--{long}={text}"),
    };
    Ok(texts(value, "")?.into_iter().map(word).collect())
}

/// A list gives several values, and a table like `stock.size = "Rest"` gives `stock.size=Rest`.
fn texts(value: &Value, place: &str) -> Result<Vec<String>, &'static str> {
    let text = match value {
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => number.to_string(),
        Value::Array(values) => {
            return values
                .iter()
                .map(|value| texts(value, place))
                .collect::<Result<Vec<_>, _>>()
                .map(|all| all.concat());
        }
        Value::Table(table) => {
            let inner =
                |(key, value)| texts(value, format!("{place}.{key}").trim_start_matches('.'));
            return table.iter().map(inner).collect::<Result<Vec<_>, _>>().map(|all| all.concat());
        }
        Value::Boolean(_) | Value::Datetime(_) => return Err("must be a number or a text"),
    };
    Ok(vec![if place.is_empty() { text } else { format!("{place}={text}") }])
}
