//! Messages on standard error.

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anstyle::{AnsiColor, Style};
use ipbp_io::{Notice, Summary, printable};

static IS_QUIET: AtomicBool = AtomicBool::new(false);

pub fn set_quiet(is_quiet: bool) {
    IS_QUIET.store(is_quiet, Relaxed);
}

pub fn is_quiet() -> bool {
    IS_QUIET.load(Relaxed)
}

fn say(style: Style, label: &str, message: &str) {
    // There is nowhere to report a failure to write to standard error.
    let _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {}", printable(message));
}

pub fn error(label: &str, message: &str) {
    say(AnsiColor::Red.on_default().bold(), label, message);
}

pub fn notice(message: &str) {
    if !is_quiet() {
        say(AnsiColor::Yellow.on_default().bold(), "notice", message);
    }
}

pub fn progress(line: &str) {
    say(Style::new(), "progress", line);
}

pub fn notices(notices: &[Notice]) {
    notices.iter().for_each(|each| notice(&each.to_string()));
}

pub fn summaries(summaries: &[Summary]) {
    for summary in summaries.iter().filter(|_| !is_quiet()) {
        let _ = writeln!(std::io::stderr(), "{summary}");
    }
}

/// The notices that no summary has said already.
pub fn notices_beside(summaries: &[Summary], all: &[Notice]) {
    let is_new = |each: &&Notice| !summaries.iter().any(|summary| summary.covers(each));
    all.iter().filter(is_new).for_each(|each| notice(&each.to_string()));
}

pub fn reading(read: &[Summary], notices: &[Notice]) {
    summaries(read);
    notices_beside(read, notices);
}

/// Whether the summaries go into a text report on standard output. On a terminal they come at once
/// on standard error instead, which looks the same, so that the user need not wait for the search.
pub fn report_has_summaries() -> bool {
    let is_on_terminal = std::io::stdout().is_terminal() && std::io::stderr().is_terminal();
    !is_quiet() && !is_on_terminal
}

/// Whether standard output shows colour.
pub fn takes_colour() -> bool {
    anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never
}
