//! A release's public Rust items, as lines of text that must all still be true.
//!
//! The lines are `public-api`'s, from rustdoc's JSON. Since only a lost line is a fault, each type that callers can match
//! or build whole, and each trait, has one more line with all its members: a new member loses that line.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::{Fallible, Findings, read_json};

/// Auto traits that come and go with the compiler, or that nobody names.
const UNPROMISED_TRAITS: [&str; 6] =
    ["Freeze", "RefUnwindSafe", "StructuralPartialEq", "Unpin", "UnsafeUnpin", "UnwindSafe"];

/// A crate whose first doc comment has this word makes no promise.
const INTERNAL: &str = "Internal:";

/// Holds the listings in `releases/*/api` against rustdoc's files in `json`.
pub(crate) fn check(releases: &Path, json: &Path) -> Fallible<Findings> {
    let mut findings = Findings::default();
    for release in entries(releases)? {
        for listing in entries(&release.join("api"))? {
            let present = lines_of(&json.join(listing.file_name().unwrap_or_default()).with_extension("json"))?;
            for line in std::fs::read_to_string(&listing)?.lines() {
                if present.contains(line) {
                    findings.passed += 1;
                } else {
                    findings.faults.push(format!("{}: removed or changed: {line}", listing.display()));
                }
            }
        }
    }
    Ok(findings)
}

/// Writes a listing for each of rustdoc's files in `json`.
pub(crate) fn write_listings(json: &Path, listings: &Path) -> Fallible<()> {
    std::fs::create_dir_all(listings)?;
    for file in entries(json)? {
        if file.extension().is_none_or(|extension| extension != "json") {
            continue;
        }
        let text: String = lines_of(&file)?.into_iter().map(|line| line + "\n").collect();
        if !text.is_empty() {
            std::fs::write(listings.join(file.file_name().unwrap_or_default()).with_extension("txt"), text)?;
        }
    }
    Ok(())
}

fn entries(folder: &Path) -> Fallible<Vec<PathBuf>> {
    let entries = folder.read_dir().map_err(|cause| format!("{}: {cause}", folder.display()))?;
    Ok(entries.map(|entry| entry.map(|entry| entry.path())).collect::<Result<_, _>>()?)
}

