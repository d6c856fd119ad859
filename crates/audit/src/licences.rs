//! Every dependency must be usable under a licence that lets Tandem ship as one binary under its own.

use serde_json::Value;
use spdx::{Expression, ParseMode};

use crate::Findings;

/// Permissive licences, which ask at most for their notice. The OFL is that of the dashboard's fonts.
const PERMISSIVE: [&str; 12] = [
    "0BSD",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "CC0-1.0",
    "CDLA-Permissive-2.0",
    "ISC",
    "MIT",
    "OFL-1.1",
    "Unicode-3.0",
    "Zlib",
];

/// Checks the crates of `cargo metadata`, and the npm packages that go into the dashboard.
pub(crate) fn check(metadata: &Value, package_lock: &Value) -> Findings {
    let mut packages = vec![];
    for package in metadata["packages"].as_array().into_iter().flatten() {
        packages.push((package["name"].as_str().unwrap_or_default(), package));
    }
    for (path, package) in package_lock["packages"].as_object().into_iter().flatten() {
        // The empty path is the dashboard itself. Its build tools are not shipped.
        if !path.is_empty() && package["dev"] != true {
            packages.push((path, package));
        }
    }
    let mut findings = Findings::default();
    for (name, package) in packages {
        match package["license"].as_str() {
            Some(licence) if is_permissive(licence) => findings.passed += 1,
            Some(licence) => findings.faults.push(format!("{name} is under `{licence}`, which is not on the list")),
            None => findings.faults.push(format!("{name} states no licence")),
        }
    }
    findings
}

fn is_permissive(licence: &str) -> bool {
    // Older crates write `MIT/Apache-2.0`.
    let Ok(expression) = Expression::parse_mode(licence, ParseMode::LAX) else { return false };
    expression.evaluate(|requirement| requirement.license.id().is_some_and(|id| PERMISSIVE.contains(&id.name)))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_shipped_package_needs_a_permissive_choice() {
        let crates = json!({"packages": [
            {"name": "either", "license": "MIT OR GPL-3.0-only"},
            {"name": "both", "license": "MIT AND GPL-3.0-only"},
            {"name": "silent"},
        ]});
        let npm = json!({"packages": {"tool": {"license": "MPL-2.0", "dev": true}, "shipped": {"license": "MPL-2.0"}}});
        let findings = check(&crates, &npm);
        let refused: Vec<_> = findings.faults.iter().filter_map(|fault| fault.split(' ').next()).collect();
        assert_eq!((findings.passed, refused), (1, vec!["both", "silent", "shipped"]));
    }
}
