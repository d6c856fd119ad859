//! Diagnostics for a person: the source line, a caret and what to do.

use std::collections::HashMap;
use std::io::IsTerminal;

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, MietteError, MietteSpanContents,
    NamedSource, Report, SourceCode, SourceSpan, SpanContents,
};
use tandem_record::{Diagnostic, Severity};

use crate::console::{printable, remark};

/// More than this many would scroll the first, which matters most, out of reach.
const MOST_SHOWN: usize = 200;

/// Longer lines are named but not quoted.
const LONGEST_QUOTED: usize = 500;

/// Prints diagnostics on stderr, quoting the files that they name.
pub(crate) fn show(diagnostics: &[Diagnostic]) {
    let colour = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let theme = if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let handler = GraphicalReportHandler::new_themed(theme).with_context_lines(0).with_wrap_lines(false);
    let mut sources = HashMap::new();
    // Errors are never the ones left out.
    let errors = diagnostics.iter().filter(|d| d.is_error()).count();
    let mut room = MOST_SHOWN.saturating_sub(errors);
    let wanted = diagnostics.iter().filter(|d| d.is_error() || room.checked_sub(1).map(|left| room = left).is_some());
    for diagnostic in wanted.take(MOST_SHOWN) {
        let file = diagnostic.file.as_deref().filter(|_| diagnostic.line.is_some());
        let source = file.and_then(|file| sources.entry(file).or_insert_with(|| Source::read(file)).as_ref());
        let mut text = String::new();
        match handler.render_report(&mut text, report(diagnostic, source).as_ref()) {
            Ok(()) => remark(&text),
            Err(_) => remark(&printable(&diagnostic.to_string())),
        }
    }
    if diagnostics.len() > MOST_SHOWN {
        remark(&format!("and {} more; --json lists them all", diagnostics.len() - MOST_SHOWN));
    }
}

struct Source {
    text: std::sync::Arc<str>,
    line_starts: Vec<usize>,
}

impl Source {
    fn read(file: &str) -> Option<Self> {
        let bytes = std::fs::metadata(file).ok()?.is_file().then(|| std::fs::read(file).ok())??;
        let decoded = tandem_dmis::decode(bytes);
        let text = printable(&decoded.replace("\r\n", "\n").replace('\r', "\n")).into_owned();
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Some(Self { text: text.into(), line_starts })
    }

    /// The bytes of `length` characters from `column` on, or of the rest of the line.
    fn span(&self, line: u32, column: u32, length: Option<u32>) -> Option<std::ops::Range<usize>> {
        let start = *self.line_starts.get((line as usize).checked_sub(1)?)?;
        let text = self.text[start..].split('\n').next().filter(|text| text.len() <= LONGEST_QUOTED)?;
        let offset = |characters: usize| start + text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at);
        let first = column.saturating_sub(1) as usize;
        Some(offset(first)..offset(length.map_or(usize::MAX, |length| first + length as usize)))
    }
}

/// Without lines of context miette quotes only the span itself, so this widens it to its whole lines.
struct WholeLines(std::sync::Arc<str>);

impl SourceCode for WholeLines {
    fn read_span(&self, span: &SourceSpan, _: usize, _: usize) -> Result<Box<dyn SpanContents<'_> + '_>, MietteError> {
        let (before, after) = (self.0.get(..span.offset()), self.0.get(span.offset() + span.len()..));
        let (before, after) = before.zip(after).ok_or(MietteError::OutOfBounds)?;
        let start = before.rfind('\n').map_or(0, |end| end + 1);
        let lines = start..self.0.len() - after.len() + after.find('\n').map_or(after.len(), |end| end + 1);
        let (line, column) = (before.matches('\n').count(), before[start..].chars().count());
        Ok(Box::new(MietteSpanContents::new(self.0[lines.clone()].as_bytes(), lines.into(), line, column, 1)))
    }
}

fn report(diagnostic: &Diagnostic, source: Option<&Source>) -> Report {
    let span = source.zip(diagnostic.line);
    let span = span.and_then(|(source, line)| source.span(line, diagnostic.column.unwrap_or(1), diagnostic.length));
    let source = source.filter(|_| span.is_some());
    let mut labels: Vec<_> = span.map(|span| LabeledSpan::new_primary_with_span(None, span)).into_iter().collect();
    let file = diagnostic.file.as_deref().unwrap_or_default();
    let mut message = match diagnostic.line {
        Some(line) if source.is_none() => format!("{file}:{line}: {}", diagnostic.message),
        None if !diagnostic.message.contains(file) => format!("{file}: {}", diagnostic.message),
        _ => diagnostic.message.clone(),
    };
    for related in &diagnostic.related {
        match source.filter(|_| related.file.is_none()).and_then(|source| source.span(related.line, 1, None)) {
            Some(span) => labels.push(LabeledSpan::at(span, printable(&related.message))),
            None => {
                let file = related.file.as_deref().unwrap_or(file);
                message += &format!("\n{file}:{}: {}", related.line, related.message);
            }
        }
    }
    let mut shown = MietteDiagnostic::new(printable(&message))
        .with_code(format!("{}[{}]", diagnostic.severity, diagnostic.code))
        .with_labels(labels)
        .with_severity(match diagnostic.severity {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
            Severity::Note => miette::Severity::Advice,
        });
    shown.help = diagnostic.help.as_deref().map(|help| printable(help).into_owned());
    match source {
        Some(source) => {
            Report::new(shown).with_source_code(NamedSource::new(printable(file), WholeLines(source.text.clone())))
        }
        None => Report::new(shown),
    }
}
