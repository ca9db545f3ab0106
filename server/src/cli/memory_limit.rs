//! Finds out how much memory the server may use.

use std::{fs, path::Path};

/// For a system that does not say.
const ASSUMED: u64 = 16 << 30;

/// The least of the machine's memory, the limits of its control groups and the process's own limits, in bytes.
pub fn detect() -> u64 {
    let limits = [machine().unwrap_or(ASSUMED)].into_iter().chain(control_groups()).chain(resource_limits());
    limits.min().unwrap_or(ASSUMED)
}

fn machine() -> Option<u64> {
    let info = fs::read_to_string("/proc/meminfo").ok()?;
    let total = info.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    total.trim().strip_suffix(" kB")?.parse::<u64>().ok().map(|kibibytes| kibibytes << 10)
}

/// The limits of the process's group and those above it, in either version of Linux's control groups.
fn control_groups() -> Vec<u64> {
    let mut limits = Vec::new();
    for line in fs::read_to_string("/proc/self/cgroup").unwrap_or_default().lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let text = fs::read_to_string(Path::new(root).join(group).join(file)).unwrap_or_default();
            limits.extend(text.trim().parse::<u64>());
        }
    }
    limits
}

#[cfg(target_os = "linux")]
fn resource_limits() -> Vec<u64> {
    [rlimit::Resource::DATA, rlimit::Resource::AS].iter().filter_map(|resource| resource.get_soft().ok()).collect()
}

#[cfg(not(target_os = "linux"))]
fn resource_limits() -> Vec<u64> {
    Vec::new()
}
