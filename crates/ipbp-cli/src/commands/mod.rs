//! One module for each command, and the set-up of a search that they share.

pub mod batch;
pub mod completions;
pub mod pack;
mod router;
pub mod solve;
pub mod verify;

use anyhow::{Result, bail};
use ipbp_core::{MAX_INVERSE_EPSILON, Quantity, Solver};

use crate::args::SearchArgs;
use crate::progress;

impl SearchArgs {
    /// The k of ε = 1/k, if the algorithm is the APTAS.
    fn inverse_epsilon(&self, is_aptas: bool, notices: &mut Vec<String>) -> Result<Option<u32>> {
        let Some(epsilon) = &self.epsilon else { return Ok(is_aptas.then_some(2)) };
        let inverse = Quantity::from(1).checked_div(epsilon).filter(|inverse| *inverse >= 2.into());
        let Some(inverse) = inverse else {
            bail!("--epsilon must be above 0 and at most 1/2, and is {epsilon}")
        };
        let Some(k) = inverse.ceil().filter(|&k| k <= MAX_INVERSE_EPSILON.into()) else {
            bail!(
                "--epsilon {epsilon} is below the limit of 1/{MAX_INVERSE_EPSILON}; --algorithm auto finds the optimum itself"
            );
        };
        if !is_aptas {
            notices.push("--epsilon only affects --algorithm aptas".to_owned());
        } else if !inverse.is_integer() {
            notices.push(format!(
                "--epsilon {epsilon} was lowered to 1/{k}, since 1/ε must be a whole number"
            ));
        }
        Ok(is_aptas.then_some(k as u32))
    }

    /// Sets up the threads and Ctrl-C, once the input is read.
    fn solver(&self) -> Result<Solver<'static>> {
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
        }
        progress::catch_interrupts();
        let memory_limit =
            usize::try_from(u64::from(self.memory_limit) << 20).unwrap_or(usize::MAX);
        Ok(Solver::new()
            .time_limit(self.time_limit)
            .memory_limit(memory_limit)
            .parallel(self.threads != Some(1))
            .seed(self.seed)
            .explain(self.explain)
            .stop_when(&progress::is_interrupted))
    }
}
