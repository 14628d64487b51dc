//! The memory that this process can have.

use std::fs;
use std::path::Path;

/// The least of what the machine has free, and of what its container and its limits allow.
pub(super) fn available_memory() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let free = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    [free, container_room(&groups, Path::new("/sys/fs/cgroup")), address_limit()]
        .into_iter()
        .flatten()
        .min()
        .unwrap_or(u64::MAX)
}

/// The least that is left in any control group that the process is in, or under. sysinfo reads only the topmost, which
/// misses systemd's and Slurm's.
fn container_room(groups: &str, root: &Path) -> Option<u64> {
    let room_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (top, [limit, usage, prefix]) = match controllers {
            "" => (root.to_owned(), ["memory.max", "memory.current", ""]),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_"])
            }
            _ => return None,
        };
        let room = |group: &Path| {
            let read = |file: &str| fs::read_to_string(top.join(group).join(file)).unwrap_or_default();
            let number = |text: &str| text.trim().parse::<u64>().ok();
            // Cached files count as used, but give way.
            let cached = |line: &str| {
                let (name, bytes) = line.strip_prefix(prefix)?.split_once(' ')?;
                number(bytes).filter(|_| matches!(name, "active_file" | "inactive_file"))
            };
            let (limit, cached) = (number(&read(limit))?, read("memory.stat").lines().filter_map(cached).sum());
            Some(limit.saturating_sub(number(&read(usage)).unwrap_or(0).saturating_sub(cached)))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
    };
    groups.lines().filter_map(room_of).min()
}

/// The most that has been resident so far, where the system tells.
#[cfg(feature = "frontend")]
pub fn peak_memory() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(peak.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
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

/// Fits glibc's allocator to the limits. That cannot be undone, so it is for one who owns the process.
#[cfg(feature = "frontend")]
pub fn tune_allocator(total_memory: Option<u64>) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this only tunes the allocator.
        let set = |setting, value: u64| _ = unsafe { libc::mallopt(setting, value as i32) };
        // Each thread would reserve 64 MiB of addresses.
        if let Some(arenas) = address_limit().map(|limit| limit / 4 / (64 << 20)).filter(|&arenas| arenas < 1 << 10) {
            set(libc::M_ARENA_MAX, arenas.max(1));
        }
        // Each would keep up to as much that it has freed.
        if let Some(bytes) = total_memory.map(|bound| (bound / 16 / rayon::current_num_threads() as u64).min(1 << 25)) {
            set(libc::M_MMAP_THRESHOLD, bytes);
            set(libc::M_TRIM_THRESHOLD, bytes);
        }
    }
    let _ = total_memory;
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
    fn the_least_room_above_the_process_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, content) in [
            ("a/b/memory.max", "max\n"),
            ("a/memory.max", "500\n"),
            ("a/memory.current", "450\n"),
            ("a/memory.stat", "anon 200\nfile 250\ninactive_file 100\nactive_file 50\n"),
            ("memory/memory.limit_in_bytes", "700\n"),
            ("memory/memory.usage_in_bytes", "300\n"),
            ("memory/memory.stat", "inactive_file 5\ntotal_inactive_file 20\n"),
        ] {
            fs::create_dir_all(root.path().join(file).parent().unwrap()).unwrap();
            fs::write(root.path().join(file), content).unwrap();
        }
        assert_eq!(container_room("0::/a/b\n", root.path()), Some(200));
        assert_eq!(container_room("5:cpu:/a\n4:memory:/docker/1\n", root.path()), Some(420));
        assert_eq!(container_room("0::/c\n", root.path()), None);
    }
}
