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
    bytes_in("/proc/meminfo", "MemTotal:")
}

/// The size on the line of this file that starts with `label`.
fn bytes_in(file: &str, label: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let size = text.lines().find_map(|line| line.strip_prefix(label))?;
    size.trim().strip_suffix(" kB")?.parse::<u64>().ok().map(|kibibytes| kibibytes << 10)
}

/// The limits of the process's group and those above it, in either version of Linux's control groups.
fn control_groups() -> Vec<u64> {
    let mut limits = Vec::new();
    for line in fs::read_to_string("/proc/self/cgroup").unwrap_or_default().lines() {
        let (root, files, group): (_, &[&str], _) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", &["memory.max", "memory.high"], group),
            [_, controllers, group] if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", &["memory.limit_in_bytes"], group)
            }
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let texts = files.iter().filter_map(|file| fs::read_to_string(Path::new(root).join(group).join(file)).ok());
            limits.extend(texts.filter_map(|text| text.trim().parse::<u64>().ok()));
        }
    }
    limits
}

/// These count what is mapped, even if it is never used, as most of the threads' stacks is. Where much is mapped already,
/// they stand for so little that large requests get three quarters of what is left.
#[cfg(target_os = "linux")]
fn resource_limits() -> Vec<u64> {
    let limits = [(rlimit::Resource::DATA, "VmData:"), (rlimit::Resource::AS, "VmSize:")].map(|(resource, mapped)| {
        let limit = resource.get_soft().ok()?;
        let left = limit.saturating_sub(bytes_in("/proc/self/status", mapped).unwrap_or(0));
        Some(limit.min(left.saturating_add(left / 4)))
    });
    limits.into_iter().flatten().collect()
}

#[cfg(not(target_os = "linux"))]
fn resource_limits() -> Vec<u64> {
    Vec::new()
}
