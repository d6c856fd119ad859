//! Collects diagnostics while a program is read, and gives them their files, lines and columns in the end.

use crate::limits;
use crate::lines::{Span, column};
use crate::program::SourceFile;
use tandem_record::{Code, Diagnostic, Severity};

/// A stretch of one line of one file.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Site {
    pub(crate) file: u32,
    pub(crate) span: Span,
}

/// Another place that takes part in a fault, and its part in it.
pub(crate) type Related = Option<(Site, &'static str)>;

struct Finding {
    site: Site,
    diagnostic: Diagnostic,
    related: Related,
}

#[derive(Default)]
pub(crate) struct Report {
    pub(crate) strict: bool,
    findings: Vec<Finding>,
    errors: usize,
    warnings: usize,
}

impl Report {
    pub(crate) fn new(strict: bool) -> Self {
        Report { strict, ..Report::default() }
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether there are so many errors that looking for more helps nobody.
    pub(crate) fn is_full(&self) -> bool {
        self.errors >= limits::DIAGNOSTICS
    }

    /// Whether it is still worth searching every name for a suggestion.
    pub(crate) fn wants_suggestions(&self) -> bool {
        self.errors < 50
    }

    pub(crate) fn error(&mut self, site: Site, code: Code, message: impl Into<String>) {
        self.add(site, Diagnostic::error(code, message));
    }

    pub(crate) fn vendor(&mut self, site: Site, message: impl Into<String>) {
        self.add(site, Diagnostic::warning(Code::Vendor, message));
    }

    pub(crate) fn add(&mut self, site: Site, diagnostic: Diagnostic) {
        self.add_related(site, diagnostic, None);
    }

    pub(crate) fn add_related(&mut self, site: Site, mut diagnostic: Diagnostic, related: Related) {
        if self.strict && diagnostic.code == Code::Vendor {
            diagnostic.severity = Severity::Error;
            diagnostic.help.get_or_insert_with(|| "this is not standard DMIS; it is accepted without --strict".into());
        }
        self.keep(site, diagnostic, related);
    }

    /// Adds a finding with the severity that it has.
    pub(crate) fn keep(&mut self, site: Site, diagnostic: Diagnostic, related: Related) {
        let count = if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        if *count <= limits::DIAGNOSTICS {
            self.findings.push(Finding { site, diagnostic, related });
        }
    }

    /// Everything found, in the order of files and lines.
    pub(crate) fn finish(mut self, files: &[SourceFile]) -> Vec<Diagnostic> {
        let (full, unlisted) = (self.is_full(), self.warnings.saturating_sub(limits::DIAGNOSTICS));
        self.findings.sort_by_key(|finding| (finding.site.file, finding.site.span.start));
        let mut diagnostics: Vec<_> = self.findings.into_iter().map(|finding| finding.place(files)).collect();
        if unlisted > 0 {
            let message = format!("{unlisted} more warnings are not listed");
            diagnostics.push(Diagnostic::new(Severity::Note, Code::Limit, message).in_file(&files[0].name));
        }
        if full {
            let message = format!("checking stopped after {} errors", limits::DIAGNOSTICS);
            diagnostics.push(Diagnostic::error(Code::Limit, message).in_file(&files[0].name));
        }
        diagnostics
    }
}

impl Finding {
    fn place(self, files: &[SourceFile]) -> Diagnostic {
        let Site { file, span } = self.site;
        let SourceFile { name, text, .. } = &files[file as usize];
        let length = text.get(span.start as usize..span.end as usize).map_or(1, |text| text.chars().count().max(1));
        let placed =
            self.diagnostic.at(name, span.line.max(1)).columns(column(text, span.start as usize), length as u32);
        match self.related {
            Some((site, message)) => placed.with_related(&files[site.file as usize].name, site.span.line, message),
            None => placed,
        }
    }
}
