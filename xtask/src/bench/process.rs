//! Running the `ipbp` binary and the peers.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::figures::{Answer, timed};
use super::inputs::scratch;

const NO_PLAN_EXISTS: &str = "it is confirmed that none exists";

/// A release build of `ipbp`.
pub struct Binary(PathBuf);

impl Binary {
    pub fn build() -> Result<Self> {
        let cargo = std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
        let status = Command::new(cargo)
            .args(["build", "--quiet", "--release", "--package", "ipbp-cli"])
            .current_dir(crate::workspace())
            .status()?;
        ensure!(status.success(), "ipbp does not build");
        Ok(Self(
            std::env::current_exe()?
                .with_file_name(format!("ipbp{}", std::env::consts::EXE_SUFFIX)),
        ))
    }

    pub fn path(&self) -> String {
        self.0.display().to_string()
    }

    /// The process writes its result to the returned file.
    fn command(&self, arguments: &[String], extra: &[&str]) -> Result<(Command, PathBuf)> {
        let (mut command, result) = (Command::new(&self.0), scratch("result.json")?);
        command
            .args(arguments)
            .args(extra)
            .args(["--quiet", "--format=json"])
            .stdout(File::create(&result)?);
        Ok((command, result))
    }

    /// The file with its output, and the seconds of the whole process.
    pub fn run(&self, arguments: &[String], extra: &[&str]) -> Result<(PathBuf, f64)> {
        let (mut command, result) = self.command(arguments, extra)?;
        let (status, seconds) = timed(|| command.status());
        ensure!(status?.success(), "ipbp {} failed", arguments.join(" "));
        Ok((result, seconds))
    }

    /// Runs `solve` or `pack`, and has `verify` recheck the plan. Also says whether its certificate proves it optimal.
    pub fn verified_answer(&self, arguments: &[String], seconds: f64) -> Result<(Answer, bool)> {
        self.verified_ending(arguments, seconds)?.context("ipbp finds that there is no plan")
    }

    /// As [`Self::verified_answer`], and `None` if `verify` confirms that there is no plan.
    pub fn verified_ending(
        &self,
        arguments: &[String],
        seconds: f64,
    ) -> Result<Option<(Answer, bool)>> {
        let (mut command, result) =
            self.command(arguments, &[&format!("--time-limit={seconds}")])?;
        let (status, seconds) = timed(|| command.status());
        let has_plan = status?.success();
        let verdict = Command::new(&self.0)
            .args(["verify", "--format=json", &arguments[1]])
            .arg(&result)
            .stderr(Stdio::inherit())
            .output()?;
        if !has_plan {
            let is_confirmed = String::from_utf8_lossy(&verdict.stdout).contains(NO_PLAN_EXISTS);
            ensure!(is_confirmed, "ipbp {} failed", arguments.join(" "));
            return Ok(None);
        }
        ensure!(
            verdict.status.success(),
            "the plan of ipbp {} does not verify",
            arguments.join(" ")
        );
        let (plan, verdict): (Value, Value) =
            (serde_json::from_slice(&fs::read(result)?)?, serde_json::from_slice(&verdict.stdout)?);
        let figure = |name: &str| plan[name].as_u64().context("the plan lacks a figure");
        Ok(Some((
            Answer {
                bins: figure("cost").or_else(|_| figure("bin_count"))?,
                bound: figure("lower_bound")?,
                seconds,
            },
            verdict["optimal_by_certificate"] == true,
        )))
    }

    /// As [`Self::peak_bytes`], with the plan itself.
    pub fn peak_memory(&self, arguments: &[String], extra: &[&str]) -> Result<(u64, Value)> {
        let (bytes, result) = self.peak_bytes(arguments, extra)?;
        Ok((bytes, serde_json::from_slice(&fs::read(result)?)?))
    }

    /// The peak of the process's resident bytes, which Linux keeps for as long as it runs, and the file with its plan.
    pub fn peak_bytes(&self, arguments: &[String], extra: &[&str]) -> Result<(u64, PathBuf)> {
        let (mut command, result) = self.command(arguments, extra)?;
        let (mut child, mut kibibytes) = (command.spawn()?, 0);
        while child.try_wait()?.is_none() {
            let status =
                fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let peak = status.lines().find_map(|line| {
                line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok()
            });
            kibibytes = peak.unwrap_or(kibibytes);
            std::thread::sleep(Duration::from_micros(500));
        }
        ensure!(kibibytes > 0, "peak memory is read from /proc, which needs Linux");
        ensure!(child.wait()?.success(), "ipbp {} failed", arguments.join(" "));
        Ok((kibibytes << 10, result))
    }
}

/// The scripts in `xtask/peers`, and the Python to run them with.
#[derive(Clone, Copy)]
pub struct Peers<'a>(pub &'a Path);

impl Peers<'_> {
    /// `None` if the script is still running after `patience` seconds.
    pub fn ask_within(
        self,
        script: &str,
        arguments: &[String],
        input: &Value,
        patience: f64,
    ) -> Result<Option<Answer>> {
        let mut command = Command::new(self.0);
        command
            .arg(crate::workspace().join("xtask/peers").join(script))
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let (start, mut child) = (
            Instant::now(),
            command.spawn().with_context(|| format!("cannot run {}", self.0.display()))?,
        );
        // A script that fails at once closes the pipe, and its own message is the one to show.
        let _ = child.stdin.take().context("no pipe")?.write_all(input.to_string().as_bytes());
        while child.try_wait()?.is_none() {
            if start.elapsed().as_secs_f64() > patience {
                return Ok(child.kill().and_then(|()| child.wait()).map(|_| None)?);
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        let output = String::from_utf8(child.wait_with_output()?.stdout)?;
        serde_json::from_str(output.lines().last().unwrap_or_default())
            .map(Some)
            .with_context(|| format!("{script} gave no answer"))
    }

    pub fn ask(self, script: &str, arguments: &[String], input: &Value) -> Result<Answer> {
        self.ask_within(script, arguments, input, f64::INFINITY)?.context("the script did not end")
    }
}
