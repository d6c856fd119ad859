//! Reading a file however it was saved, and finding the line of a mistake in it.

use serde::Serialize;
use serde::de::DeserializeOwned;
use tandem_record::{Code, Diagnostic, plain_words};
use toml::de::DeValue;

use super::checks::{Checks, Key, Problem};

/// The text of a file in any usual encoding, with every kind of line end made `\n`.
pub(super) fn decode(bytes: &[u8]) -> String {
    tandem_dmis::decode(bytes.to_vec()).replace("\r\n", "\n").replace('\r', "\n")
}

/// The value of a TOML file however it was saved, and its text. `file` is what an error calls it.
pub fn parse_toml<T: DeserializeOwned>(file: &str, bytes: &[u8]) -> Result<(T, String), Box<Diagnostic>> {
    let text = decode(bytes);
    let value = toml::from_str(&text).map_err(|error: toml::de::Error| {
        error_at(file, &text, error.span().map_or(0, |span| span.start), plain_words(error.message()))
    })?;
    Ok((value, text))
}

/// Reads a TOML file, and puts each of the `problems` of its values on its line.
pub(super) fn read_toml<T: DeserializeOwned + Serialize>(
    file: &str,
    bytes: &[u8],
    problems: impl Fn(&T) -> Vec<Problem>,
) -> Result<T, Vec<Diagnostic>> {
    let (value, text) = parse_toml(file, bytes).map_err(|mut error| {
        error.message = error.message.replace("unknown field", "unknown key");
        vec![*error]
    })?;
    let located = |problem: &Problem| error_at(file, &text, offset_of(&text, &problem.path), problem.to_string());
    let mut checks = Checks::default();
    if let (Ok(written), Ok(read)) = (toml::from_str(&text), toml::Table::try_from(&value)) {
        check_lengths(&mut checks, &written, &read);
    }
    let found: Vec<_> = checks.problems.iter().chain(&problems(&value)).map(located).collect();
    if found.is_empty() { Ok(value) } else { Err(found) }
}

/// The TOML reader drops what a list has too many, so a decimal comma would shift a point's coordinates unseen.
fn check_lengths(checks: &mut Checks, written: &toml::Table, read: &toml::Table) {
    use toml::Value::{Array, Table};
    fn fits(written: &toml::Value, read: &toml::Value) -> bool {
        let (Array(written), Array(read)) = (written, read) else { return true };
        written.len() == read.len() && written.iter().zip(read).all(|(written, read)| fits(written, read))
    }
    for (key, written, read) in written.iter().filter_map(|(key, written)| Some((key, written, read.get(key)?))) {
        checks.require(key, fits(written, read), "has too many numbers; the decimal mark is a point");
        match (written, read) {
            (Table(written), Table(read)) => checks.within(key, |checks| check_lengths(checks, written, read)),
            (Array(written), Array(read)) => checks.list(key, written, |checks, written, earlier| {
                if let (Table(written), Some(Table(read))) = (written, read.get(earlier.len())) {
                    check_lengths(checks, written, read);
                }
            }),
            _ => {}
        }
    }
}

/// Where the value at `path` begins, or the nearest table around it that the file has.
fn offset_of(text: &str, path: &[Key]) -> usize {
    let Ok(root) = toml::de::DeTable::parse(text) else { return 0 };
    let root = DeValue::Table(root.into_inner());
    let (mut value, mut offset) = (&root, 0);
    for key in path {
        let inner = match key {
            Key::Name(name) => value.get(name.as_str()),
            Key::Index(index) => value.get(*index),
        };
        let Some(inner) = inner else { break };
        (value, offset) = (inner.get_ref(), inner.span().start);
    }
    offset
}

fn error_at(file: &str, text: &str, offset: usize, message: String) -> Diagnostic {
    let before = text.get(..offset).unwrap_or(text);
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
    Diagnostic::error(Code::Input, message).at(file, line as u32).columns(column as u32, 1)
}
