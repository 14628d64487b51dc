//! Which back end [`Backend::Auto`](crate::Backend::Auto) expects to finish first.
//!
//! The host's work is the same for both, so only the kernels count, and they are timed by the bytes that they move.

use crate::AdapterInfo;

/// Loading a driver, opening a device and compiling for it.
const START_SECONDS: f64 = 0.3;
/// Gigabytes a second. The first is measured, and the rest are modest examples of their kind.
const THREAD: f64 = 15.0;
const ALL_THREADS: f64 = 90.0;
const DISCRETE: f64 = 300.0;
const APPLE: f64 = 150.0;
const INTEGRATED: f64 = 50.0;

/// Whether a GPU is done with so many `bytes` before the CPU. With no `adapter`, whether any could be.
pub(crate) fn gpu_is_faster(bytes: f64, threads: usize, adapter: Option<&AdapterInfo>) -> bool {
    let gpu = match adapter.map(|info| (info.kind, info.api)) {
        None | Some(("discrete", _)) => DISCRETE,
        Some((_, "metal")) => APPLE,
        Some(_) => INTEGRATED,
    };
    let seconds = |rate: f64| bytes / (rate * 1e9);
    START_SECONDS + seconds(gpu) < seconds(ALL_THREADS.min(THREAD * threads as f64))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::stages::Program;

    #[test]
    fn the_rule_is_the_one_in_the_manual() {
        let program = Program::new(&Options::default(), 1.0, false);
        let wins = |faces, threads, kind, api| {
            let info = AdapterInfo { index: 0, name: String::new(), api, kind, driver: String::new(), software: false };
            gpu_is_faster(program.traffic(faces), threads, Some(&info))
        };
        assert!(!gpu_is_faster(program.traffic(200_000), 1, None));
        assert!(!wins(400_000, 2, "discrete", "vulkan") && wins(1_000_000, 2, "discrete", "vulkan"));
        assert!(!wins(1_500_000, 16, "discrete", "dx12") && wins(3_000_000, 16, "discrete", "dx12"));
        assert!(!wins(3_000_000, 8, "integrated", "metal") && wins(6_000_000, 8, "integrated", "metal"));
        assert!(wins(2_000_000, 2, "integrated", "vulkan") && !wins(1 << 30, 4, "integrated", "vulkan"));
    }
}
