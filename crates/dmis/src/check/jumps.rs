//! Jump targets, and the statements that name them (5.2.4.2.4, 5.4.5.6).

use super::sections::Section;
use super::{Checker, Seen};
use crate::label::Label;
use crate::name::Name;
use crate::parse::Token;
use crate::report::Site;
use crate::statement::{Kind, Major, OnError, Resume};
use crate::suggest::{excerpt, nearest};
use rustc_hash::FxHashMap;
use tandem_record::{Code, Diagnostic};

/// Where a jump or a target stands.
#[derive(Clone, Copy)]
struct Place {
    index: u32,
    site: Site,
    scope: u32,
    section: Section,
    /// The first statement of the innermost block of each kind around it.
    measurement: Option<u32>,
    in_loop: Option<u32>,
}

struct Jump {
    from: Place,
    name: Name,
    /// An error handler is entered from wherever the error happens.
    direct: bool,
}

#[derive(Default)]
pub(super) struct Jumps {
    jumps: Vec<Jump>,
    targets: FxHashMap<u32, Place>,
    loop_ends: FxHashMap<u32, u32>,
    /// Whether a target has an error in it or no fixed name.
    pub(super) unknown_target: bool,
}

impl Jumps {
    pub(super) fn end_loop(&mut self, first: u32, last: u32) {
        self.loop_ends.insert(first, last);
    }

    /// Whether control can come back to what is read next from further on.
    pub(super) fn any_target(&self) -> bool {
        !self.targets.is_empty()
    }
}

impl Checker {
    #[inline]
    pub(super) fn check_jumps(&mut self, seen: &Seen<'_>, kind: &Kind) {
        match kind {
            Kind::JumpTarget(label) => self.define_target(seen, label),
            Kind::Jumpto(_) | Kind::Iterat(_) => self.note_jumps(seen, true),
            Kind::Error(OnError::Jump { .. }) | Kind::Resume(Resume::At(_)) => self.note_jumps(seen, false),
            _ => {}
        }
    }

    fn place(&self, seen: &Seen<'_>) -> Place {
        Place {
            index: seen.index,
            site: seen.site,
            scope: self.scope(),
            section: self.sections.current,
            measurement: self.blocks.measurement().map(|block| block.index),
            in_loop: self.blocks.enclosing().find(|block| block.opener == Major::Do).map(|block| block.index),
        }
    }

    fn define_target(&mut self, seen: &Seen<'_>, label: &Label) {
        let place = self.place(seen);
        let Some(name) = label.name.fixed() else {
            self.jumps.unknown_target = true;
            return self.report.error(seen.site, Code::Syntax, "a jump target needs a fixed name");
        };
        let earlier = self.links.jump_targets.entry(place.scope).or_default().insert(name.clone(), seen.index);
        if let Some(earlier) = earlier.and_then(|index| self.jumps.targets.get(&index)) {
            let fault = Diagnostic::error(Code::Syntax, format!("there is already a jump target ({})", excerpt(name)));
            self.report.add_related(seen.site, fault, Some((earlier.site, "the other one")));
        }
        self.jumps.targets.insert(seen.index, place);
    }

    fn note_jumps(&mut self, seen: &Seen<'_>, direct: bool) {
        let place = self.place(seen);
        let bracketed = seen.items.iter().filter_map(|item| match &item.token {
            Token::Bracketed(name, _) => Some((item, name)),
            _ => None,
        });
        for (item, name) in bracketed.take(if seen.major == Some(Major::Iterat) { 2 } else { 1 }) {
            let from = Place { site: seen.site_of(item), ..place };
            self.jumps.jumps.extend(name.fixed().map(|name| Jump { from, name: name.clone(), direct }));
        }
    }

    pub(super) fn finish_jumps(&mut self) {
        for Jump { from, name, direct } in std::mem::take(&mut self.jumps.jumps) {
            match self.links.jump_target(from.scope, &name).and_then(|index| self.jumps.targets.get(&index)) {
                Some(&to) if direct => self.check_route(from, to),
                None if !self.jumps.unknown_target && !self.report.is_full() => self.report_missing_target(from, &name),
                _ => {}
            }
        }
    }

    fn report_missing_target(&mut self, from: Place, name: &Name) {
        let mut fault = Diagnostic::error(Code::Undefined, format!("there is no jump target ({})", excerpt(name)));
        let scopes = || self.links.jump_targets.values();
        if scopes().any(|targets| targets.contains_key(name)) {
            fault = fault.with_help("the target of that name is inside another macro or module");
        } else if self.report.wants_suggestions() {
            let meant = nearest(name, scopes().flat_map(|targets| targets.keys()).map(Name::as_str));
            fault.help = meant.map(|name| format!("did you mean ({name})?"));
        }
        self.report.add(from.site, fault);
    }

    fn check_route(&mut self, from: Place, to: Place) {
        let related = Some((to.site, "the target"));
        let inside =
            |first: &u32| self.jumps.loop_ends.get(first).is_none_or(|&last| (*first..last).contains(&from.index));
        let crossed = if from.measurement != to.measurement {
            Some("a jump may not lead into or out of a measurement block")
        } else {
            to.in_loop.filter(|first| !inside(first)).map(|_| "a jump may not lead into a DO loop")
        };
        if let Some(message) = crossed {
            return self.report.add_related(from.site, Diagnostic::error(Code::Section, message), related);
        }
        let known = |section| matches!(section, Section::Common | Section::Carriage(_));
        if known(from.section) && known(to.section) && from.section != to.section {
            self.sections.fault(from.site, related, || {
                (
                    "a jump may not lead into or out of a carriage's section".into(),
                    "jump within one section, or between common sections",
                )
            });
        }
    }
}
