//! Messages on standard error.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anstyle::{AnsiColor, Style};
use ipbp_io::{Notice, printable};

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

pub fn notices(notices: &[Notice]) {
    notices.iter().for_each(|each| notice(&each.to_string()));
}

/// Whether standard output shows colour.
pub fn takes_colour() -> bool {
    anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never
}
