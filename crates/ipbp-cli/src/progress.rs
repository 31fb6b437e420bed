//! What the user sees of a long search, and Ctrl-C.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use ipbp_io::{Progress, count_of, discard_unfinished_files, large_count};

use crate::terminal;

const QUIET_START: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);
const BETWEEN_LINES: Duration = Duration::from_millis(500);

/// Algorithm 2's search is announced if it has this many choices.
const MANY_CHOICES: f64 = 1e6;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
static IS_SUPERVISED: AtomicBool = AtomicBool::new(false);

/// From now on, Ctrl-C asks for the best plan so far. A second one ends the program.
pub fn catch_interrupts() {
    // Without a handler Ctrl-C simply ends the program, which is no reason to refuse the job.
    let _ = ctrlc::set_handler(|| {
        if IS_INTERRUPTED.swap(true, Relaxed) {
            discard_unfinished_files(|| std::process::exit(130));
        }
    });
}

/// From now on progress comes as lines, and the end of standard input asks for the best plan so far.
/// That works where signals do not, and ends the search if the supervising program dies.
pub fn be_supervised() {
    IS_SUPERVISED.store(true, Relaxed);
    std::thread::spawn(|| {
        // A failure to read is an end too.
        let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
        IS_INTERRUPTED.store(true, Relaxed);
    });
}

pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Relaxed)
}

fn status_line(progress: Progress, elapsed: Duration) -> String {
    if let Some([cost, bound]) = progress.costs {
        let [cost, bound] = [(cost * 100.0).round() / 100.0, (bound * 100.0).floor() / 100.0];
        return format!("cost {cost}, at least {bound}, {:.0} s", elapsed.as_secs_f64().floor());
    }
    let line = format!(
        "{}, at least {}, {:.0} s",
        count_of(progress.bins, "bin"),
        progress.lower_bound,
        elapsed.as_secs_f64().floor()
    );
    if progress.choices == 0.0 {
        return line;
    }
    format!(
        "{line}, {:.1}% of {} choices",
        100.0 * progress.choices_done / progress.choices,
        large_count(progress.choices)
    )
}

/// Runs a search, and shows its progress on a terminal once it has taken a second.
pub fn watched<T>(search: impl FnOnce(&(dyn Fn(Progress) + Sync)) -> T) -> T {
    let (start, latest, is_announced) = (Instant::now(), Mutex::new(None), AtomicBool::new(false));
    let record = |progress: Progress| {
        if progress.choices >= MANY_CHOICES && !is_announced.swap(true, Relaxed) {
            let choices = large_count(progress.choices);
            terminal::notice(&format!(
                "Algorithm 2 has {choices} choices to deal with; a larger --epsilon gives far fewer"
            ));
        }
        if let Ok(mut latest) = latest.lock() {
            *latest = Some(progress);
        }
    };
    let is_supervised = IS_SUPERVISED.load(Relaxed);
    if terminal::is_quiet() || !(is_supervised || std::io::stderr().is_terminal()) {
        return search(&record);
    }
    let (running, ended) = channel::<()>();
    std::thread::scope(|scope| {
        let latest = &latest;
        scope.spawn(move || {
            let (mut wait, mut spinner) = (QUIET_START, None);
            let refresh = if is_supervised { BETWEEN_LINES } else { REFRESH };
            while ended.recv_timeout(std::mem::replace(&mut wait, refresh))
                == Err(RecvTimeoutError::Timeout)
            {
                let Some(progress) = latest.lock().ok().and_then(|latest| *latest) else {
                    continue;
                };
                let line = status_line(progress, start.elapsed());
                if is_supervised {
                    terminal::progress(&line);
                } else {
                    let spinner = spinner.get_or_insert_with(ProgressBar::new_spinner);
                    spinner.set_message(line);
                    spinner.tick();
                }
            }
            spinner.inspect(ProgressBar::finish_and_clear);
        });
        let result = search(&record);
        drop(running);
        result
    })
}
