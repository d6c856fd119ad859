//! Checks of the repository itself, which `tests/run` calls. Internal: the product does not depend on this crate.

mod api;
mod licences;

use std::path::Path;
use std::process::ExitCode;

const USAGE: &str = "usage: tandem-audit api RELEASES JSON | list-api JSON LISTINGS | licences METADATA PACKAGE_LOCK";

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

fn main() -> Fallible<ExitCode> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [command, first, second] = &arguments[..] else { return Err(USAGE.into()) };
    let (first, second) = (Path::new(first), Path::new(second));
    let findings = match command.as_str() {
        "api" => api::check(first, second)?,
        "list-api" => return api::write_listings(first, second).map(|()| ExitCode::SUCCESS),
        "licences" => licences::check(&read_json(first)?, &read_json(second)?),
        _ => return Err(USAGE.into()),
    };
    for fault in &findings.faults {
        println!("FAIL {fault}");
    }
    println!("{command}: {} passed, {} failed", findings.passed, findings.faults.len());
    let is_sound = findings.faults.is_empty() && findings.passed > 0;
    Ok(if is_sound { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// What a check found.
#[derive(Default)]
struct Findings {
    passed: usize,
    faults: Vec<String>,
}

fn read_json(path: &Path) -> Fallible<serde_json::Value> {
    let bytes = std::fs::read(path).map_err(|cause| format!("{}: {cause}", path.display()))?;
    Ok(serde_json::from_slice(&bytes)?)
}
