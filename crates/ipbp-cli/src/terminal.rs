//! Messages on standard error, and text that is safe to show on a terminal.

use std::borrow::Cow;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anstyle::{AnsiColor, Style};

static IS_QUIET: AtomicBool = AtomicBool::new(false);

pub fn set_quiet(is_quiet: bool) {
    IS_QUIET.store(is_quiet, Relaxed);
}

pub fn is_quiet() -> bool {
    IS_QUIET.load(Relaxed)
}

/// Spells out the characters that would move the cursor, recolour or reorder the text.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_active =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_active) {
        return text.into();
    }
    text.chars()
        .map(|c| if is_active(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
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
