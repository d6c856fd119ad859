//! Everything that can be found without running a program, in one pass over its statements.
//!
//! A statement with a syntax error still opens and closes its blocks and defines its labels, so that its error is the
//! only one. Where running could prove a finding wrong, there is no finding: the interpreter checks again.

mod blocks;
mod calls;
mod forms;
mod jumps;
mod labels;
mod sections;
mod touches;
mod unit;

pub use sections::Placement;

use crate::lines::Code as Text;
use crate::load::{CommandCheck, Options};
use crate::name::Name;
use crate::parse::{Item, Symbols};
use crate::program::Links;
use crate::report::{Report, Site};
use crate::statement::{Dmesw, Kind, Major};
use tandem_record::Diagnostic;

/// A statement, as the checks see it.
pub(crate) struct Seen<'a> {
    pub(crate) index: u32,
    pub(crate) site: Site,
    pub(crate) code: &'a Text<'a>,
    pub(crate) major: Option<Major>,
    /// `None` if it has an error.
    pub(crate) kind: Option<&'a Kind>,
    /// Its target, then its parameters.
    pub(crate) items: &'a [Item],
    pub(crate) included: bool,
}

impl Seen<'_> {
    fn site_of(&self, item: &Item) -> Site {
        Site { span: self.code.locate(item.range()), ..self.site }
    }

    /// Where an item is, or else the statement.
    fn site_at(&self, index: usize) -> Site {
        self.items.get(index).map_or(self.site, |item| self.site_of(item))
    }
}

#[derive(Default)]
pub(crate) struct Checker {
    pub(crate) report: Report,
    links: Links,
    unit: unit::Unit,
    blocks: blocks::Blocks,
    sections: sections::Sections,
    labels: labels::Labels,
    jumps: jumps::Jumps,
    calls: calls::Calls,
    touches: touches::Touches,
    /// Variables that a macro or module uses and may find declared by its caller.
    borrowed_variables: Vec<(Site, Name)>,
    /// Whether part of the program is missing, so that anything may be defined there.
    incomplete: bool,
    stopped: bool,
    commands: Option<CommandCheck>,
    cell_carriages: Vec<String>,
}

impl Checker {
    pub(crate) fn new(options: &Options) -> Self {
        let (report, cell_carriages) = (Report::new(options.strict), options.carriages.clone());
        Checker { report, cell_carriages, commands: options.commands, ..Checker::default() }
    }

    pub(crate) fn wants_more(&self) -> bool {
        !self.stopped && !self.unit.overrun && !self.report.is_full()
    }

    /// Reports an error after which nothing more is checked.
    pub(crate) fn give_up(&mut self, site: Site, diagnostic: Diagnostic) {
        self.missing_file(site, diagnostic);
        self.stopped = true;
    }

    pub(crate) fn missing_file(&mut self, site: Site, diagnostic: Diagnostic) {
        self.report.add(site, diagnostic);
        self.incomplete = true;
    }

    #[inline]
    pub(crate) fn statement(&mut self, seen: &Seen<'_>, symbols: &mut Symbols) {
        if !self.check_place_in_unit(seen) {
            return;
        }
        if !symbols.undeclared.is_empty() {
            self.check_variables(seen, symbols);
        }
        self.check_labels(seen, symbols);
        let Some(major) = seen.major else { return self.touches.lose_count() };
        self.check_touches(seen, major);
        self.check_blocks(seen, major);
        let Some(kind) = seen.kind else {
            match major {
                Major::Crslct => self.sections.lose_track(),
                Major::JumpTarget => self.jumps.unknown_target = true,
                _ => {}
            }
            return;
        };
        self.check_section(seen, kind);
        self.check_jumps(seen, kind);
        self.check_calls(seen, kind);
        forms::check(seen, kind, &mut self.report);
        if let (Kind::Dmesw(Dmesw::Command(command)), Some(check)) = (kind, self.commands)
            && let Some(finding) = command.text().and_then(|text| check(text, &self.sections.carriage_names()))
        {
            // Any text is standard DMIS here, so `strict` makes no error of a warning.
            self.report.keep(seen.site_at(1), finding, None);
        }
    }

    fn check_variables(&mut self, seen: &Seen<'_>, symbols: &mut Symbols) {
        for (name, place) in std::mem::take(&mut symbols.undeclared) {
            let site = Site { span: seen.code.locate(place), ..seen.site };
            if self.is_called_code() {
                self.borrowed_variables.push((site, name));
            } else if !self.incomplete {
                self.report.add(site, symbols.undeclared_variable(&name, self.report.wants_suggestions()));
                symbols.assume_declared(&name);
            }
        }
    }

    /// Whether the statement is in a macro or a module, and so runs wherever that is called.
    fn is_called_code(&self) -> bool {
        self.unit.is_module || self.blocks.in_macro()
    }

    pub(crate) fn finish(mut self, symbols: &mut Symbols) -> (Report, Links) {
        if !self.incomplete && !self.report.is_full() {
            self.finish_jumps();
            // A module that is checked alone lacks what its callers define.
            if !self.unit.alone {
                self.finish_calls();
                self.finish_labels();
                self.finish_touches();
                for (site, name) in &self.borrowed_variables {
                    if !self.report.is_full() && !symbols.ever_declared.contains(name) {
                        self.report.add(*site, symbols.undeclared_variable(name, self.report.wants_suggestions()));
                        symbols.assume_declared(name);
                    }
                }
            }
        }
        self.finish_sections();
        (self.report, self.links)
    }
}
