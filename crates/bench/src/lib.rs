//! What the benchmarks share. The product does not depend on this crate.

/// The same as the binary's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// One of the sizes in `/proc/PROCESS/status`, such as `VmHWM`, in megabytes. `None` once the process has ended, and on
/// systems other than Linux.
pub fn megabytes(process: &str, key: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let size = status.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(':'))?;
    Some(size.trim().strip_suffix(" kB")?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

/// The most memory that this process has had resident.
pub fn peak_memory() -> String {
    megabytes("self", "VmHWM").map_or("unknown".into(), |peak| format!("{peak:.0} MB"))
}
