//! Puts lines into a file without touching any of its bytes.

use tandem_dmis::{Program, Statement};

/// A line of ASCII text.
pub(super) struct Insertion {
    /// How many of the file's lines stand before it.
    after_line: u32,
    text: String,
}

impl Insertion {
    pub(super) fn before(program: &Program, statement: &Statement, text: String) -> Self {
        let before = &program.files()[0].text[..statement.bytes().start];
        let indent = &before[before.trim_end_matches([' ', '\t']).len()..];
        Self { after_line: statement.line - 1, text: format!("{indent}{text}") }
    }

    pub(super) fn after(program: &Program, statement: &Statement, text: String) -> Self {
        let continued = program.source(statement).replace("\r\n", "\n").matches(['\r', '\n']).count();
        Self { after_line: statement.line + continued as u32, ..Self::before(program, statement, text) }
    }
}

/// Insertions at the same place keep their order. Each gets the line end of the line before it.
pub(super) fn insert(bytes: &[u8], mut insertions: Vec<Insertion>) -> Vec<u8> {
    insertions.sort_by_key(|insertion| insertion.after_line);
    let encode: fn(u8) -> Vec<u8> = match bytes {
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => |ascii| vec![ascii, 0],
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => |ascii| vec![0, ascii],
        _ => |ascii| vec![ascii],
    };
    let (cr, lf) = (encode(b'\r'), encode(b'\n'));
    let line_ends = [[&cr[..], &lf].concat(), lf, cr];
    let width = line_ends[1].len();
    let (mut result, mut pending) = (Vec::with_capacity(bytes.len()), insertions.iter().peekable());
    let (mut rest, mut lines) = (bytes, 0);
    while pending.peek().is_some() && rest.len() >= width {
        let line_end = line_ends.iter().find(|end| rest.starts_with(end));
        let taken;
        (taken, rest) = rest.split_at(line_end.map_or(width, Vec::len));
        result.extend(taken);
        if line_end.is_none() {
            continue;
        }
        lines += 1;
        while let Some(insertion) = pending.next_if(|next| next.after_line <= lines) {
            result.extend(insertion.text.bytes().flat_map(encode));
            result.extend(taken);
        }
    }
    result.extend(rest);
    result
}
