//! Running a search without the GIL, while Ctrl-C is still noticed.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use ipbp_io::{Error, Solver};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use crate::error::raised;
use crate::options::Request;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Python handles signals on its main thread alone, so the search gets another.
pub fn search<T: Send>(
    py: Python<'_>,
    request: &Request,
    work: impl FnOnce(&Solver<'_>) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let is_interrupted = AtomicBool::new(false);
    let stop = || is_interrupted.load(Relaxed);
    let threads = request.threads.map(|threads| usize::from(threads.get()));
    let solver = request.options.solver().parallel(threads != Some(1)).stop_when(&stop);
    let pool = threads
        .filter(|&threads| threads > 1)
        .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build());
    let pool = pool.transpose().map_err(|error| PyOSError::new_err(error.to_string()))?;
    py.detach(|| {
        std::thread::scope(|scope| {
            let (running, ended) = channel::<()>();
            let search = scope.spawn(|| {
                let _running = running;
                match &pool {
                    Some(pool) => pool.install(|| work(&solver)),
                    None => work(&solver),
                }
            });
            while ended.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                Python::attach(|py| py.check_signals())
                    .inspect_err(|_| is_interrupted.store(true, Relaxed))?;
            }
            search.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(raised)
        })
    })
}
