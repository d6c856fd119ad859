//! What the tests of several crates share. Internal: the product does not depend on this crate.

use std::io::Write;
use std::path::{Path, PathBuf};

/// Where the outside data is unless `TANDEM_DATA` says, from the root of the repository.
const DEFAULT_DATA: &str = "../shared/data";

/// A folder of outside data (`docs/testing.md`). Where it is missing this says so, and the test is to end.
///
/// # Panics
///
/// If it is missing and `TANDEM_REQUIRE_DATA` is set.
pub fn outside_data(name: &str) -> Option<PathBuf> {
    let setting = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let folder = repository.join(setting("TANDEM_DATA").unwrap_or(DEFAULT_DATA.into())).join(name);
    if folder.is_dir() {
        return Some(folder);
    }
    assert!(
        setting("TANDEM_REQUIRE_DATA").is_none(),
        "TANDEM_REQUIRE_DATA is set, and {} is missing",
        folder.display()
    );
    // Written past the test harness, which hides what a passing test prints.
    let test = std::thread::current();
    let _ = writeln!(std::io::stderr(), "skipped: {}: no {}", test.name().unwrap_or("a test"), folder.display());
    None
}
