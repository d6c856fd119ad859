//! Lays a program out in canonical text.

use crate::parse::Parser;
use crate::program::SourceFile;
use crate::read::{Entry, Reader};
use crate::report::{Report, Site};
use crate::statement::{Kind, Major};
use std::convert::Infallible;
use tandem_record::Diagnostic;

const INDENT: &str = "  ";
/// Deeper blocks are not indented further.
const DEEPEST: usize = 20;
/// A longer statement is continued after one of its commas.
const WIDTH: usize = 120;

/// The canonical text of one file: capitals, no blanks in statements, blocks indented, each comment on its own line.
///
/// Numbers keep their decimals, and lines their CRLF. The file need not be a whole program, and the files that it names
/// are not read. If a statement does not parse, the errors are returned instead.
pub fn format(name: &str, text: &str) -> Result<String, Vec<Diagnostic>> {
    let line_end = if text.find('\n').is_some_and(|end| text[..end].ends_with('\r')) { "\r\n" } else { "\n" };
    let mut page = Page { text: String::with_capacity(text.len()), line_end, depth: 0, gap: false, in_case: false };
    let (mut reader, mut parser, mut report) = (Reader::new(text), Parser::default(), Report::default());
    while !report.is_full()
        && let Some(entry) = reader.next(&mut parser)
    {
        match entry {
            Entry::Blank => page.gap = !page.text.is_empty(),
            Entry::Comment { text, .. } => page.line(text),
            Entry::Statement { code, kind: Some(kind) } => {
                let trailing = parser.comment.map(|start| &code.text[start..]);
                code.comments.iter().copied().chain(trailing).for_each(|comment| page.line(comment));
                page.statement(&kind);
            }
            Entry::Statement { code, kind: None } => {
                for fault in parser.faults.drain(..).filter(|fault| fault.diagnostic.is_error()) {
                    report.add(Site { file: 0, span: code.locate(fault.range) }, fault.diagnostic);
                }
            }
        }
    }
    if report.has_errors() {
        return Err(report.finish(&[SourceFile { name: name.into(), path: name.into(), text: text.into() }]));
    }
    Ok(page.text)
}

struct Page {
    text: String,
    line_end: &'static str,
    depth: usize,
    /// Whether blank lines came before the next line.
    gap: bool,
    /// Whether the last statement was a `CASE`, whose body another `CASE` would share.
    in_case: bool,
}

impl Page {
    fn line(&mut self, content: &str) {
        if std::mem::take(&mut self.gap) {
            self.text += self.line_end;
        }
        self.text.extend(std::iter::repeat_n(INDENT, self.depth.min(DEEPEST)).chain([content, self.line_end]));
    }

    fn statement(&mut self, kind: &Kind) {
        use Major::*;
        if let Kind::Verbatim(line) = kind {
            return self.text.extend([&*line.0, self.line_end]);
        }
        let major = kind.major();
        let shares_case = std::mem::replace(&mut self.in_case, major == Case) && matches!(major, Case | Dftcas);
        if major.closes_block() || major == Else || shares_case {
            self.depth = self.depth.saturating_sub(1);
        }
        self.wrapped(kind);
        self.depth += usize::from(major.closer().is_some());
    }

    fn wrapped(&mut self, kind: &Kind) {
        let room = WIDTH - INDENT.len() * self.depth.min(DEEPEST);
        let text = kind.to_string();
        if text.len() <= room {
            return self.line(&text);
        }
        let mut lengths = vec![];
        let Ok(_) = kind.print_with(|parameter| {
            lengths.push(parameter.to_string().len() + 1);
            Ok::<_, Infallible>(None)
        });
        // Counted from the end, where each parameter begins. The first stays with the major word.
        let after_first = &lengths[(1 + usize::from(kind.target().is_some())).min(lengths.len())..];
        let mut end = text.len() + 1 - after_first.iter().sum::<usize>();
        let (mut start, mut hanging) = (0, String::new());
        for length in after_first {
            if hanging.len() + end + length - start >= room {
                self.line(&format!("{hanging}{}$", &text[start..end]));
                (start, hanging) = (end, INDENT.repeat(2));
            }
            end += length;
        }
        self.line(&format!("{hanging}{}", &text[start..]));
    }
}