fn lines_of(file: &Path) -> Fallible<BTreeSet<String>> {
    let documented = read_json(file)?;
    let item = |id: &Value| &documented["index"][id.to_string()];
    if item(&documented["root"])["docs"].as_str().is_some_and(|docs| docs.contains(INTERNAL)) {
        return Ok(BTreeSet::new());
    }
    // The line of an `impl Trait for` says it all, but for its associated types.
    let mut implied = HashSet::new();
    for block in documented["index"].as_object().into_iter().flatten().map(|(_, item)| &item["inner"]["impl"]) {
        if block["trait"].is_object() {
            let methods = list(&block["items"]).iter().filter(|id| item(id)["inner"]["function"].is_object());
            implied.extend(methods.cloned());
        }
    }
    let api = public_api::Builder::from_rustdoc_json(file).omit_blanket_impls(true).build()?;
    let mut lines = BTreeSet::new();
    for public in api.items() {
        let (id, line) = (Value::from(public.id().0), shortened(&public.to_string()));
        // That a type is not `Send`, say, is no promise either.
        let is_unpromised = line.starts_with("impl")
            && (line.contains(" !") || UNPROMISED_TRAITS.iter().any(|name| line.contains(&format!(" {name} for "))));
        if implied.contains(&id) || is_unpromised {
            continue;
        }
        if let Some(members) = closed_members(item(&id), &documented) {
            lines.insert(format!("{line} has only {}", members.join(", ")));
        }
        lines.insert(line);
    }
    Ok(lines)
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// The members of an item that cannot get another without breaking its users.
fn closed_members(item: &Value, documented: &Value) -> Option<Vec<String>> {
    if list(&item["attrs"]).contains(&"non_exhaustive".into()) {
        return None;
    }
    let (kind, inner) = item["inner"].as_object()?.iter().next()?;
    let fields = |fields: &Value| (fields["has_stripped_fields"] == false).then(|| list(&fields["fields"]).to_vec());
    let member = |id: &Value| &documented["index"][id.to_string()];
    let ids = match kind.as_str() {
        "enum" => list(&inner["variants"]).to_vec(),
        "struct" => fields(&inner["kind"]["plain"])?,
        "variant" => fields(&inner["kind"]["struct"])?,
        "trait" => {
            let is_required = |id: &&Value| member(id)["inner"]["function"]["has_body"] != true;
            list(&inner["items"]).iter().filter(is_required).cloned().collect()
        }
        _ => return None,
    };
    let mut names: Vec<_> = ids.iter().map(|id| member(id)["name"].as_str().unwrap_or_default().to_owned()).collect();
    names.sort();
    Some(if names.is_empty() { vec!["nothing".into()] } else { names })
}

/// Keeps the item's own path, and only the last name of every other, so that private modules may be rearranged.
fn shortened(line: &str) -> String {
    let is_in_path = |letter: char| letter.is_alphanumeric() || letter == '_' || letter == ':';
    let mut has_own_path = line.contains("pub ");
    let mut short = String::new();
    for piece in line.split_inclusive(|letter| !is_in_path(letter)) {
        match piece.rsplit_once("::") {
            Some(_) if has_own_path => {
                has_own_path = false;
                short += piece;
            }
            Some((path, name)) if !path.is_empty() => short += name,
            _ => short += piece,
        }
    }
    short
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    const RELEASE: &str = "pub enum Kind { A, B } pub struct Whole { pub x: f64 } #[non_exhaustive] pub struct Open { pub x: f64 }
        pub trait Drive { fn go(&self); } mod inner { pub struct Moved; } pub use inner::Moved; pub fn make(_: u32) -> Moved { Moved }";

    fn lines(source: &str) -> Option<BTreeSet<String>> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("sample.rs"), source).unwrap();
        let mut rustdoc = Command::new("rustdoc");
        rustdoc.args(["-Zunstable-options", "--output-format=json", "--edition=2024", "sample.rs"]);
        assert!(rustdoc.env("RUSTC_BOOTSTRAP", "1").current_dir(folder.path()).status().unwrap().success());
        let version = String::from_utf8(Command::new("rustdoc").arg("-V").output().unwrap().stdout).unwrap();
        version
            .contains(env!("CARGO_PKG_RUST_VERSION"))
            .then(|| lines_of(&folder.path().join("doc/sample.json")).unwrap())
    }

    #[test]
    fn every_kind_of_break_loses_a_line_and_no_addition_does() {
        let Some(released) = lines(RELEASE) else { return eprintln!("skipped: another rustdoc than `rust-version`") };
        for (before, after, breaks) in [
            ("pub fn make", "fn make", true),
            ("_: u32", "_: u64", true),
            ("A, B", "A, B, C", true),
            ("Whole { pub x: f64", "Whole { pub x: f32", true),
            ("Whole { pub x: f64", "Whole { pub x: f64, _y: u8", true),
            ("pub enum", "#[non_exhaustive] pub enum", true),
            ("fn go(&self);", "fn go(&self); fn stop(&self);", true),
            ("Open { pub x: f64", "Open { pub x: f64, _y: std::rc::Rc<u8>", true),
            ("Open { pub x: f64", "Open { pub x: f64, pub y: u8", false),
            ("fn go(&self);", "fn go(&self); fn stop(&self) {}", false),
            ("pub fn make", "#[deprecated] pub fn make", false),
            ("inner", "compat", false),
        ] {
            let present = lines(&RELEASE.replace(before, after)).unwrap();
            assert_eq!(!released.is_subset(&present), breaks, "{after}");
        }
    }
}
