//! One line of an output file, split into fields without regard to any grammar.

use crate::label::LabelKind;
use crate::name::canonical_name;
use crate::parse::{closing_parenthesis, standard_spelling};
use crate::word::Word;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Field {
    /// In capitals, and in the standard's spelling.
    Word(String),
    Number(f64),
    /// Degrees, minutes and seconds, as decimal degrees.
    Degrees(f64),
    Label(LabelKind, String),
    Text(String),
}

impl Field {
    fn read(text: &str) -> Field {
        if let Some(quoted) = text.strip_prefix('\'') {
            return Field::Text(quoted.strip_suffix('\'').unwrap_or(quoted).replace("''", "'"));
        }
        let number = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite());
        let degrees = || {
            let parts: Vec<_> = text.splitn(3, ':').map(number).collect::<Option<_>>()?;
            let size: f64 =
                parts.iter().zip([1.0, 60.0, 3600.0]).map(|(part, per_degree)| part.abs() / per_degree).sum();
            Some(Field::Degrees(size.copysign(parts[0])))
        };
        (number(text).map(Field::Number).or_else(degrees))
            .or_else(|| label(text).map(|(kind, name, _)| Field::Label(kind, name)))
            .unwrap_or_else(|| Field::Word(standard_spelling(&text.to_uppercase()).to_owned()))
    }

    pub(super) fn number(&self) -> Option<f64> {
        if let Field::Number(number) | Field::Degrees(number) = self { Some(*number) } else { None }
    }

    pub(super) fn word(&self) -> Option<&str> {
        if let Field::Word(word) = self { Some(word) } else { None }
    }
}

/// A label at the start of a text, and what follows it.
fn label(text: &str) -> Option<(LabelKind, String, &str)> {
    let (prefix, rest) = text.split_once('(')?;
    let kind = LabelKind::from_word(Word::new(prefix.trim()))?;
    let end = closing_parenthesis(rest)?;
    Some((kind, canonical_name(&rest[..end]), rest[end + 1..].trim_start()))
}

/// `LABEL(name)=WORD/fields`, `LABEL(name)=fields`, `WORD/fields`, `WORD=fields` or `/fields`.
pub(super) struct Record<'a> {
    pub(super) text: &'a str,
    pub(super) label: Option<(LabelKind, String)>,
    /// Whether the label selects one point.
    pub(super) indexed: bool,
    pub(super) word: String,
    /// Everything after the word and its `/` or `=`.
    pub(super) rest: &'a str,
    pub(super) fields: Vec<Field>,
    /// Each field as it is written.
    pub(super) written: Vec<&'a str>,
}

impl<'a> Record<'a> {
    pub(super) fn split(text: &'a str) -> Record<'a> {
        let target = label(text).and_then(|(kind, name, rest)| Some((kind, name, rest.split_once('=')?)));
        let indexed = target.as_ref().is_some_and(|(.., (between, _))| between.starts_with('['));
        let body = target.as_ref().map_or(text, |(.., (_, body))| body).trim_start();
        let (word, after) = body.split_at(body.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(body.len()));
        let (word, rest) = match after.trim_start() {
            after if after.is_empty() || after.starts_with("$$") => (word, ""),
            after if after.starts_with(['/', '=']) => (word, after[1..].trim()),
            _ => ("", body),
        };
        let written = cut(rest);
        Record {
            text,
            label: target.map(|(kind, name, _)| (kind, name)),
            indexed,
            word: word.to_ascii_uppercase(),
            rest,
            fields: written.iter().map(|field| Field::read(field)).collect(),
            written,
        }
    }

    /// The lines that no program has and that hold no result.
    pub(super) fn is_only_ever_output(&self) -> bool {
        let prefix = self.text.split('(').next().unwrap_or_default().trim();
        self.word == "ENDAT" || ["UA", "DRA"].iter().any(|known| known.eq_ignore_ascii_case(prefix))
    }

    pub(super) fn has(&self, word: &str) -> bool {
        self.fields.iter().any(|field| field.word() == Some(word))
    }

    pub(super) fn is(&self, major: &str, minor: &str) -> bool {
        self.word == major && self.has(minor)
    }

    pub(super) fn labels(&self, kinds: &[LabelKind]) -> impl Iterator<Item = String> {
        self.fields.iter().filter_map(|field| match field {
            Field::Label(kind, name) if kinds.contains(kind) => Some(name.clone()),
            _ => None,
        })
    }

    /// As an input statement, with a word put in after the first field and without the last `surplus` fields.
    pub(super) fn rewritten(&self, inserted: Option<&str>, surplus: usize) -> String {
        let mut fields = self.written[..self.written.len() - surplus].to_vec();
        let place = if self.has("4POINT") { 2 } else { 1 };
        fields.splice(place.min(fields.len())..place.min(fields.len()), inserted);
        let prefix = self.label.as_ref().map_or("", |(kind, _)| kind.prefix());
        format!("{prefix}(X)={}/{}", self.word, fields.join(","))
    }
}

/// Cuts at the commas outside strings and brackets, up to a comment. Empty fields are dropped.
fn cut(text: &str) -> Vec<&str> {
    let (mut fields, mut start, mut end, mut depth, mut quoted) = (vec![], 0, text.len(), 0, false);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'\'' if depth == 0 => quoted = !quoted,
            _ if quoted => {}
            b'(' | b'[' => depth += 1,
            b')' | b']' => depth -= 1,
            b',' if depth <= 0 => fields.push(&text[std::mem::replace(&mut start, at + 1)..at]),
            b'$' if depth <= 0 && text[at..].starts_with("$$") => {
                end = at;
                break;
            }
            _ => {}
        }
    }
    fields.push(&text[start..end]);
    fields.into_iter().map(str::trim).filter(|field| !field.is_empty()).collect()
}
