//! A program unit begins with `DMISMN` or `DMISMD` and ends with `ENDFIL` (5.1.10.1).

use super::{Checker, Seen};
use crate::name::canonical_name;
use crate::report::Site;
use crate::statement::{Kind, Major};
use tandem_record::{Code, Diagnostic};

#[derive(Default)]
pub(super) struct Unit {
    /// The index of its first statement.
    pub(super) start: u32,
    pub(super) is_module: bool,
    /// Whether the main file is itself a module.
    pub(super) alone: bool,
    /// Whether text has been found after its end.
    pub(super) overrun: bool,
    has_header: bool,
    /// Its first sound statement.
    first: Option<Site>,
    last: Site,
    /// An `ENDFIL` with nothing after it so far.
    end: Option<Site>,
    /// Whether the last line has an error, and so may have been meant as the `ENDFIL`.
    ends_garbled: bool,
}

impl Checker {
    pub(crate) fn begin_unit(&mut self, file: u32, start: u32, path: &str) {
        let last = Site { file, ..Site::default() };
        self.unit = Unit { start, is_module: file > 0, alone: self.unit.alone, last, ..Unit::default() };
        if file > 0 {
            self.sections.begin_called_code();
            let name = path.rsplit('/').next().unwrap_or(path);
            for id in [path, name, name.rsplit_once('.').map_or(name, |(stem, _)| stem)] {
                self.links.modules.entry(canonical_name(id)).or_insert(start);
            }
        }
    }

    /// Returns whether the statement is worth checking further.
    #[inline]
    pub(super) fn check_place_in_unit(&mut self, seen: &Seen<'_>) -> bool {
        if self.unit.end.is_some() && !self.continue_after_end(seen) {
            return false;
        }
        if !seen.included {
            self.unit.last = seen.site;
            self.unit.ends_garbled = seen.major.is_none();
        }
        match seen.major {
            Some(major @ (Major::Dmismn | Major::Dmismd | Major::Endfil)) if seen.included => {
                self.report.error(seen.site, Code::Section, format!("an included file may not contain {major}"));
                return false;
            }
            Some(Major::Dmismn | Major::Dmismd) => self.header(seen),
            Some(Major::Endfil) => self.unit.end = Some(seen.site),
            _ => {}
        }
        if self.unit.first.is_none() && seen.kind.is_some() {
            self.unit.first = Some(seen.site);
        }
        true
    }

    fn header(&mut self, seen: &Seen<'_>) {
        if std::mem::replace(&mut self.unit.has_header, true) {
            return self.report.error(seen.site, Code::Syntax, "a file has only one DMISMN or DMISMD");
        }
        if self.unit.first.is_some() {
            self.report.vendor(seen.site, "this should be the first statement");
        }
        match seen.kind {
            Some(Kind::Dmismd(header)) => {
                if let Some(id) = header.name.text() {
                    self.links.modules.insert(canonical_name(id), self.unit.start);
                }
                if !std::mem::replace(&mut self.unit.is_module, true) {
                    self.unit.alone = true;
                    self.sections.begin_called_code();
                }
            }
            Some(_) if self.unit.is_module => self.report.vendor(seen.site, "a module should begin with DMISMD"),
            _ => {}
        }
    }

    /// An `ENDFIL` in a branch, or before a jump target, ends the job early. After any other nothing can run.
    #[cold]
    fn continue_after_end(&mut self, seen: &Seen<'_>) -> bool {
        let Some(end) = self.unit.end else { return true };
        if seen.kind.is_none() {
            return false;
        }
        if self.blocks.is_empty() && seen.major != Some(Major::JumpTarget) {
            let fault = Diagnostic::error(Code::Syntax, "nothing may follow ENDFIL");
            self.report.add_related(seen.site, fault, Some((end, "the program ends here")));
            self.unit.overrun = true;
            return false;
        }
        self.report.vendor(end, "ENDFIL should be the last statement");
        self.unit.end = None;
        true
    }

    pub(crate) fn end_unit(&mut self) {
        self.unit.overrun = false;
        if !self.wants_more() {
            return;
        }
        match (self.unit.first, self.unit.end) {
            (None, _) if self.report.has_errors() => self.incomplete = true,
            (None, _) => self.report.error(self.unit.last, Code::Syntax, "the file has no statements"),
            (Some(first), Some(end)) => {
                if !self.unit.has_header && !self.report.has_errors() {
                    let header = if self.unit.is_module { "DMISMD" } else { "DMISMN" };
                    self.report.vendor(first, format!("the file should begin with {header}"));
                }
                self.report_open_blocks();
                self.leave_section(end);
            }
            (Some(_), None) if self.blocks.is_ignoring() => {
                self.report_open_blocks();
                self.incomplete = true;
            }
            (Some(_), None) => {
                let help = if self.unit.ends_garbled { "end it with ENDFIL" } else { "it may have been cut off" };
                let fault = Diagnostic::error(Code::Syntax, "the file ends without ENDFIL").with_help(help);
                self.missing_file(self.unit.last, fault);
            }
        }
        self.blocks.clear();
    }
}
