//! Wall time in milliseconds, and memory in megabytes.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::harness::Folder;

pub fn time(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

pub fn median(samples: impl Iterator<Item = f64>) -> f64 {
    let mut samples: Vec<f64> = samples.collect();
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// From the start of the process to its end.
pub fn command(mut command: Command, runs: usize) -> f64 {
    command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    median((0..runs).map(|_| time(|| assert!(command.status().unwrap().success(), "{command:?}"))))
}

pub fn reference(reference: &Path, file: &Path) -> f64 {
    let mut interpreter = Command::new(reference);
    interpreter.arg("-f").arg(file);
    command(interpreter, 3)
}

/// `VmRSS` is the resident size, and `VmHWM` its peak. Only Linux tells.
pub fn memory(process: u32, field: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find(|line| line.starts_with(field))?;
    Some(line.split_whitespace().nth(1)?.parse::<f64>().ok()? / 1024.0)
}

/// The last peak that is seen before the process ends.
pub fn peak_memory(folder: &Folder, arguments: &[&str]) -> f64 {
    let mut child = folder
        .command(arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let peak = std::iter::from_fn(|| memory(child.id(), "VmHWM")).last();
    child.wait().unwrap();
    peak.unwrap_or(f64::NAN)
}
