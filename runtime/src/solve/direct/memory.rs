//! Refuses work that would not fit in memory, before it starts.

use std::fs::read_to_string;

use crate::{Error, ErrorKind, Result};

pub fn check(bytes: usize, unknowns: usize, limit: Option<usize>) -> Result<()> {
    let gigabytes = |bytes| format!("{:.2} GB", bytes as f64 / 1e9);
    match limit.or_else(available).filter(|&limit| bytes > limit) {
        None => Ok(()),
        Some(limit) => Err(Error::new(
            ErrorKind::TooLarge,
            format!(
                "factorising {unknowns} unknowns needs {} of memory, but only {} is available",
                gigabytes(bytes),
                gigabytes(limit)
            ),
        )),
    }
}

pub fn exhausted<T>(_: T) -> Error {
    Error::new(ErrorKind::TooLarge, "the factorisation does not fit in memory")
}

/// What Linux has free, within the limits of this process and of its container.
fn available() -> Option<usize> {
    let number = |path: &str, label: &str| {
        let text = read_to_string(path).ok()?;
        text.lines()
            .find_map(|line| line.strip_prefix(label))?
            .split_whitespace()
            .next()?
            .parse::<usize>()
            .ok()
    };
    let used = |label| 1024 * number("/proc/self/status", label).unwrap_or(0);
    let container = number("/sys/fs/cgroup/memory.max", "")
        .or_else(|| number("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""));
    let limits = [
        number("/proc/meminfo", "MemAvailable:").map(|kilobytes| 1024 * kilobytes),
        container.map(|limit| limit.saturating_sub(used("VmRSS:"))),
        number("/proc/self/limits", "Max address space").map(|limit| limit.saturating_sub(used("VmSize:"))),
    ];
    limits.into_iter().flatten().min()
}
