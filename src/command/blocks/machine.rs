//! The memory that this process can have.

use std::fs;
use std::path::Path;

/// The least of what the machine has free, and of what its container and its limits allow.
pub(super) fn available_memory() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let free = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    [free, container_limit(&groups, Path::new("/sys/fs/cgroup")), address_limit()]
        .into_iter()
        .flatten()
        .min()
        .unwrap_or(u64::MAX)
}

/// The lowest limit of any control group that the process is in, or under. sysinfo reads only the topmost, which misses
/// systemd's and Slurm's.
fn container_limit(groups: &str, root: &Path) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (top, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let read = |group: &Path| fs::read_to_string(top.join(group).join(file)).ok()?.trim().parse::<u64>().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(limit_of).min()
}

/// Of `ulimit -v`, only half counts: much address space is reserved and never used.
fn address_limit() -> Option<u64> {
    #[cfg(target_os = "linux")]
    {
        let mut limit = libc::rlimit64 { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: `limit` is there to be written.
        (unsafe { libc::getrlimit64(libc::RLIMIT_AS, &mut limit) } == 0).then_some(limit.rlim_cur / 2)
    }
    #[cfg(not(target_os = "linux"))]
    None
}

/// From now on, and in the whole process, no thread keeps more than about so many bytes that it has freed. glibc would
/// keep up to 64 MiB for each.
pub(super) fn limit_hoarding(bytes: u64) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for setting in [libc::M_MMAP_THRESHOLD, libc::M_TRIM_THRESHOLD] {
        // SAFETY: these only tune the allocator.
        unsafe { libc::mallopt(setting, bytes.min(1 << 25) as i32) };
    }
    let _ = bytes;
}

/// Under `ulimit -v`, has new threads share the allocator's arenas, as glibc reserves 64 MiB of addresses for each.
pub(super) fn limit_arenas() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if let Some(arenas) = address_limit().map(|limit| limit / 4 / (64 << 20)).filter(|&arenas| arenas < 1 << 10) {
        // SAFETY: this only tunes the allocator.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, arenas.max(1) as i32) };
    }
}

/// Hands freed memory back to the system, as glibc by itself does not with all of it.
pub(super) fn release_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_limit_above_the_process_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in
            [("a/b/memory.max", "max\n"), ("a/memory.max", "500\n"), ("memory/memory.limit_in_bytes", "700\n")]
        {
            fs::create_dir_all(root.path().join(file).parent().unwrap()).unwrap();
            fs::write(root.path().join(file), limit).unwrap();
        }
        assert_eq!(container_limit("0::/a/b\n", root.path()), Some(500));
        assert_eq!(container_limit("5:cpu:/a\n4:memory:/docker/1\n", root.path()), Some(700));
        assert_eq!(container_limit("0::/c\n", root.path()), None);
    }
}
