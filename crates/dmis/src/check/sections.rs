//! Common and carriage sections (5.4.5). The rules hold only in a program that defines two carriages or more.

use super::blocks::{Block, is_measurement, stores};
use super::{Checker, Seen};
use crate::label::LabelKind;
use crate::limits;
use crate::name::Name;
use crate::report::{Related, Site};
use crate::statement::{Acceleration, Calib, Call, Crslct, Dmesw, Kind, Major, ShiftAmount, Switch, Velocity};
use rustc_hash::{FxHashMap, FxHashSet};
use tandem_record::{Code, Diagnostic, Standard, same_name};

/// The sections in which a statement may stand, in a program with several carriages.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    /// Any.
    Anywhere,
    /// Only a common section (Table 11).
    Common,
    /// Only a carriage's section (Table 12).
    Carriage,
}

impl Kind {
    /// Whether it is `DMESW/COMAND,'STANDARD(...)'`, written out.
    #[doc(hidden)]
    pub fn chooses_standard(&self) -> bool {
        matches!(self, Kind::Dmesw(Dmesw::Command(text)) if text.text().and_then(Standard::from_command).is_some())
    }

    /// Where it may stand.
    pub fn placement(&self) -> Placement {
        use Major::*;
        match self {
            Kind::Fedrat { motion: Velocity::Table, .. } | Kind::Aclrat { motion: Acceleration::Table, .. } => {
                Placement::Anywhere
            }
            Kind::Dmesw(_) if self.chooses_standard() => Placement::Common,
            Kind::Calib(calib) if matches!(**calib, self::Calib::Sensor { .. } | self::Calib::SensorAgain) => {
                Placement::Carriage
            }
            Kind::Save(stored) | Kind::Recall(stored) if stores(stored, &[LabelKind::S, LabelKind::Sa]) => {
                Placement::Carriage
            }
            Kind::Save(stored) | Kind::Recall(stored) if stores(stored, &[LabelKind::Rt]) => Placement::Common,
            Kind::Trans(trans)
                if trans
                    .shifts
                    .iter()
                    .any(|shift| matches!(shift.by, ShiftAmount::TipRadius | ShiftAmount::MinusTipRadius)) =>
            {
                Placement::Carriage
            }
            _ => match self.major() {
                Crgdef | Crmode | Czone | Mode | Pop | Push | Rotab | Rotdef | Rotset | Tecomp => Placement::Common,
                Aclrat | Cmpntgrp | Croscl | Czslct | Endgo | Extens | Fedrat | Finpos | From | Gohome | Gotarg
                | Goto | Group | Pameas | Ptmeas | Rapid | Refmnt | Scnmod | Scnset | Sensor | Snsdef | Snsgrp
                | Snslct | Snsmnt | Thldef | Wrist | Scan => Placement::Carriage,
                _ => Placement::Anywhere,
            },
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Section {
    #[default]
    Common,
    /// With the index of its `CRSLCT`.
    Carriage(u32),
    /// That of whoever calls this macro or module.
    Callers,
    /// After a `CRSLCT` with an error.
    Unknown,
}

/// What a macro asks of the section that calls it.
#[derive(Default, Clone)]
struct Needs {
    common: Option<Site>,
    carriage: Option<Site>,
}

#[derive(Default)]
pub(super) struct Sections {
    pub(super) current: Section,
    carriages: FxHashSet<Name>,
    /// The zones that this section has taken and not yet released.
    held: Vec<(Name, Site)>,
    /// By the index of each `MACRO`.
    needs: FxHashMap<u32, Needs>,
    /// The index of the latest `CRSLCT`.
    last_change: Option<u32>,
    faults: Vec<(Site, Diagnostic, Related)>,
}

impl Sections {
    /// The carriages defined so far, in alphabetical order.
    pub(super) fn carriage_names(&self) -> Vec<Name> {
        let mut names: Vec<Name> = self.carriages.iter().cloned().collect();
        names.sort_by(|one, other| one.as_str().cmp(other));
        names
    }

    pub(super) fn begin_called_code(&mut self) {
        self.current = Section::Callers;
    }

    pub(super) fn lose_track(&mut self) {
        self.current = Section::Unknown;
    }

    /// Keeps a fault until the carriages have been counted. In a program for one carriage, every move is one.
    #[inline]
    pub(super) fn fault(&mut self, site: Site, related: Related, text: impl FnOnce() -> (String, &'static str)) {
        if self.faults.len() < limits::DIAGNOSTICS {
            let (message, help) = text();
            self.faults.push((site, Diagnostic::error(Code::Section, message).with_help(help), related));
        }
    }

    #[inline]
    fn require(&mut self, placement: Placement, what: Major, site: Site, related: Related) {
        match (placement, self.current) {
            (Placement::Carriage, Section::Common) => self.fault(site, related, || {
                (
                    format!("this {what} belongs in a carriage's section"),
                    "select the carriage first, with CRSLCT/CR(name)",
                )
            }),
            (Placement::Common, Section::Carriage(_)) => self.fault(site, related, || {
                (
                    format!("this {what} belongs in a common section"),
                    "return to the common section first, with CRSLCT/ALL",
                )
            }),
            _ => {}
        }
    }
}

impl Checker {
    #[inline]
    pub(super) fn check_section(&mut self, seen: &Seen<'_>, kind: &Kind) {
        let placement = kind.placement();
        if !matches!(kind, Kind::Endgo) {
            self.sections.require(placement, kind.major(), seen.site, None);
        }
        if self.sections.current == Section::Callers {
            self.note_need(if matches!(kind, Kind::Crslct(_)) { Placement::Common } else { placement }, seen.site);
        }
        match kind {
            Kind::Crgdef(carriage) => self.define_carriage(seen, carriage.label.name.fixed()),
            Kind::Crslct(selected) => self.select(seen, selected),
            Kind::Czslct { zone, state } if !self.is_called_code() => {
                self.sections.held.retain(|(held, _)| zone.name.fixed().is_some_and(|name| name != held));
                if let (Switch::On, Some(name)) = (state, zone.name.fixed()) {
                    self.sections.held.push((name.clone(), seen.site));
                }
            }
            Kind::Call(call) => self.call_in_section(seen, call),
            _ => {}
        }
    }

    fn define_carriage(&mut self, seen: &Seen<'_>, name: Option<&Name>) {
        let Some(name) = name else { return };
        self.sections.carriages.insert(name.clone());
        let is_certain = !self.is_called_code() && self.blocks.enclosing().next().is_none();
        let known = &self.cell_carriages;
        if is_certain && !known.is_empty() && !known.iter().any(|known| same_name(known, name)) {
            let fault = Diagnostic::error(Code::Undefined, format!("the cell has no carriage {}", name.as_str()));
            self.report.add(seen.site_at(0), fault.with_help(format!("its carriages are {}", known.join(", "))));
        }
    }

    /// Only what a macro does on every call counts.
    fn note_need(&mut self, placement: Placement, site: Site) {
        let conditional = |block: &Block| matches!(block.opener, Major::If | Major::Else | Major::Select);
        if placement == Placement::Anywhere || !self.blocks.in_macro() || self.blocks.enclosing().any(conditional) {
            return;
        }
        let needs = self.sections.needs.entry(self.scope() - 1).or_default();
        if placement == Placement::Common { &mut needs.common } else { &mut needs.carriage }.get_or_insert(site);
    }

    fn call_in_section(&mut self, seen: &Seen<'_>, call: &Call) {
        // The macro may release them.
        self.sections.held.clear();
        let Call::Macro { label, .. } = call else { return };
        let definition = label.name.fixed().and_then(|name| self.calls.only_definition(name));
        let Needs { common, carriage } =
            definition.and_then(|index| self.sections.needs.get(&index)).cloned().unwrap_or_default();
        for (placement, site) in [(Placement::Common, common), (Placement::Carriage, carriage)] {
            let Some(site) = site else { continue };
            self.sections.require(
                placement,
                Major::Call,
                seen.site,
                Some((site, "because of this statement of the macro")),
            );
            if self.sections.current == Section::Callers {
                self.note_need(placement, site);
            }
        }
    }

    fn select(&mut self, seen: &Seen<'_>, selected: &Crslct) {
        let strict = self.report.strict;
        let forbids = |block: &Block| {
            block.opener == Major::Macro && strict
                || block.opener != Major::Macro
                    && (matches!(block.section, Section::Carriage(_)) || strict && !is_measurement(block.opener))
        };
        let depth = self.blocks.enclosing().count() + 1;
        if let Some(block) = self.blocks.open.iter_mut().rev().take(depth).find(|block| forbids(block))
            && !std::mem::replace(&mut block.faulted, true)
        {
            self.sections.fault(seen.site, Some((block.site, "the block begins here")), || match block.section {
                Section::Carriage(_) if block.opener != Major::Macro => (
                    format!("CRSLCT may not stand in a {} block that begins in a carriage's section", block.opener),
                    "close the block first, or begin it after CRSLCT/ALL",
                ),
                _ => (
                    format!("the standard does not allow CRSLCT in a {} block", block.opener),
                    "it is accepted without --strict",
                ),
            });
        }
        self.leave_section(seen.site);
        self.sections.last_change = Some(seen.index);
        self.sections.current = if *selected == Crslct::All { Section::Common } else { Section::Carriage(seen.index) };
    }

    pub(super) fn leave_section(&mut self, end: Site) {
        for (zone, site) in std::mem::take(&mut self.sections.held) {
            self.sections.fault(site, Some((end, "the section ends here")), || {
                (
                    format!("CZ({zone}) is not released in the section that takes it"),
                    "add CZSLCT/CZ(name),OFF before the section ends",
                )
            });
        }
    }

    pub(super) fn end_block_in_section(&mut self, seen: &Seen<'_>, block: &Block) {
        let changed = self.sections.last_change.is_some_and(|change| change > block.index);
        let begun_in_carriage = matches!(block.section, Section::Carriage(_)) && block.opener != Major::Macro;
        if changed && !begun_in_carriage && matches!(self.sections.current, Section::Carriage(_)) {
            if is_measurement(block.opener) {
                self.leave_section(seen.site);
                self.sections.current = Section::Common;
            } else if !block.faulted {
                self.sections.fault(seen.site, Some((block.site, "the block begins here")), || {
                    (
                        "a block that holds carriage sections must end in a common section".into(),
                        "put CRSLCT/ALL before this line",
                    )
                });
            }
        }
        if block.opener == Major::Macro {
            self.sections.current = block.section;
        }
    }

    pub(super) fn finish_sections(&mut self) {
        if self.sections.carriages.len() >= 2 {
            for (site, diagnostic, related) in std::mem::take(&mut self.sections.faults) {
                self.report.add_related(site, diagnostic, related);
            }
        }
    }
}
