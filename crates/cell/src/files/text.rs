//! Reading a file however it was saved, and finding the line of a mistake in it.

use serde::de::DeserializeOwned;
use tandem_record::{Code, Diagnostic};
use toml::de::DeValue;

use super::checks::{Key, Problem};

/// The text of a file in any usual encoding, with every kind of line end made `\n`.
pub(super) fn decode(bytes: &[u8]) -> String {
    tandem_dmis::decode(bytes.to_vec()).replace("\r\n", "\n").replace('\r', "\n")
}

/// Reads a TOML file, and puts each of the `problems` of its values on its line.
pub(super) fn read_toml<T: DeserializeOwned>(
    file: &str,
    bytes: &[u8],
    problems: impl Fn(&T) -> Vec<Problem>,
) -> Result<T, Vec<Diagnostic>> {
    let text = decode(bytes);
    let value = toml::from_str(&text).map_err(|error: toml::de::Error| {
        let offset = error.span().map_or(0, |span| span.start);
        vec![error_at(file, &text, offset, error.message().replace("unknown field", "unknown key"))]
    })?;
    let located = |problem: &Problem| error_at(file, &text, offset_of(&text, &problem.path), problem.to_string());
    let found: Vec<_> = problems(&value).iter().map(located).collect();
    if found.is_empty() { Ok(value) } else { Err(found) }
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
